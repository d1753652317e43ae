"""The transport problem behind the ``Equation`` protocol."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ..base import memory
from ..base.arrays import Array, frozen
from ..base.columns import Row
from ..base.errors import InputError
from ..base.expressions import EPS, NearOne, is_finer
from ..base.parameters import Value, Variables
from ..contract.equation import (
    M_MATRIX,
    TRANSPORT_STRUCTURE,
    Compressible,
    DefaultMethod,
    Description,
    Traits,
)
from ..contract.exact import ExactM, Number, SingularClass, as_numbers, require_order
from ..contract.iterate import Dense, Dual, Matrix, Vectors
from ..contract.task import Problem, Task
from ..files.digest import digest
from . import shifts
from .compressed import CompressedTask
from .condition import condition_number
from .factored import Factored
from .measures import EXACT_UP_TO, TransportMeasures
from .problem import TransportProblem
from .quadrature import NamedQuadrature, Quadrature, is_named, unscaled_weights
from .reduction import size_without_pole
from .routes import quickest_solution
from .task import TransportTask

# A saved solution holds X itself up to this size.
DENSE_UP_TO = 4096
# The default tolerance n²ε is kept above what rounding alone leaves, and below what would waste the solve.
_LEAST_TOLERANCE, _LARGEST_TOLERANCE = 16 * EPS, 1e-10
# For doubling at large n, one more step in 25 buys the last digits.
_DOUBLING_TOLERANCE = 1e-13
# A quadrature that does not shrink to this share of its nodes is quicker to solve as it is.
_WORTH_COMPRESSING = 0.7
# A mean node below this share of the largest makes many eigenvalues nearly critical. No shift moves them.
_CROWDED_NEAR_ZERO = 0.05
# A shift of this share of the default one is large enough to give the full gain in accuracy.
_AMPLE_SHIFT = 0.2


class TransportEquation(Compressible):
    offers = frozenset({TRANSPORT_STRUCTURE, M_MATRIX})
    size_key = "n"

    def __init__(self, problem: TransportProblem) -> None:
        self.problem, self.shape = problem, problem.shape
        self.tolerance = min(max(problem.n**2 * EPS, _LEAST_TOLERANCE), _LARGEST_TOLERANCE)
        self.largest_saved = problem.n if problem.n > DENSE_UP_TO else problem.n**2
        self.variables: Variables = {"n": problem.n, "omega1": problem.rule.omega1}

    def default_method(self, given: Row) -> DefaultMethod:
        return DefaultMethod("fast")

    def fullest_shift(self, given: Row, traits: Traits) -> str:
        if "eta" in given or "xi" in given:
            return "double" if "xi" in given else "single"
        return "double" if "shift" in traits.accepts else "none"

    def defaults(self, given: Row, traits: Traits) -> Row:
        if given.get("shift") == "single" and given.get("xi"):
            raise InputError("contradicts the shift 'single', which has only eta. Use 'double'", "xi")
        shift = "double" if "xi" in given else "single" if "eta" in given else "none"
        defaults = Row(shift=shift, stop="step" if traits.entrywise else "either")
        if traits.doubles and self.problem.n > EXACT_UP_TO:
            defaults["tolerance"] = _DOUBLING_TOLERANCE
        elif _LEAST_TOLERANCE <= self.problem.n**2 * EPS <= _LARGEST_TOLERANCE:
            defaults["tolerance_formula"] = "n^2*eps"
        return defaults

    def doublings(self) -> int:
        return 60 + math.ceil(math.log2(self.range_of_rates()))  # 60 halvings resolve a float

    def range_of_rates(self) -> float:
        alpha, quadrature = self.problem.alpha, self.problem.rule
        return quadrature.omega1 / quadrature.smallest * (1 + alpha) / (1 - alpha)

    def check(self, chosen: Row) -> None:
        if (chosen["eta"] or chosen["xi"]) and not chosen["force_shift"]:  # the defaults are admissible
            task = self.task(chosen)
            shifts.require_admissible(self.problem, task.eta, task.xi)

    def task(self, chosen: Row) -> TransportTask:
        if chosen["shift"] == "none":
            return TransportTask(self.problem, gamma=chosen["gamma"])
        default_eta, default_xi = shifts.default_shifts(self.problem)
        eta = default_eta if chosen["eta"] is None else chosen["eta"]
        xi = default_xi if chosen["xi"] is None else chosen["xi"]
        return TransportTask(self.problem, eta, 0.0 if chosen["shift"] == "single" else xi, chosen["gamma"])

    def compressed(self, task: Task[Problem], traits: Traits) -> CompressedTask:
        return CompressedTask(self.problem, task.eta, task.xi, task.gamma, traits.quadratic)

    def compresses_well(self) -> bool:
        """Return whether compression pays.

        It does for the built-in quadratures, but not for all of a user's.
        """
        quadrature = self.problem.rule
        return (
            quadrature.digest is None
            or size_without_pole(self.problem.omega) < _WORTH_COMPRESSING * quadrature.n
        )

    def instance(self, size: int) -> TransportEquation:
        if self.problem.n <= size:
            return self
        return TransportEquation(self.problem.on(NamedQuadrature("composite", size)))

    def measures(self, task: Task[Problem], formula: str, traits: Traits) -> TransportMeasures:
        linear_cost = traits.linear_cost or isinstance(task, CompressedTask)
        sampled = linear_cost and self.problem.n > EXACT_UP_TO
        return TransportMeasures(self.problem, formula, traits, bool(task.eta or task.xi), sampled)

    def zero(self) -> Matrix:
        return Factored.of(self.problem, *np.zeros((2, self.problem.n)))

    def accurate_solution(self) -> Matrix:
        return quickest_solution(self.problem)

    def condition(self) -> float:
        return condition_number(self.problem)

    def exact_order(self, most_states: int) -> int:
        require_order(2 * self.problem.n, most_states)
        return 2 * self.problem.n

    def exact_id(self) -> str:
        quadrature = self.problem.rule
        weights = digest(unscaled_weights(quadrature).tobytes())
        return repr((quadrature.n, quadrature.digest or quadrature.name, weights, self.problem.parameters))

    def exact(self, number: Number) -> ExactM:
        """Return M from the nodes, α, the weights scaled to sum to 1, and the lesser of c and 1 − c."""
        problem, n = self.problem, self.problem.n
        omega, weights = as_numbers(problem.omega, number), as_numbers(unscaled_weights(problem.rule), number)
        alpha = number(problem.alpha)
        c = 1 - number(problem.one_minus_c) if problem.c > 0.5 else number(problem.c)
        q, e = weights / (2 * omega * weights.sum()), as_numbers(np.ones(n), number)
        poles = 1 / np.concatenate([omega * c * (1 - alpha), omega * c * (1 + alpha)])
        matrix = np.diag(poles) - np.outer(np.concatenate([q, e]), np.concatenate([e, q]))
        singular = [] if problem.one_minus_c else [SingularClass(np.arange(2 * n), anchor=0)]
        return ExactM(matrix, np.repeat([-1.0, 1.0], n), ~np.eye(2 * n, dtype=bool), singular)

    def remedies(self, task: Task[Problem], tolerance: float, traits: Traits) -> list[Row]:
        """Return the settings that would give a smaller error, the least change first."""
        strict, fast = Row(stop="step", tolerance=1e-14), Row(method="fast")
        if self.problem.weights @ self.problem.omega < _CROWDED_NEAR_ZERO * self.problem.rule.omega1:
            return [fast]
        if traits.entrywise:
            return [strict, fast]
        if "shift" not in traits.accepts or task.gamma:
            return [fast]
        if not (task.eta or task.xi):
            shift_is_enough = traits.quadratic and tolerance <= self.tolerance
            return [Row(shift="double") if shift_is_enough else Row(shift="double") | strict, fast]
        eta, xi = shifts.default_shifts(self.problem)
        is_ample = task.eta / eta + task.xi / xi > _AMPLE_SHIFT
        return (
            [strict, fast] if is_ample and shifts.is_admissible(self.problem, task.eta, task.xi) else [fast]
        )

    def dual(self, x: Matrix, solve: Callable[[TransportProblem], Dual]) -> Dual:
        return dual_of(self.problem, x)

    def describe(self) -> Description:
        problem, quadrature = self.problem, self.problem.rule
        identity = Row(n=problem.n, alpha=problem.alpha, c=problem.c)
        if is_finer(problem.c, problem.one_minus_c):
            identity["one_minus_c"] = problem.one_minus_c
        names = Row(quadrature=quadrature.name, drift=None, one_minus_c=problem.one_minus_c)
        return Description(identity, quadrature.digest or quadrature.name, names)

    def saved(
        self, x: Matrix, vectors: Callable[[], Vectors], dual: Callable[[], Dual]
    ) -> dict[str, Array | Value]:
        """Return the arrays of a saved solution."""
        u, v = vectors()
        arrays: dict[str, Array | Value] = {"omega": self.problem.omega, "weights": self.problem.weights}
        arrays |= {"u": u, "v": v}
        if self.problem.n <= DENSE_UP_TO:
            arrays["X"] = x.dense()
        return arrays


def dual_of(problem: TransportProblem, x: Matrix) -> Dual:
    """Return the dual solution, Y = diag(q) Xᵀ diag(q)."""
    n, q = problem.n, problem.q
    memory.require(16 * n * n, f"the dense {n} x {n} dual", "Y = diag(q) X^T diag(q), so use rmatvec")
    dual = x.dense().T * q
    dual *= q[:, None]
    return Dual(dual)


class RestoredTransport(NamedTuple):
    problem: TransportProblem
    matrix: Matrix
    vectors: Vectors


def restored(arrays: Mapping[str, Array], row: Row) -> RestoredTransport:
    """Return the problem and the solution that a saved file's arrays, and the row beside them, hold."""
    omega, weights, u, v = (arrays[name].ravel() for name in ("omega", "weights", "u", "v"))
    alpha, c, one_minus_c = (row["alpha"] or 0.0), (row["c"] or 0.0), (row["one_minus_c"] or 0.0)
    name = row["quadrature"] or ""
    quadrature = name if is_named(name) else Quadrature(omega, weights, name=name)
    problem = TransportProblem(omega.size, alpha, NearOne.with_complement(c, one_minus_c), quadrature)
    if not u.size == v.size == omega.size:
        raise InputError("u and v do not have an entry for each node")
    matrix = Dense(arrays["X"].reshape(problem.shape)) if "X" in arrays else Factored.of(problem, u, v)
    return RestoredTransport(problem, matrix, Vectors(frozen(u), frozen(v)))
