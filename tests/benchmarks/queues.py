"""Fluid queues, against the quicker of BuTools' cyclic reduction and ADDA."""

from functools import partial
from time import perf_counter

import numpy as np
from threadpoolctl import threadpool_limits

from nare_cli import MatrixProblem, problem, queue_level, run, solve
from nare_cli.general.equation import reference
from nare_cli.general.equation.measures import GeneralMeasures
from tests.general.models import blocks, generator as as_generator, level_mp, sources
from tests.oracles import entrywise, psi_extended, random_queue

from .harness import Line, compared, race
from .peers import butools, butools_tails

REGIMES = ("positive recurrent", "transient", "null recurrent")
_TARGETS = {400: 1.1, 100: 0.9, 50: 0.85, 20: 0.8, 5: 0.7}
_AT_ZERO_DRIFT = {400: 2, 100: 1, 50: 1, 20: 1, 5: None}


def default(arrays, method=None):
    """Building the problem and measuring the error are part of the time."""
    reference.forget()
    solution = solve(MatrixProblem(*arrays), method)
    assert solution.error < 1e-12
    return solution.X


def from_q(q, rates, killing):
    solution = solve(MatrixProblem.from_generator(q, rates, killing))
    assert solution.error < 1e-12
    return solution.X


def killed(arrays, rate):
    a, b, c, d = arrays
    return a + rate * np.eye(len(a)), b, c, d + rate * np.eye(len(d))


def _worst_entries(generator, killing, name):
    exact, arrays = psi_extended(*generator, killing), killed(generator, killing)
    seen = exact > 1e-280
    theirs, ours = (entrywise(x[seen], exact[seen]) for x in (butools(*arrays, name), default(arrays)))
    return Line("… and their worst entries", f"{theirs:.1e} / {ours:.1e}", float(f"{ours:.1e}"), "<=", 1e-12)


def _race(rounds, arrays, **ours):
    """Cyclic reduction runs once, and again only if it is within reach of ADDA."""
    times = race(rounds, ADDA=partial(butools, *arrays), **ours)
    cr = partial(butools, *arrays, "CR")
    if (once := race(1, cr=cr)["cr"]) < 2 * times["ADDA"]:
        once = race(rounds, cr=cr)["cr"]
    return times, *min((times["ADDA"], "ADDA"), (once, "CR"))


def _dense(generator, regime, killing, target):
    (a, b, c, d), arrays, size = generator, killed(generator, killing), len(generator[0])
    queue = np.block([[-a, b], [c, -d]]), np.repeat([1.0, -1.0], size), killing
    ours = {"blocks": partial(default, arrays), "Q": partial(from_q, *queue)}
    with threadpool_limits(1):
        times, peer, name = _race(9 if size > 100 else 4000 // size, arrays, **ours)
    for form in ours:
        what = f"BuTools' {name} / default from {form}, dense, {size} a side, {regime}, killing {killing}"
        yield compared(what, peer, times[form], ">=", target)


def queues():
    rng = np.random.default_rng(1)
    for size, target in _TARGETS.items():
        for regime, killing in (*((regime, 0) for regime in REGIMES), (REGIMES[0], 0.1), (REGIMES[1], 0.1)):
            generator = random_queue(rng, size, size, regime)
            own_target = _AT_ZERO_DRIFT[size] if regime == "null recurrent" else target
            yield from _dense(generator, regime, killing, own_target)
        if size <= 100:
            yield _worst_entries(generator, killing, "ADDA")
    for name, arrays in (
        ("dense", random_queue(rng, 400, 400, "transient")),
        ("on/off", blocks(*sources(500, 0.5, 175.5))),
    ):
        solution = solve(MatrixProblem(*arrays))
        measures = GeneralMeasures(solution.problem)
        error = race(5, error=partial(measures._measure, *solution._details.error.args))["error"]
        yield compared(f"`error` / the solve, {name}", error, solution.seconds, "<=", 0.5)


def on_off():
    for count, load in ((50, 0.9), (200, 0.9), (500, 0.9), (60, 2.5), (500, 1.2)):
        for killing in (0, 0.1):
            generator = blocks(*sources(count, 0.5, int(count / 3 / load) + 0.5))
            arrays = killed(generator, killing)
            times, peer, name = _race(3 if count > 100 else 40, arrays, default=partial(default, arrays))
            what = f"BuTools' {name} / default, {count} on/off sources at load {load}, killing {killing}"
            yield compared(what, peer, times["default"], ">=", 0.4 if count > 100 else None)
            yield _worst_entries(generator, killing, name)


def level():
    def level_of(q, rates):
        reference.forget()
        return queue_level(MatrixProblem.from_generator(q, rates))

    def ours(q, rates, levels):
        return level_of(q, rates).tail(levels)

    rng = np.random.default_rng(1)
    dense = as_generator(rng.random((200, 200))), np.repeat([0.8, -1.0], 100), np.linspace(0, 1, 1000)
    chances = np.logspace(-1, -60, 100)
    with threadpool_limits(1):  # NumPy's threads and SciPy's would compete in BuTools
        times = race(
            15,
            theirs=partial(butools_tails, *dense),
            tails=partial(ours, *dense),
            inverse=lambda: level_of(*dense[:2]).inverse_tail(chances),
        )
    what = "BuTools with one eigendecomposition / `queue_level`, 1,000 tails, 100 a side"
    yield compared(what, times["theirs"], times["tails"], ">=", 1)
    yield compared("100 inverse tails / those 1,000 tails", times["inverse"], times["tails"], "<=", 10)

    q = as_generator(rng.random((6, 6)) * 10.0 ** np.array([6, 2, -2, 4, -6, 0])[:, None])
    rates = np.array([1.0, 2, 3, -1, -2, -3])
    stiff = (
        q,
        rates,
        np.array([0, 1, 10, 100]) * queue_level(MatrixProblem.from_generator(q, rates)).mean * 1e4,
    )
    exact, _ = level_mp(*stiff)
    theirs, own = (entrywise(tails(*stiff), exact) for tails in (butools_tails, ours))
    yield Line(
        "The worst tails of that rival / of `queue_level`, speeds over 12 decades",
        f"{theirs:.1e} / {own:.1e}",
        float(f"{own:.1e}"),
        "<=",
        1e-12,
    )


def from_blocks():
    """Looking at the digits of the blocks must cost little beside the solve."""
    arrays = problem("random", n=20, diagonal=0.1).matrices()

    def named():
        reference.forget()
        return solve(problem("random", n=20, diagonal=0.1)).error

    times = race(100, blocks=partial(default, arrays), named=named)
    yield compared("`random` from its blocks / by its name, 20 a side", *times.values(), "<=", 1.5)


def sweep_share():
    config = {
        "problem": "random",
        "n": 400,
        "parameters": {"diagonal": 1},
        "method": ["sda", "adda", "triplet"],
    }
    shares = []
    for _ in range(3):
        reference.forget()
        start = perf_counter()
        rows = run(config | {"tolerance": [1e-6, 1e-10, 1e-14]})
        shares.append((sum(row["seconds"] for row in rows), perf_counter() - start))
    yield compared("The methods' seconds / the whole sweep", *min(shares, key=lambda x: x[1]), ">=", 2 / 3)
