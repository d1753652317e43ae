"""The vector iterations SI, MSI, NBJ and NBGS, shifted or not.

They solve M = ZQ₁ + E₂ and N = ZᵀQ₂ + E₁ for Z = T∘(MNᵀ). Row i of the first reads
M_i = M_i S_i + E₂_i, where S_i = Σ_j T_ij N_jᵀ Q₁_j is 1×1 or 2×2. All the S_i come from one thin
product with T, so Z is never formed. M and N are stored transposed, as rows.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, ratio
from ..contract import Iterate
from ..transport.factored import Factored
from ..transport.problem import TransportProblem
from ..transport.task import TransportTask


class Sums(NamedTuple):
    """Sums over the other side's factor."""

    s: Array  # s[a, b, i] is entry (a, b) of S_i
    with_q: Array  # the same sums against q alone, which give u or v and so the residual


class Side:
    """One of the two vector equations. ``product`` applies T, or Tᵀ, to each row of its argument."""

    def __init__(self, product: Callable[[Array], Array], weights: Array, constant: Array, q: Array) -> None:
        self.product, self.weights, self.constant = product, weights, constant
        # q is usually among the weights already; only a single shift needs an extra row for it.
        found = [k for k, row in enumerate(weights) if np.array_equal(row, q)]
        self._rows = weights if found else np.vstack([weights, q])
        self._q_row = found[0] if found else -1

    def sums(self, other: Array) -> Sums:
        rank, n = other.shape
        result = self.product((other[:, None] * self._rows).reshape(-1, n)).reshape(rank, -1, n)
        return Sums(result[:, :rank], result[:, self._q_row])

    def substitute(self, factor: Array, s: Array) -> Array:
        """M_i S_i + E₂_i."""
        return times(factor, s) + self.constant

    def solve(self, factor: Array, s: Array) -> Array:
        """E₂_i (I − S_i)⁻¹."""
        return times(self.constant, resolvent(s))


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


def iterate_of(
    problem: TransportProblem,
    new: tuple[Array, Array],
    old: tuple[Array, Array] | None,
    sums: tuple[Sums, Sums],
) -> Iterate:
    """Z = T∘(MNᵀ), with the paper's relative step in (M, N)."""
    u, v = (1 + np.einsum("an,an->n", factor, own.with_q) for factor, own in zip(new, sums, strict=True))
    step = None
    if old is not None:
        first, second = (ratio(_norm(a - b), _norm(a)) for a, b in zip(new, old, strict=True))
        step = float(np.maximum(first, second))
    return Iterate(Factored(problem, *new), step, u, v)


def _norm(rows: Array) -> float:
    return float(np.abs(rows).sum(axis=0).max())


def _iterate(
    task: TransportTask, update: Callable[[Side, Array, Array], Array], use_new: bool
) -> Iterator[Iterate]:
    problem = task.problem
    t = np.add.outer(problem.delta, problem.gamma)
    np.reciprocal(t, out=t)
    left, right = sides(task, lambda rows: rows @ t.T, lambda rows: rows @ t)
    m = n = np.zeros_like(left.constant)
    old = None
    for_m, for_n = left.sums(n), right.sums(m)
    while True:
        yield iterate_of(problem, (m, n), old, (for_m, for_n))
        old = m, n
        m = update(left, m, for_m.s)
        from_old_m, for_n = for_n, right.sums(m)
        n = update(right, n, (for_n if use_new else from_old_m).s)
        for_m = left.sums(n)


def si(task: TransportTask) -> Iterator[Iterate]:
    return _iterate(task, Side.substitute, use_new=False)


def msi(task: TransportTask) -> Iterator[Iterate]:
    return _iterate(task, Side.substitute, use_new=True)


def nbj(task: TransportTask) -> Iterator[Iterate]:
    return _iterate(task, Side.solve, use_new=False)


def nbgs(task: TransportTask) -> Iterator[Iterate]:
    return _iterate(task, Side.solve, use_new=True)
