"""What a queue's data leave in doubt about its level."""

import math

import numpy as np

from ...base.arrays import SMALLEST, Array, power_of_two
from ...base.digits import DOUBLE_DIGITS, Digits
from ...base.expressions import EPS
from ...general.algebra.elimination import Elimination, NonpositivePivot
from ...general.algebra.underflow import has_extreme_rates
from ...general.equation.models import Checked
from ...general.reading.queues import state_name
from ...general.reading.sums import NOISE
from ..background import Background

# The accuracy that the level is meant to have.
_TARGET = 1e-12
# Rounded digits are told only where the drift magnifies them by more than this. Any queue does so a little.
_TOLD_GROWTH = 1000
# Numbers of fewer digits are taken as typed, and so as exact. Net rates are often typed to set the load, as
# in −1.0005, so they need more.
_ROUNDED_IN_Q, _ROUNDED_IN_NET_RATES = 4, 6
# A relative error in the drift moves a tail of 1e-100 by this many times as much.
_GROWTH_IN_A_TAIL = 230
# An ordinary Ψ is within this in every entry, by its own estimate, which is seldom sharp.
_ORDINARY_ERROR = 1e-13
# Where all flows are this small, those that underflow are no longer negligible beside the others.
_TINY_FLOW = 1e30 * SMALLEST


def warnings_on(background: Background, model: Checked, psi: Array) -> list[str]:
    """Return each reason why the level may be off, beyond any warning about Ψ."""
    found = (
        _on_drift(background, model),
        _on_rounded_zero(background, model),
        _on_underflow(background, model, psi),
    )
    return [text for text in found if text]


def warning_on_psi(entry_error: float) -> str:
    """Return a warning if an error in Ψ, too small for a warning of its own, shows in the small tails."""
    if not entry_error > _ORDINARY_ERROR:
        return ""
    return f"an entry of Psi may be off by {entry_error:.0e}, relatively, and a small tail by more"


def _on_drift(background: Background, model: Checked) -> str:
    """Return a warning if the drift is so near zero that rounding decides the level."""
    growth = float(background.stationary @ np.abs(background.speeds)) / -background.mean_speed
    by_digits = _moved_by_digits(background, model) if growth > _TOLD_GROWTH else 0.0
    by_last_bits = EPS * growth
    if max(by_digits, by_last_bits) > _TARGET:
        cause = "the data to the digits that they show" if by_digits > by_last_bits else "the data"
        return (
            f"the drift is so near zero that rounding {cause} moves the mean by about "
            f"{max(by_digits, by_last_bits):.0e}, relatively, and a small tail by more"
        )
    off = background.error / -background.mean_speed
    if off * _GROWTH_IN_A_TAIL > _TARGET:
        return (
            f"the chain mixes so slowly that its drift is only known to about {off:.0e}, relatively. "
            "The mean may be off by as much, and a small tail by more"
        )
    return ""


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


def _on_rounded_zero(background: Background, model: Checked) -> str:
    """Return a warning if a rising state may be a resting one. One that falls as slowly acts as one."""
    speeds = background.speeds
    tiny = np.flatnonzero((speeds > 0) & (speeds <= NOISE * np.abs(speeds).max()))
    if not tiny.size:
        return ""
    name, rate = (
        state_name(background.states[tiny[0]], model.source.states),
        speeds[tiny[0]] * background.unit,
    )
    return (
        f"the net rate {rate:.2g} of state {name} may be a rounded zero. The level rises there, and so the "
        "tail at 0 is larger than if it rests. If it does rest, give exactly 0"
    )


def _on_underflow(background: Background, model: Checked, psi: Array) -> str:
    """Return a warning if a probability that underflows may matter.

    Among many ordinary states, as of 500 sources, the rarest are lost without harm.
    """
    if not (flows := background.flows()).size:
        return ""
    may_matter = flows.max() < _TINY_FLOW
    if has_extreme_rates(background.rates) or has_extreme_rates(np.abs(background.speeds)):
        rates = model.interpretation.rates
        least_path = rates.min(initial=math.inf, where=rates > 0) * psi.min()
        may_matter |= min(flows.min(), background.stationary.min(), least_path) <= SMALLEST
    if may_matter:
        return "some states or paths are so rare that their probabilities underflow, and the level may be off"
    return ""
