"""Ψ(s) of a queue in ball arithmetic, for any s with a positive real part.

The argument of ``balls`` needs nonnegative matrices. But each iterate of SDA has X − H = FX(I − GX)⁻¹E, and
‖X‖∞ ≤ 1, since the rows of Ψ(s) are bounded by probabilities. So ‖X − H‖∞ ≤ ‖F‖∞‖E‖∞/(1 − ‖G‖∞).
"""

import numpy as np
from flint import acb, acb_mat, arb, ctx
from numpy.typing import NDArray

from ..base.activity import announce
from ..base.arrays import Array
from ..base.errors import InputError
from ..contract.exact import ExactM, Numbers, as_numbers
from .precision import TooFewBits

# A step gains a binary place at least. The rates, the speeds and the parts of s each span 2,100 at most.
_MOST_STEPS = 6400
# The error that is left, beside ‖X‖∞, is below the rounding of a float.
_SHARE = 2.0**-56
# No float is smaller, so an error below this does not show even where X is zero.
_LEAST_FLOAT = 5e-324


def transform(exact: ExactM, v: Array, s: complex) -> NDArray[np.complex128]:
    """Return the X of the queue with the generator Q − sI. ``v`` > 0 has Qv ≤ 0."""
    matrix, n, scale = _by_level(exact, v, s)
    identity = np.eye(len(matrix), dtype=int)
    gamma = max(entry.abs_upper() for entry in matrix.diagonal())
    start = _array(_solve(_matrix(identity * gamma + matrix), _matrix(identity * gamma - matrix)))
    e, g, h, f = map(_matrix, (start[:n, :n], start[:n, n:], start[n:, :n], start[n:, n:]))
    one = _matrix(identity[:n, :n])
    for step in range(_MOST_STEPS):
        announce(f"ball arithmetic at s = {s:.3g} with {ctx.prec} bits, step {step}")
        allowed = _SHARE * _norm(h.mid()) + _LEAST_FLOAT
        if not all(entry.rad() < allowed for entry in h.entries()):
            raise TooFewBits
        if _norm(f) * _norm(e) < allowed * (1 - _norm(g)):
            return (_array(h) * scale).astype(complex)
        system = one - g * h
        of_e, of_f = _solve(system, e), _solve(system, g * f)
        e, g, h, f = e * of_e, g + e * of_f, h + f * (h * of_e), f * (f + h * of_f)
    raise InputError(f"the bound did not fall in {_MOST_STEPS} steps")


def _by_level(exact: ExactM, v: Array, s: complex) -> tuple[Numbers, int, Numbers]:
    """Return M as scaled by v, the order of D, and the factors that lead from its X to Ψ(s)."""
    scale = as_numbers(v, arb)
    whole = exact.matrix * scale / scale[:, None] + np.eye(len(v), dtype=int) * acb(s)
    falling, rising, resting = (np.flatnonzero(np.sign(exact.speeds) == sign) for sign in (-1, 1, 0))
    kept = np.concatenate([falling, rising])
    matrix = whole[np.ix_(kept, kept)]
    if resting.size:
        exits = _solve(_matrix(whole[np.ix_(resting, resting)]), _matrix(whole[np.ix_(resting, kept)]))
        matrix = matrix - _array(_matrix(whole[np.ix_(kept, resting)]) * exits)
    speeds = as_numbers(np.abs(exact.speeds[kept]), arb)
    return matrix / speeds[:, None], falling.size, scale[rising, None] / scale[falling]


def _norm(matrix: acb_mat) -> arb:
    """Return an upper bound on the ∞-norm."""
    return max(sum((entry.abs_upper() for entry in row), arb(0)).upper() for row in matrix.tolist())


def _solve(system: acb_mat, sides: acb_mat) -> acb_mat:
    try:
        return system.solve(sides, algorithm="lu")
    except ZeroDivisionError:
        raise TooFewBits from None


def _matrix(array: np.ndarray) -> acb_mat:
    return acb_mat(array.tolist())


def _array(matrix: acb_mat) -> Numbers:
    return np.fromiter(matrix.entries(), dtype=object).reshape(matrix.nrows(), matrix.ncols())
