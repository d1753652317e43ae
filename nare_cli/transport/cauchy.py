"""The Cauchy matrix T_ij = 1/(x_i + y_j) of positive points, as a short sum of outer products.

For any p > 0,

    1/(x + y) = 2p/((x + p)(y + p)) + r(x) r(y)/(x + y),    r(x) = (x − p)/(x + p).

Repeating this with p₁, p₂, … leaves a relative error of exactly Π r_k(x) r_k(y) in each entry. No term
exceeds twice the entry, so the sum is stable. About 50 terms reach rounding level at n = 4096, or twice
as many if the ranges of x and y do not overlap, and the number grows like log n.
"""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array, blocks

_REMAINDER = 2e-17
_GRID = 2048


def choose_poles(x: Array, y: Array, negligible: float = _REMAINDER) -> Array:
    """Place each p where the remainder is largest, until it is negligible. x and y ascend."""
    sides = [_stand_in(x), _stand_in(y)]
    remainders = [np.ones(side.size) for side in sides]
    poles = []
    while (worst := [remainder.max() for remainder in remainders])[0] * worst[1] > negligible:
        larger = int(worst[1] > worst[0])
        poles.append(sides[larger][remainders[larger].argmax()])
        for side, remainder in zip(sides, remainders, strict=True):
            remainder *= np.abs(side - poles[-1]) / (side + poles[-1])
    return np.array(poles)


def _stand_in(points: Array) -> Array:
    """The points, or a grid over their range that crowds at the ends as the poles will."""
    if points.size <= _GRID:
        return points
    low, high = np.log(points[[0, -1]])
    count = _GRID * max(1, int((high - low) / 10))
    return np.exp(low + (high - low) * np.sin(np.linspace(0, np.pi / 2, count)) ** 2)


def basis(points: Array, poles: Array) -> Array:
    """Return a basis with one row for each pole, such that T = basis(x)ᵀ basis(y)."""
    rows = np.empty((poles.size, points.size))
    for row, values in zip(rows, basis_rows(points, poles), strict=True):
        row[:] = values
    return rows


def basis_rows(points: Array, poles: Array) -> Iterator[Array]:
    """The rows of ``basis`` one at a time, in O(n) memory."""
    remainder = np.ones(points.size)
    for pole in poles:
        remainder /= points + pole
        yield remainder * np.sqrt(2 * pole)
        remainder *= points - pole


def multiply(x: Array, y: Array, vectors: Array) -> Array:
    """T times each row of ``vectors``, in O(n log n) time and O(n) memory."""
    result = np.empty((len(vectors), x.size))
    if x.size <= _GRID:
        for part in blocks(x.size, y.size):
            result[:, part] = vectors @ (1 / (x[part] + y[:, None]))
        return result
    poles = choose_poles(x, y)
    moments = sum(vectors[:, part] @ basis(y[part], poles).T for part in blocks(y.size, 2))
    for part in blocks(x.size, 2):
        result[:, part] = moments @ basis(x[part], poles)
    return result
