"""One interpretation of a matrix: which of its sums are killing rates, and which are rounding."""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, all_of, most
from ...base.messages import Remedy
from ...contract.task import Triplet
from ..algebra.mmatrix import z_matrix
from .sums import Sums

# Rounding the data moves X by up to about this many times as much in an ordinary queue, whose drift is 1/30.
_ORDINARY_GROWTH = 30
# Two readings count as different if they are so in the fourth digit of X, however coarse the data are. They
# count as the same below a difference that only a matrix of 12 digits or more can give.
_ALWAYS_DIFFERENT, _ALWAYS_THE_SAME = 1e-4, 1e-10
# Recomputing a diagonal by less than this changes no digit that anyone prints, and needs no note.
_NOT_WORTH_A_NOTE = 1e-13

AS_GENERATOR = Remedy({"singular": "yes"})


class Doubt(NamedTuple):
    """Why a matrix that is read as a generator may be none.

    Such a problem is solved only if X is the same.
    """

    written: Triplet | None  # the reading with its sums as written, or None if that has no solution
    miss: float  # the largest relative sum

    @property
    def allowed(self) -> float:
        """The relative difference in X up to which both readings count as the same."""
        return min(max(_ORDINARY_GROWTH * self.miss, _ALWAYS_THE_SAME), _ALWAYS_DIFFERENT)


class Interpretation(NamedTuple):
    """The M-matrix that the input is taken for, and what the user is told about that."""

    rates: Array
    diagonal: Array  # M's, recomputed where a sum was taken for rounding
    triplet: Triplet
    note: str = ""
    doubt: Doubt | None = None
    may_be_singular: bool = False  # although it was not read so. Asking for a shift then says that it is.
    anchors: tuple[int, ...] = ()  # as ``Scaling`` has them

    def matrix(self) -> Array:
        return z_matrix(self.rates, self.diagonal)


def with_killing(sums: Sums, killing: Array) -> Interpretation:
    """Return the interpretation whose sums are ``killing`` ≥ 0. What they were beyond that is rounding."""
    written = sums.written
    is_summed = killing == 0
    diagonal = sums.leaving
    if not all_of(is_summed):
        diagonal = np.where(is_summed & (sums.values != 0), sums.leaving, written.diagonal)
    triplet = Triplet(sums.rates, killing, np.ones(len(killing)), sums.transposed)

    miss = sums.worst and most(np.abs(sums.relative) * (is_summed & ~sums.is_noise))
    if miss <= _NOT_WORTH_A_NOTE:
        return Interpretation(written.rates, diagonal, triplet)
    what = (
        "has rounded sums beside its killing rates" if killing.any() else "is taken as a singular generator"
    )
    how = f"its sums miss zero by up to {miss:.1e}, relatively, and its diagonal was recomputed"
    return Interpretation(written.rates, diagonal, triplet, f"{written.symbol} {what}: {how}")


def generator(sums: Sums) -> Interpretation:
    """Return the interpretation in which every sum is rounding."""
    return with_killing(sums, np.zeros(len(sums.values)))


def in_doubt(sums: Sums, written: Interpretation | None) -> Interpretation:
    """Return the reading as a generator, with the one as written beside it."""
    return generator(sums)._replace(doubt=Doubt(written.triplet if written else None, sums.worst))
