"""What M means, given the digits that it was written with: is a row sum a killing rate, or rounding?"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, blocks
from ..base.digits import LARGEST_MISS, Digits
from ..base.errors import InputError
from ..base.expressions import EPS
from ..base.messages import Message, Remedy
from ..contract import Triplet
from .mmatrix import NoMinimalSolution, scaled_triplet, z_matrix

# Row sums that miss zero by no more than this, some of them from below, suggest a generator.
_PRINTED = 1e-6
_AS_GENERATOR = Remedy({"singular": "yes"})


class Written(NamedTuple):
    """A Z-matrix as it was given."""

    rates: Array  # −M, with a zero diagonal
    diagonal: Array
    precision: float  # of its floating-point type
    digits: Digits | None  # of its text, if it was read from text
    name: Callable[[int], str]  # describes a row


class Reading(NamedTuple):
    rates: Array
    diagonal: Array  # M's, recomputed where a sum was taken for rounding
    triplet: Triplet
    note: str = ""
    warning: str = ""
    other: Triplet | None = None  # a reading that the digits allow too
    noise: float = 0.0  # X may differ this much between the two without it being worth a word

    def matrix(self) -> Array:
        return z_matrix(self.rates, self.diagonal)


class Sums:
    """The row sums of M, or its column sums. What rounding to double precision explains is zero."""

    def __init__(self, written: Written, transposed: bool = False, keep_positive: bool = False) -> None:
        self.written, self.transposed = written, transposed
        self.rates = np.ascontiguousarray(written.rates.T) if transposed else written.rates
        self.size = np.maximum(written.diagonal, leaving := self.rates.sum(axis=1))
        self.values = written.diagonal - leaving
        self._noise = (32 + 2 * len(leaving) ** 0.5) * EPS * self.size
        near = np.abs(self.values) <= self._noise
        self.values[near] = 0
        for row in np.flatnonzero((~near | keep_positive) & (np.abs(self.values) < self.size / 8)):
            total = -math.fsum([*self.rates[row].tolist(), -written.diagonal[row]])
            self.values[row] = max(total, 0) if near[row] else total
        self.relative = self.values / np.where(self.size > 0, self.size, 1)
        self.worst = float(np.abs(self.relative).max())

    @cached_property
    def slack(self) -> Array:
        """How far the digits let each sum miss zero."""
        digits = self.written.digits
        if digits is None or digits.significant > 16:  # which is how doubles are printed, whatever they hold
            digits = Digits.finest(map(Digits.of_values, (self.rates, self.written.diagonal)))
        slack = self._noise + 2 * self.written.precision * self.size
        if digits.significant > 15 or digits.last_place == 0:
            return slack
        # Rates that end in zeros, as in 0.5 + 0.25 = 0.751 − 0.001, are exact, and then so was their sum.
        hidden, all_short = digits.units(self.written.diagonal), digits.significant <= 5
        for part in blocks(len(hidden), len(hidden)):
            units = digits.units(self.rates[part])
            places = self.rates[part] / np.where(units > 0, units, 1) + 0.5
            all_short = all_short and bool((places % 10 < 1).all())
            hidden[part] = (hidden[part] + units.sum(axis=1)) * (places % 100 >= 1).any(axis=1)
        return slack if all_short else np.maximum(slack, 0.4999 * hidden)

    def explained(self, at_most: float = LARGEST_MISS) -> np.ndarray:
        small = np.abs(self.relative) <= at_most
        return small & (np.abs(self.values) <= self.slack) if self.values[small].any() else small

    def could_be_generator(self) -> bool:
        return self.worst <= LARGEST_MISS and bool(self.explained().all())

    def reading(self, erased: np.ndarray | bool = False) -> Reading:
        """With the sums of the rows ``erased`` taken for rounding."""
        killing = np.where(erased, 0.0, self.values)
        changed = (killing != self.values) | (not killing.any())
        diagonal = np.where(changed, self.rates.sum(axis=1), self.written.diagonal)
        miss = float(np.abs(self.relative * changed).max())
        what = (
            "has rounded sums beside its killing rates"
            if killing.any()
            else "is taken as a singular generator"
        )
        note = (
            f"M {what}: its sums miss zero by up to {miss:.1e}, relatively, and its diagonal was recomputed"
        )
        triplet = Triplet(self.rates, killing, np.ones(len(killing)), self.transposed)
        return Reading(self.written.rates, diagonal, triplet, note if miss > 1e-13 else "")


def read(written: Written, singular: str) -> Reading:
    """``singular`` is auto, yes or no. Raises InputError if no reading has a minimal solution."""
    rows = Sums(written, keep_positive=singular == "no")
    if rows.worst == 0:
        return rows.reading()
    both = rows, Sums(written, True, singular == "no")
    if singular == "yes":
        for sums in sorted(both, key=lambda sums: sums.worst):
            if sums.worst <= LARGEST_MISS or sums.explained(1).all():
                return sums.reading(True)
    elif both[1].worst == 0:
        return both[1].reading()
    literal = _literal(written, both, exactly=singular == "no")
    if singular == "yes" and (literal is None or literal.triplet.killing.any()):
        place = written.name(int(np.abs(rows.relative).argmax()))
        raise InputError(
            f"M is no rounded generator: the sum in {place} misses zero by {rows.worst:.1%}", "singular"
        )
    reading = _choose(both, literal) if singular == "auto" else literal
    if reading is None:
        row = int(rows.relative.argmin())
        reason = (
            "M = [D -C; -B A] is no M-matrix: it has a negative eigenvalue. The diagonal is too small, "
            f"most of all in {written.name(row)}, where the row of M sums to {rows.values[row]:.3g}"
        )
        close = rows.worst <= LARGEST_MISS or rows.explained(1).all()
        raise InputError(Message(reason, ". If that is rounding, ", _AS_GENERATOR) if close else reason)
    return reading


def _choose(both: tuple[Sums, Sums], literal: Reading | None) -> Reading | None:
    """Sums of both signs speak for rounding. Sums that are all positive may well be killing rates."""
    rows, single = both[0], both[0].written.precision > EPS
    suggestive = rows.worst <= _PRINTED and rows.values.min() < 0
    for sums in both:
        if sums.could_be_generator():
            generator = sums.reading(True)
            if literal is None or (single and sums.worst <= 2.1 * sums.written.precision) or suggestive:
                return generator._replace(other=literal and literal.triplet, noise=100 * sums.worst)
            return literal._replace(other=generator.triplet)
    if literal is None or suggestive:
        for sums in both:
            if (sums.values >= 0).any() and ((sums.values >= 0) | (rounded := sums.explained())).all():
                return sums.reading(rounded)
    if not suggestive:
        return literal
    if literal is None:  # as written there is no solution, so this is the only reading
        cause = "M is no M-matrix as written, and was read as a generator, although its digits cannot explain"
        warning = Message(
            f"{cause} sums that miss zero by {rows.worst:.1e}. If that is meant, ", _AS_GENERATOR
        )
        return rows.reading(True)._replace(warning=warning)
    alike = rows.relative.max() < -30 * rows.relative.min()
    return literal._replace(other=rows.reading(True).triplet) if alike else literal


def _literal(written: Written, both: tuple[Sums, Sums], exactly: bool) -> Reading | None:
    """M as it stands, or None if that is no M-matrix."""
    for sums in both:
        if sums.values.min() >= 0:
            return sums.reading()
    matrix = z_matrix(written.rates, written.diagonal)
    single = written.precision > EPS and not exactly and min(sums.worst for sums in both) > _PRINTED
    stuck = None
    for transposed in (False, True):
        try:
            triplet = scaled_triplet(
                matrix.T if transposed else matrix, 2 * written.precision if single else 32 * EPS
            )
        except NoMinimalSolution as error:
            stuck = error.args[0] if stuck is None else stuck
            continue
        if triplet is None:
            return None
        triplet = triplet._replace(transposed=transposed)
        if not single or triplet.killing.all():
            return Reading(written.rates, written.diagonal, triplet)
        repaired = triplet.rates.sum(axis=1) + triplet.killing
        return Reading(
            written.rates, repaired, triplet, "M is singular to single precision, and is taken as singular"
        )
    if not matrix[stuck, stuck] or min(sums.worst for sums in both) <= LARGEST_MISS:
        return None
    raise InputError(
        f"M is singular and reducible, and no v > 0 has Mv >= 0: the class of {written.name(stuck or 0)} is "
        "singular, and yet leads to other states. Such an equation need not have a solution"
    )
