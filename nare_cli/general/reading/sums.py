"""The row sums of a Z-matrix as it was written, and which of them rounding could explain."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Mask, blocks
from ...base.digits import (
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
# Whoever rounds a generator keeps more than two digits of its largest entry, or else two digits of a typical
# rate. A sum above these shares of both is therefore meant.
_OF_THE_LARGEST, _OF_A_TYPICAL_RATE = 1e-2, 0.1
# Rounding moves an entry by half a unit at most. Two exact ties in one row are no accident: 0.37 against
# 0.38 is a difference, not a rounding.
_HALF_A_UNIT = 0.4999
# Up to this many digits, numbers may well have been typed rather than printed.
_TYPED_DIGITS = 5


class WrittenMatrix(NamedTuple):
    """A Z-matrix as it was given: M, or −Q."""

    symbol: str  # "M" or "Q", for messages
    rates: Array  # the negated matrix, with a zero diagonal
    diagonal: Array
    precision: float  # of its floating-point type
    digits: Digits | None  # of its text, if it was read from text
    name: Callable[[int], str]  # describes a row

    @property
    def is_single(self) -> bool:
        return self.precision > EPS


def columns_may_sum_to_zero(written: WrittenMatrix) -> bool:
    """Return False if a plain look shows a column sum that no reading could take for rounding."""
    entering = written.rates.sum(axis=0)
    largest = max(written.diagonal.max(), entering.max())
    limit = 2 * max(_OF_THE_LARGEST * largest, _OF_A_TYPICAL_RATE * written.rates.max())
    is_entered = written.rates.any(axis=1)  # in the transpose
    return bool(np.abs(written.diagonal - entering).max(initial=0, where=is_entered) <= limit)


class Sums:
    """The row sums, or the column sums. Those that are only the noise of double precision are zero.

    ``exact`` has the sums as written, ``values`` has them without that noise, and ``relative`` has those as
    shares of each row's ``size``. With ``keep_positive``, a positive sum is kept however small it is.
    """

    def __init__(self, written: WrittenMatrix, transposed: bool = False, keep_positive: bool = False) -> None:
        self.written, self.transposed = written, transposed
        self.rates = np.ascontiguousarray(written.rates.T) if transposed else written.rates
        leaving = self.rates.sum(axis=1)
        self.size = np.maximum(written.diagonal, leaving)
        self.exact = exact_sums(self.rates, written.diagonal, self.size)
        # The errors of adding up a row grow like the root of its length.
        self._noise = (NOISE + 2 * math.sqrt(len(leaving)) * EPS) * self.size
        self.values = self.exact.copy()
        is_noise = np.abs(self.exact) <= self._noise
        self.values[is_noise] = np.maximum(self.exact[is_noise], 0) if keep_positive else 0.0
        self.relative = self.share_of_size(self.values)
        self.worst = float(np.abs(self.relative).max())

    def share_of_size(self, values: Array) -> Array:
        return values / np.where(self.size > 0, self.size, 1)

    @cached_property
    def tiny_killing(self) -> Array:
        """The sums that count as noise and yet may be killing rates, with 0 for all others.

        Beside a rate of 1e8, a killing rate of 6e-7 is such a sum. There is none where the last bits of the
        entries explain all these sums, or where a negative one shows that the entries are noisy.
        """
        noise = np.where(self.values == 0, self.exact, 0.0)
        # Half a unit in each last bit comes to more than this, which settles most matrices at once.
        if (noise <= EPS / 4 * self.size).all() or (noise < -self._lost_in_adding).any():
            return np.zeros(len(noise))
        if noise.min() >= 0 and (noise > self._last_bits).any():
            return noise
        return np.where(noise > self._lost_in_adding, noise, 0.0)

    @property
    def prove_killing(self) -> bool:
        """Whether no sum is negative beyond the last bits, and nothing explains one of the positive ones."""
        if (self.exact < -self._last_bits).any() or (self.tiny_killing <= self._lost_in_adding).all():
            return False
        return bool((self.tiny_killing > self._lost_in_adding + self._rounding_in_digits(slice(None))).any())

    @cached_property
    def _last_bits(self) -> Array:
        """Half a unit in the last bit of each entry of a row."""
        of_rates = np.spacing(self.rates).sum(axis=1, where=self.rates > 0)
        return (of_rates + np.spacing(self.written.diagonal)) / 2

    @cached_property
    def _lost_in_adding(self) -> Array:
        """How far from zero a sum can be whose diagonal entry was computed from its rates.

        Each addition rounds by ε/2 at most, and many of them by far less than their number suggests. The last
        bits, as after a division by the net rate, add up to ε.
        """
        additions = np.maximum(np.count_nonzero(self.rates, axis=1) - 1, 0)
        return (np.minimum(additions / 2, np.sqrt(additions)) + 1) * EPS * self.size

    @cached_property
    def entered(self) -> Mask:
        """The states that some other state leads to. Only they have a say in how the matrix is read."""
        entered = np.asarray(self.rates.any(axis=0))
        return entered if entered.any() else ~entered

    @cached_property
    def may_be_rounding(self) -> Mask:
        """For each sum, whether the digits of its row allow it to be zero."""
        return self.small & self.within_digits if self.values[self.small].any() else self.small

    @cached_property
    def small(self) -> Mask:
        """The sums that anyone's rounding could leave, before a look at the digits."""
        size, of_the_largest = np.abs(self.values), _OF_THE_LARGEST * self.size.max()
        if not ((of_the_largest < size) & (size <= _OF_A_TYPICAL_RATE * self.size.max())).any():
            return size <= of_the_largest  # whatever the typical rate
        rates = self.rates[self.rates > 0]
        sample = np.sort(rates[:: 1 + rates.size // 1000])  # for its median, where np.median is slow to start
        typical = float(sample[sample.size // 2] + sample[(sample.size - 1) // 2]) / 2 if rates.size else 0.0
        # A typed discount is one unit of the last place, as a miss by rounding is. It then has rates of one
        # digit beside it, and is not below a tenth of them.
        return size <= max(of_the_largest, 0.99 * _OF_A_TYPICAL_RATE * typical)

    @cached_property
    def within_digits(self) -> Mask:
        """For each sum, whether it is within its row's last digits, however coarse those are."""
        in_the_type = self._noise + 2 * self.written.precision * self.size
        if self._digits_are_too_fine():
            return np.abs(self.values) <= in_the_type
        hidden = self._rounding_in_digits(slice(None))
        if not self.entered.all():  # the digits of a state that is never entered say nothing of the others'
            hidden[self.entered] = self._rounding_in_digits(self.entered)
        return np.abs(self.values) <= np.maximum(in_the_type, hidden)

    def _digits_are_too_fine(self) -> bool:
        """Return True if a glance at one row shows that the digits explain no sum.

        If some entry has over d digits, no last place exceeds 10⁻ᵈ of the largest entry. A row's rounding is
        then below that times its length.
        """
        least = np.abs(self.values).min(initial=math.inf, where=self.values != 0)
        if least == math.inf:
            return True
        needed = math.log10(len(self.rates)) + math.log10(self.size.max()) - math.log10(least)
        return have_more_digits(self.rates[self.entered.argmax()], math.ceil(needed))

    @property
    def within_seven_digits(self) -> bool:
        """Whether all sums are as small as seven printed digits leave them, and some are negative."""
        return self.worst <= SEVEN_DIGITS and bool(self.values.min() < 0)

    @property
    def others_are_killing(self) -> bool:
        """Whether every sum that cannot be rounding is positive."""
        return bool((self.values >= 0).all() or (self.may_be_rounding | (self.values > 0)).all())

    @property
    def largest_rounding(self) -> float:
        """The largest relative sum among those that may be rounding."""
        return float(np.abs(self.relative).max(initial=0, where=self.may_be_rounding))

    @property
    def near_a_generator(self) -> bool:
        """Whether the user's word would suffice to read the matrix as a generator."""
        small = np.abs(self.relative) <= LARGEST_MISS
        return bool(small.all() or (small | self.within_digits).all())

    def _rounding_in_digits(self, rows: slice | Mask) -> Array:
        """How far the digits of these rows let each of their sums miss zero."""
        rates, diagonal = self.rates[rows], self.written.diagonal[rows]
        text, is_q = self.written.digits, self.written.symbol == "Q"
        if text is None and (were_computed(rates[0]) or were_computed(diagonal)):  # which usually settles it
            return np.zeros(len(diagonal))
        shown = Digits.finest([Digits.of_values(rates), Digits.of_values(diagonal)])
        # Trailing zeros in a text are digits too, unless there are so many that they only pad a double.
        if (
            text is not None
            and text.significant <= DOUBLE_DIGITS + 1
            and text != shown
            and self.entered.all()
        ):
            return _rounding_in(text, rates, diagonal, is_q)
        found = []
        for doublings in doublings_from_decimal(rates, diagonal):
            decimals = np.ldexp(rates, -doublings), np.ldexp(diagonal, -doublings)
            digits = Digits.finest(map(Digits.of_values, decimals)) if doublings else shown
            found.append(np.ldexp(_rounding_in(digits, *decimals, is_q), doublings))
        return np.max(found, axis=0)


def _rounding_in(digits: Digits, rates: Array, diagonal: Array, is_q: bool) -> Array:
    """Half a unit in the last place of each entry of a row, unless the entries look exact.

    Whole numbers look exact. So do rates that end in zeros, as in 0.500 + 0.250 = 0.751 − 0.001: two zeros
    in every rate of one row, or one zero in every rate of a matrix that may have been typed. In a printed Q,
    such zeros are chance if the row gains, since that cannot be meant.
    """
    hidden = np.zeros(len(diagonal))
    if digits.significant > DOUBLE_DIGITS or digits.last_place == 0:
        return hidden
    all_end_in_zero = True
    for part in blocks(len(rates), rates.shape[1]):
        units = digits.units(rates[part])
        whole = np.rint(rates[part] / np.where(units > 0, units, 1))
        all_end_in_zero = all_end_in_zero and not (whole % 10).any()
        looks_rounded = (whole % 100).any(axis=1)
        if is_q and digits.significant > _TYPED_DIGITS:
            looks_rounded |= (1 - SEVEN_DIGITS) * rates[part].sum(axis=1) > diagonal[part]
        in_all = units.sum(axis=1) + digits.units(diagonal[part])
        hidden[part] = np.where(looks_rounded, _HALF_A_UNIT * in_all, 0)
    if all_end_in_zero and digits.significant <= _TYPED_DIGITS:
        return np.zeros(len(diagonal))
    return hidden
