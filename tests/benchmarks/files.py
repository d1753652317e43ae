"""Reading large clean text files, against ``numpy.loadtxt``."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

from nare_cli import MatrixProblem, TransportProblem
from tests.oracles import random_queue

from .harness import Line, compared, race


def _peak(function):
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _both(what, ours, theirs):
    yield compared(f"{what} / `numpy.loadtxt`", *race(3, ours=ours, theirs=theirs).values(), "<=", 3)
    peaks = _peak(ours), _peak(theirs)
    yield Line(
        "… and their peak memory",
        " / ".join(f"{x / 1e6:.0f} MB" for x in peaks),
        peaks[0] / peaks[1],
        "<=",
        3,
    )


def reading():
    with tempfile.TemporaryDirectory() as folder:
        problem, rule = TransportProblem(10**6), Path(folder, "rule.txt")
        np.savetxt(rule, np.column_stack([problem.omega, problem.weights]))
        yield from _both(
            "Reading and checking a rule of 10⁶ lines",
            lambda: TransportProblem(quadrature=rule),
            lambda: np.loadtxt(rule),
        )
        files = [Path(folder, f"{name}.csv") for name in "ABCD"]
        for file, block in zip(
            files, random_queue(np.random.default_rng(1), 1000, 1000, "transient"), strict=True
        ):
            np.savetxt(file, block, delimiter=",")
        yield from _both(
            "Reading and checking matrices of 1000 a side",
            lambda: MatrixProblem.from_file(folder),
            lambda: [np.loadtxt(file, delimiter=",") for file in files],
        )
