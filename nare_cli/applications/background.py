"""A queue's background chain: its closed class, its stationary vector and its mean net rate."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Index, power_of_two
from ..base.errors import InputError
from ..base.messages import Message
from ..general.algebra.chain import classes
from ..general.algebra.stationary import mean_of, stationary_vector
from ..general.reading.exact_data import ExactData
from ..general.reading.interpretation import AS_GENERATOR
from ..general.reading.sources import Names


class Background(NamedTuple):
    """The states that the chain never leaves for good, which alone have any weight."""

    names: Names  # of all of Q's states
    states: Index  # the positions in Q of those that count
    rates: Array
    speeds: Array  # the net rates r, divided by ``unit``
    unit: float  # a power of two, which keeps the flows from underflowing
    stationary: Array
    mean_speed: float  # π·speeds
    error: float  # of that mean, as it was computed

    def flows(self) -> Array:
        """Return π∘speeds for the rising states."""
        return (self.stationary * self.speeds)[self.speeds > 0]


def background_of(data: ExactData, names: Names | None, has_zero_drift: bool = False) -> Background:
    """Return the queue's closed class. Raises InputError if the queue has no single stationary level."""
    if data.killing.any():
        raise InputError("a queue with killing has no stationary level. Leave the killing rates out")
    if has_row_sums(data):
        reason = "Q's rows do not sum to zero, which is killing, and then there is no stationary level"
        raise InputError(Message(reason, ". If that is rounding, ", AS_GENERATOR))
    closed = [states for states, is_closed in classes(data.rates > 0) if is_closed]
    if len(closed) > 1:
        raise InputError(
            f"the chain has {len(closed)} closed classes of states, so the level depends on where it starts. "
            "Give one class at a time"
        )
    [states] = closed
    unit = power_of_two(float(np.abs(data.speeds[states]).max()))
    rates, speeds = data.rates[np.ix_(states, states)], data.speeds[states] / unit
    stationary = stationary_vector(rates)
    mean_speed, error = mean_of(speeds, rates, stationary) if states.size > 1 else (float(speeds[0]), 0.0)
    if not mean_speed < 0 or has_zero_drift:
        mean = "0, to rounding" if has_zero_drift else f"{mean_speed * unit:.3g}"
        raise InputError(
            f"the level does not tend to fall, so it has no stationary law: its mean net rate is {mean}"
        )
    names = names or tuple(range(data.speeds.size))
    return Background(names, states, rates, speeds, unit, stationary, mean_speed, error)


def has_row_sums(data: ExactData) -> bool:
    """Return whether Q was read with rows that do not sum to zero."""
    return bool(data.triplet.killing.any() or np.ptp(data.triplet.scale))
