"""A run's progress: its observed rate and order, whether rounding has ended it, and its best iterates."""

import math
from collections.abc import Callable
from functools import partial

from ..base.expressions import EPS
from ..contract.iterate import Iterate
from .measures import Measures
from .observation import LEAST_STEP, Observed, observed
from .settings import StoppingRule

# Rounding can hold the step as high as √ε, as it does in the critical case.
_NOISY_STEP = 1e-6
# Above this relative residual, more than rounding is left, even for a method that loses some digits.
_ROUNDING_RESIDUAL = 1e-10
# A run that goes on to converge was not held up by rounding, unless its residual was as low as this.
_LEAST_RESIDUAL = 1e-13
# Rounding splits a double root by about √ε. Steps above this size can then speed up, towards one of the two.
_SPLIT_ROOT = 1e-9
# Nothing is assumed of a method: a step may touch one entry, or be random. So steps have settled only after
# this many without a new least one, or after a quarter as many that are negligible.
_PATIENCE = 50
# This many iterates are kept for each way of judging them. Each may be an n×n array.
_KEPT = 2


class Progress:
    """Watches a run for a stall, which is when what it stops on has stopped falling, at rounding level.

    Measuring that exactly can cost more than a step. So the steps are watched first, which is free. Only once
    they have settled, with the residual at rounding level, is the number itself watched.
    """

    def __init__(self, rule: StoppingRule, measures: Measures) -> None:
        self._rule, self._measures = rule, measures
        self.steps: list[float] = []
        self._breaks: list[tuple[int, float]] = []  # the indices of steps that may be noise, with residuals
        self._last_step = self._least_step = math.inf
        # How many steps in a row have set no new least, been negligible, or grown.
        self._since_least = self._negligible = self._growing = 0
        self._falling: tuple[int, Iterate] | None = None  # the latest iterate, while its step is the least
        self._valleys: dict[int, Iterate] = {}  # where the steps were least before they grew again
        self._next_look = 0
        self._watching = False
        self._least, self._least_at = math.inf, 0
        self._measured: list[tuple[float, int, Iterate]] = []  # those with the least numbers, in order

    @property
    def candidates(self) -> dict[int, Iterate]:
        """The iterates that may have been the best, by their numbers."""
        return self._valleys | {k: iterate for _, k, iterate in self._measured}

    def note(self, k: int, iterate: Iterate, measure: float) -> None:
        """Keep an iterate if it is among the best.

        ``measure`` is its error if known, and else its residual.
        """
        if len(self._measured) < _KEPT or measure < self._measured[-1][0]:
            self._measured.append((measure, k, iterate))
            self._measured.sort()  # the numbers differ, so no iterates are compared
            del self._measured[_KEPT:]

    def note_step(self, before: Iterate, step: float) -> None:
        """Keep a step. If it breaks the pattern, see whether it began at a residual of rounding level."""
        steps, breaks = self.steps, self._breaks
        if (
            len(steps) > 1
            and not self._rule.needs_assurance  # the default's steps fall until they have settled
            and LEAST_STEP < step <= _NOISY_STEP
            and not (breaks and breaks[-1][1] <= _LEAST_RESIDUAL)
        ):
            if steps[-1] <= step:
                breaks.append((len(steps), self._measures.relative_residual(before, 2 * _ROUNDING_RESIDUAL)))
            elif step > _SPLIT_ROOT and step * steps[-2] < 0.8 * steps[-1] ** 2:  # the rate has dropped
                residual = self._measures.relative_residual(before, _LEAST_RESIDUAL)
                breaks += [(len(steps), residual)] if residual < _LEAST_RESIDUAL / 10 else []
        steps.append(step)

    def rate_and_order(self, k: int, converged: bool) -> Callable[[], Observed]:
        """Return a function that gives the observed rate and order, up to iterate k."""
        level = _LEAST_RESIDUAL if converged else _ROUNDING_RESIDUAL
        noise_from = next((index for index, residual in self._breaks if residual <= level), None)
        return partial(observed, self.steps[: max(k, 1 + (noise_from or -1))], noise_from)

    def stalled(self, k: int, iterate: Iterate, step: float) -> bool:
        settled = self._steps_have_settled(k, iterate, step)
        if not self._watching:
            self._watching = settled and self._is_at_rounding_level(k, iterate)
        if not self._watching:
            return False
        if (measure := self._watched(iterate, step)) < self._least:
            self._least, self._least_at = measure, k
        return settled and k - self._least_at >= self._window(k, step)

    def _is_at_rounding_level(self, k: int, iterate: Iterate) -> bool:
        if k < self._next_look:
            return False
        self._next_look = k + _PATIENCE
        return self._measures.relative_residual(iterate) <= _ROUNDING_RESIDUAL

    def _watched(self, iterate: Iterate, step: float) -> float:
        """Return the number that is watched for a stall. It is exact only if it is the least so far."""
        if self._rule.by_error:
            return self._measures.tested_error(iterate, self._least) or 0.0
        return self._measures.residual(iterate, self._least) if self._rule.by_residual else step

    def _window(self, k: int, step: float) -> int:
        """Return the number of steps in which the watched number must have fallen.

        A method that works through the entries has made a few passes by now, so half its steps hold a whole
        one. Rounding noise may yet fall below the tolerance by chance, unless nothing moves at all, or the
        default step limit leaves no time for that.
        """
        if k == self._rule.max_iter and not self._rule.limit_is_given:
            return 0 if k < 4 * _PATIENCE else k // 2  # a shorter run cannot hold the whole window
        return max(_PATIENCE if step else 0, k // 2)

    def _steps_have_settled(self, k: int, iterate: Iterate, step: float) -> bool:
        """Take note of a step, and return whether the steps have stopped falling at a small size."""
        self._growing = self._growing + 1 if step > 1.5 * self._last_step else 0
        self._negligible = self._negligible + 1 if step <= EPS and not self._growing else 0
        if step < self._least_step:
            self._falling = k, iterate
        elif self._falling:
            kept = sorted([*self._valleys.items(), self._falling], key=lambda item: item[1].step or 0.0)
            self._valleys, self._falling = dict(kept[:_KEPT]), None
        self._last_step = step
        # Steadily growing steps are no noise: a slow mode is emerging after the fast ones have settled.
        if step < self._least_step or self._growing >= 3:
            self._least_step, self._since_least = step, 0
        else:
            self._since_least += 1
        stuck = self._since_least >= _PATIENCE and self._least_step <= _NOISY_STEP
        return stuck or self._negligible >= _PATIENCE // 4
