"""Is M = [D −C; −B A] an M-matrix, and is it singular? If it is, what are its null vectors?"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.expressions import EPS
from .elimination import Elimination, is_nonsingular_m_matrix, left_null_vector

# What rates written with about seven digits can lose. Only sums below zero are repaired up to this size:
# a positive sum may be a real killing rate, and is left alone.
_PRINTED = 1e-6
_REPAIRED = (
    "M is taken as a singular generator: its sums miss zero by up to {:.1e}, relatively, "
    "and its diagonal was recomputed"
)


class Structure(NamedTuple):
    """``left`` and ``right`` are M's positive null vectors, or None if it is nonsingular."""

    matrix: Array  # M, with the diagonal recomputed if it is a generator
    left: Array | None = None
    right: Array | None = None
    note: str = ""


def classify(matrix: Array, precision: float, name: Callable[[int], str]) -> Structure:
    """Classify a Z-matrix whose entries have the given relative precision. ``name`` describes a row."""
    size, diagonal = len(matrix), matrix.diagonal()
    rounding = max(32 * EPS, 2 * precision)
    if not diagonal.all():
        row = int(diagonal.argmin())
        raise InputError(
            f"{name(row)} has a zero diagonal entry, so M is either no M-matrix or singular and reducible "
            "(an absorbing state). Remove that state"
        )
    for transposed in (False, True):
        oriented = matrix.T if transposed else matrix
        defects = oriented.sum(axis=1) / diagonal
        worst, noise = float(np.abs(defects).max()), rounding + 2 * EPS * size**0.5
        if worst <= noise or (not transposed and worst <= _PRINTED and defects.min() < -noise):
            _require_irreducible(matrix, name)
            generator = oriented.copy()
            np.fill_diagonal(generator, 0)
            np.fill_diagonal(generator, -generator.sum(axis=1))
            note = _REPAIRED.format(worst) if worst > 1e-13 else ""
            ones, stationary = np.ones(size), left_null_vector(generator)
            if transposed:
                return Structure(generator.T, ones, stationary, note)
            return Structure(generator, stationary, ones, note)

    # Singular up to rounding means: an M-matrix with the diagonal nudged up, but not with it nudged down.
    nudge = np.diag(rounding * diagonal)
    if is_nonsingular_m_matrix(matrix - nudge):
        return Structure(matrix)
    if not is_nonsingular_m_matrix(matrix + nudge):
        sums = matrix.sum(axis=1)
        row = int((sums / diagonal).argmin())
        raise InputError(
            "M = [D -C; -B A] is no M-matrix: it has a negative eigenvalue. The diagonal is too small, "
            f"most of all in {name(row)}, where the row of M sums to {sums[row]:.3g}"
        )
    _require_irreducible(matrix, name)
    factors = Elimination(matrix + nudge)
    left: Array = np.ones(size)
    right = left
    for _ in range(4):  # inverse iteration, which gains about 14 digits a step
        left, right = factors.solve(diagonal * left, transpose=True), factors.solve(diagonal * right)
        left, right = left / left.max(), right / right.max()
    if precision <= EPS:
        return Structure(matrix, left, right)
    repaired = matrix - np.diag(matrix @ right / right)
    return Structure(repaired, left, right, "M is singular to single precision, and is taken as singular")


def _require_irreducible(matrix: Array, name: Callable[[int], str]) -> None:
    linked = matrix != 0
    for backwards in (False, True):
        reached = np.zeros(len(matrix), dtype=bool)
        reached[0] = True
        frontier = reached.copy()
        while frontier.any() and not reached.all():
            frontier = (linked.T if backwards else linked)[frontier].any(axis=0) & ~reached
            reached |= frontier
        if not reached.all():
            source, target = (int(reached.argmin()), 0)[:: 1 if backwards else -1]
            raise InputError(
                f"M is singular and reducible: no path leads from {name(source)} to {name(target)}. "
                "Such an equation need not have a minimal solution; solve each closed class of states alone"
            )
