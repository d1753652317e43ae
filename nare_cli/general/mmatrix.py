"""Is a Z-matrix an M-matrix? If so, which v > 0 has Mv ≥ 0?"""

import numpy as np

from ..base.arrays import Array, power_of_two
from ..contract.task import Triplet
from .chain import classes
from .elimination import Elimination, is_nonsingular_m_matrix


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


def scaled_triplet(matrix: Array, rounding: float) -> Triplet | None:
    """For a Z-matrix with some negative row sums. None if it is no M-matrix.

    Singular up to ``rounding`` means: an M-matrix with the diagonal nudged up, but not nudged down.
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
            stuck = stuck if closed else int(states[0])
            regular[states] = False
            if states.size > 1:
                v[states] = _null_vector(matrix[block] + nudge[block])
        if stuck is not None:
            raise NoMinimalSolution(stuck)
    killing = np.where(regular, diagonal, 0.0)
    if regular.any():
        inflow = killing[regular] + rates[np.ix_(regular, ~regular)] @ v[~regular]
        v[regular] = Elimination(matrix[np.ix_(regular, regular)]).solve(inflow)
    return Triplet(rates * v / v[:, None] * unit, killing / v * unit, v)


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
