"""A user's own method: timed like a built-in one, and run at a million nodes."""

from functools import partial

import numpy as np

import nare_cli
from nare_cli import TransportProblem, solve

from . import user_methods
from .commands import peak_memory
from .harness import Line, compared, race


def _with_the_heap_moved(round_number, config):
    """Where an array happens to start within a cache line changes a product's time by up to a half."""
    ballast = np.empty(config["n"] ** 2 + 2 * round_number)
    rows = nare_cli.run(config)
    del ballast
    return rows


def twins():
    for n, rounds in ((64, 25), (512, 16), (2048, 3)):
        for stop in ("either", "step", "residual", "error"):
            config = {
                "n": n,
                "alpha": 1e-3,
                "c": 0.999,
                "stop": stop,
                "method": ["nbgs", f"{user_methods.__file__}:nbgs"],
            }
            sweeps = [_with_the_heap_moved(k, config) for k in range(rounds)]
            built_in, own = np.min([[row["seconds"] for row in rows] for rows in sweeps], axis=0)
            line = compared(f"NBGS built in / as a file, n = {n}, `stop: {stop}`", built_in, own, "<=", 1.25)
            yield line._replace(value=max(line.value, 1 / line.value))


def million():
    def run(n, kernel="compressed"):
        return solve(
            TransportProblem(n, 1e-3, 0.999), user_methods.two_step_newton, kernel=kernel, stop="step"
        )

    assert run(512).iterations == run(512, "dense").iterations
    times = race(2, large=partial(run, 2**20), small=partial(run, 2**17))
    yield compared("A user's dense Newton, compressed, n = 2²⁰ / 2¹⁷", *times.values(), "<=", 10)
    yield Line("… its error at 2²⁰", "", float(f"{run(2**20).error:.1e}"), "<=", 1e-12)
    flags = "--n 2^20 --alpha 1e-3 --c 0.999 --kernel compressed --stop step --method"
    yield peak_memory(
        "… its command", 1000, "solve", *flags.split(), f"{user_methods.__file__}:two_step_newton"
    )
