"""A fluid queue as its owner has it: a generator, net rates and killing rates."""

import numpy as np

from ..base.arrays import Array
from ..base.digits import LARGEST_MISS
from ..base.errors import InputError
from ..base.messages import Message, Remedy
from ..contract import Triplet
from .blocks import entry
from .chain import leading_to
from .elimination import Elimination
from .readings import Reading, Sums, Written


def read_queue(negated: Written, rates: Array, killing: Array, singular: str) -> tuple[Reading, int]:
    """M with the falling states first, each kind in Q's order, and the number of those."""
    jumps, lost, note = _generator(negated, singular)
    speeds = _per_state("rates", rates, len(jumps))
    extra = _per_state("killing", killing, len(jumps))
    if extra.min() < 0:
        raise InputError(
            f"killing rates must not be negative, but state {extra.argmin() + 1} has {extra.min()}"
        )
    if not (speeds > 0).any():
        raise InputError("no net rate is positive, so the level never rises, and Psi has no rows")
    if not (speeds < 0).any():
        raise InputError("no net rate is negative, so the level never falls, and Psi has no columns")

    kept = np.concatenate([np.flatnonzero(speeds < 0), np.flatnonzero(speeds > 0)])
    table = _censored(jumps, lost + extra, kept)
    np.fill_diagonal(table, 0)
    with np.errstate(over="ignore"):
        table /= np.abs(speeds[kept, None])
        diagonal = table.sum(axis=1)
    if not diagonal.max() < 1e300:
        raise InputError(f"the net rate of state {kept[diagonal.argmax()] + 1} is too small to divide by")
    triplet = Triplet(np.ascontiguousarray(table[:, :-1]), table[:, -1].copy(), np.ones(kept.size))
    return Reading(triplet.rates, diagonal, triplet, note), int((speeds < 0).sum())


def _censored(jumps: Array, killing: Array, kept: np.ndarray) -> Array:
    """The rates among the states ``kept``, beside their killing rates, with the time elsewhere cut out."""
    moving = np.isin(np.arange(len(jumps)), kept)
    free = leading_to(jumps > 0, moving)  # from any other state the level never moves again
    table = np.column_stack([jumps[:, kept], killing + jumps[:, ~free].sum(axis=1)])
    if not (idle := free & ~moving).any():
        return table[kept]
    exits = Elimination(jumps[np.ix_(idle, idle)], table[idle].sum(axis=1), negated=True).solve(table[idle])
    return table[kept] + jumps[np.ix_(kept, idle)] @ exits


def _generator(written: Written, singular: str) -> tuple[Array, Array, str]:
    """Q's rates, what its rows lose beyond rounding, and a note."""
    if (wrong := written.rates < 0).any():
        hint = ". Is Q negated?" if written.diagonal.max() <= 0 else ""
        raise InputError(
            f"wrong sign: {entry('Q', written.rates, wrong)}, but a rate must not be negative{hint}"
        )
    sums = Sums(written, keep_positive=singular == "no")
    near = (np.abs(sums.relative) <= LARGEST_MISS) | sums.explained(1)
    erased = sums.explained() if singular == "auto" else near & (singular == "yes")
    killing = np.where(erased, 0.0, sums.values)
    if killing.min() < 0 or (singular == "yes" and killing.any()):
        row = int(killing.argmin() if killing.min() < 0 else killing.argmax())
        reason: str = f"Q is no generator: row {row + 1} sums to {-killing[row]:.3g}, not to 0"
        if near.all():
            reason = Message(reason, ". If that is rounding, ", Remedy({"singular": "yes"}))
        elif Sums(written, transposed=True).could_be_generator():
            reason += ". Its columns do. Is Q transposed?"
        elif written.diagonal.max() <= 0:
            reason += ". Each diagonal entry must be minus the sum of its row's rates"
        raise InputError(reason)
    note = ""
    if killing.any():
        note = f"Q's rows sum to as little as {-killing.max():.3g}, which is taken for killing"
    elif sums.worst > 1e-13:
        note = f"Q's rows miss zero by up to {sums.worst:.1e}, relatively, and its diagonal was recomputed"
    return sums.rates, killing, note


def _per_state(name: str, array: Array, size: int) -> Array:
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
