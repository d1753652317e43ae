"""Adding two layers without a subtraction, of which a step of doubling is the special case.

A layer is the nonnegative matrix [E G w₁; H F w₂], whose rows sum to 1. A path that enters on the first side
passes through (E), comes back (G) or is killed (w₁), and F, H and w₂ say the same of the second side. Let a
path of the first kind meet layer 1 before layer 2, and S = (I − G₂H₁)⁻¹[E₂, G₂F₁, w₁ + G₂w₂]. Together, they
are

    [0, G₁, w₁] + E₁S
    [H₂, 0, w₂] + F₂([0, F₁, w₂] + H₁S),

where each w belongs to the layer that the path is then in. The bracket of S has the row sums of I − G₂H₁.
"""

from __future__ import annotations

import math

import numpy as np

from ...base.arrays import SMALLEST, Array, diagonal_of, least, most, summed
from ...base.expressions import EPS
from .elimination import BY_LAPACK_UP_TO, FEW_JUMPS, inverse_with_sums


class Layer:
    """A layer whose E has order ``n``, with views of its blocks.

    Columns after w, such as the time that a path takes, are carried as w is, but stay out of the sums.
    """

    def __init__(self, whole: Array, n: int) -> None:
        size = len(whole)
        self.whole, self.n = whole, n
        self.chances = whole if whole.shape[1] == size + 1 else whole[:, : size + 1]
        self.e, self.g, self.h, self.f = whole[:n, :n], whole[:n, n:size], whole[n:, :n], whole[n:, n:size]
        # A vector, where there is only w, takes half the time of a matrix of one column.
        self.w = whole[:, size] if self.chances is whole else whole[:, size:]
        self.w1, self.w2 = self.w[:n], self.w[n:]
        self.second_rows, self.second_columns = whole[n:], whole[:, n:size]

    def copy(self) -> Layer:
        return Layer(self.whole.copy(), self.n)

    def normalize(self) -> None:
        """Make the rows sum to 1 again. Without this, stiff problems lose five digits or more."""
        self.chances /= summed(self.chances)[:, None]

    def outflows(self, mass: Array) -> tuple[float, float]:
        """Return the flows that do not come back, u₁ᵀ(Ee + w₁) and u₂ᵀ(Fe + w₂), for the inflows ``mass``."""
        lost, n = self.chances[:, -1], self.n
        return mass[:n].dot(summed(self.e) + lost[:n]), mass[n:].dot(summed(self.f) + lost[n:])

    def hold_drift(self, mass: Array, drift: float = 0.0) -> None:
        """Make the first outflow exceed the second by ``drift``, as it does in exact arithmetic.

        What rounding adds to a small drift would weigh twice as much with each doubling.
        """
        first, second = self.outflows(mass)
        size, miss = math.hypot(first, second), drift - (first - second)
        if size > SMALLEST and abs(miss) > 2 * EPS * size:  # or else it is the rounding of these very sums
            # The least relative changes that make up for it, in the states that have any flow
            changes, n = np.where(mass > 0, miss / size, 0.0), self.n
            of_first, of_second = 1 + changes[:n] * (first / size), 1 - changes[n:] * (second / size)
            self.e *= of_first[:, None]
            self.f *= of_second[:, None]
            self.chances[:n, -1] *= of_first
            self.chances[n:, -1] *= of_second


class Adder:
    """Adds layers of one shape. All sums share its arrays, so that a large solve touches less memory."""

    def __init__(self, like: Layer) -> None:
        shape, n = like.whole.shape, like.n
        self._work, self._new = Layer(np.empty(shape), n), Layer(np.empty(shape), n)
        self._identity, self._solved = np.zeros((n, n)), np.empty((n, shape[1]))
        diagonal_of(self._identity).fill(1)
        work = self._work
        self._bracket, self._its_chances, self._leading = work.whole[:n], work.chances[:n], work.whole[:, :n]

    def add(self, first: Layer, second: Layer) -> None:
        """Replace ``first`` by the two together."""
        work = self._work
        np.matmul(second.second_columns, first.second_rows, out=work.whole)  # [G₂; F₂]·[H₁ F₁ w₂]
        system = self._identity - work.e
        work.e[...] = second.e
        work.w1 += second.w1
        self._inverse(system).dot(self._bracket, self._solved)
        if second is not first:
            work.e[...], first.h[...], first.w2[...] = first.e, second.h, second.w2
        np.matmul(self._leading, self._solved, out=self._new.whole)  # [E₁; F₂H₁]·S
        first.e.fill(0)
        first.f[...] = work.f
        first.w2 += work.w2
        first.whole += self._new.whole

    def last_step(self, layer: Layer) -> float:
        """Return the largest relative change that the last sum has made in an entry of its G or H."""
        new, ratios = self._new, self._work.whole
        for block in (new.e, new.f, new.w):  # whole arrays are quicker to pass over than blocks
            block.fill(0)
        np.maximum(layer.whole, SMALLEST, out=ratios)
        return most(np.divide(new.whole, ratios, out=ratios))

    def _inverse(self, system: Array) -> Array:
        """Invert I − G₂H₁.

        Its diagonal is used only where no path returns often, and so has lost no digit.
        """
        sums = summed(self._its_chances)
        if len(sums) <= BY_LAPACK_UP_TO and least(sums) >= 1 / FEW_JUMPS:
            return np.linalg.inv(system.T).T
        return inverse_with_sums(np.negative(system, out=system), np.maximum(sums, SMALLEST))
