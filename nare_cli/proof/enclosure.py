"""Proved bounds on X: finding the precision that they need, and measuring errors against them."""

import threading
from contextlib import suppress
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from ..base.arrays import SMALLEST, Array, frozen, norm, ratio
from ..base.errors import InputError, missing_extra
from ..base.expressions import EPS
from ..contract.equation import Equation, Errors
from ..contract.task import Problem

# A step costs the cube of M's order. At this one, a critical equation takes about a quarter of an hour.
LARGEST_ORDER = 512
# The precisions that are tried in turn. A step loses a few bits, and an entry of 1e-300 may need a thousand.
_BITS = (128, 384, 1024, 3072, 8192)
# python-flint has one precision for the whole process.
_PRECISION = threading.Lock()
# A program that compares methods asks for one proof many times. Each takes a megabyte at most.
_MOST_KEPT = 16


class Enclosure(NamedTuple):
    """Arrays with lower ≤ X ≤ upper in every entry."""

    lower: Array
    upper: Array

    def errors(self, x: Array) -> Errors:
        """Return upper bounds on the errors of ``x``, which are within 2ε of the true ones."""
        misses = np.maximum(np.abs(x - self.lower), np.abs(x - self.upper))
        worst = (misses / np.maximum(self.lower, SMALLEST)).max(initial=0, where=self.lower > SMALLEST)
        outward = 1 + (x.shape[1] + 2) * EPS  # for the rounding of the sums and the quotient here
        return Errors(outward * ratio(norm(misses), norm(self.lower)), outward * float(worst))


# An enclosure, or the reason why there is none.
Proof = Enclosure | str

_KEPT: dict[str, Proof] = {}  # the oldest first


def require_flint(key: str | None = None) -> None:
    if find_spec("flint") is None:
        raise missing_extra("proved", "python-flint", key)


def proof_of(equation: Equation[Problem]) -> Proof:
    """Return the enclosure of X, or a sentence that says why there is none."""
    try:
        equation.require_exact(LARGEST_ORDER)
    except InputError as error:
        return f"there is no proof: {error.reason}"
    with _PRECISION:
        if (key := equation.exact_id()) not in _KEPT:
            _KEPT[key] = _prove(equation)
            if len(_KEPT) > _MOST_KEPT:
                del _KEPT[next(iter(_KEPT))]
        return _KEPT[key]


def _prove(equation: Equation[Problem]) -> Proof:
    """Try each precision in turn, until the bounds are narrow."""
    from flint import arb, ctx

    from .balls import TooFewBits, bounds

    usual = ctx.prec
    try:
        for ctx.prec in _BITS:
            with suppress(TooFewBits), np.errstate(all="ignore"):
                return Enclosure(*map(frozen, bounds(equation.exact(arb))))
    except InputError as error:
        return f"there is no proof: {error.reason}"
    finally:
        ctx.prec = usual
    return f"there is no proof: even with {_BITS[-1]} bits, the bounds stay too wide"
