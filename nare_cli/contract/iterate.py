"""What a method yields."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

import numpy as np

from ..base.arrays import Array, Index


class Matrix(Protocol):
    """X, in whatever form a method holds it."""

    def block(self, rows: slice | Index, columns: slice = ...) -> Array: ...

    def dense(self) -> Array: ...

    def is_zero(self) -> bool: ...

    def apply(self, vectors: Array, transpose: bool = False) -> Array:
        """X, or Xᵀ, times each row of ``vectors``."""


class Dense:
    """X, stored whole."""

    def __init__(self, array: Array) -> None:
        self.array = array

    def block(self, rows: slice | Index, columns: slice = slice(None)) -> Array:
        return self.array[rows, columns]

    def dense(self) -> Array:
        return self.array

    def is_zero(self) -> bool:
        return not np.count_nonzero(self.array)

    def apply(self, vectors: Array, transpose: bool = False) -> Array:
        return vectors @ (self.array if transpose else self.array.T)


class Errors(NamedTuple):
    """The relative errors of an X."""

    in_norm: float = 0.0
    worst_entry: float = 0.0


class Assurance(NamedTuple):
    """What is known of an X without a second solution to compare it with."""

    errors: Errors
    is_proved: bool = False  # whether X comes from ball arithmetic
    remark: str = ""


class Iterate(NamedTuple):
    """X_k. A method never changes an array that it has yielded."""

    matrix: Matrix
    step: float | None = None  # the paper's relative step Err; None at k = 0
    counters: Mapping[str, float] | None = None  # a user's method's own, as they stood when it yielded this
    height: float | None = None  # from ``triplet``, once it has settled: the mean height of X's paths
    assurance: Assurance | None = None


class Vectors(NamedTuple):
    """u = Xq + e and v = Xᵀq + e, of a transport problem."""

    u: Array
    v: Array


class Dual(NamedTuple):
    """Y, and why it should not be trusted as it stands, if there is a reason beyond X's own."""

    matrix: Array
    warning: str = ""
