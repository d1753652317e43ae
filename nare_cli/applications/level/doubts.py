"""What a queue's data leave in doubt about its level."""

import math

import numpy as np

from ...base.arrays import Array, power_of_two
from ...base.digits import DOUBLE_DIGITS, Digits
from ...base.expressions import EPS
from ...general.algebra.elimination import Elimination, NonpositivePivot
from ...general.equation.models import Checked
from ..background import Background

# The accuracy that the level is meant to have.
_TARGET = 1e-12
# Rounded digits are told only where the drift magnifies them by more than this. Any queue does so a little.
_TOLD_GROWTH = 1000
# Numbers of fewer digits are taken as typed, and so as exact. Net rates are often typed to set the load, as
# in −1.0005, so they need more.
_ROUNDED_IN_Q, _ROUNDED_IN_NET_RATES = 4, 6


def warning_on_digits(background: Background, model: Checked) -> str:
    """Return a warning if the drift is so near zero that the digits of rounded data decide the level."""
    growth = float(background.stationary @ np.abs(background.speeds)) / -background.mean_speed
    moved = _moved_by_digits(background, model) if growth > _TOLD_GROWTH else 0.0
    if not moved > max(_TARGET, EPS * growth):
        return ""
    return (
        "the drift is so near zero that rounding the data to the digits that they show moves the mean by "
        "about "
        f"{moved:.0e}, relatively, and a small tail by more"
    )


def _moved_by_digits(background: Background, model: Checked) -> float:
    """Return the typical relative change in π·r from rounding the data to their digits, or 0 if exact.

    If Qh = (π·r)e − r, then a change in the rate from i to j moves π·r by π_i(h_j − h_i) times as much.
    """
    rates, stationary = background.rates, background.stationary
    # An interpretation has a note if sums were taken for rounding, which shows that Q was rounded.
    of_rates = _last_places(rates, 1 if model.interpretation.note else _ROUNDED_IN_Q)
    if (written := model.source.written).is_single:
        of_rates = np.maximum(of_rates, written.precision * rates)
    of_speeds = _last_places(background.speeds * background.unit, _ROUNDED_IN_NET_RATES) / background.unit

    unit, potential = power_of_two(rates.max()), np.zeros(len(rates))
    others = np.arange(len(rates)) != (likeliest := stationary.argmax())
    with np.errstate(all="ignore"):
        try:
            factors = Elimination(rates[np.ix_(others, others)], rates[others, likeliest], True, unit)
        except NonpositivePivot:
            return 0.0
        potential[others] = factors.solve(background.speeds[others] - background.mean_speed)
        through_rates = stationary[:, None] * (of_rates / unit) * (potential - potential[:, None])
        changes = np.append(through_rates[of_rates > 0], stationary * of_speeds)
        # Rounding errors are spread evenly over a last place, and so have a variance of 1/12.
        return float(np.linalg.norm(changes)) / math.sqrt(12) / -background.mean_speed


def _last_places(values: Array, rounded_from: int) -> Array:
    """Return the last place of each entry, or zeros unless their digits look rounded."""
    digits = Digits.of_values(values)
    looks_rounded = digits.last_place < 0 and rounded_from <= digits.significant <= DOUBLE_DIGITS
    return digits.units(values) if looks_rounded else np.zeros(values.shape)
