"""How much rounding is left in the X of ``triplet``, and its correction where that may be too much.

An entry of X is the probability p of a set of paths. Changing each rate by a share δ changes the logarithm
of a path's probability by a martingale with steps of size δ, one for each jump. If those paths have T jumps
on average, the entropy inequality then bounds the relative change in p by

    δ·(√(2TL) + L),    where L = 1 + log(1/p).

``triplet`` never subtracts, so its rounding errors are such changes, and so are those of censoring and of
dividing by the net rates. X is taken as it is only where this bound is small. docs/proofs.md has more.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ...base.arrays import SMALLEST, Array, least
from ...base.expressions import EPS
from ...contract.task import Triplet
from .elimination import RATE_MARGIN
from .exact import Doubled, passes, product_plus
from .smith import Solver, sylvester_solver

# A bound below this is a fifth of the error that deserves a warning.
_HARMLESS = 2e-13
# Rounding errors mostly cancel. Where the bound is harmless, this share of δ√T is given as the error.
_TYPICAL = 1 / 8
# An exact residual has no BLAS. Beyond the products of a dense M of order 200 it would cost many solves,
# unless M is so sparse that it takes under this share of a dense one's passes.
_MOST_PRODUCTS, _SPARSE = 3e6, 1 / 32
# What is left after a correction this small is below rounding, since each solve gains three digits or more.
_LAST_CORRECTION = 1e-13
_MOST_CORRECTIONS = 6
# A residual in twice the precision is off by up to this many units of that precision.
_RESIDUAL_UNITS = 2

_Numbers = TypeVar("_Numbers", float, Array)


class Polished(NamedTuple):
    x: Array
    rounding: float  # the relative error that rounding has left in an entry, or infinity if that is unknown


def polished(
    matrix: Array,
    triplet: Triplet,
    x: Array,
    height: float,
    doubled: Callable[[], tuple[Doubled, float] | None],
    at_any_cost: bool = False,
) -> Polished:
    """Return X and the rounding that is left in it, from an ``x`` that doubling has settled on.

    ``height`` is the mean height of the paths, in units of the shortest mean step of any state. The level
    needs about height² jumps to diffuse so far, and fewer if it drifts, which bounds T at no cost.
    ``doubled`` gives a multiple of M in twice the precision, and its relative error. Unless ``at_any_cost``,
    a large dense X is left uncorrected.
    """
    if height == math.inf:
        return Polished(x, math.inf)
    chances = triplet.probabilities(x)
    if (rarest := least(chances)) <= SMALLEST:
        rarest = float(chances.min(initial=1.0, where=chances > SMALLEST))
    if triplet.accuracy * _condition(height**2, 1 - math.log(min(rarest, 1))) <= _HARMLESS:
        return Polished(x, _TYPICAL * triplet.accuracy * height)

    n, matrix = x.shape[1], matrix / triplet.unit()
    diagonal, c = matrix.diagonal(), -matrix[:n, n:]
    left, right = matrix[n:, n:] - x @ c, matrix[:n, :n] - c @ x
    # At zero drift the Sylvester equation is singular, and T is infinite.
    solve = None if triplet.neutral else sylvester_solver(left, right, RATE_MARGIN * diagonal.max(), x)
    if solve is None:
        return Polished(x, math.inf)

    dense_passes = passes(matrix[:, n:]) + passes(right.T)
    is_sparse = dense_passes <= _SPARSE * len(matrix)
    most_jumps = height**2
    if not is_sparse:  # or else the correction is as quick as this test
        # X solves the Sylvester equation with one term for each path, and this has one for each jump.
        jumps = np.abs(solve(np.add.outer(diagonal[n:], diagonal[:n]) * x)) / np.maximum(x, SMALLEST)
        most_jumps = float(jumps.max(initial=1, where=x > SMALLEST))
        each = _condition(jumps.T if triplet.transposed else jumps, 1 - np.log(np.clip(chances, SMALLEST, 1)))
        if triplet.accuracy * each.max(initial=0, where=chances > SMALLEST) <= _HARMLESS:
            return Polished(x, _TYPICAL * triplet.accuracy * math.sqrt(most_jumps))

    is_affordable = at_any_cost or is_sparse or dense_passes * len(matrix) * n <= 2 * _MOST_PRODUCTS
    if not is_affordable or (found := doubled()) is None:
        return Polished(x, math.inf)
    exact, accuracy = found
    # The residual's own error acts as killing does, and so counts once for each jump.
    rounding = EPS + _RESIDUAL_UNITS * accuracy * most_jumps
    if not rounding <= triplet.accuracy * math.sqrt(most_jumps):  # the correction would be no gain
        return Polished(x, math.inf)
    residual = _residual(exact, x) * (diagonal.max() / exact.high.diagonal().max())
    better = _corrected(x, residual, left, right, c, solve)
    return Polished(x, math.inf) if better is None else Polished(better, rounding)


def _condition(jumps: _Numbers, rarity: _Numbers) -> _Numbers:
    """Return the bound of this module's docstring, for δ = 1, T = ``jumps`` and L = ``rarity``."""
    return (2 * jumps * rarity) ** 0.5 + rarity


def _residual(matrix: Doubled, x: Array) -> Array:
    """Return XCX − XD − AX + B, which is −[X I]·M·[I; X], to the last digit of its own size."""
    (high, low), n = matrix, x.shape[1]
    inner, lost = product_plus(high[:, n:], x, high[:, :n])
    lost += low[:, :n] + low[:, n:] @ x
    # Transposed, so that the factor that is sparse where M is stands on the left.
    outer, lost_again = product_plus(inner[:n].T, np.ascontiguousarray(x.T), inner[n:].T)
    return -(outer.T + (lost_again.T + x @ lost[:n] + lost[n:]))


def _corrected(x: Array, residual: Array, left: Array, right: Array, c: Array, solve: Solver) -> Array | None:
    """Return the solution near ``x``, by Newton's method with one Jacobian. None if that does not settle."""
    change, remaining = np.zeros_like(x), residual
    for _ in range(_MOST_CORRECTIONS):
        update = solve(remaining)
        change += update
        if (np.abs(update) <= _LAST_CORRECTION * x + SMALLEST).all():
            return x + change
        remaining = residual - (left - change @ c) @ change - change @ right
    return None
