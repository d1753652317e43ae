"""The solvers, in one process and so with the same BLAS threads. Building the problem is timed too."""

from functools import partial

import numpy as np

from nare_cli import TransportProblem, solve
from tests.oracles import distance

from .harness import compared, race
from .peers import butools, literal_si


def _dense(n, alpha, c, method, shift=None):
    return solve(TransportProblem(n, alpha, c), method, shift).X


def transport():
    for name, point, sda_target, fast_target in (
        ("critical", (0, 1), 5, 3000),
        ("(0.5, 0.5)", (0.5, 0.5), 1.3, 1000),
    ):
        times = race(
            3,
            peer=partial(butools, *TransportProblem(1024, *point).matrices()),
            sda=partial(_dense, 1024, *point, "sda", "double"),
            fast=(partial(_dense, 1024, *point, "fast"), 20),
        )
        yield compared(
            f"BuTools / double-shift `sda`, n = 1024, {name}", times["peer"], times["sda"], ">=", sda_target
        )
        yield compared(
            f"BuTools / `fast` with X, n = 1024, {name}", times["peer"], times["fast"], ">=", fast_target
        )


def si():
    problem = TransportProblem(1024)
    ours = solve(problem, "si", "double")
    z, steps = literal_si(problem, ours.tolerance)
    assert steps == ours.iterations and distance(z, ours.X) < 1e-13
    times = race(
        7, literal=lambda: literal_si(problem, ours.tolerance), si=partial(_dense, 1024, 0, 1, "si", "double")
    )
    yield compared("Literal SI / double-shift `si`, n = 1024", times["literal"], times["si"], ">=", 5)


def large():
    times = race(
        5,
        peer=partial(butools, *TransportProblem(256).matrices()),
        million=lambda: solve(TransportProblem(10**6)),
        ten=lambda: solve(TransportProblem(10**7)),
    )
    yield compared(
        "BuTools at n = 256 / `fast` at n = 10⁶, critical", times["peer"], times["million"], ">=", 1
    )
    yield compared("`fast`, n = 10⁷ / n = 10⁶", times["ten"], times["million"], "<=", 12)


def newton():
    def step(n):
        solution = solve(TransportProblem(n), "newton", "single")
        return solution.seconds / solution.iterations

    large, small = np.min([(step(4096), step(2048)) for _ in range(7)], axis=0)
    yield compared("`newton` step, n = 4096 / n = 2048", large, small, "<=", 5)
