"""The one loop. It owns stopping, status and timing for every method."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from enum import Enum

import numpy as np

from ..base.clock import Stopwatch
from ..base.errors import ExhaustedError, MethodError
from ..contract.iterate import Iterate
from .measures import RESOLUTION, Measures
from .progress import Progress
from .settings import StoppingRule

# It is called with each iterate and its number, and returns the iterate's error if it has measured that.
Observer = Callable[[int, Iterate], float | None]


class Status(str, Enum):
    """How a case ended. Each member equals its text, such as "converged".

    Attributes
    ----------
    CONVERGED
        The stopping rule was met.
    MAX_ITER
        The step limit came first.
    BREAKDOWN
        A system was singular, or values were not finite.
    SKIPPED
        A case of a sweep was not run, because its settings do not apply.
    FAILED
        The tolerance cannot be reached, the limit is wrong, or the method raised an exception.
    """

    CONVERGED = "converged"
    MAX_ITER = "max_iter"
    BREAKDOWN = "breakdown"
    SKIPPED = "skipped"
    FAILED = "failed"

    def __str__(self) -> str:
        return self.value


def drive(
    start: Callable[[], Iterator[Iterate]],
    rule: StoppingRule,
    measures: Measures,
    observe: Observer | None = None,
    keep_times: bool = False,
) -> Run:
    """Run a method until the rule ends it.

    The clock runs only while the method is making its next iterate.
    """
    run = Run(rule, measures, observe, keep_times)
    with np.errstate(all="ignore"), run.watch.current():
        try:
            if rule.leaves_it_to_the_method and not (observe or keep_times):
                run.status = run.straight_through(start)
            else:
                run.status, run.message = run.through(_timed(start, run.watch))
        except MethodError as error:
            run.status, run.message = Status.FAILED, error.args[0]
            run.is_direct = (
                isinstance(error, ExhaustedError) and run.iterate is not None and not run.iterations
            )
        except (np.linalg.LinAlgError, FloatingPointError, ZeroDivisionError) as error:
            failing = run.iterations + (run.iterate is not None)
            run.status, run.message = Status.BREAKDOWN, f"step {failing} broke down: {str(error).lower()}"
    return run


def _timed(start: Callable[[], Iterator[Iterate]], watch: Stopwatch) -> Iterator[Iterate]:
    watch.start()
    try:
        for iterate in start():
            watch.stop()
            yield iterate
            watch.start()
    finally:
        if watch.running:
            watch.stop()


class Run:
    """One pass through a method's iterates, and where it ended. Whether that is X is for ``diagnose``."""

    def __init__(
        self, rule: StoppingRule, measures: Measures, observe: Observer | None, keep_times: bool
    ) -> None:
        self.rule, self.measures, self.observe, self.keep_times = rule, measures, observe, keep_times
        self.watch, self.progress = Stopwatch(), Progress(rule, measures)
        self.times: list[float] = []  # the seconds up to each iterate, with ``keep_times``
        self.timed_imports: list[str] = []  # the modules whose import could not be kept off the clock
        self.elapsed = 0.0  # the seconds of the whole run, with what its clock leaves out
        self.iterate: Iterate | None = None  # the last finite one
        self.iterations = 0  # its number
        self.zero_start: bool | None = None  # whether the first iterate was zero
        self.status, self.message = Status.FAILED, ""
        self.is_direct = False  # whether a user's method turned out to have only one iterate
        self.has_stalled = False
        # Unless the user has named the rule, a number that rounding has made zero does not meet it.
        self.tolerance = rule.tolerance if rule.to_the_letter or rule.tolerance > RESOLUTION else 0.0

    @property
    def seconds(self) -> float:
        return self.watch.seconds

    @property
    def earlier(self) -> dict[int, Iterate]:
        """The iterates that may have been better than the last, by their numbers."""
        return self.progress.candidates

    def through(self, iterates: Iterator[Iterate]) -> tuple[Status, str]:
        """Take iterates until the rule ends the run. Returns how it ended, and why."""
        rule, objection = self.rule, ""
        for k, iterate in enumerate(iterates):
            residual = self._residual(iterate)
            if not (math.isfinite(residual) and math.isfinite(iterate.step or 0.0)):
                return Status.BREAKDOWN, f"step {k} gave values that are not finite"
            error = self._accept(k, iterate, residual)

            is_on_its_way = rule.needs_assurance and not iterate.assurance
            met = not is_on_its_way and (
                rule.leaves_it_to_the_method or self._meets_the_rule(residual, iterate.step, error)
            )
            is_final = rule.to_the_letter or rule.needs_assurance
            objection = self.measures.unfinished(iterate) if met and not is_final else ""
            if met and not objection:
                return Status.CONVERGED, ""
            if (
                not is_on_its_way
                and iterate.step is not None
                and self.progress.stalled(k, iterate, iterate.step)
            ):
                break
            if k >= rule.max_iter and objection and not (rule.limit_is_given or iterate.step):
                break  # more steps would not help an iterate that has stopped moving
            if k >= rule.max_iter:
                hopeless = ", which is below rounding level" if rule.tolerance <= RESOLUTION else ""
                limit = f"reached the step limit of {k} before the tolerance {rule.tolerance:.3g}"
                return Status.MAX_ITER, limit + hopeless
        self.has_stalled = True
        stalled = f"the tolerance {rule.tolerance:.3g} cannot be reached: progress stalled at rounding level"
        return Status.FAILED, f"the iteration settled, although {objection}" if objection else stalled

    def straight_through(self, start: Callable[[], Iterator[Iterate]]) -> Status:
        """Take iterates up to the method's own result, as ``through`` would, but with no look at any."""
        first = None
        self.watch.start()
        try:
            for k, iterate in enumerate(start()):
                first = first or iterate
                if iterate.step is not None:
                    self.progress.steps.append(iterate.step)
                self.iterate, self.iterations = iterate, k
                if iterate.assurance or not self.rule.needs_assurance:
                    break
        finally:
            self.watch.stop()
            self.zero_start = None if first is None else self.measures.is_zero(first)
        return Status.CONVERGED

    def _residual(self, iterate: Iterate) -> float:
        """The residual, or 0 where the rule needs none. At the start, which has no step, it detects NaN."""
        if self.rule.by_residual:
            return self.measures.residual(iterate, self.rule.tolerance)
        if iterate.step is None and self.rule.stop != "nothing" and not self.rule.needs_assurance:
            return self.measures.relative_residual(iterate, self.rule.tolerance)
        return 0.0

    def _accept(self, k: int, iterate: Iterate, residual: float) -> float | None:
        """Record an iterate as the run's last, and return its error if that has been measured."""
        if k == 0:
            self.zero_start = self.measures.is_zero(iterate)
        if self.iterate and iterate.step is not None:
            self.progress.note_step(self.iterate, iterate.step)
        self.iterate, self.iterations = iterate, k
        if self.keep_times:
            self.times.append(self.watch.seconds)
        observed = self.observe(k, iterate) if self.observe else None
        error = (
            self.measures.error_to_stop_on(iterate, self.rule.tolerance) if self.rule.by_error else observed
        )
        if error is not None:
            self.progress.note(k, iterate, error if observed is None else observed)
        elif self.rule.by_residual:
            self.progress.note(k, iterate, residual)
        return error

    def _meets_the_rule(self, residual: float, step: float | None, error: float | None) -> bool:
        rule = self.rule
        if rule.by_error:
            return (error or 0.0) < rule.tolerance
        by_step = rule.by_step and step is not None and step < self.tolerance
        return by_step or (rule.by_residual and residual < self.tolerance)
