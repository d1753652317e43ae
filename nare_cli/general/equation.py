"""The general problem behind the ``Equation`` and ``Task`` protocols."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import NotApplicableError
from ..base.messages import Message, Remedy
from ..contract import Dense, Eigenvalues, Facts, Matrix, Task
from .problem import MatrixProblem
from .scoring import GeneralScorer


class GeneralTask(Task):
    problem: MatrixProblem

    def shifted_m(self) -> Array:
        left, right = self.problem.shift_factors(self.eta, self.xi)
        return self.problem.M - left.T @ right

    def largest_diagonals(self) -> tuple[float, float]:
        return float(self.problem.A.diagonal().max()), float(self.problem.D.diagonal().max())

    def resolvent(self, cayley: Array) -> tuple[Array, Array, Array, Array]:
        left, right = self.problem.shift_factors(self.eta, self.xi)
        inverse, product = self.problem.resolvent(cayley)
        return product, right, left @ inverse.T, right @ inverse

    def matrix(self, x: Array) -> Matrix:
        return Dense(self.problem.balanced(x) if self.eta else x)

    def facts(self, of: Callable[[str, Task], Eigenvalues]) -> Facts:
        drift, m, values = self.problem.drift, self.problem.shape[0], of("H", self)
        singular = drift is not None and (self.eta != 0) + (self.xi != 0) < 1 + (drift == 0)
        return True, singular, (values[m:], -values[:m]), []


class GeneralEquation:
    offers: frozenset[str] = frozenset()
    size_key = "matrices"
    tolerance = 1e-14

    def __init__(self, problem: MatrixProblem) -> None:
        self.problem, self.shape = problem, problem.shape
        self.variables: dict[str, float] = {"n": problem.shape[1]}

    def defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        shift = given.get("shift") or self.problem.implied_shift(given.get("eta"), given.get("xi"))
        # A normwise residual overlooks slow states. The step does not, but needs quadratic convergence.
        stop = "either" if shift == "none" and self.problem.regime == "null recurrent" else "step"
        return {"method": "adda", "shift": shift, "stop": stop}

    def check(self, shift: str, eta: float | None, xi: float | None, force: bool, formula: str) -> None:
        if formula == "paper":
            raise NotApplicableError("the paper's formula needs the transport structure", "residual_formula")
        self.task(shift, eta, xi, None)

    def task(self, shift: str, eta: float | None, xi: float | None, gamma: float | None) -> GeneralTask:
        eta, xi = (0.0, 0.0) if shift == "none" else self.problem.valid_shifts(shift, eta, xi)
        return GeneralTask(self.problem, eta, xi, gamma)

    def scorer(self, formula: str, direct: bool, linear_cost: bool) -> GeneralScorer:
        return GeneralScorer(self.problem)

    def zero(self) -> Matrix:
        return Dense(np.zeros(self.shape))

    def remedy(self, shift: str, tolerance: float, quadratic: bool) -> str:
        if shift == "none" and (better := self.problem.implied_shift(None, None)) != "none":
            return Message(Remedy({"shift": better}))
        return "the equation is ill-conditioned, so its data may not determine X any better"

    def dual(self, x: Matrix, solve: Callable[[Any], Array]) -> Array:
        return solve(self.problem.dual())

    def columns(self) -> tuple[dict[str, Any], str, dict[str, Any]]:
        problem = self.problem
        identity = {"n": problem.shape[1], "m": problem.shape[0], "regime": problem.regime}
        return identity, problem.digest, {"matrices": problem.name, "drift": problem.drift}

    def saved(self, solution: Any) -> dict[str, Any]:
        return {"X": solution.X, "Y": solution.Y}
