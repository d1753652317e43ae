"""By how much an X misses what the minimal solution must satisfy. None of these needs a second solve."""

import numpy as np

from ...base.arrays import SMALLEST, Array, most, power_of_two, summed
from .models import Checked

# A miss below this is at rounding level.
ROUNDING_ERROR = 2e-14


def entry_residual(model: Checked, x: Array) -> float:
    """Return the worst relative miss in the equation, written as (A_ii + D_jj)X_ij = nonnegative terms."""
    n, diagonal = model.n, model.M.diagonal()
    unit = power_of_two(most(diagonal))
    rates, diagonal = model.rates() / unit, diagonal / unit
    inner = rates[:, n:] @ x  # [D₂ + CX; B + A₂X], with the rates of D and of A
    inner += rates[:, :n]
    gained = x.dot(inner[:n])
    gained += inner[n:]
    held = diagonal[n:, None] + diagonal[:n]
    return most(np.abs(gained - held * x) / (gained + (held + 1) * SMALLEST))


def miss_in_sums(model: Checked, x: Array) -> float:
    """Return by how much a row misses the sum 1, of those from which the level is sure to come back."""
    chain = model.chain
    if not chain.recurrent:  # then every state leads to killing
        return 0.0
    misses = np.abs(1 - summed(chain.triplet.probabilities(x)))
    if any(group.drift == 0 for group in chain.recurrent):
        misses = np.maximum(misses - chain.shortfall, 0)
    return most(np.where(chain.certain, misses, 0.0))


def error_if_well_mixed(model: Checked, x: Array) -> float | None:
    """Return the error of an X that a well-mixed chain's identities show to be right, or else None.

    Such a chain mixes in two jumps, so its Jacobian has one slow mode, which the balance fixes. All others
    decay in a few jumps, and cannot hide a large error behind a small residual.
    """
    if not model.chain.well_mixed:
        return None
    misses = entry_residual(model, x), _off_balance(model, x)
    return max(misses) if all(miss < ROUNDING_ERROR for miss in misses) else None


def _off_balance(model: Checked, x: Array) -> float:
    """Return the miss in Xv₁ = v₂ or u₂ᵀX = u₁ᵀ. Near zero drift, a residual barely sees that direction."""
    left, right, drift, n = model.left, model.right, model.drift, model.n
    assert left is not None
    assert right is not None
    assert drift is not None
    shares = x @ right[:n] / right[n:] if drift >= 0 else left[n:] @ x / left[:n]
    return most(np.abs(shares - 1))
