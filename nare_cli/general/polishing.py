"""Newton's method with an exact residual, for the entries of X that ``triplet`` cannot get right.

Where one nearly critical group of states leads to another, the entries between them are proportional to
1/(λ + ν), for two tiny eigenvalues. Rounding moves those eigenvalues by about ε, in any method that works in
double precision, and so it moves such an entry by ε/(λ + ν), relatively.
"""

from collections.abc import Callable

import numpy as np

from ..base.arrays import Array
from ..base.expressions import EPS
from ..contract.task import Triplet
from .chain import classes
from .elimination import Elimination
from .exact import exact_sums, product_plus

# An entry that magnifies rounding by no more than this is right to 2e-14 as it is.
_HARMLESS = 100
# An exact residual has no BLAS. Beyond this order of M it would cost many times as much as the solve.
_LARGEST_ORDER = 200
# There the error is measured instead, by a second solve. Below this growth it could not deserve a warning.
_WORTH_MEASURING = 1000
# The Sylvester equation is solved to about 2^k·ε in k squarings, which must stay well below 1.
_MOST_SQUARINGS = 44
_MOST_CORRECTIONS = 4
# Below this, underflow may have taken an entry's digits.
SMALLEST = 1e-290


def polished(matrix: Array, triplet: Triplet, x: Array, growth: float) -> Array | None:
    """The X of ``matrix``, from an ``x`` in which rounding may have grown by the factor ``growth``.

    ``x`` comes back as it is where it needs no correction. None means that it does, and cannot have one.
    """
    if len(matrix) > _LARGEST_ORDER:
        return None if _magnifies(matrix, triplet, growth, _WORTH_MEASURING) else x
    if not _magnifies(matrix, triplet, growth, _HARMLESS):
        return x
    n, unit = x.shape[1], triplet.unit()
    matrix, lacking = matrix / unit, _lacking_in_diagonal(matrix, triplet) / unit
    # R(X) = −[X I]·M·[I; X]
    inner, lost = product_plus(matrix[:, n:], x, matrix[:, :n])
    outer, lost_again = product_plus(x, inner[:n], inner[n:])
    residual = -(outer + (lost_again + x @ lost[:n] + lost[n:] + np.add.outer(lacking[n:], lacking[:n]) * x))
    c = -matrix[:n, n:]
    left, right = matrix[n:, n:] - x @ c, inner[:n]
    if (solve := _sylvester_solver(left, right)) is None:
        return None
    change = np.zeros_like(x)
    for _ in range(_MOST_CORRECTIONS):
        update = solve(residual - (left - change @ c) @ change - change @ right)
        change += update
        if (np.abs(update) <= 4 * EPS * x + SMALLEST).all():
            return x + change
    return None


def _magnifies(matrix: Array, triplet: Triplet, growth: float, limit: float) -> bool:
    """Whether some entry may have magnified rounding by more than ``limit``."""
    if growth <= limit:
        return False
    if np.ptp(triplet.scale) and not triplet.killing.all():
        return False  # M only comes near the singular one that is meant
    # Slow states also delay convergence, and magnify nothing.
    diagonal = matrix.diagonal()
    return bool(growth * diagonal.min() > limit * diagonal.max()) or len(classes(triplet.rates > 0)) > 1


def _lacking_in_diagonal(matrix: Array, triplet: Triplet) -> Array:
    """With v = e, the true diagonal is the sum of the rates and the killing rate, which M holds rounded."""
    if np.ptp(triplet.scale):
        return np.zeros(len(matrix))
    diagonal = matrix.diagonal()
    return triplet.killing - exact_sums(triplet.rates, diagonal, diagonal)


def _sylvester_solver(left: Array, right: Array) -> Callable[[Array], Array] | None:
    """For left·H + H·right, by Smith's squarings. Unlike Schur forms, they keep small entries apart.

    None if the equation is too near singular.
    """
    gamma = max(left.diagonal().max(), right.diagonal().max())
    first, second = (  # without pivoting, which would fill in the zeros
        Elimination(side + gamma * np.eye(len(side))).solve(np.eye(len(side))) for side in (left, right)
    )
    f, e = (2 * gamma * inverse - np.eye(len(inverse)) for inverse in (first, second))
    powers: list[tuple[Array, Array]] = []
    while not np.abs(f).max() * np.abs(e).max() < EPS**2:
        if len(powers) == _MOST_SQUARINGS:
            return None
        powers.append((f, e))
        f, e = f @ f, e @ e

    def solve(right_side: Array) -> Array:
        h = 2 * gamma * first @ right_side @ second
        for f, e in powers:
            h += f @ h @ e
        return h

    return solve
