"""The residual ‖ΔX + XΓ − uvᵀ‖∞ / ‖uvᵀ‖∞, with u = Xq + e and v = Xᵀq + e, or with the paper's denominator.

A stopping test only needs to know that the tolerance is not met yet. So it first tries lower bounds: one
from a few dot products, then the row that was worst last time. The whole norm is formed about once a run.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..base.arrays import Array, Index, RowNorm, Rows, blocks, largest, ratio, row_sums
from ..contract.iterate import Matrix
from .factored import Factored, cauchy_matrix, vectors_of
from .lifted import Lifted
from .problem import TransportProblem
from .reduction import Reduction

# What rounding and interpolation can add to a bound that is taken from signed sums.
_NOISE = 1e-14
_STORED_UP_TO = 2048
# The formulas that are computed here. Any other must fail, and not be taken for one of these.
_IS_RELATIVE = {"relative": True, "paper": False}


def scored_rows(count: int, sampled: bool) -> Index:
    """All rows, or 16 at most: both ends, and spread evenly in both ω and log ω."""
    if not sampled:
        return np.arange(count)
    from_end = np.concatenate([np.geomspace(1, count, 9), np.linspace(1, count, 9)])
    return np.unique(count - np.rint(from_end).astype(np.intp))


class Residual:
    def __init__(self, problem: TransportProblem, formula: str, sampled: bool, direct: bool) -> None:
        self.direct = direct
        self.problem, self.relative, self.sampled = problem, _IS_RELATIVE[formula], sampled
        self.index = scored_rows(problem.n, sampled)
        self._norm = RowNorm(self.index, problem.n)
        self._known: tuple[Matrix, float] | None = None

    def of(self, matrix: Matrix, enough: float = math.inf) -> float:
        """The residual, or any lower bound on it that is at least ``enough``."""
        if enough < math.inf and not self.direct and (bound := self._quick_bound(matrix)) >= enough + _NOISE:
            return bound
        if self._known and self._known[0] is matrix:
            return self._known[1]
        if isinstance(matrix, Factored) and matrix.sums is None:
            if self.direct and self.sampled:
                return self._from_vector_equations(matrix)
            if not self.direct and self.problem.n <= _STORED_UP_TO:  # a user's method, which will ask again
                q = self.problem.q
                matrix.sums = (matrix.right * q).dot(self._t.T), (matrix.left * q).dot(self._t)
        u, v = vectors_of(self.problem, matrix)
        whole = getattr(matrix, "factored", None) or matrix
        result = self._norm.over(_rows(self.problem, whole, u, v), self._scale(whole, u, v), enough)
        if result < enough or enough == math.inf:
            self._known = matrix, result
        return result

    def sketch(self, matrix: Lifted, signed: bool = False) -> float:
        """From the small problem alone. With each row's entries added as they are, it is a lower bound."""
        reduction, small = matrix.reduction, matrix.small
        counts, (u, v) = reduction.counts, vectors_of(reduction.small, small)
        if signed and isinstance(small, Factored):
            sums = small.right.dot(counts).dot(small.left) - v.dot(counts) * u
        else:
            entries = _rows(reduction.small, small, u, v)(np.arange(reduction.size))
            sums = (entries if signed else np.abs(entries)) @ counts
        probed = reduction.probe(np.array([sums, u]))
        if self.relative:
            return ratio(largest(probed[:1]), largest(probed[1:]) * abs(np.abs(v).dot(counts)))
        return ratio(largest(probed[:1]), self._papers_scale(sketched_norm(reduction, small.dense())))

    def _quick_bound(self, matrix: Matrix) -> float:
        if type(matrix) is Lifted:
            return self.sketch(matrix, signed=True) * 0.99  # the probes may miss a peak by a little
        if type(matrix) is not Factored or not self.relative:
            return 0.0
        if matrix.sums is None:
            return self._corner_bound(matrix)
        # The first row's signed sum. Near a positive solution, its u is the largest.
        left, right, (for_left, for_right) = matrix.left, matrix.right, matrix.sums
        totals, u, row = right.dot(self._ones), 1.0, 0.0
        for k in range(len(left)):
            u += left.item(k, 0) * for_left.item(k, 0)
            row += left.item(k, 0) * totals.item(k)
        whole = u * (len(self._ones) + float(np.vdot(right, for_right)))
        return abs(row / whole - 1) if whole else 0.0

    def _corner_bound(self, matrix: Factored) -> float:
        """From entry (1, 1) alone, in O(n). Near a positive solution, ‖uvᵀ‖∞ is at most n·u₁v₁."""
        (row, column), left, right = self._first_sums, matrix.left, matrix.right
        first, second = left[:, 0], right[:, 0]
        whole = (1 + first.dot(right.dot(row))) * (1 + second.dot(left.dot(column)))
        return abs(first.dot(second) / whole - 1) / self.problem.n

    @cached_property
    def _ones(self) -> Array:
        return np.ones(self.problem.n)

    @cached_property
    def _first_sums(self) -> tuple[Array, Array]:
        q, delta, gamma = self.problem.q, self.problem.delta, self.problem.gamma
        return q / (delta[0] + gamma), q / (delta + gamma[0])

    @cached_property
    def _t(self) -> Array:
        return cauchy_matrix(self.problem)

    def _scale(self, matrix: Matrix, u: Array, v: Array) -> float:
        if self.relative:
            return _outer_norm(u, v)
        return self._papers_scale(float(row_sums(matrix.block, self.index, self.problem.n).max()))

    @cached_property
    def _papers_constants(self) -> tuple[float, float, float]:
        problem, last = self.problem, slice(-1, None)
        return (problem.gamma_at(last) + problem.delta_at(last)).item(), problem.q.max(), problem.q.sum()

    def _papers_scale(self, x: float) -> float:
        poles, largest_q, total_q = self._papers_constants
        return float(x * poles + (x * largest_q + 1) * (total_q * x + self.problem.n))

    def _from_vector_equations(self, matrix: Factored) -> float:
        """For X = T∘(uvᵀ): the largest relative defects of sampled entries of u and of v, added.

        Were every entry sampled, this would bound the residual, to first order.
        """
        problem, u, v = matrix.problem, matrix.left[0], matrix.right[0]
        left, right = (u, problem.delta_at), (v, problem.gamma_at)
        bound = _defect(problem, self.index, left, right)
        bound += _defect(problem, self.index, right, left) if problem.alpha else bound
        if self.relative:
            return bound
        return bound * _outer_norm(u, v) / self._scale(matrix, u, v)


def sketched_norm(reduction: Reduction, small: Array) -> float:
    """‖ΦxΦᵀ‖∞ from x alone: exact where each row has one sign on each panel."""
    return largest(reduction.probe((np.abs(small) @ reduction.counts)[None]))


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
