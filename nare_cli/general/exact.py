"""Sums and products whose terms cancel.

Near a singular M, the terms of a row of Mv cancel to their last bits, and those bits decide X. The error
here is about ε² of the terms, where a plain product's is ε.
"""

import numpy as np

from ..base.arrays import Array, blocks

# Veltkamp's constant, which splits a float into two halves whose products are exact.
_SPLITTER = 2.0**27 + 1


def exact_sums(rates: Array, diagonal: Array, size: Array) -> Array:
    """The row sums of diag(diagonal) − rates. ``size`` bounds each diagonal entry and each sum of rates."""
    # Each row is scaled by a power of two, which is exact, so that its terms are below 1.
    powers = np.frexp(size)[1]
    sums = np.ldexp(diagonal, -powers)
    for part in blocks(len(rates), rates.shape[1], 1 << 16):
        terms = np.ldexp(rates[part], -powers[part, None])
        leading = (terms + 2.0) - 2.0  # multiples of 2ε, which add up without rounding
        terms -= leading
        sums[part] = (sums[part] - leading.sum(axis=1)) - terms.sum(axis=1)
    return np.ldexp(sums, powers)


def exact_product(rates: Array, diagonal: Array, v: Array) -> Array:
    """(diag(diagonal) − rates)·v, for entries of at most about 1e290."""
    held, lost_of_held = _two_product(diagonal, v)
    product = np.empty(len(v))
    for part in blocks(len(rates), len(v)):
        terms, lost = _two_product(rates[part], v)
        size = np.maximum(held[part], terms.sum(axis=1))
        product[part] = exact_sums(terms, held[part], size) + (lost_of_held[part] - lost.sum(axis=1))
    return product


def product_plus(left: Array, right: Array, start: Array) -> tuple[Array, Array]:
    """start + left·right, as a rounded matrix and what it lacks (Ogita, Rump and Oishi, 2005)."""
    total, lost = start, np.zeros_like(start)
    for column, row in zip(left.T, right, strict=True):
        term, lost_of_term = _two_product(column[:, None], row)
        new = total + term
        of_term = new - total
        lost += ((total - (new - of_term)) + (term - of_term)) + lost_of_term
        total = new
    return total, lost


def _two_product(a: Array, b: Array) -> tuple[Array, Array]:
    """The rounded product, and exactly what rounding took from it (Dekker, 1971)."""
    product = a * b
    (a_high, a_low), (b_high, b_low) = _halves(a), _halves(b)
    lost = ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low
    return product, lost


def _halves(a: Array) -> tuple[Array, Array]:
    enlarged = _SPLITTER * a
    high = enlarged - (enlarged - a)
    return high, a - high
