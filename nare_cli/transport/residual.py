"""The residuals of a transport iterate.

With u = Xq + e and v = Xᵀq + e, the equation's left side is R = uvᵀ − ΔX − XΓ. Each formula but ``vector``
divides ‖R‖∞ by a scale of its own.

A stopping test only needs to know that the tolerance is not met yet. So it first tries lower bounds: one
from a few dot products, then the row that was worst last time. The whole norm is formed about once a run.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Index, Rows, blocks, largest, ratio, row_sums
from ..contract.iterate import Dense, Matrix
from . import cauchy
from .factored import Factored, cauchy_matrix, vectors_of
from .lifted import Lifted
from .norms import LowRank, Norm, sketched_norm
from .problem import TransportProblem
from .reduction import Reduction

# What rounding and interpolation can add to a bound that is taken from signed sums, relative to ‖uvᵀ‖∞.
_NOISE = 1e-14
# The probes of a compressed iterate may miss the peak of a row sum by a little.
_PROBED_SHARE = 0.99
# For a method that does not bring its own products with T, nare keeps T up to the first size, and its thin
# factors up to the second. A larger T would push the method's own out of the cache, and so cost it time.
_WHOLE_UP_TO, _STORED_UP_TO = 128, 2048


class _Parts(NamedTuple):
    """An iterate, and how to take norms of matrices of its shape: whole, or on the small problem."""

    problem: TransportProblem
    matrix: Matrix
    u: Array
    v: Array
    norm: Callable[[Rows], float]
    outer_norm: Callable[[Array, Array], float]


class _Bound(NamedTuple):
    residual: float  # at most ‖R‖∞
    outer: float  # at least ‖uvᵀ‖∞


class Residual:
    """By one of the formulas that divide ‖R‖∞. ``smooth`` says that the iterates come from nare's methods."""

    def __init__(
        self, problem: TransportProblem, formula: str, sampled: bool, direct: bool, smooth: bool
    ) -> None:
        self.problem, self.formula, self.sampled, self.direct, self.smooth = (
            problem,
            formula,
            sampled,
            direct,
            smooth,
        )
        self._norm = Norm(problem.n, sampled, smooth)
        self._known: tuple[Matrix, float] | None = None

    def of(self, matrix: Matrix, enough: float = math.inf) -> float:
        """The residual, or any lower bound on it that is at least ``enough``."""
        if enough < math.inf and not self.direct and (bound := self._quick_bound(matrix)) >= enough:
            return bound
        if self._known and self._known[0] is matrix:
            return self._known[1]
        if isinstance(matrix, Factored) and matrix.sums is None:
            if self.direct and self.sampled:
                return self._from_vector_equations(matrix)
            self.add_sums(matrix)
        result = self._in_full(matrix, enough)
        if result < enough or enough == math.inf:
            self._known = matrix, result
        return result

    def add_sums(self, matrix: Factored) -> None:
        """Give a user's pair the products with T that nare's own methods have anyway."""
        if matrix.sums is None and not self.direct and self.problem.n <= _STORED_UP_TO:
            q, (first, second) = self.problem.q, self._t
            matrix.sums = (
                (matrix.right * q).dot(second.T).dot(first),
                (matrix.left * q).dot(first.T).dot(second),
            )

    def sketch(self, matrix: Lifted) -> float:
        """From the small problem alone."""
        parts = _on_the_small_problem(matrix)
        return ratio(parts.norm(_rows(parts)), self._scale(parts))

    def _in_full(self, matrix: Matrix, enough: float) -> float:
        u, v = vectors_of(self.problem, matrix)
        whole = (matrix.factored if isinstance(matrix, Lifted) else None) or matrix
        parts = _Parts(self.problem, whole, u, v, self._sampled_norm, _outer_norm)
        factors = _factors(whole, u, v) if isinstance(whole, Factored) else None
        rows = _product_rows(factors) if factors else _rows(parts)
        result = self._norm.over(rows, self._scale(parts), enough, factors, isinstance(whole, Dense))
        if isinstance(whole, Lifted) and self.sampled and not self.smooth:  # a fault may lie in any panel
            return max(result, self.sketch(whole))
        return result

    def _sampled_norm(self, rows: Rows) -> float:
        return float(row_sums(rows, self._norm.index, self.problem.n).max())

    def _scale(self, parts: _Parts) -> float:
        match self.formula:
            case "relative":
                return parts.outer_norm(parts.u, parts.v)
            case "paper":
                return self._papers_scale(parts.norm(parts.matrix.block))
            case "terms":
                return _norms_of_terms(parts) + self.problem.n
            case "initial":  # ‖B‖∞
                return self.problem.n
            case "absolute":
                return 1.0
        raise NotImplementedError(self.formula)

    def _papers_scale(self, x: float) -> float:
        poles, largest_q, total_q = self._papers_constants
        return float(x * poles + (x * largest_q + 1) * (total_q * x + self.problem.n))

    @cached_property
    def _papers_constants(self) -> tuple[float, float, float]:
        problem, last = self.problem, slice(-1, None)
        return (problem.gamma_at(last) + problem.delta_at(last)).item(), problem.q.max(), problem.q.sum()

    def _quick_bound(self, matrix: Matrix) -> float:
        """A lower bound, at a cost of O(n) or less."""
        if type(matrix) is Lifted:
            miss, outer = _signed_sketch(matrix)
        elif type(matrix) is not Factored or self.formula == "paper":
            return 0.0
        else:
            miss, outer = self._first_row(matrix) if self.smooth and matrix.sums else self._corner(matrix)
        miss -= _NOISE * outer
        match self.formula:
            case "relative":
                return ratio(miss, outer)
            case "terms":  # ‖XD‖ and ‖AX‖ are each at most 2‖uvᵀ‖ + ‖R‖, and ‖XCX‖ and ‖B‖ at most ‖uvᵀ‖
                return ratio(miss, 6 * outer + 2 * miss)
            case "initial":
                return miss / self.problem.n
            case "absolute":
                return miss
        assert isinstance(matrix, Lifted)
        return ratio(miss, self._scale(_on_the_small_problem(matrix)))

    def _first_row(self, matrix: Factored) -> _Bound:
        """The first row's signed sum. For a smooth iterate near a positive solution, its u is the largest."""
        assert matrix.sums
        left, right, (for_left, for_right) = matrix.left, matrix.right, matrix.sums
        totals, u, row = right.dot(self._ones), 1.0, 0.0
        for k in range(len(left)):
            u += left.item(k, 0) * for_left.item(k, 0)
            row += left.item(k, 0) * totals.item(k)
        outer = u * (len(self._ones) + float(np.vdot(right, for_right)))
        return _Bound(abs(row - outer), abs(outer))

    def _corner(self, matrix: Factored) -> _Bound:
        """Entry (1, 1), for any pair. T is largest in its first row and column, which bounds u and v."""
        (row, column), left, right = self._first_sums, matrix.left, matrix.right
        first, second = left[:, 0], right[:, 0]
        corner = (1 + first.dot(right.dot(row))) * (1 + second.dot(left.dot(column))) - first.dot(second)
        left, right = np.abs(left), np.abs(right)
        largest_u = 1 + left.max(axis=1).dot(right.dot(row))
        sum_of_v = self.problem.n + right.sum(axis=1).dot(left.dot(column))
        return _Bound(abs(corner), largest_u * sum_of_v)

    @cached_property
    def _ones(self) -> Array:
        return np.ones(self.problem.n)

    @cached_property
    def _first_sums(self) -> tuple[Array, Array]:
        q, delta, gamma = self.problem.q, self.problem.delta, self.problem.gamma
        return q / (delta[0] + gamma), q / (delta + gamma[0])

    @cached_property
    def _t(self) -> tuple[Array, Array]:
        """U and V, such that T = UᵀV."""
        delta, gamma = self.problem.delta, self.problem.gamma
        if self.problem.n <= _WHOLE_UP_TO:
            return np.eye(self.problem.n), cauchy_matrix(self.problem)
        poles = cauchy.choose_poles(delta, gamma)
        return cauchy.basis(delta, poles), cauchy.basis(gamma, poles)

    def _from_vector_equations(self, matrix: Factored) -> float:
        """For X = T∘(uvᵀ): the largest relative defects of sampled entries of u and of v, added.

        Were every entry sampled, this would bound the relative residual, to first order.
        """
        problem, index, u, v = matrix.problem, self._norm.index, matrix.left[0], matrix.right[0]
        left, right = (u, problem.delta_at), (v, problem.gamma_at)
        bound = _defect(problem, index, left, right)
        bound += _defect(problem, index, right, left) if problem.alpha else bound
        if self.formula == "relative":
            return bound
        return (
            bound
            * _outer_norm(u, v)
            / self._scale(_Parts(problem, matrix, u, v, self._sampled_norm, _outer_norm))
        )


class VectorResidual:
    """The larger of ‖u − u∘T(q∘v) − e‖∞ and ‖v − v∘Tᵀ(q∘u) − e‖∞.

    u and v are the iterate itself where that is an unshifted pair, and otherwise Xq + e and Xᵀq + e.
    """

    def __init__(self, relative: Residual, shifted: bool) -> None:
        self._relative, self._shifted = relative, shifted

    def of(self, matrix: Matrix, enough: float = math.inf) -> float:
        if not isinstance(matrix, Lifted):
            return float(np.abs(self._defects(self._relative.problem, matrix)).max())
        if (probed := self.sketch(matrix)) >= enough:  # the probes are among the nodes
            return probed
        defects = self._defects(matrix.reduction.small, matrix.small)
        return float(np.abs(matrix.reduction.extend(defects.T)).max())

    def sketch(self, matrix: Lifted) -> float:
        defects = self._defects(matrix.reduction.small, matrix.small)
        return float(np.abs(matrix.reduction.probe(defects)).max())

    def _defects(self, problem: TransportProblem, matrix: Matrix) -> Array:
        if isinstance(matrix, Factored) and len(matrix.left) == 1 and not self._shifted:
            pair = matrix
        else:
            u, v = vectors_of(problem, matrix)
            pair = Factored(problem, u[None], v[None])
        if problem is self._relative.problem:
            self._relative.add_sums(pair)
        return np.concatenate([pair.left, pair.right]) - vectors_of(problem, pair)


def _on_the_small_problem(matrix: Lifted) -> _Parts:
    reduction = matrix.reduction

    def norm(rows: Rows) -> float:
        return sketched_norm(reduction, rows(np.arange(reduction.size)))

    def outer_norm(u: Array, v: Array) -> float:
        return largest(reduction.probe(u[None])) * _sum_over_nodes(reduction, v)

    return _Parts(reduction.small, matrix.small, *vectors_of(reduction.small, matrix.small), norm, outer_norm)


def _sum_over_nodes(reduction: Reduction, v: Array) -> float:
    return abs(np.abs(v).dot(reduction.counts))


def _signed_sketch(matrix: Lifted) -> _Bound:
    """With each row's entries added as they are, the small problem gives a lower bound."""
    reduction, small = matrix.reduction, matrix.small
    counts, (u, v) = reduction.counts, vectors_of(reduction.small, small)
    if isinstance(small, Factored):
        sums = small.right.dot(counts).dot(small.left) - v.dot(counts) * u
    else:
        sums = _rows(_on_the_small_problem(matrix))(np.arange(reduction.size)) @ counts
    probed = reduction.probe(np.array([sums, u]))
    return _Bound(_PROBED_SHARE * largest(probed[:1]), largest(probed[1:]) * _sum_over_nodes(reduction, v))


def _norms_of_terms(parts: _Parts) -> float:
    """‖XCX‖ + ‖XD‖ + ‖AX‖, where XCX = (Xq)(Xᵀq)ᵀ, XD = XΓ − (Xq)eᵀ and AX = ΔX − e(Xᵀq)ᵀ."""
    problem, block, x_q, q_x = parts.problem, parts.matrix.block, parts.u - 1, parts.v - 1
    x_d = parts.norm(lambda i: block(i) * problem.gamma - x_q[i, None])
    a_x = parts.norm(lambda i: problem.delta[i, None] * block(i) - q_x)
    return parts.outer_norm(x_q, q_x) + x_d + a_x


def _outer_norm(u: Array, v: Array) -> float:
    return largest(u[None]) * float(np.abs(v).sum())


def _factors(matrix: Factored, u: Array, v: Array) -> LowRank:
    """ΔX + XΓ = MNᵀ, so −R has a rank of one more than X's factors have."""
    return LowRank(np.concatenate([matrix.left, -u[None]]), np.concatenate([matrix.right, v[None]]))


def _rows(parts: _Parts) -> Rows:
    """Those of −R."""
    problem, matrix, u, v = parts.problem, parts.matrix, parts.u, parts.v
    if isinstance(matrix, Factored):
        return _product_rows(_factors(matrix, u, v))
    return lambda i: (problem.delta[i, None] + problem.gamma) * matrix.block(i) - u[i, None] * v


def _product_rows(factors: LowRank) -> Rows:
    return lambda i: factors.left.T[i].dot(factors.right)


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
