"""The row sums of a Z-matrix as it was written, and which of them rounding could explain."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Mask, all_of, blocks, least, most, summed
from ...base.digits import (
    COUNTED_IN_FLOATS,
    DOUBLE_DIGITS,
    LARGEST_MISS,
    Digits,
    doublings_from_decimal,
    have_more_digits,
    were_computed,
)
from ...base.expressions import EPS
from ..algebra.exact import exact_sums

# A spreadsheet or R prints 15 digits, which costs up to 22ε an entry. This leaves a little to spare.
NOISE = 32 * EPS
# What rates printed with about seven digits can lose. The digits no longer show once the rows have been
# divided by their net rates, so sums this small suggest a generator, if some of them are negative.
SEVEN_DIGITS = 1e-6
# Rounding moves an entry by half a unit at most. Two exact ties in one row are no accident: 0.37 against
# 0.38 is a difference, not a rounding.
_HALF_A_UNIT = 0.4999
# Nobody prints a generator with fewer digits than this. So 4 beside 0.02 is 4.0 at the coarsest.
_FEWEST_DIGITS = 2
# A rate of at most this many units shows that others in its row may have been rounded to zero.
_FEW_UNITS = 3
# Entries with more digits than can be counted are rounded by less than this share of the largest.
_BEYOND_MANY_DIGITS = 10.0**-COUNTED_IN_FLOATS
# A quotient of two decimals is off by this share at most, in double precision.
_FLOAT_ERRORS = 4 * EPS


class WrittenMatrix(NamedTuple):
    """A Z-matrix as it was given: M, or −Q."""

    symbol: str  # "M" or "Q", for messages
    rates: Array  # the negated matrix, with a zero diagonal
    diagonal: Array
    precision: float  # of its floating-point type
    digits: Digits | None  # of its text, if it was read from text
    name: Callable[[int], str]  # describes a row

    @property
    def is_queue(self) -> bool:
        return self.symbol == "Q"

    @property
    def is_single(self) -> bool:
        return self.precision > EPS


class Sums:
    """The row sums, or the column sums. Those that are only the noise of double precision are zero.

    ``exact`` has the sums as written, ``values`` has them without that noise, and ``relative`` has those as
    shares of each row's ``size``. With ``keep_positive``, a positive sum is kept however small it is.
    """

    def __init__(self, written: WrittenMatrix, transposed: bool = False, keep_positive: bool = False) -> None:
        self.written, self.transposed = written, transposed
        self.rates = np.ascontiguousarray(written.rates.T) if transposed else written.rates
        self.leaving = leaving = np.add.reduce(self.rates, axis=1)
        self.size = np.maximum(written.diagonal, leaving)
        self.exact = exact_sums(self.rates, written.diagonal, self.size)
        # The errors of adding up a row grow like the root of its length.
        self._noise = (NOISE + 2 * math.sqrt(len(leaving)) * EPS) * self.size
        of_noise = np.maximum(self.exact, 0) if keep_positive else 0.0
        self.values = np.where(np.abs(self.exact) <= self._noise, of_noise, self.exact)
        self.relative = self.share_of_size(self.values)
        self.worst = most(np.abs(self.relative))

    def share_of_size(self, values: Array) -> Array:
        return values / (self.size if least(self.size) > 0 else np.where(self.size > 0, self.size, 1))

    @property
    def others_may_be_rounding(self) -> bool:
        """Whether the sums along the other side may be rounding, for all that a plain look shows.

        Digits that leave a largest entry of two digits move a sum by a twentieth of that for each entry.
        """
        entering, diagonal = summed(self.rates.T), self.written.diagonal
        size = (len(entering) + 1) * max(most(diagonal), most(entering))
        return most(np.abs(diagonal - entering)) <= size * (
            _BEYOND_MANY_DIGITS if self._has_many_digits else 0.05
        )

    @cached_property
    def _has_many_digits(self) -> bool:
        """Whether three entries show too many digits to count, as computed ones nearly always do."""
        return not self.written.is_single and have_more_digits(self.rates[0], count=3)

    @cached_property
    def _lost_in_adding(self) -> Array:
        """How far from zero a sum can be whose diagonal entry was computed from its rates, in their type.

        Each addition rounds by half a unit at most, and many of them by far less than their number suggests.
        A few operations on the entries, such as a division by the net rate, add three units.
        """
        additions = np.maximum(summed(np.sign(self.rates)) - 1, 0)
        return (np.minimum(additions / 2, np.sqrt(additions)) + 3) * self.written.precision * self.size

    @cached_property
    def is_noise(self) -> Mask:
        """For each sum, whether it is within the noise of the numbers' type."""
        if self.written.is_single:
            return np.abs(self.exact) <= self._lost_in_adding
        return self.values == 0

    @cached_property
    def gains(self) -> Mask:
        """The rows whose sum in Q is positive beyond that noise."""
        return (self.values < 0) & ~self.is_noise

    @cached_property
    def losses(self) -> Array:
        """The killing rates as they are written. Beside a rate of 1e8, even 6e-7 is one."""
        if not self.written.is_single and all_of(self.exact > self._noise):
            return self.exact
        return np.where(self.exact > self._lost_in_adding, self.exact, 0.0)

    @property
    def are_noise(self) -> bool:
        """Whether all sums are noise, and do not lose more than arithmetic would while none gains as much."""
        if not all_of(self.is_noise):
            return False
        if all_of(self.exact <= 3 * EPS * self.size):  # which settles most matrices at once
            return True
        return not self.losses.any() or bool((self.exact < -self._lost_in_adding).any())

    @cached_property
    def may_be_rounding(self) -> Mask:
        """For each sum, whether it is within half a unit in the last place of each entry of its row."""
        if all_of(self.is_noise) or self._digits_are_too_fine():
            return self.is_noise
        of_the_type = np.maximum(self._noise, self._lost_in_adding)
        return np.abs(self.values) <= of_the_type + self._rounding_in_digits()

    def _digits_are_too_fine(self) -> bool:
        """Return True if a glance at one row shows that the digits explain no sum.

        If some entry has over d digits, no last place exceeds 10⁻ᵈ of the largest entry. A row's rounding is
        then below that times its length.
        """
        smallest = least(np.abs(self.values[~self.is_noise]))
        needed = math.log10(len(self.rates)) + math.log10(most(self.size)) - math.log10(smallest)
        if needed <= COUNTED_IN_FLOATS and self._has_many_digits:
            return True
        return not self.written.is_single and have_more_digits(self.rates[0], math.ceil(needed))

    @property
    def within_seven_digits(self) -> bool:
        """Whether all sums are as small as seven printed digits leave them, and some are negative."""
        return self.worst <= SEVEN_DIGITS and bool(least(self.values) < 0)

    @property
    def near_a_generator(self) -> bool:
        """Whether the user's word would suffice to read the matrix as a generator."""
        small = np.abs(self.relative) <= LARGEST_MISS
        return bool(small.all() or (small | self.may_be_rounding).all())

    def _rounding_in_digits(self) -> Array:
        """Return how far the digits let each sum miss zero."""
        rates, diagonal, text = self.rates, self.written.diagonal, self.written.digits
        shown = Digits.finest(Digits.of_values(part, self.written.precision) for part in (rates, diagonal))
        # Trailing zeros in a text are digits too, unless there are so many that they only pad a double.
        if text is not None and text.significant <= DOUBLE_DIGITS + 1 and text != shown:
            return _rounding_in(text, rates, diagonal, self.is_noise)
        found = [_rounding_in(shown, rates, diagonal, self.is_noise)]
        if not (self.written.is_single or were_computed(rates[0]) or were_computed(diagonal)):
            for doublings in doublings_from_decimal(rates, diagonal) - {0}:
                decimals = np.ldexp(rates, -doublings), np.ldexp(diagonal, -doublings)
                digits = Digits.finest(map(Digits.of_values, decimals))
                found.append(np.ldexp(_rounding_in(digits, *decimals, self.is_noise), doublings))
        return np.max(found, axis=0)


def _rounding_in(digits: Digits, rates: Array, diagonal: Array, sums_to_zero: Mask) -> Array:
    """Return half a unit in the last place of each entry of each row, or zeros if the entries are exact.

    Whole numbers are. So is a matrix in which every rate stops short of the last place, as in
    0.500 + 0.250 = 0.751 − 0.001: rounding would have left a digit there in nine rates of ten.
    """
    hidden = np.zeros(len(diagonal))
    if digits.last_place == 0:
        return hidden
    digits = digits._replace(significant=max(digits.significant, _FEWEST_DIGITS))
    of_diagonal, least_unit = digits.units(diagonal), 10.0**digits.last_place
    rates_stop_short = digits.significant <= DOUBLE_DIGITS
    for part in blocks(len(rates), rates.shape[1]):
        units = digits.units(rates[part])
        # A zero may be a rounded rate. Those are about as common as rates of a few units, and no more.
        few_units = np.count_nonzero((rates[part] > 0) & (rates[part] <= _FEW_UNITS * least_unit), axis=1)
        few_units += diagonal[part] <= _FEW_UNITS * least_unit
        zeros = np.minimum(np.count_nonzero(rates[part] == 0, axis=1) - 1, 1 + few_units)
        hidden[part] = _HALF_A_UNIT * (units.sum(axis=1) + of_diagonal[part] + zeros * least_unit)
        if rates_stop_short:
            # Where a sum misses zero, the rates must also stop short of their diagonal entry's last place.
            last_place = np.where(sums_to_zero[part, None], units, of_diagonal[part, None])
            tens = rates[part] / (10 * np.maximum(last_place, least_unit))
            rates_stop_short = bool((np.abs(tens - np.rint(tens)) <= _FLOAT_ERRORS * tens).all())
    return np.zeros(len(diagonal)) if rates_stop_short else hidden
