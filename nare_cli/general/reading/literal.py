"""The interpretation of a matrix as it stands, which may need a vector v > 0 other than e to have Mv ≥ 0."""

from collections.abc import Sequence
from contextlib import suppress

from ...base.digits import LARGEST_MISS
from ...base.expressions import EPS
from ..algebra.mmatrix import NoMinimalSolution, scaled_triplet, z_matrix
from .blocks import outside_the_theory
from .interpretation import Interpretation, with_killing
from .sums import NOISE, SEVEN_DIGITS, Sums, WrittenMatrix

# Half a unit in the last bit of each entry moves the least eigenvalue of M by up to this share of its
# diagonal.
_LAST_BITS = EPS
# Exact products resolve that eigenvalue to about ε², so one above this share is surely positive.
_PROVABLE = 1e-6 * EPS


def as_written(sides: Sequence[Sums], singular: str) -> Interpretation | None:
    """Return M as it stands, or None if that is no M-matrix."""
    for sums in sides:
        if sums.values.min() >= 0:
            # Negative sums within the noise were dropped. If they are meant, M may be nonsingular with them.
            is_clipped = singular == "no" and sums.exact.min() < 0
            as_given = _provably_nonsingular(sums.written) if is_clipped else None
            return as_given or with_killing(sums, sums.values)
    written, nearest = sides[0].written, min(sums.worst for sums in sides)
    to_single_precision = written.is_single and singular != "no" and nearest > SEVEN_DIGITS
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
    written: WrittenMatrix, transposed: bool, rounding: float, margin: float | None = None
) -> Interpretation | None:
    """Return M as it stands, with a v other than e, or None if there is no such v."""
    matrix = z_matrix(written.rates, written.diagonal)
    found = scaled_triplet(matrix.T if transposed else matrix, rounding, margin)
    if found is None:
        return None
    triplet = found.triplet._replace(transposed=transposed)
    return Interpretation(written.rates, written.diagonal, triplet, anchors=found.anchors)


def _provably_nonsingular(written: WrittenMatrix) -> Interpretation | None:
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
    """Read M as nonsingular if that is proved, unless the last bits explain it or the user denies it."""
    margin = {"auto": _LAST_BITS, "no": _PROVABLE, "yes": None}[singular]
    found = _scaled(sums.written, sums.transposed, NOISE, margin)
    if found is None or margin is None:
        return found
    killing = found.triplet.killing
    is_within_the_noise = (killing > 0) & (killing < 2 * NOISE * found.diagonal)
    return found._replace(may_be_singular=bool(is_within_the_noise.any()))
