"""X, held as thin factors."""

from __future__ import annotations

import numpy as np

from ..base import memory
from ..base.arrays import Array, Index, blocks, frozen, unbuffered
from ..contract.iterate import Matrix
from . import cauchy
from .problem import TransportProblem


def require_room_for_x(n: int) -> None:
    remedy = "Use row(i), entry(i, j) or matvec(x), which never form it"
    memory.require(8 * n * n, f"the dense {n} x {n} matrix", remedy)


def cauchy_matrix(problem: TransportProblem) -> Array:
    """T, with T_ij = 1/(δ_i + γ_j)."""
    t = np.add.outer(problem.delta, problem.gamma)
    return np.reciprocal(t, out=t)


def vectors_of(problem: TransportProblem, matrix: Matrix) -> tuple[Array, Array]:
    """u = Xq + e and v = Xᵀq + e."""
    if known := getattr(matrix, "vectors", None):
        return known
    q = problem.q[None]
    return 1 + matrix.apply(q)[0], 1 + matrix.apply(q, transpose=True)[0]


class Factored:
    """X = T∘(MNᵀ) with T_ij = 1/(δ_i + γ_j). ``left`` is Mᵀ and ``right`` is Nᵀ, of a few rows."""

    def __init__(
        self, problem: TransportProblem, left: Array, right: Array, sums: tuple[Array, Array] | None = None
    ) -> None:
        """Hold the factors. ``sums`` are T(N∘q) and Tᵀ(M∘q), as rows, where a method has them anyway."""
        self.problem, self.left, self.right, self.sums = problem, left, right, sums

    @property
    def vectors(self) -> tuple[Array, Array] | None:
        """u = Xq + e and v = Xᵀq + e, if they cost O(n)."""
        if self.sums is None:
            return None
        for_u, for_v = self.left * self.sums[0], self.right * self.sums[1]
        if len(for_u) == 1:
            return 1 + for_u[0], 1 + for_v[0]
        return 1 + for_u.sum(axis=0), 1 + for_v.sum(axis=0)

    @classmethod
    def of(cls, problem: TransportProblem, u: Array, v: Array) -> Factored:
        """Return the matrix T∘(uvᵀ)."""
        return cls(problem, frozen(u)[None], frozen(v)[None])

    def block(self, rows: slice | Index, columns: slice = slice(None)) -> Array:
        return self._entries(rows, columns, self.problem.delta_at(rows), self.problem.gamma_at(columns))

    def dense(self) -> Array:
        n = self.problem.n
        require_room_for_x(n)
        result = np.empty((n, n))
        for part in blocks(n, n, 1 << 15):
            self._entries(part, slice(None), self.problem.delta[part], self.problem.gamma, result[part])
        return result

    def _entries(
        self, rows: slice | Index, columns: slice, delta: Array, gamma: Array, out: Array | None = None
    ) -> Array:
        with unbuffered():
            if len(self.left) > 2:
                result = np.matmul(self.left[:, rows].T, self.right[:, columns], out=out)
            else:  # entry by entry, so that a part of X has the very digits of the whole
                result = np.multiply(self.left[0, rows, None], self.right[0, columns], out=out)
                if len(self.left) == 2:
                    result += self.left[1, rows, None] * self.right[1, columns]
            result /= delta[:, None] + gamma
        return result

    def is_zero(self) -> bool:
        """Return whether each pair of factors has one that is zero."""
        return not any(
            np.count_nonzero(u) and np.count_nonzero(v) for u, v in zip(self.left, self.right, strict=True)
        )

    def apply(self, vectors: Array, transpose: bool = False) -> Array:
        """X, or Xᵀ, times each row of ``vectors``, without forming X."""
        n = self.problem.n
        memory.require(8 * (2 * n + 5 * vectors.size), "this product")
        sides = [(self.problem.delta, self.left), (self.problem.gamma, self.right)]
        (x, outer), (y, inner) = sides[::-1] if transpose else sides
        sums = cauchy.multiply(x, y, (inner[:, None] * vectors).reshape(-1, n))
        return np.einsum("an,akn->kn", outer, sums.reshape(len(outer), -1, n))
