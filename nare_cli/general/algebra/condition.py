"""The condition number of a general equation, by Smith's squarings, which keep the digits of small entries.

With the Cayley transforms F and E of A − XC and D − CX, the solution of (A − XC)Z + Z(D − CX) = R is a sum
of terms FᵏZ₀Eᵏ, none of which is negative.
"""

import math

import numpy as np

from ...base.arrays import SMALLEST, Array, power_of_two
from .elimination import RATE_MARGIN, Elimination
from .split_matrix import SplitMatrix

# The sum ends where FᵏXEᵏ is this share of every entry of X. It then lacks that share of the condition
# number.
_REMAINDER = 1e-12
# These many squarings suffice for any rates that floats can hold.
_MOST_SQUARINGS = 1100


def condition_number(a: Array, b: Array, c: Array, d: Array, x: Array, largest: float) -> float:
    """Return the largest entry of Z/X, for R = |A|X + X|D| + XCX + B.

    It may stop anywhere above ``largest``.
    """
    fastest = max(a.diagonal().max(), d.diagonal().max())
    unit = power_of_two(fastest)
    a, b, c, d, gamma = a / unit, b / unit, c / unit, d / unit, RATE_MARGIN * fastest / unit
    (first, of_f), (second, of_e) = _cayley(a - x @ c, gamma), _cayley(d - c @ x, gamma)
    z = 2 * gamma * first @ (np.abs(a) @ x + x @ np.abs(d) + x @ c @ x + b) @ second
    counts = x > SMALLEST
    for _ in range(_MOST_SQUARINGS):
        f, e = of_f.whole(), of_e.whole()
        found = float((z[counts] / x[counts]).max())
        if not found <= largest or (f @ x @ e <= _REMAINDER * x + SMALLEST).all():
            return found
        z += f @ z @ e
        of_f.multiply(f @ of_f.rest)
        of_e.multiply(e @ of_e.rest)
    return math.nan


def _cayley(matrix: Array, gamma: float) -> tuple[Array, SplitMatrix]:
    """Return (γI + L)⁻¹ and (γI + L)⁻¹(γI − L), for L = ``matrix``."""
    inverse = Elimination(matrix + gamma * np.eye(len(matrix))).inverse()
    complement = -2 * gamma * inverse
    np.fill_diagonal(complement, 2 * np.einsum("ij,ji->i", inverse, matrix))
    return inverse, SplitMatrix(complement)
