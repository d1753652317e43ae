"""A queue's background chain: its closed class, its stationary vector and its mean net rate."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Index, least, power_of_two
from ..base.errors import InputError
from ..base.expressions import EPS
from ..base.messages import Message
from ..general.algebra.chain import Chain, classes
from ..general.algebra.elimination import Elimination
from ..general.algebra.stationary import mean_of, stationary_vector
from ..general.algebra.underflow import has_extreme_rates
from ..general.reading.exact_data import ExactData, moving_states
from ..general.reading.interpretation import AS_GENERATOR
from ..general.reading.queues import per_state
from ..general.reading.sources import Names, RawInput
from ..general.reading.sums import NOISE
from ..proof.precision import LARGEST_ORDER, with_enough_bits

# A relative error in the drift moves a tail of 1e-100 by 230 times as much, which must stay below 1e-12.
_ERROR_IN_THE_DRIFT = 4e-15
# A flow above this has lost nothing to underflow, and its speed is no subnormal number either.
_AMPLE = 1e-200

UNDERFLOW = "the rates span so many decades that probabilities underflow, and the level cannot be vouched for"


class Background(NamedTuple):
    """The states that the chain never leaves for good, which alone have any weight."""

    names: Names  # of all of Q's states
    states: Index  # the positions in Q of those that count
    rates: Array
    speeds: Array  # the net rates r, divided by ``unit``
    unit: float  # a power of two, which keeps the flows from underflowing
    stationary: Array
    mean_speed: float  # π·speeds
    error_in_the_mean: float  # where double precision has found it

    def flows(self) -> Array:
        """Return π∘speeds for the rising states."""
        return (self.stationary * self.speeds)[self.speeds > 0]

    def times_at_rest(self) -> Array:
        """Return the time in each resting state that follows a unit of time in each state."""
        rates, resting = self.rates, self.speeds == 0
        unit = power_of_two(rates[resting].max())
        leaving = rates[np.ix_(resting, ~resting)].sum(axis=1)
        rests = Elimination(rates[np.ix_(resting, resting)], leaving, negated=True, unit=unit)
        return rates[:, resting] / unit @ rests.inverse()

    @property
    def is_extreme(self) -> bool:
        """Whether the rates span so many decades that a rare state can matter although it underflows."""
        return has_extreme_rates(self.rates) or has_extreme_rates(np.abs(self.speeds))


def background_of(data: ExactData, names: Names | None, chain: Chain | None = None) -> Background:
    """Return the queue's closed class. Raises InputError if there is killing, or more than one.

    The ``chain`` of its equation may have the stationary vector already, in units of level.
    """
    if data.killing.any():
        raise InputError("a queue with killing has no stationary level. Leave the killing rates out")
    if has_row_sums(data):
        reason = "Q's rows do not sum to zero, which is killing, and then there is no stationary level"
        raise InputError(Message(reason, ". If that is rounding, ", AS_GENERATOR))
    states = closed_class(data.rates)
    unit = power_of_two(float(np.abs(data.speeds[states]).max()))
    rates, speeds = data.rates[np.ix_(states, states)], data.speeds[states] / unit
    stationary = _from_the_chain(chain, speeds) if chain and states.size == data.speeds.size else None
    stationary = stationary_vector(rates) if stationary is None else stationary
    mean, error = mean_of(speeds, rates, stationary) if states.size > 1 else (float(speeds[0]), 0.0)
    names = names or tuple(range(data.speeds.size))
    return Background(names, states, rates, speeds, unit, stationary, mean, error)


def _from_the_chain(chain: Chain, speeds: Array) -> Array | None:
    """Return the stationary vector from the flows of an equation that has all of Q's states, if it does."""
    if not (speeds.all() and chain.irreducible_singular and least(chain.recurrent[0].stationary) > _AMPLE):
        return None
    shares = np.empty(speeds.size)
    shares[moving_states(speeds)] = chain.recurrent[0].stationary
    shares /= np.abs(speeds)
    return shares / shares.sum()


def tending_to_fall(background: Background, has_zero_drift: bool = False) -> Background:
    """Return it with its mean net rate to the last digits. Raises InputError unless that is negative."""
    mean_speed = 0.0 if has_zero_drift else _mean_speed(background)
    if not mean_speed < 0:
        mean = "0, to rounding" if has_zero_drift else f"{mean_speed * background.unit:.3g}"
        raise InputError(
            f"the level does not tend to fall, so it has no stationary law: its mean net rate is {mean}"
        )
    return background._replace(mean_speed=mean_speed)


def closed_class(rates: Array) -> Index:
    """Return the states that are never left for good. Raises InputError if they fall into several classes."""
    closed = [states for states, is_closed in classes(rates > 0) if is_closed]
    if len(closed) > 1:
        raise InputError(
            f"the chain has {len(closed)} closed classes of states, so the level depends on where it starts. "
            "Give one class at a time"
        )
    return closed[0]


def _mean_speed(background: Background) -> float:
    """Return π·speeds to its last digits, in ball arithmetic if rounding would show."""
    speeds, mean, error = background.speeds, background.mean_speed, background.error_in_the_mean
    if error <= _ERROR_IN_THE_DRIFT * abs(mean) or mean > 2 * error:  # where only the sign matters
        return mean
    if speeds.size > 2 * LARGEST_ORDER:
        raise InputError(
            f"the chain mixes so slowly that its drift needs ball arithmetic, which is tried for "
            f"{2 * LARGEST_ORDER} states at most"
        )

    def at_one_precision() -> float:
        from ..proof.drift import stationary_mean

        return stationary_mean(speeds, background.rates)

    return with_enough_bits(at_one_precision, speeds.size)


def with_rests(source: RawInput) -> RawInput:
    """Return a queue whose net rates are exactly 0 wherever they are that but for rounding.

    A state that is left so rarely that the level moves far in it does not rest, however slow it is.
    """
    rates = source.written.rates
    speeds = per_state("rates", source.rates, len(rates))
    sizes, share = np.abs(speeds), NOISE / EPS * source.precision_of_rates
    if not ((sizes > 0) & (sizes < share * sizes.max())).any():
        return source
    states = closed_class(rates)
    with np.errstate(all="ignore"):  # in logarithms, since a quotient may overflow
        moves = np.log(sizes[states]) - np.log(rates[states].sum(axis=1))
    rests = (sizes[states] < share * sizes[states].max()) & (moves < moves.max() + np.log(share))
    speeds = speeds.copy()
    speeds[states[rests]] = 0
    return source._replace(rates=speeds) if sizes[states[rests]].any() else source


def has_row_sums(data: ExactData) -> bool:
    """Return whether Q was read with rows that do not sum to zero."""
    return bool(data.triplet.killing.any() or np.ptp(data.triplet.scale))
