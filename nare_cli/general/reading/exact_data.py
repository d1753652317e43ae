"""The equation in the user's own numbers: before Q is censored, divided by the net rates, and rounded."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import SMALLEST, Array, Mask, power_of_two
from ...base.errors import InputError
from ...base.expressions import EPS
from ...contract.exact import ExactM, Number, SingularClass, as_numbers, require_order
from ...contract.task import Triplet
from ...files.digest import digest
from ..algebra.chain import classes, leading_to, reachable
from ..algebra.elimination import Elimination, NonpositivePivot
from ..algebra.exact import Doubled, exact_sums, product_plus, quotient, sum_of
from .interpretation import Interpretation


class ExactData(NamedTuple):
    """The Z-matrix −Q or M as its sums were interpreted, with each state's net rate.

    A state that the interpretation leaves without killing gets its diagonal entry from its rates, exactly.
    Every other state keeps the one that was written. With ``anchors``, only those states get a new one.
    """

    rates: Array  # off the diagonal, as they were written
    diagonal: Array
    triplet: Triplet  # the interpretation
    anchors: tuple[int, ...]
    speeds: Array  # −1 for the states of D and 1 for those of A, if blocks were given
    killing: Array  # the rates that were given beside Q

    @property
    def _summed(self) -> Mask:
        return (self.triplet.killing == 0) & (not self.anchors)

    def digest(self) -> str:
        """Return a fingerprint of all this, since one M may come from several queues or readings."""
        parts = self.rates, self.diagonal, self.speeds, self.killing, self.triplet.killing, self.triplet.scale
        return digest(
            *(part.tobytes() for part in parts), repr((self.triplet.transposed, self.anchors)).encode()
        )

    def order_for_a_proof(self, most_states: int) -> int:
        """Return the number of states. Raises InputError if more than so many move, or rest."""
        resting = int(np.count_nonzero(self.speeds == 0))
        require_order(self.speeds.size - resting, most_states)
        if resting > most_states:
            raise InputError(
                f"Q has {resting} resting states, and a proof is tried for {most_states} at most"
            )
        return self.speeds.size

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

    def paths(self) -> tuple[Mask, Mask]:
        """Return which of M's states lead to which, and which lead to killing, in the triplet's direction."""
        linked, kept = self.triplet.rates > 0, moving_states(self.speeds)
        is_killed = (self.triplet.killing > 0) | (self.killing > 0)
        return reachable(linked)[np.ix_(kept, kept)], leading_to(linked, is_killed)[kept]

    def doubled(self) -> tuple[Doubled, float] | None:
        """Return a multiple of M in twice the precision, and its relative error. None if there is none."""
        if self.anchors or (self._summed.any() and np.ptp(self.triplet.scale)):
            return None  # a diagonal entry would need v in twice the precision
        unit = power_of_two(max(self.diagonal.max(), self.killing.max()))
        rates = self.rates / unit
        along = np.ascontiguousarray(rates.T) if self.triplet.transposed else rates
        held = np.where(self._summed, along.sum(axis=1), self.diagonal / unit)
        lacking = np.where(self._summed, -exact_sums(along, held, held), 0.0)
        held, lost = sum_of(held, self.killing / unit)
        try:
            matrix, jumps = _censored(Doubled(np.diag(held) - rates, np.diag(lacking + lost)), self.speeds)
        except NonpositivePivot:  # the resting states are left more rarely than rounding can show
            return None
        speeds = np.abs(self.speeds[moving_states(self.speeds), None])
        if not np.ptp(speeds):  # as for blocks
            return matrix, jumps * EPS**2
        return quotient(matrix, speeds / power_of_two(speeds.max())), jumps * EPS**2


class InterpretedInput(NamedTuple):
    """A problem's input, under one setting of ``singular``."""

    interpretation: Interpretation  # M as it is solved, with the states of D first
    n: int  # the order of D
    exact_data: ExactData


def moving_states(speeds: Array) -> np.ndarray:
    """Return the states of M in its order: the falling ones, and then the rising ones."""
    return np.concatenate((*(speeds < 0).nonzero(), *(speeds > 0).nonzero()))


def _censored(matrix: Doubled, speeds: Array) -> tuple[Doubled, float]:
    """Censor the resting states, in twice the precision.

    Returns the Schur complement for the moving states, and its relative error in units of ε².
    """
    (high, low), kept = matrix, moving_states(speeds)
    if np.array_equal(kept, np.arange(len(high))):  # as for blocks
        return matrix, 1.0
    idle = np.flatnonzero(leading_to(high < 0, speeds != 0) & (speeds == 0))
    among_kept, among_idle = np.ix_(kept, kept), np.ix_(idle, idle)
    if not idle.size:
        return Doubled(high[among_kept], low[among_kept]), 1.0
    inner, into, out = high[among_idle], high[np.ix_(kept, idle)], high[np.ix_(idle, kept)]
    factors = Elimination(inner)
    exits = factors.solve(-out)  # the chances of each moving state, when a rest ends
    miss, lost = product_plus(inner, exits, out)
    correction = -factors.solve(miss + (lost + low[among_idle] @ exits))
    censored, lost = product_plus(into, exits, high[among_kept])
    among_resting = float(factors.solve(inner.diagonal()).max())
    returns = float((high.diagonal()[kept] / np.maximum(censored.diagonal(), SMALLEST)).max())
    # Plain elimination is off by ε for each jump among the resting states, and the correction by its square.
    jumps = among_resting**2 * max(returns, 1.0)
    return sum_of(censored, low[among_kept] + lost + into @ correction), jumps
