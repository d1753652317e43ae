"""Doubling that never subtracts, after Nguyen and Poloni (2015) and Xue and Li (2017).

ADDA's [E G; H F] is nonnegative, and its rows sum to 1 − w with w ≥ 0. Carrying w gives the row sums of
I − GH without a subtraction, and so its elimination. Then every entry of every iterate has a small relative
error, however small the entry is.
"""

import math
from collections.abc import Iterator
from itertools import islice, repeat

import numpy as np

from ...base.arrays import SMALLEST, Array
from ...base.expressions import EPS
from ...contract.iterate import Dense, Iterate
from ...contract.task import Triplet
from .chain import reachable
from .elimination import RATE_MARGIN, inverse_with_sums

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
        yield (last := Iterate(Dense(x), step, height=height if has_settled else None))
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
    p = _start(triplet, n)  # [E G w₁; H F w₂]
    work = np.empty((2, *p.shape))  # which all steps share, so that a large solve touches less memory
    step, reach, height = None, 1.0, 1.0
    while True:
        for mass in triplet.neutral:
            _cancel_drift(p, mass, n)
        p /= p.sum(axis=1, keepdims=True)  # without this, stiff problems lose five digits or more
        x = triplet.solution(p[:n, n:-1], p[n:, :n])
        is_settled = step is not None and step < SETTLED_STEP
        yield x, step, math.inf if is_settled and _has_lost_paths(p, triplet, n) else height
        if step is not None and step < _NEARLY_SETTLED_STEP and (bound := _next_step_at_most(p, n)) < EPS / 2:
            yield x, bound, height
            return
        step = _double(p, n, work)
        reach = min(2 * reach, _HIGHEST)
        height += reach * step


def _has_lost_paths(p: Array, triplet: Triplet, n: int) -> bool:
    """Return whether X may only seem to have settled, since entries that would still grow have underflowed.

    All that is still to come passes through both E and F, and so is small unless both have lasted.
    """
    e, g, h, f = p[:n, :n], p[:n, n:-1], p[n:, :n], p[n:, n:-1]
    is_tiny = g.T <= SMALLEST if triplet.transposed else h <= SMALLEST
    if not is_tiny.any() or min(e.max(), f.max()) < _NEARLY_SETTLED_STEP:
        return False
    linked = reachable(triplet.rates > 0)
    return bool((is_tiny & (linked[:n, n:].T if triplet.transposed else linked[n:, :n])).any())


def _double(p: Array, n: int, work: Array) -> float:
    """Replace [E G w₁; H F w₂] by the next, and return the step to it."""
    e, g, h, f, w = p[:n, :n], p[:n, n:-1], p[n:, :n], p[n:, n:-1], p[:, -1]
    new, solved, onward = work[0], work[1, :n], work[1, n:]
    sides = new[:n]  # [E, GF, w₁ + Gw₂]
    sides[:, :n] = e
    np.matmul(g, p[n:, n:], out=sides[:, n:])
    sides[:, -1] += w[:n]
    np.matmul(inverse_with_sums(g @ h, np.maximum(sides.sum(axis=1), SMALLEST)), sides, out=solved)
    np.matmul(h, solved, out=onward)
    onward[:, n:] += p[n:, n:]
    np.matmul(e, solved, out=new[:n])
    np.matmul(f, onward, out=new[n:])
    e[:], f[:] = new[:n, :n], new[n:, n:-1]
    w += new[:, -1]
    return max(_advance(g, new[:n, n:-1]), _advance(h, new[n:, :n]))


def _next_step_at_most(p: Array, n: int) -> float:
    """A bound in O(n²). The last step only confirms that X has settled, and this can spare its products.

    The rows of G and H sum to at most 1, and those of (I − GH)⁻¹ to at most 1/gap.
    """
    e, g, h, f, w = p[:n, :n], p[:n, n:-1], p[n:, :n], p[n:, n:-1], p[:, -1]
    of_e, of_f = e.sum(axis=1), f.sum(axis=1)
    gap = (of_e + w[:n] + g @ (of_f + w[n:])).min()  # the least row sum of I − GH
    in_g, in_h = of_e.max() * f.max(), of_f.max() * e.max()
    least = gap * min(g.min(), h.min())
    return float(max(in_g, in_h) / least) if least > SMALLEST else math.inf


def _start(triplet: Triplet, n: int) -> Array:
    """(I + MΛ)⁻¹(I − MΛ′) beside w, where Λ = diag(I/a, I/d) and Λ′ = diag(I/d, I/a)."""
    unit = triplet.unit()
    rates, killing = triplet.rates / unit, triplet.killing / unit
    diagonal = rates.sum(axis=1) + killing
    a, d = (RATE_MARGIN * (part.max() or diagonal.max() or 1) for part in (diagonal[n:], diagonal[:n]))
    own, other = (np.where(np.arange(len(rates)) < n, x, y) for x, y in ((a, d), (d, a)))
    # (I + MΛ)⁻¹ is diag(own) times this. It is not formed, as it may underflow if a and d are far apart.
    resolvent = inverse_with_sums(rates, killing + own)
    p = np.outer(own, np.append(1 + own / other, 1.0))
    p[:, :-1] *= resolvent
    p[:, -1] *= resolvent @ (killing / a + killing / d)
    stays = own * resolvent.diagonal() * (other - diagonal) + own * np.einsum("ij,ji->i", resolvent, rates)
    np.fill_diagonal(p, stays / other)
    return p


def _cancel_drift(p: Array, mass: Array, n: int) -> None:
    """The drift is u₁ᵀEe − u₂ᵀFe. What rounding adds to a zero one would weigh twice as much each step."""
    e, f = p[:n, :n], p[n:, n:-1]
    down, up = mass[:n] @ e.sum(axis=1), mass[n:] @ f.sum(axis=1)
    if min(down, up) > SMALLEST:
        e *= np.where(mass[:n] > 0, np.sqrt(up / down), 1)[:, None]
        f *= np.where(mass[n:] > 0, np.sqrt(down / up), 1)[:, None]


def _advance(matrix: Array, change: Array) -> float:
    """Add ``change`` to ``matrix``, and return the largest relative change. ``change`` is overwritten."""
    matrix += change
    change /= np.maximum(matrix, SMALLEST)
    return float(change.max())
