"""A chain's stationary mean in ball arithmetic, however far its terms cancel."""

import numpy as np
from flint import arb, arb_mat

from ..base.arrays import Array
from ..contract.exact import as_numbers
from .precision import TooFewBits

# A ball this narrow, beside its midpoint, settles a float.
_SHARE = 2.0**-56


def stationary_mean(values: Array, rates: Array) -> float:
    """Return π·values, which is not zero, for the irreducible chain with these rates off its diagonal."""
    exact = as_numbers(rates, arb)
    negated = np.diag(exact.sum(axis=1)) - exact
    try:  # with the last state's weight 1
        weights = (
            arb_mat(negated[:-1, :-1].T.tolist()).solve(arb_mat(exact[-1, :-1, None].tolist())).entries()
        )
    except ZeroDivisionError:
        raise TooFewBits from None
    stationary = np.array([*weights, arb(1)], dtype=object)
    mean = stationary @ as_numbers(values, arb) / stationary.sum()
    if not mean.rad() < _SHARE * abs(mean):
        raise TooFewBits
    return float(mean.mid())
