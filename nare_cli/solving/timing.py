"""Timing a method: once or repeatedly, and never at the cost of the process's warm-up."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import nullcontext
from functools import cache, partial
from time import perf_counter

import numpy as np

from ..base.arrays import BUFFER, Array, ratio, unbuffered
from ..transport.problem import TransportProblem
from .driver import Observer, Run, drive
from .measures import Measures
from .settings import Settings, complete, equation_of, stopping_rule

# Python and NumPy take up to a few milliseconds more over code that they meet for the first time. Beside a
# longer run than this, that is less than the noise.
_SHORT_RUN = 0.02
# A run is made again only if that, with its stopping tests, takes no longer than this.
_AFFORDABLE = 0.04

# The forms of nare's methods that have run in this process.
_WARM: set[Hashable] = set()


def run_once(measures: Measures, observe: Observer | None = None, keep_times: bool = False) -> Run:
    """Run the method once, under the stopping rule."""
    settings, began = measures.settings, perf_counter()
    start = partial(measures.task.run, partial(settings.method.iterates, **settings.options))
    rule = stopping_rule(settings, measures.of_equation.has_error)
    buffers = unbuffered() if sum(measures.equation.shape) ** 2 > BUFFER else nullcontext()
    with settings.method.running() as timed_imports, buffers:
        run = drive(start, rule, measures, observe, keep_times)
    run.timed_imports, run.elapsed = timed_imports, perf_counter() - began
    return run


def warm_up(settings: Settings) -> None:
    """Before a user's method first runs, run a stand-in for it.

    The method itself is not run twice unasked, since it may draw random numbers or write files.
    """
    if settings.method.is_own:
        _run_a_stand_in()


@cache
def _run_a_stand_in() -> None:
    equation = equation_of(TransportProblem(8, alpha=0.5, c=0.5))
    run_once(Measures(equation, complete(equation, {"method": _stand_in})))


def _stand_in(problem: TransportProblem) -> Iterator[tuple[Array, Array]]:
    """Yield the iterates of NBGS, by the kinds of operation that most methods are made of."""
    t, identity = 1 / np.add.outer(problem.delta, problem.gamma), np.eye(problem.n)
    u: Array = np.zeros(problem.n)
    v = u
    while True:
        yield u, v
        u = np.linalg.solve(identity - np.diag(t @ (problem.q * v)) @ identity, np.ones(problem.n))
        v = 1 / (1 - (problem.q * u) @ t)


def timings(first: Run, measures: Measures) -> tuple[list[float], list[float], list[float]]:
    """Return the wall time and the CPU time of each timed run, and the median time up to each iterate.

    The first run is only the warm-up if there are ``repeats``, or if it was its method's first and short.
    Those that are timed then are alike, whatever it recorded.
    """
    repeats = int(_has_paid_for_the_warm_up(first, measures))
    repeats = measures.settings.chosen["repeats"] or repeats
    if not repeats:
        return [first.seconds], [first.watch.cpu_seconds], first.times
    seconds, cpu_seconds, times = [], [], []
    for _ in range(repeats):
        run = run_once(Measures(measures.equation, measures.settings), None, first.keep_times)
        seconds.append(run.seconds)
        cpu_seconds.append(run.watch.cpu_seconds)
        times.append(run.times)
        del run  # and its iterates, before the next one makes more
    if all(len(each) == len(first.times) for each in times):
        return seconds, cpu_seconds, [median(of_a_step) for of_a_step in zip(*times, strict=True)]
    # The runs of a randomized method differ in length, so the recorded one's times are scaled.
    factor = ratio(median(seconds), first.seconds)
    return seconds, cpu_seconds, [factor * time for time in first.times]


def _has_paid_for_the_warm_up(run: Run, measures: Measures) -> bool:
    """Return whether this was a short run, and the first of its kind in the process. It is then noted."""
    settings = measures.settings
    if settings.method.is_own:
        return False
    kind = settings.method.iterates, settings.chosen["shift"], type(measures.task)
    if kind in _WARM:
        return False
    _WARM.add(kind)
    return run.seconds < _SHORT_RUN and (run.keep_times or run.elapsed < _AFFORDABLE)


def median(values: Sequence[float]) -> float:
    ordered = sorted(values)
    return (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2
