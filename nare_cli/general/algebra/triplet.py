"""Doubling that never subtracts, after Nguyen and Poloni (2015) and Xue and Li (2017).

ADDA's [E G; H F] is nonnegative, and its rows sum to 1 − w with w ≥ 0. Carrying w gives the row sums of
I − GH without a subtraction, and so its elimination. Then every entry of every iterate has a small relative
error, however small the entry is.
"""

import math
from collections.abc import Iterator
from itertools import islice, repeat

import numpy as np

from ...base.arrays import SMALLEST, Array, diagonal_of, least, most, summed
from ...base.expressions import EPS
from ...contract.iterate import Dense, Iterate
from ...contract.task import Triplet
from .chain import reachable
from .elimination import RATE_MARGIN, inverse_with_sums
from .layers import Adder, Layer

# After a step this small, only rounding is left in X.
SETTLED_STEP = 1e-14
# Convergence is quadratic, so after a step this small the next may be below rounding.
_NEARLY_SETTLED_STEP = 1e-8
# These many steps suffice for any rates that floats can hold.
_MOST_STEPS = 2200
# Heights are counted up to this one, whose square is still a float.
_HIGHEST = 1e100


def doubling(triplet: Triplet, n: int) -> Iterator[Iterate]:
    """Yield X_k, with the largest relative change in any entry of G and H. D has the first ``n`` states."""
    for x, step, height in _steps(triplet, n):
        has_settled = step is not None and step < SETTLED_STEP
        yield (last := Iterate(Dense(x), step, None, height if has_settled else None))
    yield from repeat(last._replace(step=0.0))


def solution(triplet: Triplet, n: int) -> tuple[Array, float]:
    """Return X before any polishing, and the mean height of its paths."""
    with np.errstate(all="ignore"):
        for x, step, height in islice(_steps(triplet, n), _MOST_STEPS):  # noqa: B007
            if step is not None and not step > 2 * EPS:
                break
    return x, height


def _steps(triplet: Triplet, n: int) -> Iterator[tuple[Array, float | None, float]]:
    """Yield X_k, its step and the height so far. It ends if no later step could change a bit of X.

    Step k adds the paths whose height is about 2^k. So 2^k times the step, added up, bounds the mean height
    of the paths behind any one entry. It is infinite where underflow may hide higher paths.
    """
    layer = _start(triplet, n)
    adder, is_plain = Adder(layer), not (triplet.transposed or triplet.is_scaled)
    step, reach, height = None, 1.0, 1.0
    while True:
        for mass in triplet.neutral:
            layer.hold_drift(mass)
        layer.normalize()
        is_near = step is not None and step < _NEARLY_SETTLED_STEP
        x = layer.h.copy() if is_plain and not is_near else triplet.solution(layer.g, layer.h)
        is_settled = step is not None and step < SETTLED_STEP
        yield x, step, math.inf if is_settled and _has_lost_paths(layer, triplet) else height
        if is_near and (bound := _next_step_at_most(layer)) < EPS / 2:
            yield x, bound, height
            return
        adder.add(layer, layer)
        step = adder.last_step(layer)
        reach = min(2 * reach, _HIGHEST)
        height += reach * step


def _has_lost_paths(layer: Layer, triplet: Triplet) -> bool:
    """Return whether X may only seem to have settled, since entries that would still grow have underflowed.

    All that is still to come passes through both E and F, and so is small unless both have lasted.
    """
    chances = layer.g.T if triplet.transposed else layer.h
    if least(chances) > SMALLEST or min(most(layer.e), most(layer.f)) < _NEARLY_SETTLED_STEP:
        return False
    is_tiny, linked, n = chances <= SMALLEST, reachable(triplet.rates > 0), layer.n
    return bool((is_tiny & (linked[:n, n:].T if triplet.transposed else linked[n:, :n])).any())


def _next_step_at_most(layer: Layer) -> float:
    """A bound in O(n²). The last step only confirms that X has settled, and this can spare its products.

    The rows of G and H sum to at most 1, and those of (I − GH)⁻¹ to at most 1/gap.
    """
    of_e, of_f = summed(layer.e), summed(layer.f)
    gap = least(of_e + layer.w1 + layer.g.dot(of_f + layer.w2))  # the least row sum of I − GH
    in_g, in_h = most(of_e) * most(layer.f), most(of_f) * most(layer.e)
    smallest = gap * min(least(layer.g), least(layer.h))
    return max(in_g, in_h) / smallest if smallest > SMALLEST else math.inf


def _start(triplet: Triplet, n: int) -> Layer:
    """(I + MΛ)⁻¹(I − MΛ′) beside w, where Λ = diag(I/a, I/d) and Λ′ = diag(I/d, I/a)."""
    unit, size = triplet.unit(), len(triplet.rates)
    rates, killing = triplet.rates / unit, triplet.killing / unit
    diagonal = summed(rates) + killing
    a, d = most(diagonal[n:]), most(diagonal[:n])
    a, d = RATE_MARGIN * (a or d or 1), RATE_MARGIN * (d or a or 1)
    own, other, gain = np.array([[a, d], [d, a], [1 + a / d, 1 + d / a]]).repeat((n, size - n), axis=1)
    # (I + MΛ)⁻¹ is diag(own) times this. It is not formed, as it may underflow if a and d are far apart.
    resolvent = inverse_with_sums(rates, killing + own)
    # From here on ``rates`` is room to work in, since fresh memory costs more than these passes do.
    returns = summed(np.multiply(rates.T, resolvent, out=rates.T))
    stays = own * resolvent.diagonal() * (other - diagonal) + own * returns
    p = np.empty((size, size + 1))
    np.multiply(np.multiply(own[:, None], gain, out=rates), resolvent, out=p[:, :-1])
    p[:, -1] = own * resolvent.dot(killing / a + killing / d)
    np.divide(stays, other, out=diagonal_of(p))
    return Layer(p, n)
