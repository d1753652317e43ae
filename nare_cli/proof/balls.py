"""The proof: textbook doubling in ball arithmetic, with a bound on what is left. docs/proofs.md argues it.

A ball is a midpoint and a radius, and each operation gives a ball that holds every possible result. A
comparison of balls is true only if it is certain. So nothing is rounded here but by python-flint, except in
``_floats_around``, whose results are then compared with the balls.
"""

import math
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx

from ..base.activity import announce
from ..base.arrays import Array, Index, Mask
from ..base.errors import InputError
from ..contract.exact import ExactM, Numbers, as_numbers
from .precision import TooFewBits

# Floats span 2,100 binary places, and at zero drift a step gains only one.
_MOST_STEPS = 2400


class _Scaled(NamedTuple):
    """M with the n falling states first, v > 0 with Mv ≥ 0, and u ≥ 0 with uᵀM ≥ 0."""

    matrix: Numbers
    n: int
    v: Numbers
    u: Numbers
    leads: Mask  # whether a path leads from each rising state to each falling one. Elsewhere X is 0.


def bounds(exact: ExactM) -> tuple[Array, Array]:
    """Return floats below and above each entry of X, at most two units in the last place apart."""
    level = _by_level(exact)
    n, identity = level.n, np.eye(len(level.matrix), dtype=int)
    gamma = max(entry.upper() for entry in level.matrix.diagonal()) * 1.125
    gamma = gamma if gamma > 0 else arb(1)
    start = _solved(identity * gamma + level.matrix, identity * gamma - level.matrix)
    e, g, h, f = map(_matrix, (start[:n, :n], start[:n, n:], start[n:, :n], start[n:, n:]))
    one = _matrix(identity[:n, :n])
    for step in range(_MOST_STEPS):
        announce(f"ball arithmetic with {ctx.prec} bits, step {step}")
        if found := _floats_around(_array(h), _array(_remainder(e, f, level)), level.leads):
            return (found[0].T, found[1].T) if exact.transposed else found
        system = one - g * h
        s, r = _solve(system, e), _solve(system, g * f)
        e, g, h, f = e * s, g + e * r, h + f * (h * s), f * (f + h * r)
    raise InputError(f"the bounds did not meet in {_MOST_STEPS} steps")


def _remainder(e: arb_mat, f: arb_mat, level: _Scaled) -> arb_mat:
    """Return a bound on X − H = FW, where W_lj ≤ v_l/v_j, and also W_lj ≤ (u₁ᵀE)_j/(u₂ᵀF)_l."""
    n, v, u = level.n, level.v, level.u
    u_e, u_f = _array(_matrix(u[None, :n]) * e)[0], _array(_matrix(u[None, n:]) * f)[0]
    # Either bound may be taken for a state l. That by u is, wherever its divisor stands clear of zero.
    of_rows = np.array(
        [(0, 1 / x) if x > 4 * x.rad() else (v_l, 0) for v_l, x in zip(v[n:], u_f, strict=True)]
    )
    return f * _matrix(of_rows) * _matrix(np.vstack([1 / v[:n], u_e]))


def _floats_around(h: Numbers, remainder: Numbers, leads: Mask) -> tuple[Array, Array] | None:
    """Return floats around H and H + remainder. None if more steps are needed to bring those together."""
    lower, upper = np.zeros((2, *h.shape))
    for i, j in zip(*np.nonzero(leads), strict=True):
        least, most = h[i, j], h[i, j] + remainder[i, j]
        x = max(float(least.mid()), 0.0)
        lower[i, j] = low = x if x == 0 or least >= x else math.nextafter(x, 0)
        upper[i, j] = high = x if most <= x else math.nextafter(x, math.inf)
        if not ((low == 0 or least >= low) and most <= high):
            if remainder[i, j] > 4 * least.rad():
                return None
            raise TooFewBits
    return lower, upper


def _by_level(exact: ExactM) -> _Scaled:
    """Censor the resting states, and divide by the speeds."""
    matrix, v, u = _with_vectors(exact)
    falling, rising = np.flatnonzero(exact.speeds < 0), np.flatnonzero(exact.speeds > 0)
    kept, paths = np.concatenate([falling, rising]), _paths(exact.linked)
    # From any other resting state the level never moves again, so entering one is like being killed.
    idle = np.flatnonzero((exact.speeds == 0) & paths[:, kept].any(axis=1))
    censored = matrix[np.ix_(kept, kept)]
    if idle.size:
        exits = _solved(matrix[np.ix_(idle, idle)], matrix[np.ix_(idle, kept)])
        censored = censored - _array(_matrix(matrix[np.ix_(kept, idle)]) * _matrix(exits))
    sizes = as_numbers(np.abs(exact.speeds[kept]), arb)
    leads = paths[np.ix_(rising, falling)]
    return _Scaled(censored / sizes[:, None], falling.size, v[kept], u[kept] * sizes, leads)


def _with_vectors(exact: ExactM) -> tuple[Numbers, Numbers, Numbers]:
    """Return the matrix with its anchors' diagonal entries, v and u.

    v is 1 at the anchors. The product Mv is 0 in the singular classes, and 1 in every other row.
    """
    matrix, order = exact.matrix.copy(), len(exact.matrix)
    anchors = np.array([group.anchor for group in exact.singular], dtype=int)
    is_singular = np.isin(np.arange(order), [state for group in exact.singular for state in group.states])
    others = np.setdiff1d(np.arange(order), anchors)
    inner = matrix[np.ix_(others, others)]

    v, u = as_numbers(np.ones((2, order)), arb)
    inflow = np.where(is_singular[others], 0, 1) - matrix[np.ix_(others, anchors)].sum(axis=1)
    v[others] = _solved(inner, inflow[:, None]).ravel()
    if any(entry <= 0 for entry in v):
        raise InputError("in exact arithmetic M is no M-matrix, under the reading of its sums that was taken")
    if not all(entry > 0 for entry in v):
        raise TooFewBits
    matrix[anchors, anchors] = 0
    matrix[anchors, anchors] = -(matrix[anchors] @ v)

    # uᵀM is 0 if there are singular classes, since no rate leaves them, and otherwise all ones.
    outflow = -matrix[np.ix_(anchors, others)].sum(axis=0) + (0 if anchors.size else 1)
    u[others] = _solved(inner.T, outflow[:, None]).ravel()
    groups: list[Index] = [group.states for group in exact.singular] or [np.arange(order)]
    has_u = np.zeros(order, dtype=bool)
    for states in groups:  # u is kept where the level tends to rise, since only there is it needed
        has_u[states] = (u[states] * v[states] * exact.speeds[states]).sum() > 0
    return matrix, v, np.where(has_u, u, 0)


def _paths(linked: Mask) -> Mask:
    """Return whether a path leads from each state to each other one."""
    paths = linked | np.eye(len(linked), dtype=bool)
    for _ in range(len(linked).bit_length()):
        counts = paths.astype(float)
        paths = counts @ counts > 0
    return paths


def _solve(system: arb_mat, sides: arb_mat) -> arb_mat:
    try:
        return system.solve(sides, algorithm="lu")
    except ZeroDivisionError:
        raise TooFewBits from None


def _solved(system: Numbers, sides: Numbers) -> Numbers:
    return _array(_solve(_matrix(system), _matrix(sides))) if sides.size else sides


def _matrix(array: np.ndarray) -> arb_mat:
    return arb_mat(array.tolist())


def _array(matrix: arb_mat) -> Numbers:
    return np.fromiter(matrix.entries(), dtype=object).reshape(matrix.nrows(), matrix.ncols())
