"""The transport problem behind the ``Equation`` protocol."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..base import memory
from ..base.arrays import Array, frozen
from ..base.errors import InputError
from ..base.expressions import EPS, NearOne, is_finer
from ..contract import TRANSPORT_STRUCTURE, Dense, Dual, Matrix, Task, Traits
from . import shifts
from .compressed import CompressedTask
from .factored import Factored
from .problem import TransportProblem
from .quadrature import Quadrature, is_named
from .reduction import size_without_pole
from .scoring import EXACT_UP_TO, TransportScorer
from .task import TransportTask

# A saved solution holds X itself up to this size.
DENSE_UP_TO = 4096


class TransportEquation:
    offers = frozenset({TRANSPORT_STRUCTURE})
    size_key = "n"

    def __init__(self, problem: TransportProblem) -> None:
        self.problem, self.shape = problem, problem.shape
        self.tolerance = min(max(problem.n**2, 16) * EPS, 1e-10)  # rounding alone leaves a few ε
        self.largest_saved = problem.n if problem.n > DENSE_UP_TO else problem.n**2
        self.variables = {"n": problem.n, "omega1": problem.rule.omega1}

    def default_methods(self, given: Mapping[str, Any]) -> tuple[str, ...]:
        return ("fast",)

    def defaults(self, given: Mapping[str, Any], traits: Traits) -> dict[str, Any]:
        if given.get("shift") == "single" and given.get("xi"):
            raise InputError("contradicts the shift 'single', which has only eta. Use 'double'", "xi")
        shift = "double" if "xi" in given else "single" if "eta" in given else "none"
        defaults: dict[str, Any] = {"shift": shift, "stop": "step" if traits.entrywise else "either"}
        if traits.doubles and self.problem.n > EXACT_UP_TO:  # one more step in 25 buys the last digits
            defaults["tolerance"] = 1e-13
        return defaults

    def format_1(self) -> tuple[dict[str, Any], Sequence[str]]:
        rule = self.problem.rule
        return {"tolerance": min(rule.n**2 * EPS, 1e-10)}, rule.digests_of_format_1 or [rule.name]

    def doublings(self) -> int:
        alpha, rule = self.problem.alpha, self.problem.rule
        return 60 + math.ceil(math.log2(rule.omega1 / rule.smallest * (1 + alpha) / (1 - alpha)))

    def read_as(self, singular: str) -> TransportEquation:
        raise InputError(
            "is about general matrices, and has no meaning for the transport problem", "singular"
        )

    def under_a_shift(self) -> TransportEquation:
        return self

    def check(self, shift: str, eta: float | None, xi: float | None, force: bool, formula: str) -> None:
        if (eta or xi) and not force:  # the defaults are admissible
            task = self.task(shift, eta, xi, None)
            shifts.require_admissible(self.problem, task.eta, task.xi)

    def task(self, shift: str, eta: float | None, xi: float | None, gamma: float | None) -> TransportTask:
        if shift == "none":
            return TransportTask(self.problem, gamma=gamma)
        default_eta, default_xi = shifts.default_shifts(self.problem)
        xi = 0.0 if shift == "single" else default_xi if xi is None else xi
        return TransportTask(self.problem, default_eta if eta is None else eta, xi, gamma)

    def compressed(self, task: Task, traits: Traits) -> Task:
        return CompressedTask(self.problem, task.eta, task.xi, task.gamma, traits.quadratic)

    def compresses_well(self) -> bool:
        """The built-in rules do. One whose nodes are spread over many decades may not."""
        rule = self.problem.rule
        return rule.digest is None or size_without_pole(self.problem.omega) < 0.7 * rule.n

    def scorer(self, task: Task, formula: str, traits: Traits) -> TransportScorer:
        linear_cost = traits.linear_cost or isinstance(task, CompressedTask)
        return TransportScorer(self.problem, formula, traits.direct, linear_cost)

    def zero(self) -> Matrix:
        return Factored.of(self.problem, *np.zeros((2, self.problem.n)))

    def remedies(self, task: Task, tolerance: float, traits: Traits) -> list[dict[str, Any]]:
        strict, fast = {"stop": "step", "tolerance": 1e-14}, {"method": "fast"}
        # With nearly all weight far below ω₁, many eigenvalues are nearly critical. No shift moves them.
        if self.problem.weights @ self.problem.omega < 0.05 * self.problem.rule.omega1:
            return [fast]
        if traits.entrywise:
            return [strict, fast]
        if "shift" not in traits.accepts or task.gamma:
            return [fast]
        if not (task.eta or task.xi):
            enough = traits.quadratic and tolerance <= self.tolerance
            return [{"shift": "double"} | ({} if enough else strict), fast]
        eta, xi = shifts.default_shifts(self.problem)
        ample = task.eta / eta + task.xi / xi > 0.2 and shifts.is_admissible(self.problem, task.eta, task.xi)
        return [strict, fast] if ample else [fast]

    def dual(self, x: Matrix, solve: Callable[[Any], Dual]) -> Dual:
        n, q = self.problem.n, self.problem.q
        memory.require(16 * n * n, f"the dense {n} x {n} dual", "Y = diag(q) X^T diag(q), so use rmatvec")
        dual = x.dense().T * q
        dual *= q[:, None]
        return Dual(dual)

    def columns(self) -> tuple[dict[str, Any], str, dict[str, Any]]:
        problem, rule = self.problem, self.problem.rule
        identity = {"n": problem.n, "alpha": problem.alpha, "c": problem.c}
        exact = {"one_minus_c": problem.one_minus_c}
        identity |= exact if is_finer(problem.c, problem.one_minus_c) else {}
        return identity, rule.digest or rule.name, {"quadrature": rule.name, "drift": None} | exact

    def saved(self, solution: Any) -> dict[str, Any]:
        content = {
            name: getattr(self.problem, name) for name in ("alpha", "c", "one_minus_c", "omega", "weights")
        }
        content |= {"quadrature": self.problem.rule.name, "u": solution.u, "v": solution.v}
        return content | ({"X": solution.X} if self.problem.n <= DENSE_UP_TO else {})


def restored(arrays: Mapping[str, Array], single: Mapping[str, Any]) -> tuple[Any, Matrix, dict[str, Any]]:
    """The problem of a saved solution, its X, and the attributes that the file gives."""
    omega, weights, u, v = (arrays[name].ravel() for name in ("omega", "weights", "u", "v"))
    c = NearOne(single["c"])
    c.complement = single.get("one_minus_c", 1 - c)
    name = single.get("quadrature", "custom")
    rule = name if is_named(name) else Quadrature(omega, weights, name=name)
    problem = TransportProblem(omega.size, single["alpha"], c, rule)
    if not u.size == v.size == omega.size:
        raise InputError("u and v do not have an entry for each node")
    matrix = Dense(arrays["X"].reshape(problem.shape)) if "X" in arrays else Factored.of(problem, u, v)
    return problem, matrix, {"u": frozen(u), "v": frozen(v)}
