"""Sums and products whose terms cancel.

Near a singular M, the terms of a row of Mv cancel to their last bits, and those bits decide X. The error
here is about ε² of the terms, where a plain product's is ε.
"""

import math
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, blocks, most, summed

# Veltkamp's constant, which splits a float into two halves whose products are exact.
_SPLITTER = 2.0**27 + 1
_LARGEST = 2.0**1020


class Doubled(NamedTuple):
    """An array in twice the precision: the nearest floats, and what they lack."""

    high: Array
    low: Array


def exact_sums(rates: Array, diagonal: Array, size: Array) -> Array:
    """The row sums of diag(diagonal) − rates. ``size`` bounds each diagonal entry and each sum of rates."""
    if not most(size) < _LARGEST:  # then the offsets below would overflow
        return 64 * exact_sums(rates / 64, diagonal / 64, np.fmin(size / 64, _LARGEST / 2))
    offsets, sums = np.ldexp(2.0, np.frexp(size)[1])[:, None], np.empty(len(rates))
    for part in blocks(len(rates), rates.shape[1], 1 << 16):
        terms, offset = rates[part], offsets[part]
        leading = terms + offset
        leading -= offset  # multiples of ε times the offset, which add up without rounding
        sums[part] = (diagonal[part] - summed(leading)) - summed(terms - leading)
    return sums


def exact_product(rates: Array, diagonal: Array, v: Array) -> Array:
    """(diag(diagonal) − rates)·v, for entries of at most about 1e290."""
    held, lost_of_held = _two_product(diagonal, v)
    product = np.empty(len(v))
    for part in blocks(len(rates), len(v)):
        terms, lost = _two_product(rates[part], v)
        size = np.maximum(held[part], terms.sum(axis=1))
        product[part] = exact_sums(terms, held[part], size) + (lost_of_held[part] - lost.sum(axis=1))
    return product


def product_plus(left: Array, right: Array, start: Array) -> Doubled:
    """Return start + left·right in twice the precision (Ogita, Rump and Oishi, 2005).

    No BLAS can do this. It takes one pass for each entry that is not zero in the fullest row of ``left``.
    """
    total, lost, rows = start, np.zeros(start.shape), np.arange(len(left))
    places = np.argsort(left == 0, axis=1, kind="stable")[:, : passes(left)]
    for columns in places.T:
        term, lost_of_term = _two_product(left[rows, columns, None], right[columns])
        total, lost_of_sum = sum_of(total, term)
        lost += lost_of_sum + lost_of_term
    return Doubled(total, lost)


def passes(left: Array) -> int:
    """Return the number of passes that ``product_plus`` takes with this left factor."""
    return int(np.count_nonzero(left, axis=1).max())


def exact_dot(a: Array, b: Array) -> float:
    """Return the sum of the products, rounded once."""
    return math.fsum(np.concatenate(_two_product(a, b)).tolist())


def sum_of(a: Array, b: Array) -> Doubled:
    """Return the rounded sum, and exactly what rounding took from it (Knuth)."""
    total = a + b
    of_b = total - a
    return Doubled(total, (a - (total - of_b)) + (b - of_b))


def quotient(dividend: Doubled, divisor: Array) -> Doubled:
    high = dividend.high / divisor
    product, lost = _two_product(high, divisor)
    return Doubled(high, (((dividend.high - product) - lost) + dividend.low) / divisor)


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
