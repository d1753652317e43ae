"""Newton's method on the vector equations, shifted or not.

The Jacobian is block diagonal plus Cauchy-like. T = UᵀV holds to rounding level with k = O(log n) rows
(see ``cauchy``), so the corrections couple only through k or 4k moments. Eliminating everything else
leaves one small dense system, and a step costs O(nk²). ``dense_newton`` is the textbook's O(n³) step, which
gives the same iterates, and is there to time other dense methods against.
"""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array, blocks
from ..contract.iterate import Iterate
from ..transport.factored import Factored, cauchy_matrix
from ..transport.task import TransportTask
from .baselines import SYLVESTER, sylvester_newton, sylvester_newton_flops
from .method import Family, Flops, Storage, built_in
from .vector import START, Side, first, low_rank_sides, rank_of, resolvent, sides, times


def newton(task: TransportTask, start: str = "zeros") -> Iterator[Iterate]:
    problem = task.problem
    left, right, u_basis, v_basis = low_rank_sides(task)
    m, n = first(left, right, start)
    step = None
    while True:
        (s_m, for_u), (s_n, for_v) = left.sums(n), right.sums(m)
        yield Iterate(Factored(problem, m, n, (for_u, for_v)), step)
        dm = _Correction(left, m, s_m, u_basis, right.weights)
        dn = _Correction(right, n, s_n, v_basis, left.weights)
        schur = np.eye(len(dn.offset)) - dn.coupling @ dm.coupling
        n_moments = np.linalg.solve(schur, dn.offset + dn.coupling @ dm.offset)
        old = m, n
        m, n = m + dm.given(n_moments), n + dn.given(dm.offset + dm.coupling @ n_moments)
        step = task.relative_step(m, n, *old)


class _Correction:
    """One side's linearized equation, dM_i = (defect_i + M_i dS_i)(I − S_i)⁻¹.

    dS is linear in the other correction's moments p, and this correction's own moments,
    Σ_i dM_iᵀ Q₂_i U_ki, are ``offset + coupling @ p``.
    """

    def __init__(self, side: Side, factor: Array, s: Array, basis: Array, other_weights: Array) -> None:
        self.factor, self.basis, self.inverse = factor, basis, resolvent(s)
        self.defect = side.substitute(factor, s) - factor
        rank, k = len(factor), len(basis)
        self.offset = ((times(self.defect, self.inverse)[:, None] * other_weights) @ basis.T).ravel()
        coupling = np.zeros((rank, rank, k, rank, rank, k))
        for part in blocks(factor.shape[1], k, 1 << 15):
            piece = basis[:, part]
            scales = np.einsum(
                "dai,bi,ci->abcdi", self.inverse[..., part], other_weights[:, part], factor[:, part]
            )
            for a, b, c, d in np.ndindex(scales.shape[:4]):
                coupling[a, b, :, c, d] += (piece * scales[a, b, c, d]) @ piece.T
        self.coupling = coupling.reshape(len(self.offset), -1)

    def given(self, moments: Array) -> Array:
        rank = len(self.factor)
        change_in_s = moments.reshape(rank, rank, -1) @ self.basis
        return times(self.defect + times(self.factor, change_in_s), self.inverse)


def dense_newton(task: TransportTask, start: str = "zeros") -> Iterator[Iterate]:
    """Yield Newton's iterates on the vector equations, by a dense solve in each step.

    dM = f + U dN and dN = g + V dM. Eliminating dM leaves one dense system, of order n or 2n.
    """
    problem, t = task.problem, cauchy_matrix(task.problem)
    left, right = sides(task, lambda rows: rows @ t.T, lambda rows: rows @ t)
    m, n = first(left, right, start)
    step = None
    while True:
        (s_m, for_u), (s_n, for_v) = left.sums(n), right.sums(m)
        yield Iterate(Factored(problem, m, n, (for_u, for_v)), step)
        (f, u), (g, v) = _linearized(left, m, s_m, t), _linearized(right, n, s_n, t.T)
        dn = np.linalg.solve(np.eye(n.size) - v @ u, g + v @ f)
        old = m, n
        m, n = m + (f + u @ dn).reshape(m.shape), n + dn.reshape(n.shape)
        step = task.relative_step(m, n, *old)


def _linearized(side: Side, factor: Array, s: Array, t: Array) -> tuple[Array, Array]:
    """f and U, from dM_i = (defect_i + M_i dS_i)(I − S_i)⁻¹ with dS_i = Σ_j T_ij dN_jᵀ Q₁_j."""
    inverse, (rank, size) = resolvent(s), factor.shape
    coupling = np.empty((rank, size, rank, size))
    for d, a in np.ndindex(rank, rank):
        np.multiply((inverse[:, d] * factor[a]).T @ side.weights, t, out=coupling[d, :, a])
    offset = times(side.substitute(factor, s) - factor, inverse)
    return offset.ravel(), coupling.reshape(factor.size, factor.size)


def _flops(task: TransportTask, start: str) -> Flops:
    """Count the forming of T, and in each step the product VU and one LU factorization."""
    n = task.problem.n
    return Flops(2 * n**2, (2 + 2 / 3) * (rank_of(task) * n) ** 3)


NEWTON = Family(
    "O(n log^2 n)", "linear", "quadratic", Storage(vectors=450), linear_cost=True, compressible=True
)
DENSE_NEWTON = Family(
    "O(n^3)", "linear", "quadratic", Storage(squares=22), compressible=True, compressed_from=257
)

_LOW_RANK = built_in(
    newton, NEWTON, "Newton's method", "Lu (2005b); Guo and Laub (2000)", START, flops=_flops
)
METHODS = (
    _LOW_RANK._replace(
        dense_form=_LOW_RANK._replace(iterates=dense_newton, family=DENSE_NEWTON),
        general_form=_LOW_RANK._replace(
            iterates=sylvester_newton, family=SYLVESTER, options={}, flops=sylvester_newton_flops
        ),
    ),
)
