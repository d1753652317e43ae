"""The equation in the user's own numbers: before Q is censored, divided by the net rates, and rounded."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Mask, power_of_two
from ..contract.exact import ExactM, Number, SingularClass, as_numbers
from ..contract.task import Triplet
from .chain import classes, leading_to
from .elimination import Elimination
from .exact import Doubled, exact_sums, product_plus, quotient, sum_of

# Censoring in twice the precision is off by ε² for each jump that it cuts out. Beyond this many, too little
# is left for a correction, which may magnify that by 1e13.
_MOST_HIDDEN_JUMPS = 1e4


class Given(NamedTuple):
    """The Z-matrix −Q or M under the reading of its sums that was taken, with each state's net rate.

    A state that the reading leaves without killing gets its diagonal entry from its rates, exactly. Every
    other state keeps the one that was written. With ``anchors``, only those states get a new one.
    """

    rates: Array  # off the diagonal, as they were written
    diagonal: Array
    triplet: Triplet  # the reading
    anchors: tuple[int, ...]
    speeds: Array  # −1 for the states of D and 1 for those of A, if blocks were given
    killing: Array  # the rates that were given beside Q

    @property
    def _summed(self) -> Mask:
        return (self.triplet.killing == 0) & (not self.anchors)

    def exact(self, number: Number) -> ExactM:
        """Return the equation with no rounding at all. If its columns were read, that is the one of Xᵀ."""
        transposed = self.triplet.transposed
        floats = self.rates.T if transposed else self.rates
        rates, v = as_numbers(floats, number), as_numbers(self.triplet.scale, number)
        diagonal = np.where(self._summed, rates @ v / v, as_numbers(self.diagonal, number))
        matrix = np.diag(diagonal + as_numbers(self.killing, number)) - rates

        is_killed = (self.triplet.killing > 0) | (self.killing > 0)
        singular = [
            SingularClass(states, next((k for k in self.anchors if k in states), int(states[0])))
            for states, closed in classes(floats > 0)
            if closed and not is_killed[states].any()
        ]
        return ExactM(matrix, -self.speeds if transposed else self.speeds, floats > 0, singular, transposed)

    def doubled(self) -> Doubled | None:
        """Return M in twice the precision, divided by some power of two. None where that is out of reach."""
        if self.anchors or (self._summed.any() and np.ptp(self.triplet.scale)):
            return None  # a diagonal entry would need v in twice the precision
        unit = power_of_two(max(self.diagonal.max(), self.killing.max()))
        rates = self.rates / unit
        along = np.ascontiguousarray(rates.T) if self.triplet.transposed else rates
        held = np.where(self._summed, along.sum(axis=1), self.diagonal / unit)
        lacking = np.where(self._summed, -exact_sums(along, held, held), 0.0)
        held, lost = sum_of(held, self.killing / unit)
        matrix = _censored(Doubled(np.diag(held) - rates, np.diag(lacking + lost)), self.speeds)
        if matrix is None:
            return None
        speeds = np.abs(self.speeds[moving_states(self.speeds), None])
        return quotient(matrix, speeds / power_of_two(speeds.max()))


def moving_states(speeds: Array) -> np.ndarray:
    """Return the states of M in its order: the falling ones, and then the rising ones."""
    return np.concatenate([np.flatnonzero(speeds < 0), np.flatnonzero(speeds > 0)])


def _censored(matrix: Doubled, speeds: Array) -> Doubled | None:
    """Return the Schur complement that leaves the moving states. None if it hides too many jumps."""
    (high, low), kept = matrix, moving_states(speeds)
    idle = np.flatnonzero(leading_to(high < 0, speeds != 0) & (speeds == 0))
    among_kept, among_idle = np.ix_(kept, kept), np.ix_(idle, idle)
    if not idle.size:
        return Doubled(high[among_kept], low[among_kept])
    inner, into, out = high[among_idle], high[np.ix_(kept, idle)], high[np.ix_(idle, kept)]
    try:
        factors = Elimination(inner)
    except FloatingPointError:
        return None
    exits = factors.solve(-out)
    miss, lost = product_plus(inner, exits, out)
    correction = -factors.solve(miss + (lost + low[among_idle] @ exits))
    censored, lost = product_plus(into, exits, high[among_kept])
    jumps = factors.solve(inner.diagonal()).max() * high.diagonal()[kept]
    if not (jumps <= _MOST_HIDDEN_JUMPS * censored.diagonal()).all():
        return None
    return sum_of(censored, low[among_kept] + lost + into @ correction)
