"""What theory says of a solve: its predicted rate, its condition number and its flops. None is timed."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, Protocol

import numpy as np

from ..base.errors import TooLargeError
from ..base.limits import LARGEST_CONDITION
from ..contract.iterate import Iterate
from .measures import Measures

# The condition number takes O(n³) work on dense arrays.
_CONDITION_UP_TO = 2048


class Theory(Protocol):
    def predicted_rate(self) -> float | None: ...

    def condition(self) -> float | None: ...

    def flops(self) -> float | None: ...


class TheoryOfARun(NamedTuple):
    """The theory of a run that returned iterate ``k``."""

    measures: Measures
    iterate: Iterate
    k: int
    has_converged: bool

    def predicted_rate(self) -> float | None:
        return _if_it_can_be_had(self._rate)

    def _rate(self) -> float | None:
        settings = self.measures.settings
        if settings.method.rate is None:
            return None
        own = self.iterate.matrix if self.has_converged else None
        x = self.measures.equation.accurate_solution() or own
        return None if x is None else settings.method.rate(self.measures.task, x, **settings.options)

    def condition(self) -> float | None:
        equation = self.measures.equation
        found = _if_it_can_be_had(equation.condition) if max(equation.shape) <= _CONDITION_UP_TO else None
        return found if found is None or found <= LARGEST_CONDITION or found == math.inf else None

    def flops(self) -> float | None:
        return flops_up_to(self.k, self.iterate, self.measures)


def flops_up_to(k: int, iterate: Iterate, measures: Measures) -> float | None:
    """Return the flops that an iterate has cost. A user's method has only those that it counts itself."""
    settings, assurance = measures.settings, iterate.assurance
    if settings.method.is_own:
        return (iterate.counters or {}).get("flops")
    is_from_elsewhere = assurance and (assurance.is_proved or assurance.remark)  # not from these steps
    if settings.method.flops is None or settings.kernel == "compressed" or is_from_elsewhere:
        return None
    return settings.method.flops(measures.task, **settings.options).up_to(k)


def _if_it_can_be_had(number: Callable[[], float | None]) -> float | None:
    """Return a number, or None where it lacks memory or meets a singular system. The solve still stands."""
    with np.errstate(all="ignore"), suppress(TooLargeError, FloatingPointError, np.linalg.LinAlgError):
        found = number()
        return None if found is None or math.isnan(found) else found
    return None
