"""The one loop. It owns stopping, status and timing for every method."""

import math
from collections.abc import Callable, Iterator
from enum import Enum
from time import perf_counter, process_time
from typing import NamedTuple

import numpy as np

from ..base.arrays import unbuffered
from ..base.errors import MethodError
from ..base.expressions import EPS
from ..contract.iterate import Iterate

# A computed step or residual below this only says that rounding hides the true one.
RESOLUTION = EPS / 2
# Rounding can hold the step as high as √ε, as it does in the critical case.
_NOISE = 1e-6
_VALLEYS = 2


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


class StoppingRule(NamedTuple):
    tolerance: float
    stop: str  # either, residual, step or error
    max_iter: int
    patience: int


class Outcome(NamedTuple):
    iterate: Iterate | None  # the last finite one
    iterations: int
    status: Status
    message: str
    seconds: float
    cpu_seconds: float
    earlier: dict[int, Iterate]  # those at which the steps were least before they grew again


def drive(
    start: Callable[[], Iterator[Iterate]],
    rule: StoppingRule,
    residual: Callable[[Iterate, float], float] | None,
    observe: Callable[[int, Iterate, float], bool | None] | None = None,
    unfinished: Callable[[Iterate], str] = lambda iterate: "",
) -> Outcome:
    """Run a method until the rule ends it. Time spent in ``observe`` is not counted.

    ``observe`` is also given the seconds so far. To stop on the error, it says whether that is small enough.
    Without ``residual`` the first iterate is accepted, as a direct method's is. ``unfinished`` may object
    to an iterate that meets the rule, and then the run goes on.
    """
    began, cpu_began = perf_counter(), process_time()
    last, done, objection = None, 0, ""
    progress = _Progress(rule.patience)
    by_residual, by_step = rule.stop in ("either", "residual"), rule.stop in ("either", "step")
    tolerance = rule.tolerance if rule.tolerance > RESOLUTION else 0.0

    def end(status: Status, message: str = "") -> Outcome:
        seconds = perf_counter() - began, process_time() - cpu_began
        return Outcome(last, done, status, message, *seconds, progress.valleys)

    with np.errstate(all="ignore"), unbuffered():
        try:
            for k, iterate in enumerate(start()):
                step = iterate.step
                # No step exists at k = 0, so there the residual also serves to detect NaN.
                needed = by_residual or step is None
                size = residual(iterate, rule.tolerance) if residual and needed else 0.0
                if not (math.isfinite(size) and math.isfinite(step or 0.0)):
                    return end(Status.BREAKDOWN, f"step {k} gave values that are not finite")
                last, done = iterate, k
                met = (by_residual and size < tolerance) or (
                    by_step and step is not None and step < tolerance
                )
                objection = unfinished(iterate) if met else ""
                if observe:
                    paused, cpu_paused = perf_counter(), process_time()
                    met = bool(observe(k, iterate, paused - began)) or met
                    cpu_began += process_time() - cpu_paused
                    began += perf_counter() - paused
                if residual is None or (met and not objection):
                    return end(Status.CONVERGED)
                if k >= rule.max_iter:
                    hopeless = ", which is below rounding level" if rule.tolerance <= RESOLUTION else ""
                    limit = f"reached the step limit of {k} before the tolerance {rule.tolerance:.3g}"
                    return end(Status.MAX_ITER, limit + hopeless)
                if step is not None and progress.stalled(k, iterate, step):
                    break
        except MethodError as error:
            return end(Status.FAILED, str(error))
        except (np.linalg.LinAlgError, FloatingPointError, ZeroDivisionError) as error:
            return end(Status.BREAKDOWN, f"step {done + (last is not None)} broke down: {str(error).lower()}")
    stalled = f"the tolerance {rule.tolerance:.3g} cannot be reached: progress stalled at rounding level"
    return end(Status.FAILED, f"the iteration settled, although {objection}" if objection else stalled)


class _Progress:
    """Tells when rounding has ended progress, and keeps the iterates that may have been the best."""

    def __init__(self, patience: int) -> None:
        self.patience = patience
        self.last = self.best = math.inf
        self.since_best = self.negligible = self.growing = 0
        self.valleys: dict[int, Iterate] = {}
        self._falling: tuple[int, Iterate] | None = None

    def stalled(self, k: int, iterate: Iterate, step: float) -> bool:
        self.growing = self.growing + 1 if step > 1.5 * self.last else 0
        self.negligible = self.negligible + 1 if step <= EPS and not self.growing else 0
        if step < self.best:
            self._falling = k, iterate
        elif self._falling:
            kept = sorted([*self.valleys.items(), self._falling], key=lambda item: item[1].step or 0.0)
            self.valleys, self._falling = dict(kept[:_VALLEYS]), None
        self.last = step
        # Steadily growing steps are no noise: a slow mode is emerging after the fast ones have settled.
        if step < self.best or self.growing >= 3:
            self.best, self.since_best = step, 0
        else:
            self.since_best += 1
        stuck = self.since_best >= self.patience and self.best <= _NOISE
        return stuck or self.negligible >= self.patience // 4
