"""The vector iterations SI, MSI, NBJ and NBGS, shifted or not.

They solve M = ZQ₁ + E₂ and N = ZᵀQ₂ + E₁ for Z = T∘(MNᵀ). Row i of the first reads
M_i = M_i S_i + E₂_i, where S_i = Σ_j T_ij N_jᵀ Q₁_j is 1×1 or 2×2. All the S_i come from one thin
product with T, so Z is never formed. M and N are stored transposed, as rows.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..base.arrays import Array
from ..base.parameters import Parameter
from ..contract.iterate import Iterate, Matrix
from ..transport import cauchy
from ..transport.factored import Factored, cauchy_matrix
from ..transport.task import TransportTask
from .method import Family, Flops, Method, Storage, built_in
from .rates import spectral_radius

# Far beyond any size at which T could be stored, a rate would take minutes where the solve takes a second.
_RATES_UP_TO = 1 << 17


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


def dense_sides(task: TransportTask) -> tuple[Side, Side]:
    t = cauchy_matrix(task.problem)
    t_transposed = t.T
    return sides(task, lambda rows: rows.dot(t_transposed), lambda rows: rows.dot(t))


def low_rank_sides(task: TransportTask) -> tuple[Side, Side, Array, Array]:
    """Return the two equations with T as UᵀV, which holds to rounding level, and then U and V."""
    problem = task.problem
    poles = cauchy.choose_poles(problem.delta, problem.gamma)
    u, v = cauchy.basis(problem.delta, poles), cauchy.basis(problem.gamma, poles)
    return (*sides(task, lambda rows: rows @ v.T @ u, lambda rows: rows @ u.T @ v), u, v)


def first(left: Side, right: Side, start: str) -> tuple[Array, Array]:
    """M₀ and N₀: zeros, or else E₂ and E₁, which are ones where there is no shift."""
    return (left.constant, right.constant) if start == "ones" else (0 * left.constant, 0 * right.constant)


def _iterate(
    task: TransportTask, start: str, update: Callable[[Side, Array, Array], Array], use_new: bool
) -> Iterator[Iterate]:
    """Update the two factors in turn. With ``use_new``, the second update sees the result of the first."""
    problem, (left, right) = task.problem, dense_sides(task)
    m, n = first(left, right, start)
    (s_m, for_u), (s_n, for_v), step = left.sums(n), right.sums(m), None
    twins = task.symmetric and not task.eta and not use_new  # then N's update is M's over again
    while True:
        yield Iterate(Factored(problem, m, n, (for_u, for_v)), step)
        old_m, old_n, from_old_m = m, n, s_n
        m = update(left, m, s_m)
        s_n, for_v = right.sums(m)
        n = m if twins else update(right, n, s_n if use_new else from_old_m)
        s_m, for_u = (s_n, for_v) if twins else left.sums(n)
        step = task.relative_step(m, n, old_m, old_n)


def _rate(task: TransportTask, x: Matrix, start: str, solves: bool, use_new: bool) -> float | None:
    """Return the rate of ``_iterate``, from its step linearized at X.

    Substitution gives dM = dM S + M dS, and solving gives dM = M dS (I − S)⁻¹.
    """
    if task.problem.n > _RATES_UP_TO:
        return None
    factors, (left, right) = task.factors, low_rank_sides(task)[:2]
    m, n = x.apply(factors.q1) + factors.e2, x.apply(factors.q2, transpose=True) + factors.e1
    s_m, s_n = left.sums(n)[0], right.sums(m)[0]

    def update(side: Side, factor: Array, s: Array, own_change: Array, other_change: Array) -> Array:
        driven = times(factor, side.sums(other_change)[0])
        return times(driven, resolvent(s)) if solves else times(own_change, s) + driven

    def step(changes: Array) -> Array:
        dm, dn = changes
        new_dm = update(left, m, s_m, dm, dn)
        return np.array([new_dm, update(right, n, s_n, dn, new_dm if use_new else dm)])

    return spectral_radius(step, (2, *m.shape))


def rank_of(task: TransportTask) -> int:
    """Return the number of columns of M and N."""
    return 2 if task.xi else 1


def vector_flops(task: TransportTask, **options: object) -> Flops:
    """Count the forming of T, and in each step a product with T and one with Tᵀ for each entry of S."""
    entries = task.problem.n**2
    return Flops(2 * entries, 4 * rank_of(task) ** 2 * entries)


def si(task: TransportTask, start: str = "zeros") -> Iterator[Iterate]:
    return _iterate(task, start, Side.substitute, use_new=False)


def msi(task: TransportTask, start: str = "zeros") -> Iterator[Iterate]:
    return _iterate(task, start, Side.substitute, use_new=True)


def nbj(task: TransportTask, start: str = "zeros") -> Iterator[Iterate]:
    return _iterate(task, start, Side.solve, use_new=False)


def nbgs(task: TransportTask, start: str = "zeros") -> Iterator[Iterate]:
    return _iterate(task, start, Side.solve, use_new=True)


VECTOR = Family(
    "O(n^2)", "sublinear", "linear", Storage(1, 100), max_iter=10_000, compressible=True, compressed_from=768
)
START = Parameter("choice", name="start", choices=("zeros", "ones"))


def _declared(
    iterates: Callable[..., Iterator[Iterate]], title: str, source: str, solves: bool, use_new: bool
) -> Method:
    rate = partial(_rate, solves=solves, use_new=use_new)
    return built_in(iterates, VECTOR, title, source, START, rate=rate, flops=vector_flops)


METHODS = (
    _declared(si, "simple iteration", "Lu (2005a)", solves=False, use_new=False),
    _declared(msi, "modified simple iteration", "Bao, Lin and Wei (2006)", solves=False, use_new=True),
    _declared(nbj, "nonlinear block Jacobi", "Bai, Gao and Lu (2008)", solves=True, use_new=False),
    _declared(nbgs, "nonlinear block Gauss-Seidel", "Bai, Gao and Lu (2008)", solves=True, use_new=True),
)
