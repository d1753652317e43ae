"""The input of a problem, kept as it was given, so that it can be read again under another setting."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from ...base import memory
from ...base.arrays import Array, diagonal_of, least, most
from ...base.digits import Digits
from ...base.errors import InputError
from ...base.expressions import EPS
from ...contract.task import Triplet
from .blocks import check_signs, checked_blocks, convert
from .decision import interpret, sums_of
from .exact_data import ExactData, InterpretedInput
from .frames import aligned
from .interpretation import Interpretation
from .queues import equation_of_queue, notes_on_rates, read_generator
from .sums import NOISE, WrittenMatrix

Names = tuple[Hashable, ...]


class NeverRisesError(InputError):
    """A queue with no rising state. It has no equation, and yet it has a level."""

    source: RawInput  # with all the notes on it
    singular: str


class Recorded(NamedTuple):
    """How the matrix of a saved solution was read, and under which setting of ``singular``."""

    interpretation: Interpretation
    singular: str


class RawInput(NamedTuple):
    """What the user gave: the blocks of M, or Q with its rates."""

    written: WrittenMatrix
    rates: Array  # the net rates. For blocks, they are −1 for the states of D and 1 for those of A.
    killing: Array
    states: Names | None = None  # the names of Q's
    notes: tuple[str, ...] = ()  # on what was done to the arrays
    is_dual: bool = False  # whether it stands for the dual equation, whose rates have the other signs
    precision_of_rates: float = EPS  # of the floating-point type that the net rates had
    recorded: Recorded | None = None  # from a saved solution

    @property
    def is_queue(self) -> bool:
        return self.written.is_queue

    def read(self, singular: str) -> InterpretedInput:
        """Decide which equation the input stands for, under a setting of ``singular``."""
        is_as_saved = self.recorded is not None and singular in ("auto", self.recorded.singular)
        known = self.recorded.interpretation if self.recorded and is_as_saved else None
        if self.is_queue:
            of_q, exact_data = read_generator(self.written, self.rates, self.killing, singular, known)
            if not most(exact_data.speeds) > 0:
                raise NeverRisesError(
                    "no net rate is positive, so the level never rises, and Psi has no rows"
                )
            interpreted = equation_of_queue(of_q, exact_data)
        else:
            interpretation = known or interpret(sums_of(self.written, singular), singular)
            exact_data = ExactData(
                self.written.rates,
                interpretation.diagonal,
                interpretation.triplet,
                interpretation.anchors,
                self.rates,
                self.killing,
            )
            interpreted = InterpretedInput(interpretation, int(np.count_nonzero(self.rates < 0)), exact_data)
        return _swapped(interpreted) if self.is_dual else interpreted

    def notes_on(self, interpreted: InterpretedInput) -> tuple[str, ...]:
        """Return all that the user should know of how the input was read."""
        on_rates = (
            notes_on_rates(interpreted.exact_data.speeds, self.states)
            if self.is_queue and not self.is_dual
            else []
        )
        return tuple(filter(None, [*self.notes, *on_rates, interpreted.interpretation.note]))


def unchecked_m(arrays: Mapping[str, object]) -> tuple[Array, int]:
    """Return M and the order of D, from blocks that may have any signs. A Q must still be a generator."""
    if "Q" in arrays:
        interpretation, n, _ = (source := source_of(arrays)).read("auto")
        if interpretation.doubt:  # an unchecked equation is run as it is
            interpretation, n, _ = source.read("no")
        return interpretation.matrix(), n
    blocks, _ = checked_blocks(aligned(arrays).arrays)
    memory.require(60 * sum(blocks["B"].shape) ** 2, f"M, of order {sum(blocks['B'].shape)},")
    return np.block([[blocks["D"], -blocks["C"]], [-blocks["B"], blocks["A"]]]), len(blocks["D"])


def source_of(
    arrays: Mapping[str, object], digits: Digits | None = None, states: Names | None = None
) -> RawInput:
    """Check the types and shapes of A, B, C and D, or of Q and its rates, and copy them."""
    arrays, labels = aligned(arrays)
    source = _of_queue(arrays, digits) if "Q" in arrays else _of_blocks(arrays, digits)
    return source._replace(states=states or labels) if states or labels else source


def _of_blocks(arrays: Mapping[str, object], digits: Digits | None) -> RawInput:
    """Return the input for A, B, C and D, put together as M."""
    blocks, precision = checked_blocks(arrays)
    m, n = blocks["B"].shape
    memory.require(60 * (m + n) ** 2, f"checking M, of order {m + n},")
    negated = np.empty((m + n, m + n))
    negated[:n, n:], negated[n:, :n] = blocks["C"], blocks["B"]
    np.negative(blocks["D"], out=negated[:n, :n])
    np.negative(blocks["A"], out=negated[n:, n:])
    written = _written("M", negated, precision, digits, partial(_row_name, n))
    if min(least(written.rates), least(written.diagonal)) < 0:
        matrix = np.diag(written.diagonal) - written.rates
        check_signs(
            {"A": matrix[n:, n:], "B": written.rates[n:, :n], "C": written.rates[:n, n:], "D": matrix[:n, :n]}
        )
    return RawInput(written, np.array([-1.0] * n + [1.0] * m), np.zeros(n + m))


def _of_queue(arrays: Mapping[str, object], digits: Digits | None) -> RawInput:
    converted = [convert(name, arrays.get(name, 0)) for name in ("Q", "rates", "killing")]
    (q, precision), (rates, of_rates), (killing, _) = converted
    if (q := np.atleast_2d(q)).shape[0] != q.shape[1]:
        raise InputError(f"Q must be square, but it is {q.shape[0]} x {q.shape[1]}")
    memory.require(60 * q.size, f"checking Q, of order {len(q)},")
    written = _written("Q", q.copy(), precision, digits, _row_of_q)
    return RawInput(written, rates.copy(), killing.copy(), precision_of_rates=of_rates)


def _written(
    symbol: str, negated: Array, precision: float, digits: Digits | None, name: Callable[[int], str]
) -> WrittenMatrix:
    """Split the matrix at its diagonal. A rate that is negative only by its row's rounding becomes 0."""
    diagonal = 0.0 - negated.diagonal()
    diagonal_of(negated).fill(0)
    if least(negated) < 0:
        is_rounding = (negated < 0) & (negated >= -NOISE / EPS * precision * diagonal[:, None])
        dropped = np.where(is_rounding, negated, 0.0)
        negated -= dropped
        diagonal -= dropped.sum(axis=1)  # which keeps each row's sum
    return WrittenMatrix(symbol, negated, diagonal, precision, digits, name)


def _row_name(n: int, row: int) -> str:
    return f"row {row + 1} of D" if row < n else f"row {row - n + 1} of A"


def _row_of_q(row: int) -> str:
    return f"row {row + 1}"


def _swapped(interpreted: InterpretedInput) -> InterpretedInput:
    """Return the dual equation, whose M has A's states first."""
    interpretation, n, exact_data = interpreted

    def swap(array: Array) -> Array:
        return np.roll(array, -n, axis=tuple(range(array.ndim)))

    def swap_all(triplet: Triplet) -> Triplet:
        return triplet._replace(
            rates=swap(triplet.rates), killing=swap(triplet.killing), scale=swap(triplet.scale)
        )

    doubt = interpretation.doubt
    swapped = interpretation._replace(
        rates=swap(interpretation.rates),
        diagonal=swap(interpretation.diagonal),
        triplet=swap_all(interpretation.triplet),
        doubt=doubt._replace(written=swap_all(doubt.written)) if doubt and doubt.written else doubt,
    )
    return InterpretedInput(swapped, len(swapped.rates) - n, exact_data._replace(speeds=-exact_data.speeds))
