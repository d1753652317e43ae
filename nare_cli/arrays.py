"""Small helpers that the numerical layers share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Index = NDArray[np.intp]

# Entries in one working block: a few such temporaries fit in a core's second-level cache.
BLOCK = 1 << 14


def blocks(count: int, width: int = 1, entries: int = BLOCK) -> Iterator[slice]:
    """Cut ``count`` rows of ``width`` entries into slices of about ``entries`` entries."""
    rows = max(1, entries // max(width, 1))
    for start in range(0, count, rows):
        yield slice(start, min(start + rows, count))


@contextmanager
def unbuffered() -> Iterator[None]:
    """Keep NumPy from copying broadcast operands into its buffer, which triples the cost of a pass."""
    previous = np.setbufsize(256)
    try:
        yield
    finally:
        np.setbufsize(previous)


def norm(matrix: Array) -> float:
    """The ∞-norm: the largest absolute row sum."""
    return float(np.abs(matrix).sum(axis=1).max())


def ratio(part: float, whole: float) -> float:
    """part/whole, where 0/0 is 0 and an overflowed whole gives NaN, not a reassuring 0."""
    if not whole < np.inf:
        return np.nan
    if whole == 0:
        return 0.0 if part == 0 else 1.0
    return part / whole


def frozen(array: Array) -> Array:
    """Make an array read-only, because other values are cached from it."""
    array.flags.writeable = False
    return array
