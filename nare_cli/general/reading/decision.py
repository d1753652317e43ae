"""Which equation a matrix stands for: what the user says, or else what four rules on its sums say."""

from collections.abc import Sequence

import numpy as np

from ...base.arrays import all_of, least
from ...base.errors import InputError
from ...base.messages import Message
from .blocks import outside_the_theory
from .interpretation import AS_GENERATOR, Interpretation, generator, in_doubt, with_killing
from .literal import as_written
from .sums import Sums, WrittenMatrix


def interpret(sides: Sequence[Sums], singular: str) -> Interpretation:
    """Read a matrix from ``sums_of``, under a setting of ``singular``. Raises InputError if none fits."""
    interpretation = {"auto": _by_the_rules, "yes": _as_singular, "no": _as_meant}[singular](sides)
    if interpretation is None:
        raise _no_m_matrix(sides[0])
    return interpretation


def sums_of(written: WrittenMatrix, singular: str = "auto") -> list[Sums]:
    """Return the row sums, and for blocks the column sums too where they could change the reading."""
    keep_positive = singular == "no"
    rows = Sums(written, keep_positive=keep_positive)
    if rows.worst == 0 or written.is_queue:
        return [rows]
    if singular != "yes" and least(rows.values) >= 0 and not rows.others_may_be_rounding:
        return [rows]
    return [rows, Sums(written, transposed=True, keep_positive=keep_positive)]


def _by_the_rules(sides: Sequence[Sums]) -> Interpretation | None:
    """Apply the rules of docs/queues.md, in their order. A row *gains* if its sum in Q is positive."""
    rows = sides[0]
    for sums in sides:
        if sums.are_noise:
            # What is noise beside a column's large entries may be a plain killing rate in a row.
            hides_killing = sums.transposed and sums.exact.any() and not rows.gains.any()
            return in_doubt(sums, with_killing(rows, rows.losses)) if hides_killing else generator(sums)
    for sums in sides:
        if all_of(sums.may_be_rounding):
            if sums.gains.any():  # which killing cannot explain
                return generator(sums)
            return in_doubt(sums, with_killing(sums, sums.losses))
    return _as_written_but_for_gains(sides)


def _as_written_but_for_gains(sides: Sequence[Sums]) -> Interpretation | None:
    """Return the reading of the last rule. Blocks that are an M-matrix with their gains keep those too."""
    rows = sides[0]
    for sums in sides:
        if not np.count_nonzero(sums.gains):
            return with_killing(sums, sums.losses)
    if not rows.written.is_queue and (literal := as_written(sides, "auto")):
        return literal._replace(may_be_singular=literal.may_be_singular or rows.within_seven_digits)
    for sums in sides:
        if sums.may_be_rounding[sums.gains].all():
            return with_killing(sums, sums.losses)
    # Rates of seven digits look so once they have been multiplied or divided by something.
    return in_doubt(rows, None) if rows.within_seven_digits else as_written(sides, "auto")


def _as_meant(sides: Sequence[Sums]) -> Interpretation | None:
    """Read a matrix whose owner says that its sums are meant."""
    for sums in sides:
        # Columns whose noise was dropped do not override rows that need nothing dropped.
        overrides_rows = sums.transposed and sums.exact.any() and sides[0].exact.min() >= 0
        if sums.worst == 0 and not overrides_rows:
            return with_killing(sums, sums.values)
    return as_written(sides, "no")


def _as_singular(sides: Sequence[Sums]) -> Interpretation:
    """Read a matrix whose owner says that it is singular."""
    for sums in sorted(sides, key=lambda sums: sums.worst):
        if sums.near_a_generator:
            return generator(sums)
    literal = as_written(sides, "yes")
    if literal is not None and not literal.triplet.killing.any():  # singular, with another null vector
        return literal
    rows, written = sides[0], sides[0].written
    place = written.name(int(np.abs(rows.relative).argmax()))
    reason = f"{written.symbol} is no rounded generator: the sum in {place} misses zero by {rows.worst:.1%}"
    raise InputError(reason, "singular")


def _no_m_matrix(rows: Sums) -> InputError:
    row, written = int(rows.relative.argmin()), rows.written
    if written.is_queue:
        reason = f"Q is no generator: row {row + 1} sums to {-rows.values[row]:.3g}, not to 0"
    else:
        reason = (
            "M = [D -C; -B A] is no M-matrix: it has a negative eigenvalue. The diagonal is too small, "
            f"most of all in {written.name(row)}, where the row of M sums to {rows.values[row]:.3g}"
        )
    if rows.near_a_generator:
        reason = Message(reason, ". If that is rounding, ", AS_GENERATOR)
    return InputError(reason) if written.is_queue else outside_the_theory(reason)
