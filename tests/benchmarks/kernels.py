"""The solvers, in one process and so with the same BLAS threads. Building the problem is timed too."""

from functools import partial

import numpy as np

from nare_cli import MatrixProblem, TransportProblem, solve
from tests.oracles import distance, random_queue, refined_queue_solution

from .harness import Line, compared, race
from .peers import butools_adda, literal_si


def _dense(n, alpha, c, method, shift=None):
    return solve(TransportProblem(n, alpha, c), method, shift).X


def transport():
    for name, point, sda_target, fast_target in (
        ("critical", (0, 1), 5, 3000),
        ("(0.5, 0.5)", (0.5, 0.5), 1.3, 1000),
    ):
        times = race(
            3,
            peer=partial(butools_adda, *TransportProblem(1024, *point).matrices()),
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
        peer=partial(butools_adda, *TransportProblem(256).matrices()),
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


def queues():
    rng = np.random.default_rng(1)
    for regime, target in (("positive recurrent", 1.3), ("transient", 1.3), ("null recurrent", 2)):
        blocks = random_queue(rng, 500, 500, regime)
        entrants = {
            "peer": partial(butools_adda, *blocks),
            "nare": lambda blocks=blocks: solve(MatrixProblem(*blocks)).X,
        }
        times = race(7, **entrants)
        yield compared(
            f"BuTools / `--matrices`, 500 a side, {regime}", times["peer"], times["nare"], ">=", target
        )
        theirs, ours = (entrant() for entrant in entrants.values())
        exact = refined_queue_solution(*blocks, ours, regime)
        errors = [float(distance(x, exact)) for x in (theirs, ours)]
        yield Line("… and their errors", "{:.1e} / {:.1e}".format(*errors), errors[0] / errors[1], ">=", 1)
