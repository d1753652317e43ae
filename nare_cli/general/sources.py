"""The input of a problem, kept as it was given, so that it can be read again under another setting."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from ..base import memory
from ..base.arrays import Array
from ..base.digits import Digits
from ..base.errors import InputError
from ..contract.task import Triplet
from .blocks import check_signs, checked_blocks, convert
from .given import Given
from .interpretation import interpret
from .queues import read_queue
from .record import Record
from .sums import Written

# It reads the input under a setting of ``singular``.
Source = Callable[[str], Record]


def unchecked_m(arrays: Mapping[str, object]) -> tuple[Array, int]:
    """M and the order of D, from blocks that may have any signs. A queue's Q must still be a generator."""
    if "Q" in arrays:
        reading, n, _ = queue_source(arrays, None)("auto")
        return reading.matrix(), n
    blocks, _ = checked_blocks(arrays)
    memory.require(60 * sum(blocks["B"].shape) ** 2, f"M, of order {sum(blocks['B'].shape)},")
    return np.block([[blocks["D"], -blocks["C"]], [-blocks["B"], blocks["A"]]]), len(blocks["D"])


def source_of(arrays: Mapping[str, object], digits: Digits | None) -> Source:
    """From A, B, C and D, or from Q and its rates."""
    return (queue_source if "Q" in arrays else blocks_source)(arrays, digits)


def blocks_source(arrays: Mapping[str, object], digits: Digits | None) -> Source:
    blocks, precision = checked_blocks(arrays)
    check_signs(blocks)
    m, n = blocks["B"].shape
    memory.require(60 * (m + n) ** 2, f"checking M, of order {m + n},")
    rates = np.empty((m + n, m + n))
    rates[:n, n:], rates[n:, :n] = blocks["C"], blocks["B"]
    np.negative(blocks["D"], out=rates[:n, :n])
    np.negative(blocks["A"], out=rates[n:, n:])
    return partial(read_blocks, _written("M", rates, precision, digits, partial(_row_name, n)), n)


def _written(
    symbol: str, negated: Array, precision: float, digits: Digits | None, name: Callable[[int], str]
) -> Written:
    diagonal = 0.0 - negated.diagonal()
    np.fill_diagonal(negated, 0)
    return Written(symbol, negated, diagonal, precision, digits, name)


def read_blocks(written: Written, n: int, singular: str) -> Record:
    reading, order = interpret(written, singular), len(written.rates)
    speeds = np.where(np.arange(order) < n, -1.0, 1.0)
    given = Given(written.rates, reading.diagonal, reading.triplet, reading.anchors, speeds, np.zeros(order))
    return Record(reading, n, given)


def _row_name(n: int, row: int) -> str:
    return f"row {row + 1} of D" if row < n else f"row {row - n + 1} of A"


def _row_of_q(row: int) -> str:
    return f"row {row + 1}"


def queue_source(arrays: Mapping[str, object], digits: Digits | None) -> Source:
    converted = [convert(name, arrays.get(name, 0)) for name in ("Q", "rates", "killing")]
    (q, precision), (rates, _), (killing, _) = converted
    if (q := np.atleast_2d(q)).shape[0] != q.shape[1]:
        raise InputError(f"Q must be square, but it is {q.shape[0]} x {q.shape[1]}")
    memory.require(60 * q.size, f"checking Q, of order {len(q)},")
    return partial(
        read_queue, _written("Q", q.copy(), precision, digits, _row_of_q), rates.copy(), killing.copy()
    )


def swapped_source(source: Source, singular: str) -> Record:
    """The dual equation, whose M has A's states first."""
    reading, n, given = source(singular)

    def swap(array: Array) -> Array:
        return np.roll(array, -n, axis=tuple(range(array.ndim)))

    def swap_all(triplet: Triplet) -> Triplet:
        return triplet._replace(
            rates=swap(triplet.rates), killing=swap(triplet.killing), scale=swap(triplet.scale)
        )

    other = reading.alternative
    swapped = reading._replace(
        rates=swap(reading.rates),
        diagonal=swap(reading.diagonal),
        triplet=swap_all(reading.triplet),
        alternative=other._replace(triplet=swap_all(other.triplet)) if other else None,
    )
    return Record(swapped, len(swapped.rates) - n, given._replace(speeds=-given.speeds))
