"""The residual and the errors of an iterate, as the settings want them measured. None of this is timed."""

import math
from contextlib import suppress

import numpy as np

from ..base.errors import MethodError, NotApplicableError
from ..base.expressions import EPS
from ..contract.equation import NO_VECTORS, Equation, HasVectors, HistoryMeasures, Kinds
from ..contract.iterate import Errors, Iterate, Vectors
from ..contract.task import Problem
from ..methods.user import own_residual
from ..proof.enclosure import Enclosure
from .settings import Settings

# A computed step, residual or error below this only says that rounding hides the true one.
RESOLUTION = EPS / 2


class Measures:
    """Measures the iterates of one run.

    The equation does that, unless the settings bring the user's own residual or a proved enclosure. Where a
    method takes ``enough``, any lower bound that is at least that much may stand for the true value.
    """

    def __init__(self, equation: Equation[Problem], settings: Settings) -> None:
        self.equation, self.settings = equation, settings
        self.task = settings.task(equation)
        self.tolerance = settings.chosen["tolerance"]
        self.of_equation = equation.measures(self.task, settings.formula, settings.method.family)
        self._enclosure = settings.proof if isinstance(settings.proof, Enclosure) else None
        self._stops_on_entries = settings.chosen["stop"] == "entry-error"
        self._needs_every_residual = False
        self._last_proved: tuple[Iterate, Errors] | None = None
        self._last_error: tuple[Iterate, float] | None = None

    def residual(self, iterate: Iterate, enough: float = math.inf) -> float:
        """Return the residual by the formula that was chosen."""
        if self.settings.own_residual is None:
            return self.of_equation.residual(iterate, math.inf if self._needs_every_residual else enough)
        as_yielded = self.of_equation.as_yielded(iterate, shifted=bool(self.task.eta or self.task.xi))
        return own_residual(self.settings.own_residual, self.equation.problem, as_yielded)

    def residual_or_nan(self, iterate: Iterate) -> float:
        """Return the residual, or NaN if the user's own fails, as the run's message then says."""
        with np.errstate(all="ignore"), suppress(MethodError):
            return self.residual(iterate)
        return math.nan

    def relative_residual(self, iterate: Iterate, enough: float = math.inf) -> float:
        """Return the residual by the default formula, whichever one the run stops on."""
        return self.of_equation.relative_residual(iterate, enough)

    def error(self, iterate: Iterate, enough: float = math.inf) -> float | None:
        """Return the relative error in the norm, or None where it cannot be measured."""
        if self._last_error and self._last_error[0] is iterate:
            return self._last_error[1]
        with np.errstate(all="ignore"):
            if self._enclosure:
                error = self._proved_errors(self._enclosure, iterate).in_norm
            elif (
                self.of_equation.has_error and (found := self.of_equation.error(iterate, enough)) is not None
            ):
                error = self._not_below_resolution(found)
            else:
                return None
        if enough == math.inf:  # both the warnings and the solution ask for that of the result
            self._last_error = iterate, error
        return error

    def entry_error(self, iterate: Iterate) -> float | None:
        """Return the largest relative error of an entry, or None where it cannot be measured."""
        with np.errstate(all="ignore"):
            if self._enclosure:
                return self._proved_errors(self._enclosure, iterate).worst_entry
            error = self.of_equation.entry_error(iterate)
        return None if error is None else self._not_below_resolution(error)

    def tested_error(self, iterate: Iterate, enough: float = math.inf) -> float | None:
        """Return the worst entry's error if the run stops on that, and otherwise the error in the norm."""
        if not self._stops_on_entries:
            return self.error(iterate, enough)
        if (error := self.entry_error(iterate)) is None and not self.of_equation.has_small_entries:
            raise NotApplicableError(
                "at this size, entry_error is measured only of an iterate that is dense or one pair (u, v)",
                "stop",
            )
        return error

    def error_to_stop_on(self, iterate: Iterate, enough: float = math.inf) -> float:
        """Return ``tested_error``, for a run that cannot do without it."""
        if (error := self.tested_error(iterate, enough)) is None:
            raise NotApplicableError("there is no accurate X to measure the error against", "stop")
        return error

    def _proved_errors(self, enclosure: Enclosure, iterate: Iterate) -> Errors:
        if self._last_proved is None or self._last_proved[0] is not iterate:
            self._last_proved = iterate, enclosure.errors(iterate.matrix.dense())
        return self._last_proved[1]

    def _not_below_resolution(self, error: float) -> float:
        """Raise an estimate to ``RESOLUTION``.

        It is computed in floating point, and cannot vouch for less.
        """
        return max(error, RESOLUTION) if self.of_equation.error_is_estimate else error

    def is_vouched_within(self, iterate: Iterate, limit: float) -> bool:
        """Return whether the iterate is the default's X, and both of its errors are at most ``limit``."""
        if not (self.settings.is_vouched and iterate.assurance) or self._enclosure:
            return False
        return iterate.assurance.errors.in_norm <= limit and iterate.assurance.errors.worst_entry <= limit

    def reference_errors(self, iterate: Iterate) -> Errors:
        """Return how far off the solution may be that the errors are measured against."""
        with np.errstate(all="ignore"):
            return Errors() if self._enclosure else self.of_equation.reference_errors(iterate)

    def kinds(self, iterate: Iterate) -> Kinds:
        """Return how the residual and the error are measured."""
        kinds = self.of_equation.kinds(iterate)
        kinds = kinds._replace(error="proved") if self._enclosure else kinds
        return kinds._replace(residual="exact") if self.settings.own_residual else kinds

    def for_history(self, iterate: Iterate) -> HistoryMeasures:
        """Return the numbers for a line of a history, by a cheaper route if the equation has one."""
        cheap = self.of_equation.for_history(iterate)
        self._needs_every_residual = cheap is None  # then a lower bound would only be extra work
        if cheap is None:
            found = HistoryMeasures(self.residual(iterate), self.error(iterate))
        else:
            found = cheap._replace(residual=self.residual(iterate)) if self.settings.own_residual else cheap
        # A general equation finds both errors at once. For transport, the second would slow every history.
        if self.of_equation.has_small_entries or self._stops_on_entries:
            return found._replace(entry_error=self.entry_error(iterate))
        return found

    def unfinished(self, iterate: Iterate) -> str:
        """Return why an iterate that meets the stopping rule needs more steps, if so.

        In the critical case, an iterate that meets the rule can still be off by the tolerance's root.
        """
        if self.settings.stops_on_an_error:  # which cannot be met too early
            return ""
        return self.of_equation.unfinished(iterate, min(100 * math.sqrt(self.tolerance), 0.1))

    def is_zero(self, iterate: Iterate) -> bool:
        return iterate.matrix.is_zero()

    def vectors(self, iterate: Iterate) -> Vectors:
        """Return u and v. Raises AttributeError for an equation that has none."""
        if not isinstance(self.of_equation, HasVectors):
            raise AttributeError(NO_VECTORS)
        return self.of_equation.vectors(iterate)
