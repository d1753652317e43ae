"""An equation in the user's own numbers, as a proof needs it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Array, Index, Mask
from ..base.errors import InputError

# It turns a float into a number whose arithmetic is exact, or encloses the exact result.
Number = Callable[[float], Any]
Numbers = NDArray[np.object_]


def as_numbers(array: Array, number: Number) -> Numbers:
    return np.frompyfunc(number, 1, 1)(array)


def require_order(order: int, largest: int) -> None:
    if order > largest:
        raise InputError(f"M has order {order}, and a proof is tried up to order {largest}")


class SingularClass(NamedTuple):
    """States that communicate and are never left, not even by killing."""

    states: Index
    anchor: int  # the state whose diagonal entry is whichever makes the class exactly singular


class ExactM(NamedTuple):
    """M before any rounding: a Z-matrix over all states, and the rate at which the level moves in each.

    M is what is left when the states of speed 0 are censored, each row is divided by the size of its speed,
    and the falling states are put first.
    """

    matrix: Numbers
    speeds: Array
    linked: Mask  # where ``matrix`` is not zero, off its diagonal
    singular: list[SingularClass]
    transposed: bool = False  # whether this is the equation of Xᵀ
