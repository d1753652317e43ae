"""Lower bounds on a transport residual that cost O(n) or less.

Each function returns a number that is at most ‖R‖∞, and one that is at least ‖uvᵀ‖∞.
"""

import numpy as np

from ..base.arrays import Array, largest
from .factored import Factored, vectors_of
from .lifted import Lifted
from .terms import residual_rows, sum_over_nodes

# The probes of a compressed iterate may miss the peak of a row sum by a little.
_PROBED_SHARE = 0.99


def from_the_first_row(matrix: Factored, ones: Array) -> tuple[float, float]:
    """Bound the residual from below by the first row's signed sum.

    For a smooth iterate near X, that row has the largest u.
    """
    assert matrix.sums
    left, right, (for_left, for_right) = matrix.left, matrix.right, matrix.sums
    totals, u, row = right.dot(ones), 1.0, 0.0
    for k in range(len(left)):
        u += left.item(k, 0) * for_left.item(k, 0)
        row += left.item(k, 0) * totals.item(k)
    outer = u * (len(ones) + float(np.vdot(right, for_right)))
    return abs(row - outer), abs(outer)


def from_the_corner(matrix: Factored, row: Array, column: Array) -> tuple[float, float]:
    """Bound the residual from below by its entry (1, 1), for any factors.

    ``row`` and ``column`` are T's first, times q. T is largest there, which bounds u and v.
    """
    left, right = matrix.left, matrix.right
    first, second = left[:, 0], right[:, 0]
    u, v = 1 + first.dot(right.dot(row)), 1 + second.dot(left.dot(column))
    left, right = np.abs(left), np.abs(right)
    largest_u = 1 + left.max(axis=1).dot(right.dot(row))
    sum_of_v = len(row) + right.sum(axis=1).dot(left.dot(column))
    return abs(u * v - first.dot(second)), largest_u * sum_of_v


def from_the_small_problem(matrix: Lifted) -> tuple[float, float]:
    """Bound the residual from below by the signed sum of each row, which the small problem gives."""
    reduction, small = matrix.reduction, matrix.small
    counts, (u, v) = reduction.counts, vectors_of(reduction.small, small)
    if isinstance(small, Factored):
        sums = small.right.dot(counts).dot(small.left) - v.dot(counts) * u
    else:
        sums = residual_rows(reduction.small, small, u, v)(np.arange(reduction.size)) @ counts
    probed = reduction.probe(np.array([sums, u]))
    return _PROBED_SHARE * largest(probed[:1]), largest(probed[1:]) * sum_over_nodes(reduction, v)
