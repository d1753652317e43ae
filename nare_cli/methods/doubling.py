"""The doubling algorithms SDA (Guo, Lin and Xu) and ADDA (Wang, Wang and Li), for any M-matrix equation.

    E ← E(I − GH)⁻¹E    G ← G + E(I − GH)⁻¹GF
    F ← F(I − HG)⁻¹F    H ← H + F(I − HG)⁻¹HE

H converges to X. The Cayley transform puts the slow modes of E and F next to 1, where storing them
would round away most of their digits. So the kernel carries P = I − E and Q = I − F. The dense steps
switch to E's own diagonal entries as those fall, which keeps the small entries of X: see ``split_matrix``.
"""

import math
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from ..base.arrays import Array
from ..base.errors import NotApplicableError
from ..base.expressions import EPS
from ..contract.equation import M_MATRIX
from ..contract.iterate import Iterate, Matrix
from ..contract.task import Problem, Task
from ..general.algebra.elimination import RATE_MARGIN
from ..general.algebra.split_matrix import SplitMatrix
from ..general.algebra.triplet import doubling
from .method import GAMMAS, Family, Flops, Storage, built_in
from .rates import cayley_rate


def sda(task: Task[Problem]) -> Iterator[Iterate]:
    gamma = cayley_parameter(task)
    return _double(task, gamma, gamma)


def adda(
    task: Task[Problem], gamma_a: float | None = None, gamma_d: float | None = None
) -> Iterator[Iterate]:
    return _double(task, *_two_parameters(task, gamma_a, gamma_d))


def _two_parameters(task: Task[Problem], gamma_a: float | None, gamma_d: float | None) -> tuple[float, float]:
    """Return ADDA's two Cayley parameters.

    By default, the largest diagonal entries of A and of D. A given ``gamma`` scales both.
    """
    a, d = task.largest_diagonals()
    scale = task.gamma / max(a, d) if task.gamma else 1.0
    return gamma_a or a * scale, gamma_d or d * scale


def _larger_parameter(task: Task[Problem], gamma_a: float | None, gamma_d: float | None) -> float:
    return max(_two_parameters(task, gamma_a, gamma_d)) if gamma_a or gamma_d else cayley_parameter(task)


def triplet(task: Task[Problem]) -> Iterator[Iterate]:
    yield from doubling(task.triplet(), task.problem.shape[1])


def _sda_rate(task: Task[Problem], x: Matrix) -> float:
    gamma = cayley_parameter(task)
    return cayley_rate(task, x, gamma, gamma)


def _adda_rate(task: Task[Problem], x: Matrix, gamma_a: float | None, gamma_d: float | None) -> float:
    return cayley_rate(task, x, *_two_parameters(task, gamma_a, gamma_d))


def _triplet_rate(task: Task[Problem], x: Matrix) -> float:
    a, d = task.largest_diagonals()
    return cayley_rate(task, x, RATE_MARGIN * a, RATE_MARGIN * d)


def _flops(task: Task[Problem], **options: object) -> Flops:
    """Count the formulas at the top of this file, with one factorization for each of I − GH and I − HG."""
    m, n = task.problem.shape
    cubes, mixed = m**3 + n**3, m * n * (m + n)
    return Flops(8 / 3 * cubes + 6 * mixed, 14 / 3 * cubes + 6 * mixed)


def require_large_gamma(task: Task[Problem]) -> None:
    if task.gamma and task.gamma < (least := max(task.largest_diagonals())):
        reason = f"must be at least {least!r} for adda, which can otherwise converge to another solution"
        raise NotApplicableError(reason, "gamma")


def cayley_parameter(task: Task[Problem]) -> float:
    """SDA's γ, which is also the larger of ADDA's two."""
    return task.gamma or max(task.largest_diagonals())


# P, Q, G and H.
_State = tuple[Array, Array, Array, Array]
# G = G_a G_b and H = H_a H_b, in this order.
_Thin = tuple[Array, Array, Array, Array]


def _start(task: Task[Problem], a: float, d: float) -> tuple[_State, _Thin]:
    """P₀, Q₀, G₀ and H₀: scaled blocks of (M + diag(aI, dI))⁻¹M, for the shifted M.

    E₀ and F₀ differ from the literature's by factors whose product is 1, which leaves G_k and H_k alone.
    The thin factors are those of G₀ and H₀ only where M₀ is diagonal.
    """
    m, n = task.problem.shape
    cayley = np.repeat([a, d], [n, m])
    # Woodbury's formula adds the low-rank part of the shifted M to z = K⁻¹M₀, in O(n²).
    z, right, solved_left, solved_right = task.resolvent(cayley)
    update = np.linalg.solve(np.eye(len(right)) - right @ solved_left.T, solved_right * cayley)
    z -= solved_left.T @ update
    top, bottom = 1 + a / d, 1 + d / a
    state = (top * z[:n, :n], bottom * z[n:, n:], -top * z[:n, n:], -bottom * z[n:, :n])
    return state, (top * solved_left.T[:n], update[:, n:], bottom * solved_left.T[n:], update[:, :n])


def _double(task: Task[Problem], a: float, d: float) -> Iterator[Iterate]:
    (p, q, g, h), thin = _start(task, a, d)
    yield Iterate(task.matrix(h))
    # Two parameters that differ beyond rounding give a symmetric equation iterates that are not symmetric.
    is_symmetric = task.symmetric and math.isclose(a, d, rel_tol=4 * EPS)
    if task.low_rank:
        p, q, g, h = yield from _low_rank_steps(task, p, q, g, h, thin, is_symmetric)
    yield from _symmetric_steps(task, p, g, h) if is_symmetric else _steps(task, p, q, g, h)


def _low_rank_steps(
    task: Task[Problem], p: Array, q: Array, g: Array, h: Array, thin: _Thin, is_symmetric: bool
) -> Generator[Iterate, None, _State]:
    """The first steps. G and H start at rank 1 or 2, and a step doubles it; nothing is truncated.

    While the rank is small, I − GH is factored through a system of that order, and the only full products
    are E² and F².
    """
    g_a, g_b, h_a, h_b = thin
    n = len(p)
    while 4 * len(g_b) <= n:
        e = _complement(p)
        f = e.T if is_symmetric else _complement(q)
        gh, hg = g_b @ h_a, h_b @ g_a
        eg, fh, he = e @ g_a, f @ h_a, h_b @ e
        solved = np.linalg.solve(_complement(gh @ hg), np.hstack([gh @ he, g_b @ f]))
        s, r = solved[:, :n], solved[:, n:]  # (I − GH)⁻¹E = E + G_a s and (I − GH)⁻¹GF = G_a r
        he += hg @ s
        g, g_step = _advance(task, g, eg @ r, dual=True)
        h, h_step = _advance(task, h, fh @ he)
        yield Iterate(task.matrix(h), float(np.maximum(g_step, h_step)))
        p += e @ p - eg @ s
        if not is_symmetric:
            q += f @ q - fh @ (hg @ r)
        g_a, g_b = np.hstack([g_a, eg]), np.vstack([g_b, r])
        h_a, h_b = np.hstack([h_a, fh]), np.vstack([h_b, he])
    return p, q, g, h


def _steps(task: Task[Problem], p: Array, q: Array, g: Array, h: Array) -> Iterator[Iterate]:
    """Dense steps. One factorization serves all four updates, because (I − HG)⁻¹ = I + H(I − GH)⁻¹G."""
    n, of_e, of_f = len(p), SplitMatrix(p), SplitMatrix(q)
    # Column-major, so that LAPACK takes the system without a transposing copy.
    work, sides = np.empty((n, n), order="F"), np.empty((n, n + len(q)), order="F")
    while True:
        e, f = of_e.whole(), of_f.whole()
        gh = np.matmul(g, h, out=work)
        np.subtract(of_e.rest, gh * of_e.ones, out=sides[:, :n])
        np.matmul(g, f, out=sides[:, n:])
        solved = np.linalg.solve(_complement(gh, out=work), sides)
        s, r = solved[:, :n], solved[:, n:]  # Θ − (I − GH)⁻¹E and (I − GH)⁻¹GF
        new_g, g_step = _advance(task, g, e @ r, dual=True)
        new_h, h_step = _advance(task, h, f @ (h @ of_e.ones_less(s)))
        yield Iterate(task.matrix(new_h), float(np.maximum(g_step, h_step)))
        of_e.multiply(e @ s)
        of_f.multiply(f @ (of_f.rest - h @ r))
        g, h = new_g, new_h


def _symmetric_steps(task: Task[Problem], p: Array, g: Array, h: Array) -> Iterator[Iterate]:
    """Yield dense steps for F = Eᵀ and symmetric G and H, as at α = 0 with ξ = −η."""
    e, he, s, work = (np.empty_like(p) for _ in range(4))
    while True:
        _complement(p, out=e)
        # By symmetry, these transposes are I − GH and G, in the column-major order that LAPACK wants.
        z = np.linalg.solve(_complement(np.matmul(h, g, out=work), out=work).T, g.T)
        np.matmul(h, e, out=he)
        np.subtract(p, np.matmul(z, he, out=s), out=s)  # I − (I − GH)⁻¹E
        g, g_step = _advance(task, g, _symmetric_product(np.matmul(e, z, out=work), e.T), dual=True)
        h, h_step = _advance(task, h, _symmetric_product(he.T, _complement(s, out=work)))
        yield Iterate(task.matrix(h), float(np.maximum(g_step, h_step)))
        p += np.matmul(e, s, out=work)


def _advance(task: Task[Problem], matrix: Array, change: Array, dual: bool = False) -> tuple[Array, float]:
    """matrix + change, and the relative step."""
    new = matrix + change
    return new, task.step(change, new, dual)


def _complement(matrix: Array, out: Array | None = None) -> Array:
    """I − matrix."""
    result = np.negative(matrix, out=out)
    result[np.diag_indices(len(matrix))] += 1
    return result


def _symmetric_product(left: Array, right: Array) -> Array:
    """left @ right, known to be symmetric: only the blocks on and above the diagonal are computed."""
    n = len(left)
    size = max(128, n // 8)
    result = np.empty((n, n))
    for start in range(0, n, size):
        stop = start + size
        np.matmul(left[start:stop], right[:, start:], out=result[start:stop, start:])
        result[stop:, start:stop] = result[start:stop, stop:].T
    return result


DOUBLING = Family(
    "O(n^3)",
    "linear",
    "quadratic",
    Storage(squares=22),
    needs=frozenset(),
    accepts=frozenset({"shift", "gamma"}),
    doubles=True,
    compressible=True,
    compressed_from=257,
)
TRIPLET = DOUBLING._replace(
    storage=Storage(squares=36),
    needs=frozenset({M_MATRIX}),
    accepts=frozenset(),
    entrywise=True,
    compressible=False,
    compressed_from=None,
)

_declared = partial(built_in, flops=_flops)
_SDA = _declared(sda, DOUBLING, "structure-preserving doubling", "Guo, Lin and Xu (2006)", rate=_sda_rate)
_ADDA = _declared(
    adda, DOUBLING, "alternating-directional doubling", "Wang, Wang and Li (2012)", *GAMMAS, rate=_adda_rate
)
METHODS = (
    _SDA._replace(cayley=cayley_parameter),
    _ADDA._replace(check_gamma=require_large_gamma, cayley=_larger_parameter),
    _declared(
        triplet, TRIPLET, "doubling that never subtracts", "Nguyen and Poloni (2015)", rate=_triplet_rate
    ),
)
