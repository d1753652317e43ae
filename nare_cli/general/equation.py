"""The general problem behind the ``Equation`` and ``Task`` protocols."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.eigenvalues import Eigenvalues
from ..base.errors import NotApplicableError
from ..contract import Dense, Dual, Facts, Matrix, Task, Traits, Triplet
from .problem import MatrixProblem
from .scoring import GeneralScorer
from .triplet import SMALLEST

# From this order of M on, the time that a shift saves is worth testing for.
_QUICK_FROM = 64


class GeneralTask(Task):
    problem: MatrixProblem

    def shifted_m(self) -> Array:
        left, right = self.problem.shift_factors(self.eta, self.xi)
        return self.problem.M - left.T @ right

    def triplet(self) -> Triplet:
        return self.problem._chain.triplet

    def step(self, change: Array, new: Array, dual: bool = False) -> float:
        """Row by row, so that a slow state counts as much as a fast one."""
        return float((np.abs(change).sum(axis=1) / (np.abs(new).sum(axis=1) + SMALLEST)).max())

    def largest_diagonals(self) -> tuple[float, float]:
        a, d = float(self.problem.A.max()), float(self.problem.D.max())
        return a or d or 1.0, d or a or 1.0  # a block of absorbing states is zero

    def resolvent(self, cayley: Array) -> tuple[Array, Array, Array, Array]:
        left, right = self.problem.shift_factors(self.eta, self.xi)
        inverse, product = self.problem.resolvent(cayley)
        return product, right, left @ inverse.T, right @ inverse

    def matrix(self, x: Array) -> Matrix:
        return Dense(self.problem.balanced(x) if self.eta else x)

    def facts(self, of: Callable[[str, Task], Eigenvalues]) -> Facts:
        drift, m = self.problem.drift, self.problem.shape[0]
        before, after = of("H", GeneralTask(self.problem, gamma=self.gamma)), of("H", self)
        zeros = 0 if drift is None else 1 + (drift == 0) - (self.eta != 0) - (self.xi != 0)
        values = after.values.copy()
        if zeros == 2:  # rounding splits a double zero, and the halves would promise quadratic convergence
            values[m - 1 : m + 1] = 0
        return Facts(True, zeros > 0, before, after, (values[m:], -values[:m]), [])


class GeneralEquation:
    offers: frozenset[str] = frozenset()
    size_key = "matrices"
    tolerance = 1e-14

    def __init__(self, problem: MatrixProblem) -> None:
        self.problem, self.shape = problem, problem.shape
        self.largest_saved = max(problem.shape) ** 2
        self.variables: dict[str, float] = {"n": problem.shape[1]}

    def default_methods(self, given: Mapping[str, Any]) -> tuple[str, ...]:
        """``triplet`` first, unless a shift is asked for, or is quicker and likely to be as accurate."""
        if given.keys() & {"shift", "eta", "xi", "gamma"}:
            return ("adda",)
        if sum(self.shape) >= _QUICK_FROM and self.problem._chain.even:
            return "adda", "triplet"
        return "triplet", "adda"

    def defaults(self, given: Mapping[str, Any], traits: Traits) -> dict[str, Any]:
        implied = self.problem.implied_shift(eta := given.get("eta"), xi := given.get("xi"))
        shiftable = "shift" in traits.accepts or eta is not None or xi is not None
        shift = given.get("shift") or (implied if shiftable else "none")
        # At zero drift, rounding keeps the unshifted step of a method that subtracts near √ε.
        stalls = shift == "none" and self.problem.drift == 0 and not traits.entrywise
        return {"shift": shift, "stop": "either" if stalls else "step"}

    def format_1(self) -> tuple[dict[str, Any], Sequence[str]]:
        return {"method": "adda"}, [self.problem.digest]

    def doublings(self) -> int:
        rates, killing = self.problem._chain.triplet[:2]
        slowest = min(part.min(initial=np.inf, where=part > 0) for part in (rates, killing))
        fastest = self.problem.M.max()
        return 64 + 2 * math.ceil(math.log2(fastest) - math.log2(slowest)) if fastest > slowest else 0

    def read_as(self, singular: str) -> GeneralEquation:
        return GeneralEquation(self.problem.read_as(singular))

    def under_a_shift(self) -> GeneralEquation:
        return GeneralEquation(self.problem._under_a_shift)

    def check(self, shift: str, eta: float | None, xi: float | None, force: bool, formula: str) -> None:
        if formula == "paper":
            raise NotApplicableError("the paper's formula needs the transport structure", "residual_formula")
        self.task(shift, eta, xi, None)

    def task(self, shift: str, eta: float | None, xi: float | None, gamma: float | None) -> GeneralTask:
        eta, xi = (0.0, 0.0) if shift == "none" else self.problem.valid_shifts(shift, eta, xi)
        return GeneralTask(self.problem, eta, xi, gamma)

    def compressed(self, task: Task, traits: Traits) -> Task:
        raise NotApplicableError("the compressed kernel needs the transport structure", "kernel")

    def compresses_well(self) -> bool:
        return False

    def scorer(self, task: Task, formula: str, traits: Traits) -> GeneralScorer:
        return GeneralScorer(self.problem, traits.entrywise)

    def zero(self) -> Matrix:
        return Dense(np.zeros(self.shape))

    def remedies(self, task: Task, tolerance: float, traits: Traits) -> list[dict[str, Any]]:
        strict = {"stop": "step", "tolerance": self.tolerance} if tolerance > self.tolerance else {}
        if traits.entrywise:
            return [strict or {"stop": "step"}]
        remedies = [{"method": "triplet"} | strict]
        if "shift" in traits.accepts and not (task.eta or task.xi or task.gamma) and self.problem._chain.even:
            remedies.insert(0, {"shift": self.problem.implied_shift(None, None), "stop": "step"} | strict)
        return remedies

    def dual(self, x: Matrix, solve: Callable[[Any], Dual]) -> Dual:
        return solve(self.problem.dual())

    def columns(self) -> tuple[dict[str, Any], str, dict[str, Any]]:
        problem = self.problem
        identity = {"n": problem.shape[1], "m": problem.shape[0], "regime": problem.regime}
        identity |= {} if problem.singular == "auto" else {"singular": problem.singular}
        return (
            identity,
            problem.digest,
            {"matrices": problem.name, "drift": problem.drift, "singular": problem.singular},
        )

    def saved(self, solution: Any) -> dict[str, Any]:
        dual = solution._solved_dual
        results = {"X": solution.X, "Y": dual.matrix, "dual_warning": str(dual.warning) or None}
        return results | dict(zip("ABCD", self.problem.matrices(), strict=True))


def restored(arrays: Mapping[str, Array], single: Mapping[str, Any]) -> tuple[Any, Matrix, dict[str, Any]]:
    """The problem of a saved solution if it was recorded, its X, and the attributes that the file gives."""
    problem = MatrixProblem(*(arrays[name] for name in "ABCD")) if "A" in arrays else None
    dual = Dual(arrays["Y"], single.get("dual_warning", ""))
    return problem, Dense(arrays["X"]), {"_solved_dual": dual, "_shape": arrays["X"].shape}
