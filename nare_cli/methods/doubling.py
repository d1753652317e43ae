"""The doubling algorithms SDA (Guo, Lin and Xu) and ADDA (Wang, Wang and Li), for any M-matrix equation.

    E ← E(I − GH)⁻¹E    G ← G + E(I − GH)⁻¹GF
    F ← F(I − HG)⁻¹F    H ← H + F(I − HG)⁻¹HE

H converges to X. The Cayley transform puts the slow modes of E and F next to 1, where storing them
would round away most of their digits. So the kernel carries P = I − E and Q = I − F, at no extra cost.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array, norm, ratio
from ..equations.matrix_forms import Dense
from ..equations.shifts import shifted_factors
from ..equations.transport import TransportProblem
from .task import Iterate, Task


def sda(task: Task) -> Iterator[Iterate]:
    gamma = cayley_parameter(task)
    return _double(task, gamma, gamma)


def adda(task: Task) -> Iterator[Iterate]:
    """A given ``gamma`` replaces the larger parameter, and the other keeps its proportion."""
    a, d = largest_diagonals(task)
    scale = task.gamma / max(a, d) if task.gamma else 1.0
    return _double(task, a * scale, d * scale)


def cayley_parameter(task: Task) -> float:
    """SDA's γ, which is also the larger of ADDA's two."""
    return task.gamma or max(largest_diagonals(task))


def largest_diagonals(task: Task) -> tuple[float, float]:
    """The smallest Cayley parameters that theory allows: the largest diagonal entries of A and of D."""
    problem = task.problem
    if not isinstance(problem, TransportProblem):
        return float(problem.A.diagonal().max()), float(problem.D.diagonal().max())
    factors = shifted_factors(problem, task.eta, task.xi)
    a = problem.delta - (factors.e2 * factors.q2).sum(axis=0)
    d = problem.gamma - (factors.q1 * factors.e1).sum(axis=0)
    return float(np.abs(a).max()), float(np.abs(d).max())


class _State(NamedTuple):
    p: Array
    q: Array
    g: Array
    h: Array


# G = G_a G_b and H = H_a H_b, in this order.
_Thin = tuple[Array, Array, Array, Array]


def _start(task: Task, a: float, d: float) -> tuple[_State, _Thin]:
    """P₀, Q₀, G₀ and H₀: scaled blocks of (M + diag(aI, dI))⁻¹M, for the shifted M.

    E₀ and F₀ differ from the literature's by factors whose product is 1, which leaves G_k and H_k alone.
    The thin factors are those of G₀ and H₀ only for the transport problem, where M₀ is diagonal.
    """
    problem = task.problem
    m, n = problem.shape
    cayley = np.repeat([a, d], [n, m])
    # The shifted M is M₀ − LᵀR, where M₀ is diagonal (transport) or the unshifted M. Woodbury's formula
    # adds the low-rank part to z = K⁻¹M₀ in O(n²), with K = M₀ + diag(aI, dI).
    if isinstance(problem, TransportProblem):
        left, right = shifted_factors(problem, task.eta, task.xi).low_rank_part()
        diagonal = np.concatenate([problem.gamma, problem.delta])
        z = np.diag(diagonal / (diagonal + cayley))
        solved_left, solved_right = left / (diagonal + cayley), right / (diagonal + cayley)
    else:
        left, right = problem.shift_factors(task.eta, task.xi)
        inverse, z = problem.resolvent(cayley)
        solved_left, solved_right = left @ inverse.T, right @ inverse
    update = np.linalg.solve(np.eye(len(left)) - right @ solved_left.T, solved_right * cayley)
    z -= solved_left.T @ update
    top, bottom = 1 + a / d, 1 + d / a
    state = _State(top * z[:n, :n], bottom * z[n:, n:], -top * z[:n, n:], -bottom * z[n:, :n])
    return state, (top * solved_left.T[:n], update[:, n:], bottom * solved_left.T[n:], update[:, :n])


def _double(task: Task, a: float, d: float) -> Iterator[Iterate]:
    problem = task.problem
    state, thin = _start(task, a, d)
    yield Iterate(Dense(state.h))
    if isinstance(problem, TransportProblem):
        symmetric = problem.alpha == 0 and task.xi == -task.eta
        state = yield from _low_rank_steps(*state, thin, symmetric)
        yield from _symmetric_steps(state.p, state.g, state.h) if symmetric else _steps(*state)
    else:
        for iterate in _steps(*state):
            x = iterate.matrix.dense()
            yield Iterate(Dense(problem.balanced(x) if task.eta else x), iterate.step)


def _low_rank_steps(
    p: Array, q: Array, g: Array, h: Array, thin: _Thin, symmetric: bool
) -> Generator[Iterate, None, _State]:
    """The first steps. G and H start at rank 1 or 2, and a step doubles it; nothing is truncated.

    While the rank is small, I − GH is factored through a system of that order, and the only full products
    are E² and F².
    """
    g_a, g_b, h_a, h_b = thin
    n = len(p)
    while 4 * len(g_b) <= n:
        e = _complement(p)
        f = e.T if symmetric else _complement(q)
        gh, hg = g_b @ h_a, h_b @ g_a
        eg, fh, he = e @ g_a, f @ h_a, h_b @ e
        solved = np.linalg.solve(_complement(gh @ hg), np.hstack([gh @ he, g_b @ f]))
        s, r = solved[:, :n], solved[:, n:]  # (I − GH)⁻¹E = E + G_a s and (I − GH)⁻¹GF = G_a r
        he += hg @ s
        g, g_step = _advance(g, eg @ r)
        h, h_step = _advance(h, fh @ he)
        yield Iterate(Dense(h), float(np.maximum(g_step, h_step)))
        p += e @ p - eg @ s
        if not symmetric:
            q += f @ q - fh @ (hg @ r)
        g_a, g_b, h_a, h_b = (
            np.hstack([g_a, eg]),
            np.vstack([g_b, r]),
            np.hstack([h_a, fh]),
            np.vstack([h_b, he]),
        )
    return _State(p, q, g, h)


def _steps(p: Array, q: Array, g: Array, h: Array) -> Iterator[Iterate]:
    """Dense steps. One factorization serves all four updates, because (I − HG)⁻¹ = I + H(I − GH)⁻¹G."""
    n = len(p)
    # Column-major, so that LAPACK takes the system without a transposing copy.
    p, work, sides = np.asfortranarray(p), np.empty((n, n), order="F"), np.empty((n, n + len(q)), order="F")
    while True:
        e, f = _complement(p), _complement(q)
        gh = np.matmul(g, h, out=work)
        np.subtract(p, gh, out=sides[:, :n])
        np.matmul(g, f, out=sides[:, n:])
        solved = np.linalg.solve(_complement(gh, out=work), sides)
        s, r = solved[:, :n], solved[:, n:]  # I − (I − GH)⁻¹E and (I − GH)⁻¹GF
        new_g, g_step = _advance(g, e @ r)
        new_h, h_step = _advance(h, f @ (h @ _complement(s)))
        yield Iterate(Dense(new_h), float(np.maximum(g_step, h_step)))
        p += np.matmul(e, s, out=work)
        q += f @ (q - h @ r)
        g, h = new_g, new_h


def _symmetric_steps(p: Array, g: Array, h: Array) -> Iterator[Iterate]:
    """The same where F = Eᵀ and G and H are symmetric, as at α = 0 with ξ = −η."""
    e, he, s, work = (np.empty_like(p) for _ in range(4))
    while True:
        _complement(p, out=e)
        # By symmetry, these transposes are I − GH and G, in the column-major order that LAPACK wants.
        z = np.linalg.solve(_complement(np.matmul(h, g, out=work), out=work).T, g.T)
        np.matmul(h, e, out=he)
        np.subtract(p, np.matmul(z, he, out=s), out=s)  # I − (I − GH)⁻¹E
        g, g_step = _advance(g, _symmetric_product(np.matmul(e, z, out=work), e.T))
        h, h_step = _advance(h, _symmetric_product(he.T, _complement(s, out=work)))
        yield Iterate(Dense(h), float(np.maximum(g_step, h_step)))
        p += np.matmul(e, s, out=work)


def _advance(matrix: Array, change: Array) -> tuple[Array, float]:
    """matrix + change, in the storage of ``change``, and the relative step."""
    size = norm(change)
    change += matrix
    return change, ratio(size, norm(change))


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
