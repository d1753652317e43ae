"""The vector iterations SI, MSI, NBJ and NBGS, shifted or not.

They solve M = ZQ₁ + E₂ and N = ZᵀQ₂ + E₁ for Z = T∘(MNᵀ). Row i of the first reads
M_i = M_i S_i + E₂_i, where S_i = Σ_j T_ij N_jᵀ Q₁_j is 1×1 or 2×2. All the S_i come from one thin
product with T, so Z is never formed. M and N are stored transposed, as rows.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ..base.arrays import Array, ratio
from ..contract import Iterate
from ..transport.factored import Factored
from ..transport.task import TransportTask


class Side:
    """One of the two vector equations. ``product`` applies T, or Tᵀ, to each row of its argument."""

    def __init__(self, product: Callable[[Array], Array], weights: Array, constant: Array, q: Array) -> None:
        self.product, self.weights, self.constant = product, weights, constant
        # q is usually among the weights already; only a single shift needs an extra row for it.
        found = [k for k, row in enumerate(weights) if np.array_equal(row, q)]
        self._rows = weights if found else np.vstack([weights, q])
        self._q_row = found[0] if found else -1

    def sums(self, other: Array) -> tuple[Array, Array]:
        """s, where s[a, b, i] is entry (a, b) of S_i, and the same sums against q, which give u or v."""
        rank, n = other.shape
        if len(self._rows) == 1:
            s = self.product(other * self._rows)
            return s[None], s
        result = self.product((other[:, None] * self._rows).reshape(-1, n)).reshape(rank, -1, n)
        return result[:, :rank], result[:, self._q_row]

    def substitute(self, factor: Array, s: Array) -> Array:
        """M_i S_i + E₂_i."""
        return times(factor, s) + self.constant

    def solve(self, factor: Array, s: Array) -> Array:
        """E₂_i (I − S_i)⁻¹."""
        return self.constant / (1.0 - s[0]) if len(s) == 1 else times(self.constant, resolvent(s))


def times(rows: Array, matrices: Array) -> Array:
    """rows[:, i] times matrices[:, :, i], for every i."""
    return rows * matrices[0] if len(rows) == 1 else rows[0] * matrices[0] + rows[1] * matrices[1]


def resolvent(s: Array) -> Array:
    """(I − S_i)⁻¹ for every i."""
    if len(s) == 1:
        return 1 / (1 - s)
    (a, b), (c, d) = s
    return np.array([[1 - d, b], [c, 1 - a]]) / ((1 - a) * (1 - d) - b * c)


def sides(
    task: TransportTask, t: Callable[[Array], Array], t_transposed: Callable[[Array], Array]
) -> tuple[Side, Side]:
    """The equations for M and for N."""
    factors, q = task.factors, task.problem.q
    return Side(t, factors.q1, factors.e2, q), Side(t_transposed, factors.q2, factors.e1, q)


def relative_step(task: TransportTask, m: Array, n: Array, old_m: Array, old_n: Array) -> float:
    """The paper's relative step in (M, N)."""
    change_m, size_m, change_n, size_n = task.sizes(m - old_m, m, n - old_n, n)
    first, second = ratio(change_m, size_m), ratio(change_n, size_n)
    return second if first < second or second != second else first  # NaN wins


def _iterate(
    task: TransportTask, update: Callable[[Side, Array, Array], Array], use_new: bool
) -> Iterator[Iterate]:
    problem = task.problem
    t = np.add.outer(problem.delta, problem.gamma)
    np.reciprocal(t, out=t)
    t_transposed = t.T
    left, right = sides(task, lambda rows: rows.dot(t_transposed), lambda rows: rows.dot(t))
    m = n = np.zeros_like(left.constant)
    (s_m, for_u), (s_n, for_v), step = left.sums(n), right.sums(m), None
    while True:
        yield Iterate(Factored(problem, m, n, (for_u, for_v)), step)
        old_m, old_n, from_old_m = m, n, s_n
        m = update(left, m, s_m)
        s_n, for_v = right.sums(m)
        n = update(right, n, s_n if use_new else from_old_m)
        s_m, for_u = left.sums(n)
        step = relative_step(task, m, n, old_m, old_n)


def si(task: TransportTask) -> Iterator[Iterate]:
    return _iterate(task, Side.substitute, use_new=False)


def msi(task: TransportTask) -> Iterator[Iterate]:
    return _iterate(task, Side.substitute, use_new=True)


def nbj(task: TransportTask) -> Iterator[Iterate]:
    return _iterate(task, Side.solve, use_new=False)


def nbgs(task: TransportTask) -> Iterator[Iterate]:
    return _iterate(task, Side.solve, use_new=True)
