"""Proved bounds on X, and errors that are measured against them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base.arrays import SMALLEST, Array, frozen, norm, ratio
from ..base.errors import InputError, TooLargeError
from ..base.expressions import EPS
from ..contract.equation import Equation
from ..contract.exact import ExactM, Number
from ..contract.iterate import Errors
from ..contract.task import Problem
from .precision import LARGEST_ORDER, PRECISION, with_enough_bits

# A program that compares methods asks for one proof many times. Each takes a megabyte at most.
_MOST_KEPT = 16


class Enclosure(NamedTuple):
    """Arrays with lower ≤ X ≤ upper in every entry."""

    lower: Array
    upper: Array

    def middle(self) -> Array:
        return self.lower + (self.upper - self.lower) / 2

    def errors(self, x: Array) -> Errors:
        """Return upper bounds on the errors of ``x``, which are within 2ε of the true ones."""
        misses = np.maximum(np.abs(x - self.lower), np.abs(x - self.upper))
        worst = (misses / np.maximum(self.lower, SMALLEST)).max(initial=0, where=self.lower > SMALLEST)
        outward = 1 + (x.shape[1] + 2) * EPS  # for the rounding of the sums and the quotient here
        return Errors(outward * ratio(norm(misses), norm(self.lower)), outward * float(worst))


# An enclosure, or the reason why there is none.
Proof = Enclosure | str

_KEPT: dict[str, Proof] = {}  # the oldest first


def proof_of(equation: Equation[Problem]) -> Proof:
    """Return the enclosure of X, or a sentence that says why there is none. It may raise TooLargeError."""
    try:
        order = equation.exact_order(LARGEST_ORDER)
    except InputError as error:
        return f"there is no proof: {error.reason}"
    with PRECISION:
        if (key := equation.exact_id()) not in _KEPT:
            _KEPT[key] = _tried(equation, order)
            if len(_KEPT) > _MOST_KEPT:
                del _KEPT[next(iter(_KEPT))]
        return _KEPT[key]


def _tried(equation: Equation[Problem], order: int) -> Proof:
    try:
        return enclose(equation.exact, order)
    except TooLargeError:  # which is about this machine, and not about the equation
        raise
    except InputError as error:
        return f"there is no proof: {error.reason}"


def enclose(exact: Callable[[Number], ExactM], order: int) -> Enclosure:
    """Return the enclosure of the X of an equation with so many states.

    Raises InputError if there is none.
    """

    def at_one_precision() -> Enclosure:
        from flint import arb

        from .balls import bounds

        return Enclosure(*map(frozen, bounds(exact(arb))))

    return with_enough_bits(at_one_precision, order)
