"""An equation outside the M-matrix theory. Only the residuals and the steps of its iterates are measured."""

from __future__ import annotations

import math
from collections.abc import Callable

from ...base.arrays import Array
from ...base.columns import ERROR_STOPS, Row
from ...base.errors import InputError, NotApplicableError
from ...base.parameters import Value
from ...contract.equation import DefaultMethod, EquationMeasures, Kinds, Traits
from ...contract.iterate import Dual, Iterate, Matrix, Vectors
from ...contract.task import Problem, Task
from .models import Unchecked
from .problem import MatrixProblem, checked_model, from_model, origin_of
from .protocols import GeneralEquation
from .residual import GeneralResidual


def without_checks(problem: MatrixProblem) -> MatrixProblem:
    """Return a problem with the same matrices, of which nothing is assumed."""
    if problem.unchecked:
        return problem
    if checked_model(problem).interpretation.doubt:  # an unchecked equation is run as it is
        problem = problem.read_as("no")
    model = Unchecked(dict(zip("ABCD", problem.matrices(), strict=True)), problem.notes)
    origin = origin_of(problem)
    return from_model(model, problem.name, origin and origin._replace(singular="auto"))


class UncheckedEquation(GeneralEquation):
    offers = frozenset()

    def under_a_shift(self) -> UncheckedEquation:
        return self

    def require_one_reading(self) -> None:
        pass

    def read_as(self, singular: str) -> UncheckedEquation:
        return UncheckedEquation(self.problem.read_as(singular))

    def default_method(self, given: Row) -> DefaultMethod:
        return DefaultMethod("adda" if "gamma" in given else "newton")

    def doublings(self) -> int:
        return 0

    def check(self, chosen: Row) -> None:
        if chosen["stop"] in ERROR_STOPS:
            raise NotApplicableError("an unchecked equation has no error to stop on", "stop")
        super().check(chosen)

    def measures(self, task: Task[Problem], formula: str, traits: Traits) -> EquationMeasures:
        return _ResidualOnly(self.problem, formula)

    def accurate_solution(self) -> None:
        return None

    def condition(self) -> None:
        return None

    def exact_order(self, most_states: int) -> int:
        raise InputError("the equation is unchecked, and the proof needs an M-matrix")

    def exact_id(self) -> str:
        return self.problem.digest

    def remedies(self, task: Task[Problem], tolerance: float, traits: Traits) -> list[Row]:
        return []

    def saved(
        self, x: Matrix, vectors: Callable[[], Vectors], dual: Callable[[], Dual]
    ) -> dict[str, Array | Value]:
        """Return the arrays to save.

        Y is not among them, since the dual equation need not have a solution.
        """
        return {"X": x.dense(), **dict(zip("ABCD", self.problem.matrices(), strict=True))}


class _ResidualOnly(EquationMeasures):
    has_error = error_is_estimate = False

    def __init__(self, problem: MatrixProblem, formula: str) -> None:
        self._residual, self._formula = GeneralResidual(problem), formula

    def kinds(self, iterate: Iterate) -> Kinds:
        return Kinds("exact", None)

    def residual(self, iterate: Iterate, enough: float = math.inf) -> float:
        return self._residual.of(self._formula, iterate.matrix.dense(), enough)

    def relative_residual(self, iterate: Iterate, enough: float = math.inf) -> float:
        return self._residual.of("relative", iterate.matrix.dense(), enough)

    def error(self, iterate: Iterate, enough: float = math.inf) -> float:
        return math.nan

    def entry_error(self, iterate: Iterate) -> None:
        return None

    def not_minimal(self, iterate: Iterate, task: Task[Problem], slack: float) -> str:
        return ""
