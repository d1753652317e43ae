"""Fluid queues, against the quicker of BuTools' cyclic reduction and ADDA."""

from functools import partial

import numpy as np

from nare_cli import MatrixProblem, solve
from nare_cli.general.scoring import GeneralScorer
from tests.general.models import blocks, sources
from tests.oracles import entrywise, psi_extended, random_queue

from .harness import Line, compared, race
from .peers import butools


def _nare(arrays, method=None):
    return solve(MatrixProblem(*arrays), method).X


def _race(rounds, arrays, **ours):
    """Cyclic reduction runs once, and again only if it is within reach of ADDA."""
    times = race(rounds, ADDA=partial(butools, *arrays), **ours)
    cr = partial(butools, *arrays, "CR")
    if (once := race(1, cr=cr)["cr"]) < 2 * times["ADDA"]:
        once = race(rounds, cr=cr)["cr"]
    return times, *min((times["ADDA"], "ADDA"), (once, "CR"))


def queues():
    rng = np.random.default_rng(1)
    for size in (400, 100):
        for regime, target in (("positive recurrent", 1), ("transient", 1), ("null recurrent", 2)):
            arrays = random_queue(rng, size, size, regime)
            ours = {"default": partial(_nare, arrays), "triplet": partial(_nare, arrays, "triplet")}
            times, peer, name = _race(9, arrays, **ours)
            what = f"BuTools' {name} / default, dense, {size} a side, {regime}"
            yield compared(what, peer, times["default"], ">=", target if size == 400 else None)
            yield compared("… / `triplet`", peer, times["triplet"])
    for name, arrays in (
        ("dense", random_queue(rng, 400, 400, "transient")),
        ("on/off", blocks(*sources(500, 0.5, 175.5))),
    ):
        solution = solve(MatrixProblem(*arrays))
        x, scorer = solution.X, GeneralScorer(solution.problem, solution.method == "triplet")
        error = race(5, error=partial(scorer._measure, x, 0.0))["error"]
        yield compared(f"`error` / the solve, {name}", error, solution.seconds, "<=", 0.5)


def on_off():
    for count, load in ((50, 0.9), (200, 0.9), (500, 0.9), (60, 2.5), (500, 1.2)):
        arrays = blocks(*sources(count, 0.5, int(count / 3 / load) + 0.5))
        times, peer, name = _race(3, arrays, default=partial(_nare, arrays))
        yield compared(
            f"BuTools' {name} / default, {count} on/off sources at load {load}", peer, times["default"]
        )
        exact = psi_extended(*arrays)
        seen = exact > 1e-280
        theirs, ours = (entrywise(x[seen], exact[seen]) for x in (butools(*arrays, name), _nare(arrays)))
        yield Line(
            "… and their worst entries", f"{theirs:.1e} / {ours:.1e}", float(f"{ours:.1e}"), "<=", 1e-12
        )
