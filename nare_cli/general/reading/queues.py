"""A fluid queue as its owner has it: a generator, net rates and killing rates."""

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array, Index, least, most
from ...base.errors import InputError
from ...base.messages import Message
from ...contract.task import Triplet
from ..algebra.chain import leading_to
from ..algebra.elimination import exit_probabilities
from .blocks import entry
from .decision import interpret, sums_of
from .exact_data import ExactData, InterpretedInput, moving_states
from .interpretation import AS_GENERATOR, Interpretation
from .sums import NOISE, SEVEN_DIGITS, Sums, WrittenMatrix

# Sums of a few such rates still fit in a float.
_LARGEST_RATE = 1e306


def read_generator(
    negated: WrittenMatrix, rates: Array, killing: Array, singular: str, known: Interpretation | None = None
) -> tuple[Interpretation, ExactData]:
    """Read −Q as a chain in time, and check that each state has a net rate and a killing rate.

    ``known`` is its interpretation, if a saved solution has recorded that.
    """
    of_q = known or _as_generator(negated, singular)
    speeds = per_state("rates", rates, len(negated.rates))
    extra = per_state("killing", killing, len(negated.rates))
    if least(extra) < 0:
        raise InputError(
            f"killing rates must not be negative, but state {extra.argmin() + 1} has {extra.min()}"
        )
    # Killing may be added to a singular class, so its diagonal follows from v, and not from an anchor.
    return of_q, ExactData(negated.rates, of_q.diagonal, of_q.triplet, (), speeds, extra)


def equation_of_queue(of_q: Interpretation, exact_data: ExactData) -> InterpretedInput:
    """Return a queue's equation. M has the falling states first, and each kind in Q's order."""
    speeds, extra = exact_data.speeds, exact_data.killing
    if not least(speeds) < 0:
        raise InputError("no net rate is negative, so the level never falls, and Psi has no columns")

    triplet, diagonal = _by_level(of_q.triplet, speeds, extra)
    scale = triplet.scale
    of_m = of_q._replace(
        rates=triplet.rates * scale[:, None] / scale if triplet.is_scaled else triplet.rates,
        diagonal=diagonal,
        triplet=triplet,
        note=of_q.note or _note_on_killing(of_q),
    )
    if (doubt := of_q.doubt) and doubt.written:
        of_m = of_m._replace(doubt=doubt._replace(written=_by_level(doubt.written, speeds, extra)[0]))
    return InterpretedInput(of_m, int(np.count_nonzero(speeds < 0)), exact_data)


def notes_on_rates(speeds: Array, states: Sequence[object] | None) -> list[str]:
    """Return a note on the states whose net rate may be a zero that rounding has missed."""
    sizes = np.abs(speeds)
    [tiny] = ((sizes > 0) & (sizes <= NOISE * most(sizes))).nonzero()
    if not tiny.size:
        return []
    first, more = tiny[0], f", like {tiny.size - 1} more," if tiny.size > 1 else ","
    name = state_name(first, states)
    way = "rising" if speeds[first] > 0 else "falling"
    return [
        f"state {name} has the net rate {speeds[first]:.2g}{more} which may be rounding. It counts as "
        f"{way}. If the level rests there, give exactly 0"
    ]


def state_name(position: int, states: Sequence[object] | None) -> str:
    """Return what a message calls a state."""
    return repr(states[position]) if states else f"{position + 1} (at position {position})"


def _as_generator(written: WrittenMatrix, singular: str) -> Interpretation:
    """Read −Q, or raise InputError unless Q is a generator, perhaps with killing."""
    if least(written.rates) < 0:
        hint = ". Is Q negated?" if written.diagonal.max() <= 0 else ". If it is rounding, set it to 0"
        wrong = entry("Q", written.rates, written.rates < 0)
        raise InputError(f"wrong sign: {wrong}, but a rate must not be negative{hint}")
    [rows] = sums_of(written, singular)
    if least(rows.values) < 0:
        _refuse_gains(Sums(written), singular)
    return interpret([rows], singular)


def _refuse_gains(rows: Sums, singular: str) -> None:
    """Raise InputError if a row of Q gains more than rounding explains, as those of M may."""
    written = rows.written
    gaining = rows.relative < -SEVEN_DIGITS
    if singular == "auto" and not rows.within_seven_digits:
        gaining = rows.gains
    if not gaining.any() or rows.may_be_rounding[gaining].all():
        return
    row = int(np.where(rows.may_be_rounding, 0, rows.values).argmin())
    reason: str = f"Q is no generator: row {row + 1} sums to {-rows.values[row]:.3g}, not to 0"
    if rows.near_a_generator:
        if singular == "yes":
            return
        reason = Message(reason, ". If that is rounding, ", AS_GENERATOR)
    elif Sums(written, transposed=True).may_be_rounding.all():
        reason += ". Its columns do. Is Q transposed?"
    elif written.diagonal.max() <= 0:
        reason += ". Each diagonal entry must be minus the sum of its row's rates"
    raise InputError(reason)


def _note_on_killing(of_q: Interpretation) -> str:
    if not most(of_q.triplet.killing):
        return ""
    lowest = least(of_q.rates.sum(axis=1) - of_q.diagonal)
    return f"Q's rows sum to as little as {lowest:.3g}, which is taken for killing"


def _by_level(in_time: Triplet, speeds: Array, extra_killing: Array) -> tuple[Triplet, Array]:
    """Turn rates in time into rates for each unit of level. Return their triplet and M's diagonal.

    The falling states come first.
    """
    kept = moving_states(speeds)
    rates, killing = _censored(in_time.rates, in_time.killing + extra_killing, kept)
    with np.errstate(over="ignore"):
        sizes = np.abs(speeds[kept])
        rates /= sizes[:, None]
        killing /= sizes
        diagonal = np.add.reduce(rates, axis=1) + killing
    if not most(diagonal) < _LARGEST_RATE:
        raise InputError(f"the net rate of state {kept[diagonal.argmax()] + 1} is too small to divide by")
    return Triplet(rates, killing, in_time.scale[kept], accuracy=in_time.accuracy), diagonal


def _censored(jumps: Array, killing: Array, kept: Index) -> tuple[Array, Array]:
    """The rates among the states ``kept``, and their killing rates, with the time elsewhere cut out."""
    if len(kept) == len(jumps):
        return jumps.take(kept, axis=0).take(kept, axis=1), killing[kept]
    moving = np.isin(np.arange(len(jumps)), kept)
    free = leading_to(jumps > 0, moving)  # from any other state the level never moves again
    table = np.column_stack([jumps[:, kept], killing + jumps[:, ~free].sum(axis=1)])
    censored = table[kept]
    if (idle := free & ~moving).any():
        censored += jumps[np.ix_(kept, idle)] @ exit_probabilities(jumps[np.ix_(idle, idle)], table[idle])
    np.fill_diagonal(censored, 0)
    return np.ascontiguousarray(censored[:, :-1]), censored[:, -1].copy()


def per_state(name: str, array: Array, size: int) -> Array:
    """A vector from a row, a column, a diagonal matrix or, for killing, one number."""
    if array.size == 1 and name == "killing":
        return np.full(size, array.item())
    if array.shape == (size, size):
        if (wrong := array != np.diag(array.diagonal())).any():
            raise InputError(f"{entry(name, array, wrong)}, but as a matrix it must be diagonal")
        return array.diagonal()
    if array.size != size or max(array.shape, default=1) != size:
        raise InputError(f"{name} has the shape {array.shape}, but Q has {size} states")
    return array.ravel()
