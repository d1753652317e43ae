"""The two forms in which a method holds X: dense, or as thin factors."""

from __future__ import annotations

import numpy as np

from ..base import memory
from ..base.arrays import Array, Index, blocks, frozen, unbuffered
from . import cauchy
from .problem import TransportProblem


class Factored:
    """X = T∘(MNᵀ) with T_ij = 1/(δ_i + γ_j). ``left`` is Mᵀ and ``right`` is Nᵀ, of one or two rows."""

    def __init__(self, problem: TransportProblem, left: Array, right: Array) -> None:
        self.problem, self.left, self.right = problem, left, right

    @classmethod
    def of(cls, problem: TransportProblem, u: Array, v: Array) -> Factored:
        """T∘(uvᵀ)."""
        return cls(problem, frozen(u)[None], frozen(v)[None])

    def block(self, rows: slice | Index, columns: slice = slice(None)) -> Array:
        return self._entries(rows, columns, self.problem.delta_at(rows), self.problem.gamma_at(columns))

    def dense(self) -> Array:
        n = self.problem.n
        memory.require(
            8 * n * n,
            f"the dense {n} x {n} matrix",
            "Use row(i), entry(i, j) or matvec(x), which never form it",
        )
        result = np.empty((n, n))
        for part in blocks(n, n, 1 << 15):
            self._entries(part, slice(None), self.problem.delta[part], self.problem.gamma, result[part])
        return result

    def _entries(
        self, rows: slice | Index, columns: slice, delta: Array, gamma: Array, out: Array | None = None
    ) -> Array:
        with unbuffered():
            result = np.multiply(self.left[0, rows, None], self.right[0, columns], out=out)
            if len(self.left) == 2:
                result += self.left[1, rows, None] * self.right[1, columns]
            result /= delta[:, None] + gamma
        return result

    def apply(self, vectors: Array, transpose: bool = False) -> Array:
        """X, or Xᵀ, times each row of ``vectors``, without forming X."""
        n = self.problem.n
        memory.require(8 * (2 * n + 5 * vectors.size), "this product")
        sides = [(self.problem.delta, self.left), (self.problem.gamma, self.right)]
        (x, outer), (y, inner) = sides[::-1] if transpose else sides
        sums = cauchy.multiply(x, y, (inner[:, None] * vectors).reshape(-1, n))
        return np.einsum("an,akn->kn", outer, sums.reshape(len(outer), -1, n))
