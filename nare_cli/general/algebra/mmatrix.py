"""Is a Z-matrix an M-matrix? If so, which v > 0 has Mv ≥ 0?"""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Index, diagonal_of, power_of_two
from ...base.expressions import EPS
from ...base.memory import library
from ...contract.task import Triplet
from .chain import classes
from .elimination import Elimination, NonpositivePivot, is_nonsingular_m_matrix
from .exact import exact_product

# Raising the diagonal by this share keeps plain elimination's pivots positive, however near singular M is.
_NUDGE = 32 * EPS
# Plain elimination moves the diagonal by about ε, and so each killing rate by ε times an entry of M⁻¹diag(M).
# Up to this size of those entries, that is as little as any other rounding.
_HARMLESS_GROWTH = 8
# A null vector is refined only if M is singular to double precision, where exact products can tell more.
_REFINED_UP_TO = 100 * EPS
# With rates this far above the diagonal, products of the smallest entries may underflow.
_UNBALANCED = 1e30


class NoMinimalSolution(Exception):
    """Raised if a singular class of states leads to others. ``args[0]`` is one of its states."""


class Scaling(NamedTuple):
    """A Z-matrix in the form that needs no subtraction, with the states that make it exactly singular.

    A class that is singular up to rounding has one *anchor*: its busiest state. The equation that is solved
    has the diagonal entry there that makes the class exactly singular, and all others as they are written.
    """

    triplet: Triplet
    anchors: tuple[int, ...]


def off_diagonal(matrix: Array) -> Array:
    """The rates of a Z-matrix."""
    rates = np.subtract(0.0, matrix, order="C")
    np.fill_diagonal(rates, 0)
    return rates


def z_matrix(rates: Array, diagonal: Array) -> Array:
    matrix = np.negative(rates, order="C")
    diagonal_of(matrix)[:] = diagonal
    return matrix


def scaled_triplet(matrix: Array, rounding: float, margin: float | None = None) -> Scaling | None:
    """Find a v > 0 with Mv ≥ 0 for a Z-matrix that has negative row sums. None if it is no M-matrix.

    A class of states is singular up to ``rounding`` if it is an M-matrix with its diagonal raised by that
    share, but not with it lowered. With a ``margin``, such a class is nonsingular after all if it provably
    stays so when its diagonal is lowered by that smaller share.
    """
    matrix, balance = _balanced(matrix)
    unit = power_of_two(np.abs(matrix).max())
    matrix = matrix / unit
    rates, diagonal = off_diagonal(matrix), matrix.diagonal()
    nudge = np.diag(rounding * diagonal)
    singular = _singular_classes(matrix, nudge, margin)
    if singular is None:
        return None
    v, regular = np.ones(len(matrix)), np.ones(len(matrix), dtype=bool)
    anchors, accuracy = [], EPS
    for states in singular:
        regular[states], block = False, np.ix_(states, states)
        if states.size > 1:
            v[states], anchor = _null_vector(matrix[block] + nudge[block])
            if rounding <= _REFINED_UP_TO:
                v[states], of_class = _refined(matrix[block], v[states], anchor)
                anchors.append(int(states[anchor]))
                accuracy = max(accuracy, of_class)
    killing = np.where(regular, diagonal, 0.0)
    if regular.any():
        inflow = killing[regular] + rates[np.ix_(regular, ~regular)] @ v[~regular]
        v[regular], of_rest = _solved(matrix[np.ix_(regular, regular)], inflow)
        accuracy = max(accuracy, of_rest)
    triplet = Triplet(rates * v / v[:, None] * unit, killing / v * unit, v * balance, accuracy=accuracy)
    return Scaling(triplet, tuple(anchors))


def _balanced(matrix: Array) -> tuple[Array, Array]:
    """Return S⁻¹MS and the diagonal of S, whose powers of two bring the rates near M's diagonal in size."""
    if np.abs(matrix).max() / _UNBALANCED <= matrix.diagonal().max():
        return matrix, np.ones(len(matrix))
    balanced, _, _, balance, _ = library("scipy.linalg.lapack").dgebal(matrix, scale=1, permute=0)
    return balanced, balance


def _singular_classes(matrix: Array, nudge: Array, margin: float | None) -> list[Index] | None:
    """Return the classes that are singular within ``nudge``, or None if the matrix is no M-matrix."""
    if is_nonsingular_m_matrix(matrix - nudge):
        return []
    found, stuck = [], None
    for states, closed in classes(off_diagonal(matrix) > 0):
        block = np.ix_(states, states)
        if is_nonsingular_m_matrix(matrix[block] - nudge[block]):
            continue
        if states.size > 1 and not is_nonsingular_m_matrix(matrix[block] + nudge[block]):
            return None
        if margin and states.size > 1 and _stays_nonsingular(matrix[block], margin):
            continue
        stuck = stuck if closed else int(states[0])
        found.append(states)
    if stuck is not None:
        raise NoMinimalSolution(stuck)
    return found


def _solved(matrix: Array, right_side: Array, margin: float = 0.0) -> tuple[Array, float]:
    """Return M⁻¹b for b > 0, and its relative error, which is a few ε unless M is singular far beyond that.

    That makes b the true product Mv. A plain solve gives a rough v, and scaling M by it leaves row sums that
    are tiny, though of either sign. Formed exactly, they let a second elimination lose nothing.
    """
    diagonal = matrix.diagonal()
    rough = Elimination(matrix + np.diag(_NUDGE * diagonal)).solve(right_side)
    if rough.max() < _HARMLESS_GROWTH:
        return Elimination(matrix).solve(right_side), EPS
    rates, sums = _scaled_by(matrix, rough)
    factors = Elimination(rates, sums - margin * diagonal, negated=True)
    return rough * factors.solve(right_side / rough), _accuracy_of(factors, diagonal)


def _scaled_by(matrix: Array, v: Array) -> tuple[Array, Array]:
    """Return the rates of V⁻¹MV and its exact row sums, where V = diag(v)."""
    rates, v = off_diagonal(matrix), v / power_of_two(np.sqrt(v.max()))  # exact products overflow sooner
    return rates * v / v[:, None], exact_product(rates, matrix.diagonal(), v) / v


def _accuracy_of(factors: Elimination, diagonal: Array) -> float:
    """Return the relative error of a solve. Exact row sums are off by ε², and each jump adds that once."""
    jumps = float(factors.solve(diagonal).max())
    return min(EPS * (1 + EPS * jumps), 1.0)


def _refined(matrix: Array, rough: Array, anchor: int) -> tuple[Array, float]:
    """Return the v for which Mv is zero in every row but the anchor's, and its relative error.

    Inverse iteration leaves Mv small, but where groups of states are weakly coupled, that still allows their
    shares of v to be far off.
    """
    rates, sums = _scaled_by(matrix, rough)
    others, v = np.arange(len(matrix)) != anchor, rough.copy()
    to_the_anchor = rates[others, anchor]
    try:
        factors = Elimination(rates[np.ix_(others, others)], sums[others] + to_the_anchor, negated=True)
    except NonpositivePivot:  # the coupling is weaker than the rounding, and so says nothing of the shares
        return rough, 1.0
    v[others] *= factors.solve(to_the_anchor)
    return (v, _accuracy_of(factors, matrix.diagonal()[others])) if v.min() > 0 else (rough, 1.0)


def _stays_nonsingular(matrix: Array, margin: float) -> bool:
    try:
        _solved(matrix, matrix.diagonal(), margin)
    except NonpositivePivot:
        return False
    return True


def _null_vector(nudged: Array) -> tuple[Array, int]:
    """Return a rough null vector of an irreducible M, and the state that its chain enters most often.

    Inverse iteration gains about 14 digits a step. It runs until the smallest entries have settled too.
    """
    factors = Elimination(nudged)
    v: Array = np.ones(len(nudged))
    for _ in range(40):
        previous, v = v, factors.solve(nudged.diagonal() * v)
        v = np.maximum(v / v.max(), 1e-300)
        if np.abs(previous / v - 1).max() < 1e-13:
            break
    left = factors.solve(nudged.diagonal(), transpose=True)
    return v, int((left * nudged.diagonal() * v).argmax())
