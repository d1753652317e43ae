"""M as a Markov chain: its classes of states, their stationary vectors and their drifts."""

from __future__ import annotations

import math
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from ...base.arrays import SMALLEST, Array, Index, Mask, all_of, least, most, summed
from ...base.expressions import EPS
from ...base.memory import library
from ...contract.task import Triplet
from .stationary import stationary_vector

# Below this the drift is rounding error.
_ZERO_DRIFT = 2e-14
# Up to this, not even its sign is known, and ``triplet`` holds it at zero.
_HELD_AT_ZERO = 8 * EPS
# Within these factors of uniform, a chain has neither slow states nor small entries.
_SPEED_RANGE = 1e4
_JUMP_RANGE = 30


def leading_to(linked: Mask, targets: Mask) -> Mask:
    """The states from which a path leads to one of ``targets``, and those themselves."""
    reached, frontier = targets.copy(), targets
    while not all_of(reached) and np.count_nonzero(frontier):
        frontier = linked[:, frontier].any(axis=1) & ~reached
        reached |= frontier
    return reached


def reachable(linked: Mask) -> Mask:
    """For each pair of states, whether a path of one jump or more leads from the first to the second."""
    found = linked
    while not found.all():
        counts = found.astype(np.float32)
        longer = found | (counts @ counts > 0)
        if np.array_equal(longer, found):
            break
        found = longer
    return found


def classes(linked: Mask) -> list[tuple[Index, bool]]:
    """The sets of states that communicate, each with whether no path leaves it."""
    if _is_irreducible(linked):
        return [(np.arange(len(linked)), True)]
    csgraph, sparse = library("scipy.sparse.csgraph"), library("scipy.sparse")
    count, labels = csgraph.connected_components(sparse.csr_matrix(linked), connection="strong")
    leaving = labels[(linked & (labels[:, None] != labels)).any(axis=1)]
    return [(np.flatnonzero(labels == label), label not in leaving) for label in range(count)]


def _is_irreducible(linked: Mask) -> bool:
    """Return whether all states communicate. A dense chain, or one of births and deaths, takes no search."""
    if all_of(linked[0, 1:]) and all_of(linked[1:, 0]):
        return True
    if linked.diagonal(1).all() and linked.diagonal(-1).all():
        return True
    first = np.arange(len(linked)) == 0
    return bool(leading_to(linked, first).all() and leading_to(linked.T, first).all())


def _stationary_within(rates: Array, states: Index) -> Array:
    """Return the stationary vector of a closed class, with zeros for all other states."""
    if states.size == len(rates):
        return stationary_vector(rates)
    mass = np.zeros(len(rates))
    mass[states] = stationary_vector(rates[np.ix_(states, states)])
    return mass


class Recurrent(NamedTuple):
    """A class that is never left, not even by killing. Each adds a zero eigenvalue to M."""

    states: Index
    stationary: Array
    drift: float  # 0 where it is within rounding of that
    unrounded: float


class Chain:
    """M as a Markov chain, with its recurrent classes and their drifts. The first ``n`` states are D's."""

    def __init__(self, triplet: Triplet, n: int) -> None:
        self.triplet, self.n = triplet, n
        self._linked, self._killed = triplet.rates > 0, triplet.killing > 0
        self.recurrent: list[Recurrent] = []
        if most(triplet.killing) > 0 and all_of(leading_to(self._linked, self._killed)):
            return
        for states, closed in classes(self._linked):
            if closed and not np.count_nonzero(self._killed[states]):
                mass = _stationary_within(triplet.rates, states)
                falling, rising = math.fsum(mass[:n].tolist()), math.fsum(mass[n:].tolist())
                drift = (falling - rising) / (falling + rising)
                self.recurrent.append(
                    Recurrent(states, mass, drift if abs(drift) > _ZERO_DRIFT else 0.0, drift)
                )
        neutral = tuple(group.stationary for group in self.recurrent if abs(group.unrounded) <= _HELD_AT_ZERO)
        if neutral or triplet.neutral:
            self.triplet = triplet._replace(neutral=neutral)

    @cached_property
    def extreme_rates(self) -> tuple[float, float]:
        """The least rate that is not zero and the largest, of jumps and of killing."""
        rates = self.triplet.rates[self._linked]
        if most(self.triplet.killing):
            rates = np.concatenate((rates, self.triplet.killing[self._killed]))
        return (least(rates), most(rates)) if rates.size else (math.inf, 0.0)

    @property
    def irreducible_singular(self) -> bool:
        return bool(self.recurrent) and self.recurrent[0].states.size == len(self._linked)

    def null_vectors(self) -> tuple[Array | None, Array | None]:
        """u, v ≥ 0 with uᵀM = 0 and Mv ≥ 0. Both are positive null vectors if M is irreducible."""
        if not self.recurrent:
            return None, None
        mass = reduce(np.add, (group.stationary for group in self.recurrent)) / len(self.recurrent)
        left, right = mass / self.triplet.scale, self.triplet.scale
        return (right, left) if self.triplet.transposed else (left, right)

    @cached_property
    def certain(self) -> Mask:
        """The rows of ``triplet.probabilities`` that must sum to 1, as the level is sure to come back."""
        lost, sign = self._killed.copy(), -1 if self.triplet.transposed else 1
        for group in self.recurrent:
            lost[group.states] = sign * group.drift < 0
        returns = ~(lost if self.irreducible_singular else leading_to(self._linked, lost))
        return returns[: self.n] if self.triplet.transposed else returns[self.n :]

    @cached_property
    def shortfall(self) -> Array:
        """By how much each of those rows may miss 1 all the same, where a negative drift was taken for zero.

        Weighted by the stationary vector, the misses add up to the drift. So a rare state's can be large.
        """
        allowed, sign = np.zeros(len(self._linked)), -1 if self.triplet.transposed else 1
        for group in self.recurrent:
            if group.drift == 0 and sign * group.unrounded < -_HELD_AT_ZERO:
                of_class = 2 * abs(group.unrounded) / np.maximum(group.stationary[group.states], SMALLEST)
                allowed[leading_to(self._linked, group.stationary > 0)] += of_class.max()
                allowed[group.states] = of_class
        return allowed[: self.n] if self.triplet.transposed else allowed[self.n :]

    @cached_property
    def well_mixed(self) -> bool:
        """Whether no state is far slower than another, and two jumps lead anywhere about equally often.

        Then X has no small entry, and once the zero eigenvalues are shifted away, the equation is well
        conditioned. So a method that is stable in the norm gets every entry right.
        """
        if not self.irreducible_singular or self.triplet.is_scaled:
            return False
        speeds = summed(rates := self.triplet.rates)
        if most(speeds) > _SPEED_RANGE * least(speeds):
            return False
        jumps = (rates / speeds[:, None]).astype(np.float32)
        jumps[jumps < 1e-15] = 0  # subnormal products are slow
        np.fill_diagonal(jumps, 1 / len(jumps))
        twice, usual = jumps @ jumps, 1 / len(jumps)
        return least(twice) > usual / _JUMP_RANGE and most(twice) < usual * _JUMP_RANGE
