"""The accurate X that errors are measured against. A sweep needs it for many rows, so the latest are kept."""

import threading

from ..base.arrays import Array, frozen
from ..files.digest import digest
from . import triplet
from .problem import MatrixProblem, structure_of

# Beyond the very latest, solutions are kept up to this many bytes in all, and this many in number.
_MOST_BYTES, _MOST_KEPT = 32e6, 1024

_KEPT: dict[str, Array] = {}  # the least recently used first
_LOCK = threading.Lock()


def reference(problem: MatrixProblem) -> Array:
    chain = structure_of(problem).chain
    reading = chain.triplet
    # One M may be read in several ways.
    key = digest(
        problem.digest.encode(),
        reading.killing.tobytes(),
        reading.scale.tobytes(),
        bytes([reading.transposed]),
    )
    with _LOCK:
        x = _KEPT.pop(key, None)
    if x is None:
        x = frozen(triplet.solution(reading, chain.n, problem.M))
    with _LOCK:
        _KEPT[key] = x
        size = sum(each.nbytes for each in _KEPT.values())
        while len(_KEPT) > _MOST_KEPT or (size > _MOST_BYTES and len(_KEPT) > 1):
            size -= _KEPT.pop(next(iter(_KEPT))).nbytes
    return x


def forget() -> None:
    """Drop what is kept, so that a timing includes the reference."""
    with _LOCK:
        _KEPT.clear()
