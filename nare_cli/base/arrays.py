"""Small helpers that the numerical layers share."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

Array = NDArray[np.floating[Any]]
Index = NDArray[np.intp]
Mask = NDArray[np.bool_]
Rows = Callable[[Index | slice], Array]  # forms the chosen rows of a matrix

# Entries in one working block: a few such temporaries fit in a core's second-level cache.
BLOCK = 1 << 14
# The entries of NumPy's buffer while a method runs.
BUFFER = 256
# Below this, underflow may have taken an entry's digits.
SMALLEST = 1e-290


def blocks(count: int, width: int = 1, entries: int = BLOCK) -> Iterator[slice]:
    """Cut ``count`` rows of ``width`` entries into slices of about ``entries`` entries."""
    rows = max(1, entries // max(width, 1))
    for start in range(0, count, rows):
        yield slice(start, min(start + rows, count))


@contextmanager
def unbuffered() -> Iterator[None]:
    """Keep NumPy from copying broadcast operands into its buffer, which triples the cost of a pass."""
    previous = np.setbufsize(BUFFER)
    try:
        yield
    finally:
        np.setbufsize(previous)


# On a small array, NumPy's reductions take five times as long as these four do. A NaN still shows in each.


def least(array: Array) -> float:
    return array.item(array.argmin())


def most(array: Array) -> float:
    return array.item(array.argmax())


def all_of(mask: Mask) -> bool:
    return np.count_nonzero(mask) == mask.size


def summed(matrix: Array) -> Array:
    """Return the sum of each row."""
    return matrix.dot(_ones(matrix.shape[1]))


@lru_cache(maxsize=64)
def _ones(size: int) -> Array:
    return frozen(np.ones(size))


def diagonal_of(matrix: Array) -> Array:
    """Return a view of the diagonal that can be written to. The matrix is in C order, and not tall."""
    assert matrix.flags.c_contiguous
    return matrix.ravel()[:: matrix.shape[1] + 1]


def norm(matrix: Array) -> float:
    """The ∞-norm: the largest absolute row sum."""
    return float(np.abs(matrix).sum(axis=1).max())


def largest(rows: Array) -> float:
    """Return the ∞-norm of the transpose of a few rows. For short rows, argmax is far quicker than max."""
    sizes = np.abs(rows)
    if len(rows) > 1:
        sizes = sizes[0] + sizes[1] if len(rows) == 2 else sizes.sum(axis=0)
    return sizes.item(sizes.argmax())


def ratio(part: float, whole: float) -> float:
    """part/whole, where 0/0 is 0 and an overflowed whole gives NaN, not a reassuring 0."""
    if 0 < whole < math.inf:
        return part / whole
    if whole != 0:
        return math.nan
    return 0.0 if part == 0 else 1.0


def power_of_two(size: float) -> float:
    """The power of two just below ``size``, or 1 for zero. Dividing by it is exact."""
    return math.ldexp(0.5, math.frexp(size)[1]) if size else 1.0


def row_sums(rows: Rows, index: Index, width: int) -> Array:
    """The absolute sums of the chosen rows, formed a block at a time."""
    # Very long rows miss the cache anyway, and forming several at once shares the work on their columns.
    entries = 1 << 16 if width < 1 << 14 else min(8 * width, 1 << 23)
    return np.concatenate(
        [np.abs(rows(index[part])).sum(axis=1) for part in blocks(index.size, width, entries)]
    )


class RowNorm:
    """The ∞-norms, over the rows ``index``, of a sequence of similar matrices.

    Any one row bounds the norm from below at 1/n of its cost. The row that was worst last time nearly
    always shows that a tolerance is not met yet, so the whole norm is computed about once a run.
    """

    def __init__(self, index: Index, width: int) -> None:
        self.index, self.width, self._worst = index, width, index[:1]
        # A history asks for all rows of a small matrix at every step, so those are formed without ado.
        self._all_at_once = index.size == width and width * width <= 4 * BLOCK

    def over(self, rows: Rows, scale: float, enough: float) -> float:
        """The norm divided by ``scale``, or any lower bound on that which is at least ``enough``."""
        if enough < np.inf and (bound := ratio(float(np.abs(rows(self._worst)).sum()), scale)) >= enough:
            return bound
        if self._all_at_once:
            sums = np.einsum("ij->i", np.abs(rows(slice(None))))  # which is quicker than sum on short rows
        else:
            sums = row_sums(rows, self.index, self.width)
        worst = sums.argmax()  # which is a NaN, if there is one
        self._worst = self.index[worst : worst + 1]
        return ratio(sums.item(worst), scale)


def has_masked_entries(values: object) -> bool:
    """Return whether an array has entries that are masked, which ``np.asarray`` would use all the same."""
    return isinstance(values, np.ndarray) and hasattr(values, "mask") and bool(np.any(values.mask))


def reals(values: ArrayLike, key: str, what: str = "") -> Array:
    """Return the values as an array of floats. Text and complex numbers are refused."""
    if has_masked_entries(values):
        raise InputError(f"{what}must have no masked entries", key)
    try:
        with np.errstate(over="raise"):
            return np.asarray(values).astype(float, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise InputError(f"{what}must be real numbers", key) from None
    except FloatingPointError:
        raise InputError(f"{what}must be within the range of double precision", key) from None


def frozen(array: Array) -> Array:
    """Make an array read-only, because other values are cached from it."""
    array.setflags(write=False)
    return array
