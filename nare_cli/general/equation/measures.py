"""The residual and the error of an iterate of a general equation.

An error is the distance from the vouched solution, and at least that solution's own error. It costs a solve,
except for an iterate that has an assurance, and where a well-mixed chain's identities show it to be right.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...base.arrays import SMALLEST, Array, norm, ratio
from ...contract.equation import NOT_MINIMAL, EquationMeasures, Kinds
from ...contract.iterate import Errors, Iterate
from ...contract.task import Problem, Task
from .identities import ROUNDING_ERROR, entry_residual, error_if_well_mixed, miss_in_sums
from .problem import MatrixProblem, checked_model
from .reference import Reference, reference
from .residual import GeneralResidual
from .vouching import TARGET

# Beside the largest entry, a negative one below this share is a few hundred roundings of it.
_ROUNDING_LEVEL = 1e-13


class _Measurement(NamedTuple):
    iterate: Iterate
    errors: Errors | None  # None where there is nothing to measure against
    against: Array  # which may be the iterate itself
    inherited: Errors = Errors()  # how far off that may be


class GeneralMeasures(EquationMeasures):
    has_error = error_is_estimate = has_small_entries = True

    def __init__(self, problem: MatrixProblem, formula: str = "relative", is_vouched: bool = False) -> None:
        self.problem, self.formula, self._is_vouched = problem, formula, is_vouched
        self._model = checked_model(problem)
        self._last: _Measurement | None = None

    @cached_property
    def _residual(self) -> GeneralResidual:
        return GeneralResidual(self.problem)

    def kinds(self, iterate: Iterate) -> Kinds:
        if iterate.assurance:
            return Kinds("exact", "proved" if iterate.assurance.is_proved else "estimate")
        return Kinds("exact", None if self._measured(iterate).errors is None else "estimate")

    def residual(self, iterate: Iterate, enough: float = math.inf) -> float:
        return self._residual.of(self.formula, iterate.matrix.dense(), enough)

    def relative_residual(self, iterate: Iterate, enough: float = math.inf) -> float:
        return self._residual.of("relative", iterate.matrix.dense(), enough)

    def error(self, iterate: Iterate, enough: float = math.inf) -> float | None:
        errors = self._measured(iterate).errors
        return None if errors is None else errors.in_norm

    def entry_error(self, iterate: Iterate) -> float | None:
        errors = self._measured(iterate).errors
        return None if errors is None else errors.worst_entry

    def reference_errors(self, iterate: Iterate) -> Errors:
        return self._measured(iterate).inherited

    def least_entry(self, iterate: Iterate) -> float:
        x = iterate.matrix.dense()
        return float(x.min()) if x.min() < -_ROUNDING_LEVEL * x.max() else 0.0

    def unfinished(self, iterate: Iterate, slack: float) -> str:
        if (miss := miss_in_sums(self._model, iterate.matrix.dense())) > slack:
            return f"the solution must be stochastic, but a row's sum misses 1 by {miss:.1e}"
        # No residual can see a slow state, but its row keeps growing.
        return "" if iterate.step is not None and iterate.step <= slack else "a row is still changing"

    def is_known_to_be_right(self, iterate: Iterate) -> bool:
        errors = self._measured(iterate).errors
        return errors is not None and all(error < ROUNDING_ERROR for error in errors)

    def not_minimal(self, iterate: Iterate, task: Task[Problem], slack: float) -> str:
        x, exact = iterate.matrix.dense(), self._measured(iterate).against
        if self.problem.may_be_minimal(x, slack) and (
            (self.error(iterate) or 0.0) <= slack or (x - exact).sum(axis=1).max() <= slack * norm(x)
        ):
            return ""
        return NOT_MINIMAL

    def data_warning(self, iterate: Iterate) -> str:
        if self._measured(iterate).errors is None:
            return f"the error is unknown, since there is no X to compare with: {self._reference}"
        return ""

    @cached_property
    def _reference(self) -> Reference:
        return reference(self._model)

    def _measured(self, iterate: Iterate) -> _Measurement:
        if self._last is None or self._last.iterate is not iterate:
            self._last = self._measure(iterate)
        return self._last

    def _measure(self, iterate: Iterate) -> _Measurement:
        """Return an iterate's errors, by the cheapest of three routes that can vouch for them."""
        x = iterate.matrix.dense()
        if iterate.assurance and self._is_vouched:
            return _Measurement(iterate, iterate.assurance.errors, x, iterate.assurance.errors)
        if iterate.assurance and (miss := entry_residual(self._model, x)) <= TARGET:  # which checks it
            return _Measurement(iterate, Errors(*(max(each, miss) for each in iterate.assurance.errors)), x)
        if (error := error_if_well_mixed(self._model, x)) is not None:
            return _Measurement(iterate, Errors(error, error), x)
        if isinstance(self._reference, str):
            return _Measurement(iterate, None, x)
        exact, inherited = self._reference.x, self._reference.assurance.errors
        misses = np.abs(x - exact) / np.maximum(exact, SMALLEST)
        in_norm, worst = ratio(norm(x - exact), norm(exact)), misses.max(initial=0, where=exact > SMALLEST)
        errors = Errors(max(in_norm, inherited.in_norm), max(float(worst), inherited.worst_entry))
        return _Measurement(iterate, errors, exact, inherited)
