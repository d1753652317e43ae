"""Doubling on a stack of equations at once, real or complex, and a bound on its error.

Each M = [D −C; −B A] of a stack has rows whose diagonal entry has a real part above the moduli of the rest.
The X that is wanted is the one for which D − CX has its eigenvalues in the right half-plane.

Both iterations square a matrix E that starts near I wherever a state is slow beside the fastest. So they hold
I − E, as ``expm1`` does, and slow states keep their digits.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Array, Mask
from ...base.expressions import EPS

Stack = NDArray[Any]  # real or complex matrices, along the first axis

# Each step doubles the range of rates that has been covered, so these cover 36 decades.
_MOST_STEPS = 120
# Above this order, an inverse is quicker by halves.
_BY_LAPACK_UP_TO = 32
# A bound needs only its first digits.
_REMAINDER = 0.01


def doubling(matrices: Stack, n: int) -> Stack:
    """Return each X by SDA, whose parameter is the largest modulus on M's diagonal. D has the order n."""
    complement = _cayley_complement(matrices, np.abs(_diagonals(matrices)).max(axis=1))  # I − [E G; H F]
    not_e, g = complement[:, :n, :n].copy(), -complement[:, :n, n:]
    h, not_f = -complement[:, n:, :n], complement[:, n:, n:].copy()
    eye_d, eye_a = np.eye(n), np.eye(matrices.shape[1] - n)
    found, active = np.empty_like(h), np.arange(len(h))
    for _ in range(_MOST_STEPS):
        e, f, gh = eye_d - not_e, eye_a - not_f, g @ h
        resolvent = inverses(eye_d - gh)
        not_s, fh = resolvent @ (not_e - gh), f @ h  # S = (I − GH)⁻¹E
        h += fh - fh @ not_s
        # The next step would add FHS, where each of E and F has been squared and multiplied by a resolvent.
        growth = np.maximum(_squared_norms(resolvent) - (n - 1), 1)  # its other singular values are near 1
        goes_on = _squared_norms(e) * _squared_norms(f) * growth**1.5 > EPS
        if not goes_on.all():
            found[active] = h
            if not goes_on.any():
                return found
            active = active[goes_on]
            e, f, g, h, fh = _only(goes_on, e, f, g, h, fh)
            not_e, not_f, not_s, resolvent = _only(goes_on, not_e, not_f, not_s, resolvent)
        r = resolvent @ (g @ f)
        not_e += e @ not_s
        g += e @ r
        not_f += f @ not_f - fh @ r
    found[active] = h
    return found


class ErrorEquation(NamedTuple):
    """left·Z + Z·right = residual, whose Z bounds the error of X in every entry, to first order.

    The error itself solves (A − XC)·Z + Z·(D − CX) = R. Here each diagonal entry is replaced by its real
    part, and every other entry by minus its modulus, which can only make Z larger. If these make an M-matrix
    equation, then X is also the right solution: any other gives both sides an eigenvalue on the left.
    """

    left: Array
    right: Array
    residual: Array  # its moduli, and what rounding may hide of them

    @classmethod
    def of(cls, matrices: Stack, sizes: Array, x: Stack) -> ErrorEquation:
        """Return the equation for each X. An entry of M is off by at most ε times its entry of ``sizes``."""
        n = x.shape[2]
        left = matrices[:, n:, n:] + x @ matrices[:, :n, n:]
        right = matrices[:, :n, :n] + matrices[:, :n, n:] @ x
        residual = matrices[:, n:, :n] + left @ x + x @ matrices[:, :n, :n]
        moduli = np.abs(x)
        of_left = sizes[:, n:, n:] + moduli @ sizes[:, :n, n:]
        terms = sizes[:, n:, :n] + of_left @ moduli + moduli @ sizes[:, :n, :n]
        return cls(_comparison(left), _comparison(right), np.abs(residual) + EPS * terms)

    def worst(self, other: ErrorEquation | None) -> ErrorEquation:
        """Return one equation whose Z bounds that of each of these, and that of ``other``."""
        left, right, residual = self if other is None else map(np.concatenate, zip(self, other, strict=True))
        return ErrorEquation(left.min(axis=0)[None], right.min(axis=0)[None], residual.max(axis=0)[None])

    def largest_errors(self) -> Array:
        """Return the largest entry of each Z, by Smith's squarings. It is infinite where there is none."""
        # With a positive γ, the squarings converge just if the two least eigenvalues have a positive sum.
        gamma = np.abs(np.hstack([_diagonals(self.left), _diagonals(self.right)])).max(axis=1)
        not_f, not_e = _cayley_complement(self.left, gamma), _cayley_complement(self.right, gamma)
        eye_a, eye_d = np.eye(not_f.shape[1]), np.eye(not_e.shape[1])
        z = (2 * eye_a - not_f) @ self.residual @ (2 * eye_d - not_e) / (2 * gamma[:, None, None])
        found, active = np.full(len(z), np.inf), np.arange(len(z))
        for _ in range(_MOST_STEPS):
            f, e = eye_a - not_f, eye_d - not_e
            left_over = _norms(f) * _norms(e.swapaxes(1, 2))  # as a share of Z's largest entry
            if not (goes_on := (left_over > _REMAINDER) & (left_over < np.inf)).all():
                is_done = left_over <= _REMAINDER
                found[active[is_done]] = np.abs(z[is_done]).max(axis=(1, 2)) / (1 - _REMAINDER)
                if not goes_on.any():
                    break
                active = active[goes_on]
                z, e, f, not_e, not_f = _only(goes_on, z, e, f, not_e, not_f)
            z += f @ z @ e
            not_f += f @ not_f
            not_e += e @ not_e
        return np.where(np.isnan(found), np.inf, found)


def inverses(matrices: Stack) -> Stack:
    """Return the inverse of each matrix with dominant rows, or NaN for a singular one.

    A large one is put together from halves, since products are several times as quick as LAPACK's solves.
    """
    if matrices.shape[1] <= _BY_LAPACK_UP_TO:
        return _by_lapack(matrices)
    k = matrices.shape[1] // 2
    first, back = inverses(matrices[:, :k, :k]), matrices[:, k:, :k]
    through, returning = first @ -matrices[:, :k, k:], back @ -first
    second = inverses(matrices[:, k:, k:] + back @ through)
    found = np.empty(matrices.shape, matrices.dtype)
    found[:, k:, k:] = second
    np.matmul(through, second, out=found[:, :k, k:])
    np.matmul(second, returning, out=found[:, k:, :k])
    np.add(first, found[:, :k, k:] @ returning, out=found[:, :k, :k])
    return found


def _by_lapack(matrices: Stack) -> Stack:
    """Invert the transposes. Their columns are dominant, so LAPACK never swaps a slow and a fast row."""
    transposes = matrices.swapaxes(1, 2)
    try:
        return np.linalg.inv(transposes).swapaxes(1, 2)
    except np.linalg.LinAlgError:
        found = np.full_like(matrices, np.nan)
        for k, transpose in enumerate(transposes):
            with suppress(np.linalg.LinAlgError):
                found[k] = np.linalg.inv(transpose).T
        return found


def _cayley_complement(matrices: Stack, gamma: Array) -> Stack:
    """Return I − (γI + M)⁻¹(γI − M), without forming the transform itself."""
    shifted = matrices.copy()
    _diagonals(shifted)[:] += gamma[:, None]
    inverse = inverses(shifted)
    # It is both 2I − 2γ(γI + M)⁻¹ and 2(γI + M)⁻¹M. The first cancels only on the diagonal.
    found = np.multiply(inverse, -2 * gamma[:, None, None], order="C")
    _diagonals(found)[:] = 2 * np.einsum("kij,kji->ki", inverse, matrices)
    return found


def _only(is_kept: Mask, *stacks: Stack) -> list[Stack]:
    return [stack[is_kept] for stack in stacks]


def _comparison(matrices: Stack) -> Array:
    found = -np.abs(matrices)
    _diagonals(found)[:] = _diagonals(matrices).real
    return found


def _diagonals(matrices: Stack) -> Stack:
    """Return a view that can be written to."""
    return np.einsum("kii->ki", matrices)


def _squared_norms(matrices: Stack) -> Array:
    """Return the square of each Frobenius norm, which is the quickest to form."""
    parts = np.ascontiguousarray(matrices).reshape(len(matrices), -1).view(float)
    return np.einsum("ki,ki->k", parts, parts)


def _norms(matrices: Array) -> Array:
    """Return each ∞-norm."""
    return np.abs(matrices).sum(axis=2).max(axis=1)
