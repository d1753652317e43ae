"""How far underflow may have moved X.

A product of rates that underflows is a path that is lost. It can matter although it is so rare, if the level
first spends 1e200 steps in one state. So the equation is solved again with a tiny rate added wherever the
graph has a path. That rate is more than was lost, and just large enough for doubling to follow.
"""

import numpy as np

from ...base.arrays import SMALLEST, Array, Mask, norm, ratio
from ...contract.iterate import Errors
from ...contract.task import Triplet
from .triplet import solution

# Rates within this factor of each other lose a path only after many jumps, which doubling itself notices.
ORDINARY_RANGE = 1e30
# Doubling overlooks a change of this share of the added rate, and no larger one.
_OVERLOOKED = 1e-14
# Up to this change in a probability, the added rate has acted on too few steps to change the chain's course.
_IN_PROPORTION = 1e12 * SMALLEST
# Entries below this are too near underflow to be judged.
_JUDGED_FROM = 1e-280


def has_extreme_rates(*arrays: Array) -> bool:
    """Return whether the positive entries span so many decades that short products of them may underflow."""
    least = min(float(array.min(initial=np.inf, where=array > 0)) for array in arrays)
    return max(float(array.max()) for array in arrays) / ORDINARY_RANGE > least


def underflow_errors(triplet: Triplet, n: int, paths: Mask, paths_to_killing: Mask) -> Errors:
    """Estimate what underflow does to X.

    ``paths`` says which states lead to which, by the user's own data.
    """
    unit = triplet.unit()
    added = max(SMALLEST, float(np.finfo(float).tiny) / unit)  # forming M may have underflowed too
    rates = triplet.rates / unit + added * paths
    np.fill_diagonal(rates, 0)
    changed = triplet._replace(rates=rates, killing=triplet.killing / unit + added * paths_to_killing)
    (x, _), (other, _) = solution(triplet, n), solution(changed, n)

    gap = np.abs(x - other)
    is_in_proportion = triplet.probabilities(gap) <= _IN_PROPORTION
    gap[is_in_proportion.T if triplet.transposed else is_in_proportion] *= _OVERLOOKED
    smaller = np.maximum(np.minimum(x, other), SMALLEST)
    worst = (gap / smaller).max(initial=0, where=np.maximum(x, gap) > _JUDGED_FROM)
    # An entry that was lost altogether is off by its own size.
    is_overstated = (x > 2 * other) & (x > _JUDGED_FROM)
    most = max(1.0, float((gap / smaller).max(initial=0, where=is_overstated)))
    in_norm = ratio(norm(gap), max(min(norm(x), norm(other)), _JUDGED_FROM))
    return Errors(min(in_norm, most), min(float(worst), most))
