"""Which equation a matrix stands for: is a row sum a killing rate, or rounding?

``_by_the_table`` is the table of docs/queues.md, line by line. Q and blocks are both read by it.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Mask
from ...base.digits import LARGEST_MISS
from ...base.errors import InputError
from ...base.expressions import EPS
from ...base.messages import Message, Remedy
from ...contract.task import Triplet
from ..algebra.chain import classes
from ..algebra.mmatrix import NoMinimalSolution, scaled_triplet, z_matrix
from .blocks import outside_the_theory
from .sums import NOISE, Sums, Written, columns_may_sum_to_zero

# What rates printed with about seven digits can lose. The digits no longer show once the rows have been
# divided by their net rates, so sums this small suggest a generator, if some of them are negative.
SLIGHT = 1e-6
# Rounding errors of one matrix are within this factor of each other. A sum far beyond is of another kind.
_ALIKE = 30
# Rounding the data moves X by up to about this many times as much in an ordinary queue, whose drift is 1/30.
_ORDINARY_GROWTH = 30
# A difference between two readings that shows in the fourth digit of X is told, however coarse the data are.
_ALWAYS_TOLD = 1e-4
# One below this is never told: only a matrix of 12 digits or more can give it.
_NEVER_TOLD = 1e-10
# Beside true killing, both readings are of one regime, and a difference beyond the eighth digit is not told.
_FINEST_BESIDE_KILLING = 1e-8 / _ORDINARY_GROWTH
# Recomputing a diagonal by less than this changes no digit that anyone prints, and needs no note.
_NOT_WORTH_A_NOTE = 1e-13
# Storing a row in single precision moves its sum by one unit of that precision, and summing it so by another.
_SINGLE_UNITS = 2.1

# Half a unit in the last bit of each entry moves the least eigenvalue of M by up to this share of its
# diagonal.
_LAST_BITS = EPS
# Exact products resolve that eigenvalue to about ε², so one above this share is surely positive.
_PROVABLE = 1e-6 * EPS

AS_GENERATOR = Remedy({"singular": "yes"})


class Alternative(NamedTuple):
    """A second reading that the digits allow."""

    triplet: Triplet
    # Whether this is the one that takes sums for rounding, while the other has them as written.
    is_rounded: bool
    of_generator: bool  # whether the rounded one of the two has no killing left
    told_from: float  # the relative difference in X from which the user is told


class Interpretation(NamedTuple):
    rates: Array
    diagonal: Array  # M's, recomputed where a sum was taken for rounding
    triplet: Triplet
    note: str = ""
    warning: str = ""
    alternative: Alternative | None = None
    may_be_singular: bool = False  # although it may not have been read as one
    anchors: tuple[int, ...] = ()  # as ``Scaling`` has them

    def matrix(self) -> Array:
        return z_matrix(self.rates, self.diagonal)


def interpret(written: Written, singular: str, by_columns_too: bool = True) -> Interpretation:
    """``singular`` is auto, yes or no. Raises InputError if no reading has a minimal solution."""
    keep_positive = singular == "no"
    sides = [Sums(written, keep_positive=keep_positive)]
    rows_settle_it = sides[0].worst == 0 or (
        singular != "yes" and sides[0].values.min() >= 0 and not columns_may_sum_to_zero(written)
    )
    if by_columns_too and not rows_settle_it:
        sides.append(Sums(written, transposed=True, keep_positive=keep_positive))

    if singular == "yes":
        return _as_generator(sides)
    for sums in sides:
        if sums.worst == 0:
            return _zero_to_double_precision(sums) if singular == "auto" else _with_killing(sums, sums.values)
    literal = _as_written(sides, singular)
    reading = _by_the_table(sides, literal) if singular == "auto" else literal
    if reading is None:
        raise _no_m_matrix(sides[0])
    return reading._replace(may_be_singular=True) if singular == "auto" and _is_slight(sides[0]) else reading


def _by_the_table(sides: Sequence[Sums], literal: Interpretation | None) -> Interpretation | None:
    """For sums that are not all zero. ``literal`` is M as written, if that is an M-matrix."""
    for sums in sides:
        is_small = sums.small[sums.entered].all()  # which is far quicker to tell
        if is_small and sums.may_be_rounding[sums.entered].all() and _others_are_killing(sums):
            return _all_may_be_rounding(sums, literal)
    for sums in sides:
        if _others_are_killing(sums):
            return _some_are_killing(sums, literal)
    if _is_slight(sides[0]):
        return _slight_but_unexplained(sides[0], literal)
    return literal


def _zero_to_double_precision(sums: Sums) -> Interpretation:
    """A generator, unless the exact sums prove M nonsingular by more than rounding explains."""
    generator = _with_killing(sums, sums.values)
    if not sums.faint[sums.entered].any():
        return generator
    return _either(generator, _with_killing(sums, sums.faint), not sums.prove_killing, rounding=0)


def _all_may_be_rounding(sums: Sums, literal: Interpretation | None) -> Interpretation:
    """A generator, unless the sums are large, or look like the killing in Q − sI."""
    rounding = _largest_rounding(sums)
    rounded = _rounded(sums)
    if literal is None:
        return rounded
    if rounding == 0:  # only a state that is never entered has a sum, and that is killing
        return literal
    in_single_precision = sums.written.is_single and rounding <= _SINGLE_UNITS * sums.written.precision
    seems_meant = rounding > LARGEST_MISS or _looks_discounted(sums, sums.values > 0)
    prefer_rounded = in_single_precision or not seems_meant
    ordinary = min(rounding, _ALWAYS_TOLD / _ORDINARY_GROWTH)
    return _either(rounded, literal, prefer_rounded, ordinary)


def _some_are_killing(sums: Sums, literal: Interpretation | None) -> Interpretation | None:
    """M is no generator, so the other sums stay too, unless there would be no solution or all are slight."""
    rounding = _largest_rounding(sums)
    if literal is None:
        return _rounded(sums) if rounding <= LARGEST_MISS else None
    if rounding > 0:
        return _either(_rounded(sums), literal, _is_slight(sums), max(rounding, _FINEST_BESIDE_KILLING))
    if sums.faint.any():
        return _either(
            literal, _with_killing(sums, sums.values + sums.faint), prefer_rounded=False, rounding=0
        )
    return literal


def _slight_but_unexplained(rows: Sums, literal: Interpretation | None) -> Interpretation:
    """As written where that has a solution, and otherwise a generator, with a warning."""
    generator = _with_killing(rows, np.zeros(len(rows.values)))
    if literal is None:
        cause = f"{rows.written.symbol} has no solution as written, and was read as a generator"
        doubt = f"although its digits cannot explain sums that miss zero by {rows.worst:.1e}"
        return generator._replace(warning=Message(f"{cause}, {doubt}. If that is meant, ", AS_GENERATOR))
    if rows.relative.max() < _ALIKE * -rows.relative.min():
        return _either(generator, literal, prefer_rounded=False, rounding=rows.worst)
    return literal


def _either(
    rounded: Interpretation, literal: Interpretation, prefer_rounded: bool, rounding: float
) -> Interpretation:
    """One of two readings, with the other to be compared with it once both are solved."""
    chosen, other = (rounded, literal) if prefer_rounded else (literal, rounded)
    of_generator = not rounded.triplet.killing.any()
    told_from = max(_ORDINARY_GROWTH * rounding, _NEVER_TOLD)
    alternative = Alternative(other.triplet, not prefer_rounded, of_generator, told_from)
    return chosen._replace(alternative=alternative, may_be_singular=of_generator and not prefer_rounded)


def _others_are_killing(sums: Sums) -> bool:
    """Whether every sum that cannot be rounding is positive."""
    return bool((sums.values >= 0).all() or (sums.may_be_rounding | (sums.values > 0)).all())


def _largest_rounding(sums: Sums) -> float:
    return float(np.abs(sums.relative).max(initial=0, where=sums.may_be_rounding))


def _is_slight(sums: Sums) -> bool:
    return sums.worst <= SLIGHT and bool(sums.values.min() < 0)


def _looks_discounted(sums: Sums, losing: Mask) -> bool:
    """Whether no sum is negative, and all states lose something, or all those of one class."""
    if not losing.any() or sums.values[sums.entered].min() < 0:
        return False
    if losing[sums.entered].all():
        return True
    return any(states.size > 1 and losing[states].all() for states, _ in classes(sums.rates > 0))


def _rounded(sums: Sums) -> Interpretation:
    return _with_killing(sums, np.where(sums.may_be_rounding, 0.0, sums.values))


def _with_killing(sums: Sums, killing: Array) -> Interpretation:
    """The reading in which the sums are ``killing`` ≥ 0. What they were beyond that is taken for rounding."""
    written = sums.written
    erased = (killing == 0) & (sums.values != 0)
    recomputed = erased if killing.any() else np.ones(len(killing), dtype=bool)
    diagonal = np.where(recomputed, sums.rates.sum(axis=1), written.diagonal)
    triplet = Triplet(sums.rates, killing, np.ones(len(killing)), sums.transposed)

    miss = float(np.abs(sums.relative).max(initial=0, where=erased))
    if miss <= _NOT_WORTH_A_NOTE:
        return Interpretation(written.rates, diagonal, triplet)
    what = (
        "has rounded sums beside its killing rates" if killing.any() else "is taken as a singular generator"
    )
    how = f"its sums miss zero by up to {miss:.1e}, relatively, and its diagonal was recomputed"
    return Interpretation(written.rates, diagonal, triplet, f"{written.symbol} {what}: {how}")


def _as_generator(sides: Sequence[Sums]) -> Interpretation:
    """The user says that M is singular."""
    for sums in sorted(sides, key=lambda sums: sums.worst):
        if is_near_a_generator(sums):
            return _with_killing(sums, np.zeros(len(sums.values)))
    literal = _as_written(sides, "yes")
    if literal is not None and not literal.triplet.killing.any():  # singular, with another null vector
        return literal
    rows, written = sides[0], sides[0].written
    place = written.name(int(np.abs(rows.relative).argmax()))
    reason = f"{written.symbol} is no rounded generator: the sum in {place} misses zero by {rows.worst:.1%}"
    raise InputError(reason, "singular")


def is_near_a_generator(sums: Sums) -> bool:
    """Whether the user's word would suffice to read it as one."""
    small = np.abs(sums.relative) <= LARGEST_MISS
    return bool(small.all() or (small | sums.within_digits).all())


def _as_written(sides: Sequence[Sums], singular: str) -> Interpretation | None:
    """M as it stands, or None if that is no M-matrix."""
    for sums in sides:
        if sums.values.min() >= 0:
            # Negative sums within the noise were dropped. If they are meant, M may be nonsingular with them.
            is_clipped = singular == "no" and sums.exact.min() < 0
            as_given = _provably_nonsingular(sums.written) if is_clipped else None
            return as_given or _with_killing(sums, sums.values)
    written, nearest = sides[0].written, min(sums.worst for sums in sides)
    to_single_precision = written.is_single and singular != "no" and nearest > SLIGHT
    stuck: list[int] = []
    for sums in sides:
        try:
            if to_single_precision:
                return _scaled_to_single_precision(sums)
            return _scaled_to_double_precision(sums, singular)
        except NoMinimalSolution as error:
            stuck.append(error.args[0])
    # A zero diagonal entry beside a rate, or sums that may be rounding, have a better explanation.
    if written.diagonal[stuck[0]] == 0 or nearest <= LARGEST_MISS:
        return None
    raise outside_the_theory(
        f"M is singular and reducible, and no v > 0 has Mv >= 0: the class of {written.name(stuck[0])} is "
        "singular, and yet leads to other states. Such an equation need not have a solution"
    )


def _scaled(
    written: Written, transposed: bool, rounding: float, margin: float | None = None
) -> Interpretation | None:
    """M as it stands, with a v other than e."""
    matrix = z_matrix(written.rates, written.diagonal)
    found = scaled_triplet(matrix.T if transposed else matrix, rounding, margin)
    if found is None:
        return None
    triplet = found.triplet._replace(transposed=transposed)
    return Interpretation(written.rates, written.diagonal, triplet, anchors=found.anchors)


def _provably_nonsingular(written: Written) -> Interpretation | None:
    with suppress(NoMinimalSolution):
        if (found := _scaled(written, False, NOISE, _PROVABLE)) and found.triplet.killing.all():
            return found
    return None


def _scaled_to_single_precision(sums: Sums) -> Interpretation | None:
    found = _scaled(sums.written, sums.transposed, 2 * sums.written.precision)
    if found is None or found.triplet.killing.all():
        return found
    note = f"{sums.written.symbol} is singular to single precision, and is taken as singular"
    return found._replace(diagonal=found.triplet.rates.sum(axis=1) + found.triplet.killing, note=note)


def _scaled_to_double_precision(sums: Sums, singular: str) -> Interpretation | None:
    """Nonsingular where that can be proved, unless the last bits explain it or the user denies it."""
    margin = {"auto": _LAST_BITS, "no": _PROVABLE, "yes": None}[singular]
    found = _scaled(sums.written, sums.transposed, NOISE, margin)
    if found is None or margin is None:
        return found
    killing = found.triplet.killing
    if not ((killing > 0) & (killing < 2 * NOISE * found.diagonal)).any():  # so no class is within the noise
        return found
    try:
        rounded = _scaled(sums.written, sums.transposed, NOISE)
    except NoMinimalSolution:
        return found
    if rounded is None or np.array_equal(rounded.triplet.killing > 0, killing > 0):
        return found
    both = _either(rounded, found, prefer_rounded=False, rounding=0)
    return both if singular == "auto" else both._replace(alternative=None)


def _no_m_matrix(rows: Sums) -> InputError:
    row, written = int(rows.relative.argmin()), rows.written
    if written.symbol == "Q":
        reason = f"Q is no generator: row {row + 1} sums to {-rows.values[row]:.3g}, not to 0"
    else:
        reason = (
            "M = [D -C; -B A] is no M-matrix: it has a negative eigenvalue. The diagonal is too small, "
            f"most of all in {written.name(row)}, where the row of M sums to {rows.values[row]:.3g}"
        )
    if is_near_a_generator(rows):
        reason = Message(reason, ". If that is rounding, ", AS_GENERATOR)
    return InputError(reason) if written.symbol == "Q" else outside_the_theory(reason)
