"""How far rounding may have moved an X that could be neither bounded nor corrected.

X is sensitive where a group of states has nearly zero drift, since rounding moves that drift by about ε. So
the equation is solved again with such changes made on purpose. This is an estimate, which errs high.
"""

import numpy as np

from ...base.arrays import SMALLEST, Array, norm, ratio
from ...contract.iterate import Errors
from ...contract.task import Triplet
from .triplet import solution

# The speeds change by up to this many units of rounding, which stands clear of the solves' own rounding.
_CHANGE = 48
# Rounding the data, holding a drift at zero and solving come to less than this many.
_ROUNDING = 12
# A change beyond this share would no longer be a small one.
_LARGEST_CHANGE = 0.25
# Two groups' changes can cancel by chance. So one pair of solves ends it only if it shows far less than would
# deserve a warning.
_CLEARLY_SMALL, _MOST_PAIRS = 5e-14, 3


def estimated_errors(triplet: Triplet, x: Array) -> Errors:
    """Estimate the errors of the ``x`` that doubling gave for this triplet.

    Making one side's states quicker and the other's slower moves the drift of every group. Both directions
    are tried, because a group whose drift is zero may feel only one.
    """
    n, rng = x.shape[1], np.random.default_rng(0)
    change = min(_CHANGE * triplet.accuracy, _LARGEST_CHANGE)
    share = _ROUNDING * triplet.accuracy / change
    sides = np.where(np.arange(len(triplet.rates)) < n, 1.0, -1.0)
    found = Errors(triplet.accuracy, triplet.accuracy)
    for _ in range(_MOST_PAIRS):
        for direction in (sides, -sides):
            factors = 1 + change * direction * rng.random(len(sides))
            changed = triplet._replace(
                rates=triplet.rates * factors[:, None], killing=triplet.killing * factors, neutral=()
            )
            moved = _distance(x, solution(changed, n)[0])
            found = Errors(*(max(old, share * new) for old, new in zip(found, moved, strict=True)))
        if found.worst_entry < _CLEARLY_SMALL:
            break
    return found


def _distance(x: Array, other: Array) -> Errors:
    """Return how far apart they are, beside the smaller of the two, so that a fall counts as a rise does."""
    gap, smaller = np.abs(x - other), np.maximum(np.minimum(x, other), SMALLEST)
    worst = (gap / smaller).max(initial=0, where=x > SMALLEST)
    return Errors(ratio(norm(gap), min(norm(x), norm(other))), float(worst))
