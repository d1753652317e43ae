"""A square matrix whose diagonal entries keep their digits both near 1 and near 0.

Doubling and cyclic reduction square a matrix E at every step. Its slow modes lie next to 1, where storing E
would round away their distance from 1. Its fast modes vanish, where storing I − E would round away what is
left of them, and with that the small entries of X. So E is held as Θ − P. Θ is diagonal, with a 1 until that
entry of E has left the neighbourhood of 1, and a 0 from then on.
"""

import numpy as np

from ...base.arrays import Array

# An entry of E that is this far from 1 loses at most one bit if it is stored as it is.
_FAR_FROM_ONE = 0.5


class SplitMatrix:
    """E = Θ − P, with Θ = diag(``ones``) and P = ``rest``. Θ starts as I, and P is not copied."""

    def __init__(self, rest: Array) -> None:
        self.rest, self.ones = rest, np.ones(len(rest))
        self._has_ones = True

    def whole(self) -> Array:
        """Return E, after dropping the ones that no longer help. Call this once, at the start of a step."""
        if self._has_ones:
            diagonal = _diagonal_of(self.rest)
            dropped = self.ones * (np.abs(diagonal) > _FAR_FROM_ONE)
            diagonal -= dropped
            self.ones -= dropped
            self._has_ones = bool(self.ones.any())
        return self.ones_less(self.rest)

    def ones_less(self, matrix: Array) -> Array:
        """Return Θ − matrix."""
        result = np.negative(matrix)
        if self._has_ones:
            _diagonal_of(result)[:] += self.ones
        return result

    def multiply(self, product: Array) -> None:
        """Replace E by E(Θ − S), given the ``product`` ES. Since Θ² = Θ, the new P is ES + PΘ."""
        if self._has_ones:
            product += self.rest * self.ones
        self.rest = product


def _diagonal_of(matrix: Array) -> Array:
    """Return a view of the diagonal that can be written to."""
    return np.einsum("ii->i", matrix)
