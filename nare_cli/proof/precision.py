"""Running work in ball arithmetic, with as many bits as it turns out to need."""

import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import TypeVar

import numpy as np

from ..base import memory
from ..base.activity import announce
from ..base.clock import untimed
from ..base.errors import InputError

_Result = TypeVar("_Result")

# A step costs the cube of M's order. At this one, a critical equation takes about a quarter of an hour.
LARGEST_ORDER = 512
# The precisions that are tried in turn. A step loses a few bits, and an entry of 1e-300 may need a thousand.
_BITS = (128, 384, 1024, 3072, 8192)
# At its peak a proof holds this many balls for each entry of M, in FLINT's matrices and as Python's objects.
_BALLS_AN_ENTRY = 19
# A ball takes 48 bytes, which hold a midpoint of 128 bits. A longer one is a block of its own, with a header.
_BALL, _BITS_IN_A_BALL, _HEADER = 48, 128, 32
# The address space of FLINT's libraries.
_LIBRARY = 30e6
# python-flint has one precision for the whole process.
PRECISION = threading.RLock()


class TooFewBits(ArithmeticError):
    """The balls have grown too wide to decide something."""


def with_enough_bits(work: Callable[[], _Result], order: int, is_complex: bool = False) -> _Result:
    """Do work on matrices of this order at each precision in turn, until it no longer raises TooFewBits.

    Raises InputError if no precision is enough, and TooLargeError if the next one would not fit.
    """
    _require_memory(order, _BITS[0], is_complex)
    context = untimed(import_module)("flint").ctx
    with PRECISION, np.errstate(all="ignore"):
        usual = context.prec
        try:
            for bits in _BITS:
                _require_memory(order, bits, is_complex)
                context.prec = bits
                announce(f"ball arithmetic with {bits} bits")
                with suppress(TooFewBits):
                    return work()
        finally:
            context.prec = usual
            announce("")
    raise InputError(f"even with {_BITS[-1]} bits, the bounds stay too wide")


def _require_memory(order: int, bits: int, is_complex: bool) -> None:
    """Raise TooLargeError unless the balls will fit. FLINT aborts the process if an allocation fails."""
    ball = _BALL + (bits / 8 + _HEADER if bits > _BITS_IN_A_BALL else 0)
    need = order**2 * _BALLS_AN_ENTRY * ball * (2 if is_complex else 1)
    need += 0 if "flint" in sys.modules else _LIBRARY
    memory.require(need, f"ball arithmetic at order {order}, with {bits} bits,")
