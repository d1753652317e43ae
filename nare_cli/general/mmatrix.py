"""Is a Z-matrix an M-matrix? If so, which v > 0 has Mv ≥ 0?"""

import numpy as np

from ..base.arrays import Array, power_of_two
from ..base.expressions import EPS
from ..contract.task import Triplet
from .chain import classes
from .elimination import Elimination, NonpositivePivot, is_nonsingular_m_matrix
from .exact import exact_product

# Raising the diagonal by this share keeps plain elimination's pivots positive, however near singular M is.
_NUDGE = 32 * EPS
# Plain elimination moves the diagonal by about ε, and so each killing rate by ε times an entry of M⁻¹diag(M).
# Up to this size of those entries, that is as little as any other rounding.
_HARMLESS_GROWTH = 8
# Exact products split their factors, which would overflow beyond this.
_LARGEST_SPLIT = 1e290


class NoMinimalSolution(Exception):
    """A singular class of states leads to others. ``args[0]`` is one of its states."""


def off_diagonal(matrix: Array) -> Array:
    """The rates of a Z-matrix."""
    rates = np.subtract(0.0, matrix, order="C")
    np.fill_diagonal(rates, 0)
    return rates


def z_matrix(rates: Array, diagonal: Array) -> Array:
    matrix = -rates
    np.fill_diagonal(matrix, diagonal)
    return matrix


def scaled_triplet(matrix: Array, rounding: float, margin: float | None = None) -> Triplet | None:
    """For a Z-matrix with some negative row sums. None if it is no M-matrix.

    A class of states is singular up to ``rounding`` if it is an M-matrix with its diagonal raised by that
    share, but not with it lowered. With a ``margin``, such a class is nonsingular after all if it provably
    stays so when its diagonal is lowered by that smaller share.
    """
    unit = power_of_two(np.abs(matrix).max())
    matrix = matrix / unit
    rates, diagonal = off_diagonal(matrix), matrix.diagonal()
    nudge = np.diag(rounding * diagonal)
    v, regular = np.ones(len(matrix)), np.ones(len(matrix), dtype=bool)
    if not is_nonsingular_m_matrix(matrix - nudge):
        stuck = None
        for states, closed in classes(rates > 0):
            block = np.ix_(states, states)
            if is_nonsingular_m_matrix(matrix[block] - nudge[block]):
                continue
            if states.size > 1 and not is_nonsingular_m_matrix(matrix[block] + nudge[block]):
                return None
            if margin and states.size > 1 and _stays_nonsingular(matrix[block], margin):
                continue
            stuck = stuck if closed else int(states[0])
            regular[states] = False
            if states.size > 1:
                v[states] = _null_vector(matrix[block] + nudge[block])
        if stuck is not None:
            raise NoMinimalSolution(stuck)
    killing = np.where(regular, diagonal, 0.0)
    if regular.any():
        inflow = killing[regular] + rates[np.ix_(regular, ~regular)] @ v[~regular]
        v[regular] = _solved(matrix[np.ix_(regular, regular)], inflow)
    return Triplet(rates * v / v[:, None] * unit, killing / v * unit, v)


def _solved(matrix: Array, right_side: Array, margin: float = 0.0) -> Array:
    """M⁻¹b for b > 0, to a few ε in every entry however near singular M is.

    That makes b the true product Mv. A plain solve gives a rough v, and scaling M by it leaves row sums that
    are tiny, though of either sign. Formed exactly, they let a second elimination lose nothing.
    """
    rates, diagonal = off_diagonal(matrix), matrix.diagonal()
    rough = Elimination(matrix + np.diag(_NUDGE * diagonal)).solve(right_side)
    if rough.max() < _HARMLESS_GROWTH or not rough.max() < _LARGEST_SPLIT:
        return Elimination(matrix).solve(right_side)
    sums = exact_product(rates, diagonal, rough) / rough - margin * diagonal
    return rough * Elimination(rates * rough / rough[:, None], sums, negated=True).solve(right_side / rough)


def _stays_nonsingular(matrix: Array, margin: float) -> bool:
    try:
        _solved(matrix, matrix.diagonal(), margin)
    except NonpositivePivot:
        return False
    return True


def _null_vector(nudged: Array) -> Array:
    """Inverse iteration, which gains about 14 digits a step, until the smallest entries have settled too."""
    factors = Elimination(nudged)
    v: Array = np.ones(len(nudged))
    for _ in range(40):
        previous, v = v, factors.solve(nudged.diagonal() * v)
        v = np.maximum(v / v.max(), 1e-300)
        if np.abs(previous / v - 1).max() < 1e-13:
            break
    return v
