"""Gaussian elimination for M-matrices, without pivoting and without cancellation.

Off the diagonal, elimination on an M-matrix only ever adds numbers of one sign. Given the row sums, the
pivots can be formed the same way (Grassmann, Taksar and Heyman), and then every computed entry has a
small relative error, however widely the entries range.
"""

import numpy as np

from ...base.arrays import Array, blocks, diagonal_of, least, most, power_of_two, summed

_BLOCK = 64
# An inverse is put together from halves above these orders: where LAPACK may be used, and where it may not.
# Up to the second, Python's own floats take less time than calls to NumPy would.
BY_LAPACK_UP_TO, _IN_FLOATS_UP_TO = 64, 8
# LAPACK's pivots cancel by as much as the expected number of jumps before a block is left. Up to this many,
# that costs no more than the rounding of the sums does.
FEW_JUMPS = 8
# With this share of each row leaving the block, rounding cannot make LAPACK swap rows of the transpose.
_CLEAR_DOMINANCE = 1e-6
# A Cayley parameter, or a rate of uniformization, is this many times the largest diagonal entry. Subtracting
# an entry from it then costs three bits at most.
RATE_MARGIN = 1.125


class NonpositivePivot(FloatingPointError):
    """The matrix is not a nonsingular M-matrix."""


class Elimination:
    """Block factors of a nonsingular M-matrix. With ``row_sums``, its diagonal is not read.

    A row sum may be negative only at rounding level, where what it cancels is as small.


    If ``negated``, ``matrix`` holds its rates, which saves a copy. What is factored is the matrix divided by
    ``unit``, a power of two that keeps products of rates from underflowing.
    """

    def __init__(
        self, matrix: Array, row_sums: Array | None = None, negated: bool = False, unit: float = 1.0
    ) -> None:
        self.size = size = len(matrix)
        # The negated matrix. The row sums ride along as a last column, which elimination keeps up to date.
        self._work = work = np.zeros((size, size + 1))
        np.divide(matrix, unit if negated else -unit, out=work[:, :size])
        if row_sums is not None:
            work[:, size] = row_sums / unit
        self._parts = list(blocks(size, 1, _BLOCK))
        for part in self._parts:  # Crout's order: each panel is updated once, by one matrix product
            done, ahead, rest = slice(part.start), slice(part.start, None), slice(part.stop, None)
            work[part, ahead] += work[part, done] @ work[done, ahead]
            if row_sums is None:
                work[part, part] = _by_gauss_jordan(work[part, part])
            else:
                work[part, part] = inverse_with_sums(work[part, part], work[part, rest].sum(axis=1))
            work[rest, part] = (work[rest, part] + work[rest, done] @ work[done, part]) @ work[part, part]

    def solve(self, b: Array, transpose: bool = False) -> Array:
        """M⁻¹b, or M⁻ᵀb for a vector b. For b ≥ 0 nothing is subtracted."""
        work, x = self._work[:, : self.size], b.copy()
        if transpose:
            for part in self._parts:
                x[part] = x[part] @ work[part, part]
                x[part.stop :] += x[part] @ work[part, part.stop :]
            for part in reversed(self._parts):
                x[part] += x[part.stop :] @ work[part.stop :, part]
        else:
            for part in self._parts:
                x[part] += work[part, : part.start] @ x[: part.start]
            for part in reversed(self._parts):
                x[part] = work[part, part] @ (x[part] + work[part, part.stop :] @ x[part.stop :])
        return x

    def inverse(self) -> Array:
        return self._work[:, : self.size] if len(self._parts) == 1 else self.solve(np.eye(self.size))


def inverse_with_sums(rates: Array, row_sums: Array) -> Array:
    """The inverse of the M-matrix that has these rates off its diagonal, and these row sums."""
    if 2 < len(rates) <= BY_LAPACK_UP_TO and (found := _by_lapack(rates, row_sums)) is not None:
        return found
    if len(rates) <= _IN_FLOATS_UP_TO:
        return _in_plain_floats(rates, row_sums)
    k = len(rates) // 2
    out, back = rates[:k, k:], rates[k:, :k]
    first = inverse_with_sums(rates[:k, :k], row_sums[:k] + summed(out))
    through, returning = first @ out, back @ first
    second = inverse_with_sums(rates[k:, k:] + back @ through, row_sums[k:] + returning @ row_sums[:k])
    inverse = np.empty(rates.shape)
    inverse[k:, k:] = second
    np.matmul(through, second, out=inverse[:k, k:])
    np.matmul(second, returning, out=inverse[k:, :k])
    np.add(first, inverse[:k, k:] @ returning, out=inverse[:k, :k])
    return inverse


def _by_lapack(rates: Array, row_sums: Array) -> Array | None:
    """The inverse, or None where LAPACK's subtractions may have cost digits."""
    block = np.negative(rates, order="C")
    diagonal = diagonal_of(block)
    diagonal.fill(0)
    np.subtract(row_sums, summed(block), out=diagonal)
    if not least(diagonal) > 0:
        return None
    leaving = row_sums / diagonal  # the chance that a jump leaves the block
    if least(leaving) >= 1 / FEW_JUMPS:
        return np.linalg.inv(block.T).T
    if not (least(leaving) > _CLEAR_DOMINANCE and most(leaving) >= 1 / FEW_JUMPS):
        return None
    inverse = np.linalg.inv(block.T).T
    return inverse if most(inverse.dot(diagonal)) <= FEW_JUMPS else None


def _in_plain_floats(rates: Array, row_sums: Array) -> Array:
    """Return the inverse by Gauss and Jordan's elimination, with each pivot as the sum of its row."""
    rows = [[*row, total] for row, total in zip(rates.tolist(), row_sums.tolist(), strict=True)]
    for k, pivot_row in enumerate(rows):
        if not (pivot := sum(pivot_row[k + 1 :])) > 0:
            raise NonpositivePivot("a pivot is not positive")
        pivot_row[k] = 1.0
        for i, row in enumerate(rows):
            if i != k and (factor := row[k] / pivot):
                row[k] = 0.0
                rows[i] = [own + factor * other for own, other in zip(row, pivot_row, strict=True)]
        rows[k] = [entry / pivot for entry in pivot_row]
    return np.array(rows)[:, :-1]


def _by_gauss_jordan(negated: Array) -> Array:
    """Return the inverse of an M-matrix whose row sums are not known, without pivoting."""
    work = negated.copy()
    for k in range(len(work)):
        if not (pivot := -work[k, k]) > 0:
            raise NonpositivePivot("a pivot is not positive")
        column, row = work[:, k, None] / pivot, work[k].copy()
        work += column * row
        work[:, k], work[k] = column[:, 0], row / pivot
        work[k, k] = 1 / pivot
    return work


def exit_probabilities(within: Array, leaving: Array) -> Array:
    """For states with the rates ``within`` among them: the chance of ending in each column of ``leaving``."""
    unit = power_of_two(max(within.max(), leaving.max()))
    return Elimination(within, leaving.sum(axis=1), negated=True, unit=unit).solve(leaving / unit)


def is_nonsingular_m_matrix(z_matrix: Array) -> bool:
    """A Z-matrix is one exactly if elimination meets only positive pivots."""
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            Elimination(z_matrix)
    except NonpositivePivot:
        return False
    return True
