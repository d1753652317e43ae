"""The residual and the error of a transport iterate.

The residual is ‖ΔX + XΓ − uvᵀ‖∞ / ‖uvᵀ‖∞ with u = Xq + e and v = Xᵀq + e, or has the paper's denominator.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..base.arrays import Array, Index, RowNorm, Rows, blocks, frozen, ratio, row_sums
from ..base.expressions import EPS
from ..contract import NOT_MINIMAL, Iterate, Matrix, Traits
from .factored import Factored
from .panels import accurate_solution
from .problem import TransportProblem
from .shifts import is_admissible
from .task import TransportTask
from .wiener_hopf import integral_solution

# Beyond this size, the O(n) methods are scored on a sample of rows.
EXACT_UP_TO = 4096
# Beyond this size an estimate would take far longer than the solve, and the error is left empty.
INTEGRAL_UP_TO = 100_000


def scored_rows(count: int, sampled: bool) -> Index:
    """All rows, or 16 at most: both ends, and spread evenly in both ω and log ω."""
    if not sampled:
        return np.arange(count)
    from_end = np.concatenate([np.geomspace(1, count, 9), np.linspace(1, count, 9)])
    return np.unique(count - np.rint(from_end).astype(np.intp))


class TransportScorer:
    """The error of an iteration is measured against ``fast``.

    That of a direct method is measured against an integral that shares no code with it, and is an estimate.
    """

    def __init__(self, problem: TransportProblem, formula: str, traits: Traits) -> None:
        self.problem, self.formula, self.direct = problem, formula, traits.direct
        self.sampled = traits.linear_cost and problem.n > EXACT_UP_TO
        self.residual_kind = "sampled" if self.sampled else "exact"
        estimate = "estimate" if problem.n <= INTEGRAL_UP_TO else None
        self.error_kind = estimate if self.direct else self.residual_kind
        self._index = scored_rows(problem.n, self.sampled)
        self._norm = RowNorm(self._index, problem.n)

    def residual(self, iterate: Iterate, enough: float = math.inf) -> float:
        problem, matrix = self.problem, iterate.matrix
        if self.sampled and iterate.u is None and isinstance(matrix, Factored):
            return self._from_vector_equations(matrix)
        u, v = self._products(iterate)
        return self._norm.over(_rows(problem, matrix, u, v), self._scale(matrix, u, v), enough)

    def error(self, iterate: Iterate) -> float:
        reference, size = self._reference
        return ratio(self._size(lambda i: iterate.matrix.block(i) - reference.block(i)), size)

    def vectors(self, iterate: Iterate) -> tuple[Array, Array]:
        if self.direct and isinstance(iterate.matrix, Factored):
            return iterate.matrix.left[0], iterate.matrix.right[0]
        u, v = self._products(iterate)
        return frozen(u), frozen(v)

    def relative_residual(self, iterate: Iterate) -> float:
        u, v = self._products(iterate)
        return self._norm.over(_rows(self.problem, iterate.matrix, u, v), _outer_norm(u, v), math.inf)

    def unfinished(self, iterate: Iterate, slack: float) -> str:
        return ""

    def not_minimal(self, iterate: Iterate, task: TransportTask, slack: float) -> str:
        """A positive solution is minimal exactly if Σ q_j v_j/γ_j ≤ 1 and Σ q_j u_j/δ_j ≤ 1.

        Near the critical case both sums are near 1, and an iterate's own error, which can be the root of
        its residual, is allowed for.
        """
        alpha, c, _ = self.problem.parameters
        u, v = self._products(iterate)
        largest = (
            c / 2 * max((1 + alpha) * (self.problem.weights @ u), (1 - alpha) * (self.problem.weights @ v))
        )
        if min(u.min(), v.min()) < 1 - slack:
            return f"{NOT_MINIMAL}: it has negative entries"
        if largest > 1 + 1e-7 and largest > 1 + 10 * math.sqrt(self.relative_residual(iterate) + EPS):
            return f"{NOT_MINIMAL}: its test sum is {largest:.9g} > 1"
        if task.gamma is None and is_admissible(self.problem, task.eta, task.xi):
            return ""
        if self.formula == "paper":
            slack = max(slack, 1e-2)  # that residual is met long before the error is small
        if (error := self.error(iterate)) <= slack:  # outside the theory, only this can tell
            return ""
        return f"the iteration did not reach the minimal solution: its error is {error:.1e}"

    def worst_entry(self, iterate: Iterate) -> float:
        return 0.0

    def data_warning(self, iterate: Iterate, limit: float) -> str:
        return ""

    @cached_property
    def _reference(self) -> tuple[Factored, float]:
        reference = (integral_solution if self.direct else accurate_solution)(self.problem)
        return reference, self._size(reference.block)

    def _size(self, rows: Rows) -> float:
        return float(row_sums(rows, self._index, self.problem.n).max())

    def _products(self, iterate: Iterate) -> tuple[Array, Array]:
        """u = Xq + e and v = Xᵀq + e."""
        if iterate.u is not None and iterate.v is not None:
            return iterate.u, iterate.v
        q = self.problem.q[None]
        return 1 + iterate.matrix.apply(q)[0], 1 + iterate.matrix.apply(q, transpose=True)[0]

    def _scale(self, matrix: Matrix, u: Array, v: Array) -> float:
        if self.formula == "relative":
            return _outer_norm(u, v)
        x, problem, q = self._size(matrix.block), self.problem, self.problem.q
        poles = problem.gamma[-1] + problem.delta[-1]
        return float(x * poles + (x * q.max() + 1) * (q.sum() * x + problem.n))

    def _from_vector_equations(self, matrix: Factored) -> float:
        """For X = T∘(uvᵀ): the largest relative defects of sampled entries of u and of v, added.

        Were every entry sampled, this would bound the residual, to first order.
        """
        problem, u, v = matrix.problem, matrix.left[0], matrix.right[0]
        left, right = (u, problem.delta_at), (v, problem.gamma_at)
        bound = _defect(problem, self._index, left, right)
        bound += _defect(problem, self._index, right, left) if problem.alpha else bound
        if self.formula == "relative":
            return bound
        return bound * _outer_norm(u, v) / self._scale(matrix, u, v)


def _outer_norm(u: Array, v: Array) -> float:
    return float(np.abs(u).max() * np.abs(v).sum())


_Side = tuple[Array, Callable[[slice | Index], Array]]  # u with δ, or v with γ


def _defect(problem: TransportProblem, index: Index, first: _Side, second: _Side) -> float:
    """max |u_i − 1 − u_i Σ_j T_ij q_j v_j| / u_i over the chosen i."""
    (own, own_poles), (other, other_poles) = first, second
    poles = own_poles(index)[:, None]
    partial = [
        (problem.q_at(part) * other[part] / (poles + other_poles(part))).sum(axis=1)
        for part in blocks(problem.n, index.size, 1 << 16)
    ]
    sums = np.array([math.fsum(row) for row in np.transpose(partial)])
    return float(np.abs(1 - 1 / own[index] - sums).max())


def _rows(problem: TransportProblem, matrix: Matrix, u: Array, v: Array) -> Rows:
    if isinstance(matrix, Factored):  # ΔX + XΓ = MNᵀ, so the residual has rank 3 at most
        left, right = np.concatenate([matrix.left, -u[None]]), np.concatenate([matrix.right, v[None]])
        return lambda i: left[:, i].T @ right
    return lambda i: (problem.delta[i, None] + problem.gamma) * matrix.block(i) - u[i, None] * v
