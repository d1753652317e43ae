"""The transport problem behind the ``Equation`` protocol."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..base import memory
from ..base.arrays import Array
from ..base.errors import InputError
from ..base.expressions import EPS
from ..base.messages import Message, Remedy
from ..contract import TRANSPORT_STRUCTURE, Matrix
from . import shifts
from .factored import Factored
from .problem import TransportProblem
from .scoring import TransportScorer
from .task import TransportTask

# A saved solution holds X itself up to this size.
DENSE_UP_TO = 4096


class TransportEquation:
    offers = frozenset({TRANSPORT_STRUCTURE})
    size_key = "n"

    def __init__(self, problem: TransportProblem) -> None:
        self.problem, self.shape = problem, problem.shape
        self.tolerance = min(problem.n**2 * EPS, 1e-10)
        self.variables = {"n": problem.n, "omega1": problem.rule.omega1}

    def defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        if given.get("shift") == "single" and given.get("xi"):
            raise InputError("contradicts the shift 'single', which has only eta. Use 'double'", "xi")
        shift = "double" if "xi" in given else "single" if "eta" in given else "none"
        return {"method": "fast", "shift": shift, "stop": "either"}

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

    def scorer(self, formula: str, direct: bool, linear_cost: bool) -> TransportScorer:
        return TransportScorer(self.problem, formula, direct, linear_cost)

    def zero(self) -> Matrix:
        return Factored.of(self.problem, *np.zeros((2, self.problem.n)))

    def remedy(self, shift: str, tolerance: float, quadratic: bool) -> str:
        fast, strict = {"method": "fast"}, {"stop": "step", "tolerance": 1e-14}
        if shift == "none":
            return Message(Remedy({"shift": "double"} | ({} if quadratic else strict), fast))
        return Message(Remedy(strict if tolerance > 1e-14 else {"shift": "double", "stop": "step"}, fast))

    def dual(self, x: Matrix, solve: Callable[[Any], Array]) -> Array:
        n, q = self.problem.n, self.problem.q
        memory.require(16 * n * n, f"the dense {n} x {n} dual", "Y = diag(q) X^T diag(q), so use rmatvec")
        dual = x.dense().T * q
        dual *= q[:, None]
        return dual

    def columns(self) -> tuple[dict[str, Any], str, dict[str, Any]]:
        problem, rule = self.problem, self.problem.rule
        identity = {"n": problem.n, "alpha": problem.alpha, "c": problem.c}
        return identity, rule.digest or rule.name, {"quadrature": rule.name, "drift": None}

    def saved(self, solution: Any) -> dict[str, Any]:
        content = {name: getattr(self.problem, name) for name in ("alpha", "c", "omega", "weights")}
        content |= {"u": solution.u, "v": solution.v}
        return content | ({"X": solution.X} if self.problem.n <= DENSE_UP_TO else {})
