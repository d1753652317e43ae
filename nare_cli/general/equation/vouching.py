"""The one function that vouches for the X of a general equation. docs/proofs.md states its promise.

It takes the cheapest route that shows every entry to be right: a well-mixed chain's identities, a bound on
the rounding, a correction, an estimate, and at last ball arithmetic.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...base.arrays import SMALLEST, Array
from ...base.errors import InputError, MethodError
from ...contract.iterate import Assurance, Errors, Iterate
from ...proof.enclosure import enclose
from ...proof.precision import LARGEST_ORDER
from ..algebra import triplet
from ..algebra.error_estimate import estimated_errors
from ..algebra.polishing import Polished, polished
from ..algebra.underflow import ORDINARY_RANGE, has_extreme_rates, underflow_errors
from .identities import entry_residual, error_if_well_mixed, miss_in_sums
from .models import Checked

# The relative error that is allowed in an entry.
TARGET = 1e-12
# Up to this order of M, balls take seconds at most, and every X meets the target.
ALWAYS_RIGHT_UP_TO = 200
# Above that order they take minutes, and an X with at most this error stands, with its warning.
TOLERABLE = 1e-8

# What doubling in floats raises where rates have underflowed.
BREAKDOWNS = (FloatingPointError, np.linalg.LinAlgError)

_UNKNOWN = Errors(math.inf, math.inf)


class Vouched(NamedTuple):
    x: Array
    assurance: Assurance


class NotVouchedError(MethodError):
    """Double precision cannot vouch for X, and ball arithmetic cannot be had."""


def vouched(model: Checked, settled: Iterate | None = None, target: float = TARGET) -> Vouched:
    """Return the minimal solution with its errors, or raise NotVouchedError.

    ``settled`` is an iterate that doubling has already settled on, which saves doing that here.
    """
    if settled is not None and settled.height is None:  # it comes from a method that subtracts
        x = settled.matrix.dense()
        if (error := error_if_well_mixed(model, x)) is not None:
            return Vouched(x, Assurance(Errors(error, error)))
        x, assurance = vouched(model, None, target)
        remark = "the last iterate lost digits, so X comes from doubling that never subtracts"
        return Vouched(x, assurance._replace(remark=remark))

    is_small = len(model.M) <= ALWAYS_RIGHT_UP_TO
    is_extreme = _has_extreme_rates(model)
    in_floats = None if is_small and is_extreme else _in_floats(model, settled, is_extreme, target)
    if in_floats and _is_within(in_floats, target if is_small else TOLERABLE):
        return in_floats
    try:
        return _in_balls(model)
    except InputError as error:
        in_floats = in_floats or _in_floats(model, settled, is_extreme, target)
        if _is_within(in_floats, TOLERABLE):
            return in_floats
        worst = in_floats.assurance.errors.worst_entry
        doubt = f"an entry of X may be off by {worst:.0e}, relatively" if worst < 1 else "X may be far off"
        raise NotVouchedError(
            f"in double precision {doubt}, and more cannot be had: {error.reason}"
        ) from None


def as_triplet_leaves_it(model: Checked, settled: Iterate) -> tuple[Array, Assurance | None]:
    """Return the X of the method ``triplet``, which ends with the bound or the correction and nothing more.

    It has an assurance only where that is enough. Otherwise it is measured as any method's result is.
    """
    assert settled.height is not None
    x, rounding = _polished(model, settled.matrix.dense(), settled.height)
    error = max(rounding, settled.step or 0.0)
    is_enough = error <= TARGET and not _has_extreme_rates(model)
    return x, Assurance(Errors(error, error)) if is_enough else None


def _is_within(found: Vouched, limit: float) -> bool:
    return all(error <= limit for error in found.assurance.errors)


def _in_balls(model: Checked) -> Vouched:
    data = model.exact_data
    enclosure = enclose(data.exact, data.order_for_a_proof(LARGEST_ORDER))
    x = enclosure.middle()
    return Vouched(x, Assurance(enclosure.errors(x), is_proved=True))


def _in_floats(model: Checked, settled: Iterate | None, is_extreme: bool, target: float) -> Vouched:
    """Return the best X that double precision gives. Its errors are infinite where doubling breaks down."""
    with np.errstate(all="ignore"), suppress(*BREAKDOWNS):
        if settled is None or settled.height is None:
            (x, height), step = triplet.solution(model.chain.triplet, model.n), 0.0
        else:
            x, height, step = settled.matrix.dense(), settled.height, settled.step or 0.0
        x, errors = _with_rounding_errors(model, x, height, is_extreme, target)
        # These misses are no bounds. But an error is at least as large, so they check those above.
        misses = step, entry_residual(model, x), miss_in_sums(model, x)
        if not math.isnan(sum(misses) + sum(errors)):
            return Vouched(
                x, Assurance(Errors(max(errors.in_norm, *misses), max(errors.worst_entry, *misses)))
            )
    return Vouched(np.zeros(model.shape), Assurance(_UNKNOWN))


def _with_rounding_errors(
    model: Checked, settled: Array, height: float, is_extreme: bool, target: float
) -> tuple[Array, Errors]:
    """Bound or correct the rounding in X, or else estimate it. Underflow counts where it may matter."""
    of_m = model.chain.triplet
    x, rounding = _polished(model, settled, height)
    errors = Errors(rounding, rounding) if rounding < math.inf else estimated_errors(of_m, x)
    if rounding == math.inf and errors.worst_entry > target and len(model.M) > ALWAYS_RIGHT_UP_TO:
        x, rounding = _polished(model, settled, height, at_any_cost=True)  # which is far less than balls cost
        errors = Errors(rounding, rounding) if rounding < math.inf else errors

    may_have_lost_paths = rounding == math.inf and of_m.probabilities(x).min() <= SMALLEST
    if is_extreme or may_have_lost_paths:
        errors = Errors(
            *np.maximum(errors, underflow_errors(of_m, model.n, *model.exact_data.paths())).tolist()
        )
    return x, errors


def _polished(model: Checked, x: Array, height: float, at_any_cost: bool = False) -> Polished:
    return polished(model.M, model.chain.triplet, x, height, model.exact_data.doubled, at_any_cost)


def _has_extreme_rates(model: Checked) -> bool:
    """Return whether M's rates are extreme, or those of a Q that it was made from."""
    of_m, data = model.chain.triplet, model.exact_data
    has_rests = len(data.rates) > len(of_m.rates)
    slowest, fastest = model.chain.extreme_rates
    return fastest / ORDINARY_RANGE > slowest or (has_rests and has_extreme_rates(data.rates, data.killing))
