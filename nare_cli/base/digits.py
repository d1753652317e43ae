"""How much rounding the digits of written numbers can hide."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Decimal
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from .arrays import Array, blocks, least

# However few digits there are, a sum that misses by more than this, relatively, is not rounded but meant.
LARGEST_MISS = 2e-3
# Any decimal of this many digits survives as a double. A number with more was computed, not written.
DOUBLE_DIGITS = 15
_SAMPLE = 2000
# In single precision, 0.01 is this little below its power of ten, as a logarithm.
_BELOW_A_POWER = 3e-8
# Moving this many digits before the point rounds by far less than a hundredth.
COUNTED_IN_FLOATS = 12
# A number that misses a whole one by this much is none, even after a few roundings.
_CLEAR_MISS = 0.01
# The powers of two that may have scaled a row, beside that of its largest entry. This range is wider than
# that of ``doublings_from_decimal``, which starts from the largest entry of all.
_SCALES = range(-64, 129)
# Numbers such as 0.25 and 0.75 lose digits when they are doubled, and yet were surely typed as they are.
_FEWEST_DIGITS = 3


class Digits(NamedTuple):
    """How many digits a matrix was written with.

    Trailing zeros may have been dropped, so the most precise entry sets the precision of all.
    """

    significant: int
    last_place: int  # the exponent of ten

    @classmethod
    def of_texts(cls, texts: Iterable[str]) -> Digits:
        return cls._of_decimals(map(Decimal, texts))

    @classmethod
    def of_values(cls, values: Array, precision: float = 0.0) -> Digits:
        """Find the digits that an array was written with, from the shortest texts of a sample of its entries.

        A number that was read from text gives that text back. ``precision`` is that of the type which it had.
        """
        kind = next(
            (kind for kind in (np.float16, np.float32) if np.finfo(kind).eps <= precision), np.float64
        )
        return cls._of_decimals(Decimal(str(x)).normalize() for x in _sample(values, _SAMPLE).astype(kind))

    @classmethod
    def _of_decimals(cls, numbers: Iterable[Decimal]) -> Digits:
        parts = [number.as_tuple() for number in numbers if number]
        return cls(max([1, *(len(x.digits) for x in parts)]), min([0, *(int(x.exponent) for x in parts)]))

    @classmethod
    def finest(cls, several: Iterable[Digits]) -> Digits:
        significant, last_place = zip(cls(1, 0), *several, strict=True)
        return cls(max(significant), min(last_place))

    def units(self, values: Array) -> Array:
        """The last place of each entry, and 0 for a zero."""
        with np.errstate(divide="ignore"):
            first_place = np.floor(np.log10(np.abs(values)) + _BELOW_A_POWER)
        return 10.0 ** np.maximum(self.last_place, first_place + 1 - self.significant) * (values != 0)


def _sample(values: Array, count: int) -> Array:
    """About ``count`` distinct entries that are not zero."""
    samples = []
    for rows in blocks(len(values), values.size // len(values), 1 << 18):
        nonzero = values[rows][values[rows] != 0]
        stride = nonzero.size // _SAMPLE | 1  # odd, so that it does not stay in one column
        samples.append(nonzero[::stride])
    distinct = np.unique(np.concatenate(samples))
    return distinct[:: max(1, distinct.size // count)]


def _is_short(number: float) -> bool:
    return bool(number) and float(f"{number:.{DOUBLE_DIGITS}g}") == number


def _few_entries(row: Array, count: int = 8) -> list[float]:
    """Return the sizes of a few entries that are not zero."""
    return list(islice(filter(None, map(abs, row.tolist())), count))


def were_computed(row: Array) -> bool:
    """Whether a few entries of a row show that no power of two makes them all decimals that were written."""
    sample = _few_entries(row)
    powers = [0, *(math.frexp(max(sample, default=0))[1] + power for power in _SCALES)]
    return not any(all(_is_short(math.ldexp(x, -power)) for x in sample) for power in powers)


def have_more_digits(row: Array, significant: int = COUNTED_IN_FLOATS, count: int = 8) -> bool:
    """Whether a few entries of a row show more than so many digits, whatever power of two has scaled them."""
    sample = _few_entries(row, count)
    if significant > COUNTED_IN_FLOATS or not sample or min(sample) < 1e-100 * max(sample):
        return False
    if all(_is_near_short(x, significant) for x in sample):
        return False
    largest = math.frexp(max(sample))[1]
    leading = [_leading_digits(math.ldexp(x, -largest)) * 10.0 ** (significant - 1) for x in sample]
    shifted = np.array(leading)[:, None] * _leading_digits_of_scales()
    shifted = np.where(shifted < 10.0**significant, shifted, shifted * 0.1)
    misses = np.abs(shifted - np.rint(shifted))
    return least(np.maximum.reduce(misses)) > _CLEAR_MISS


def _is_near_short(number: float, significant: int) -> bool:
    shifted = float(f"{number:.16e}".partition("e")[0]) * 10.0 ** (significant - 1)
    return abs(shifted - round(shifted)) <= _CLEAR_MISS


def _leading_digits(number: float) -> float:
    """Return a number with its decimal point moved to after the first digit."""
    return number / 10.0 ** math.floor(math.log10(number))


@cache
def _leading_digits_of_scales() -> Array:
    return np.array([_leading_digits(2.0**-power) for power in _SCALES])


def doublings_from_decimal(*arrays: Array) -> set[int]:
    """Return each k for which the entries may be 2ᵏ times decimals that were written, or just 0.

    Scaling by a power of two is exact, and must not hide the digits that the numbers were rounded to. Those
    are the decimals of the fewest digits, or the coarsest. The two differ where a small entry ends in 5.
    """
    sample = [abs(x) for array in arrays for x in _sample(array, 16).tolist()]
    largest = math.frexp(max(sample, default=0))[1]
    significant, coarseness = {}, {}
    # These bring the largest entry to within 1e-19 to 1e19.
    for power in range(largest - 64, largest + 65) if sample else ():
        if all(_is_short(math.ldexp(x, -power)) for x in sample):
            scaled = np.ldexp(sample, -power)
            digits = Digits.of_values(scaled)
            significant[power] = digits.significant
            coarseness[power] = float((digits.units(scaled) / scaled).sum())
    if not significant:
        return {0}
    coarsest, fewest = max(coarseness, key=coarseness.__getitem__), min(significant.values())
    likely = [coarsest, *(power for power, count in significant.items() if count == fewest)]
    return {power if significant[power] >= _FEWEST_DIGITS else 0 for power in likely}
