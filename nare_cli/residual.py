"""The residual of the original, unshifted equation.

Transport:  ‖ΔX + XΓ − uvᵀ‖∞ / ‖uvᵀ‖∞ with u = Xq + e and v = Xᵀq + e, or the paper's denominator.
General:    ‖XCX − XD − AX + B‖∞ / ‖ |X||C||X| + |X||D| + |A||X| + |B| ‖∞.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from .arrays import Array, Index, blocks, ratio
from .equations.matrix_forms import Factored, Matrix
from .equations.transport import TransportProblem
from .methods.task import Iterate

if TYPE_CHECKING:
    from .equations.general import MatrixProblem

# Beyond this size, the O(n) methods are scored on a sample of rows.
EXACT_UP_TO = 4096

Rows = Callable[[Index], Array]


def scored_rows(count: int, sampled: bool) -> Index:
    """All rows, or 16 at most: both ends, and spread evenly in both ω and log ω."""
    if not sampled:
        return np.arange(count)
    from_end = np.concatenate([np.geomspace(1, count, 9), np.linspace(1, count, 9)])
    return np.unique(count - np.rint(from_end).astype(np.intp))


def row_sums(rows: Rows, index: Index, width: int) -> Array:
    """The absolute sums of the chosen rows, formed a block at a time."""
    return np.concatenate(
        [np.abs(rows(index[part])).sum(axis=1) for part in blocks(index.size, width, 1 << 16)]
    )


def vectors(problem: TransportProblem, iterate: Iterate) -> tuple[Array, Array]:
    """u = Xq + e and v = Xᵀq + e."""
    if iterate.u is not None and iterate.v is not None:
        return iterate.u, iterate.v
    q = problem.q[None]
    return 1 + iterate.matrix.apply(q)[0], 1 + iterate.matrix.apply(q, transpose=True)[0]


class Residual:
    """Measures the iterates of one run.

    Any one row bounds the norm from below at 1/n of its cost. The row that was worst last time nearly
    always shows that the tolerance is not met yet, so the whole norm is computed about once a run.
    """

    def __init__(self, problem: TransportProblem | MatrixProblem, formula: str, sampled: bool) -> None:
        self.problem, self.formula, self.sampled = problem, formula, sampled
        self._index = scored_rows(problem.shape[0], sampled)
        self._worst = self._index[:1]
        self._known: tuple[Iterate, float] | None = None

    def measure(self, iterate: Iterate, enough: float = math.inf) -> float:
        """The residual, or any lower bound on it that is at least ``enough``."""
        if self._known and self._known[0] is iterate:
            return self._known[1]
        problem, matrix = self.problem, iterate.matrix
        if not isinstance(problem, TransportProblem):
            rows, scale = _general(problem, matrix.dense())
        elif self.sampled and iterate.u is None and isinstance(matrix, Factored):
            return self._from_vector_equations(matrix)
        else:
            u, v = vectors(problem, iterate)
            rows, scale = _transport(problem, matrix, u, v), self._scale(problem, matrix, u, v)
        if enough < math.inf and (bound := ratio(float(np.abs(rows(self._worst)).sum()), scale)) >= enough:
            return bound
        sums = row_sums(rows, self._index, problem.shape[1])
        self._worst = self._index[[sums.argmax()]]
        self._known = iterate, ratio(float(sums.max()), scale)
        return self._known[1]

    def _scale(self, problem: TransportProblem, matrix: Matrix, u: Array, v: Array) -> float:
        if self.formula == "relative":
            return _outer_norm(u, v)
        x, q = row_sums(matrix.block, self._index, problem.n).max(), problem.q
        return float(
            x * (problem.gamma[-1] + problem.delta[-1]) + (x * q.max() + 1) * (q.sum() * x + problem.n)
        )

    def _from_vector_equations(self, matrix: Factored) -> float:
        """For X = T∘(uvᵀ): the largest relative defects of sampled entries of u and of v, added.

        Were every entry sampled, this would bound the residual, to first order.
        """
        problem, u, v = matrix.problem, matrix.left[0], matrix.right[0]
        defects = [_defect(problem, self._index, u, problem.delta_at, v, problem.gamma_at)]
        if problem.alpha:
            defects.append(_defect(problem, self._index, v, problem.gamma_at, u, problem.delta_at))
        bound = defects[0] + defects[-1]
        if self.formula == "relative":
            return bound
        return bound * _outer_norm(u, v) / self._scale(problem, matrix, u, v)


def _outer_norm(u: Array, v: Array) -> float:
    return float(np.abs(u).max() * np.abs(v).sum())


def _defect(
    problem: TransportProblem,
    index: Index,
    own: Array,
    own_poles: Rows,
    other: Array,
    other_poles: Callable[[slice], Array],
) -> float:
    """max |u_i − 1 − u_i Σ_j T_ij q_j v_j| / u_i over the chosen i."""
    poles = own_poles(index)[:, None]
    partial = [
        (problem.q_at(part) * other[part] / (poles + other_poles(part))).sum(axis=1)
        for part in blocks(problem.n, index.size, 1 << 16)
    ]
    sums = np.array([math.fsum(row) for row in np.transpose(partial)])
    return float(np.abs(1 - 1 / own[index] - sums).max())


def _transport(problem: TransportProblem, matrix: Matrix, u: Array, v: Array) -> Rows:
    if isinstance(matrix, Factored):  # ΔX + XΓ = MNᵀ, so the residual has rank 3 at most
        left, right = np.concatenate([matrix.left, -u[None]]), np.concatenate([matrix.right, v[None]])
        return lambda i: left[:, i].T @ right
    return lambda i: (problem.delta[i, None] + problem.gamma) * matrix.block(i) - u[i, None] * v


def _general(problem: MatrixProblem, x: Array) -> tuple[Rows, float]:
    a, b, c, d = problem.matrices()
    size = np.abs(x)
    sums = size.sum(axis=1)
    scale = size @ (c @ sums + np.abs(d).sum(axis=1)) + np.abs(a) @ sums + b.sum(axis=1)
    return lambda i: (x[i] @ c - a[i]) @ x - x[i] @ d + b[i], float(scale.max())
