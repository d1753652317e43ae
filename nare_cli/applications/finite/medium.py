"""The layer of any thickness, from a thin one that is doubled.

A thin layer comes from the transfer matrix P = exp(Hh), where H is the generator in units of level with its
second rows negated, and with the killing rates as a further column. With φ for that column,

    F = P₂₂⁻¹    [H, w₂] = −F[P₂₁, φ₂]    [E, G, w₁] = [P₁₁, 0, φ₁] + P₁₂[H, F, w₂].

That subtracts, but only among paths of the same jumps, so small entries keep their digits.
"""

import math
from collections.abc import Iterator

import numpy as np

from ...base import memory
from ...base.arrays import SMALLEST, Array, diagonal_of, most, power_of_two, summed
from ...general.algebra.layers import Adder, Layer

# A thin layer's thickness times the fastest rate is at most this. The 16th term of P is then below 1e-18.
_THIN = 0.25
# Those 16 terms are summed as four polynomials in H⁴, after Paterson and Stockmeyer.
_DEGREES = np.arange(16).reshape(4, 4)
_FACTORIALS = np.vectorize(math.factorial, otypes=[float])(_DEGREES)
# Entries follow their last power of the thickness if a doubling leaves them within this share of it.
_SETTLED = 1e-14
# That is looked for only while more doublings than this are left.
_FEW_DOUBLINGS = 12
# The arrays of a layer's size that are held at once.
_ARRAYS = 18


def require_room(order: int, what: str, key: str | None = None) -> None:
    """Raise TooLargeError unless the layers of so many states fit in memory."""
    memory.require(8 * _ARRAYS * order**2, what, key=key)


class Medium:
    """What a path meets in each unit of level: jumps at ``rates``, and ``killing``.

    The first ``n`` states rise, and the others fall. ``mass`` is the stationary flow in each, and ``drift``
    is by how much that of the first exceeds that of the others. ``times`` is the time for a unit of level.
    """

    def __init__(
        self, rates: Array, killing: Array, n: int, mass: Array, drift: float, times: Array | None = None
    ) -> None:
        self.n, self.mass, self.drift = n, mass, drift
        self._is_critical = drift == 0 and not killing.any()
        table = np.column_stack([rates, killing] if times is None else [rates, killing, times])
        self._shape, size = table.shape, len(table)
        diagonal_of(table).fill(0)
        leaving = summed(table[:, : size + 1])
        self.thinnest = power_of_two(_THIN / most(leaving))
        diagonal_of(table)[:] = -leaving
        table[n:] *= -1

        self._powers = np.zeros((5, table.shape[1], table.shape[1]))
        diagonal_of(self._powers[0]).fill(1)
        np.multiply(table, self.thinnest, out=self._powers[1, :size])
        for k in (2, 3, 4):
            np.dot(self._powers[k - 1], self._powers[1], out=self._powers[k])

    def thin(self, thickness: float) -> Layer:
        """Return the layer of a thickness from 0 to ``thinnest``."""
        coefficients = (thickness / self.thinnest) ** _DEGREES / _FACTORIALS
        *parts, transfer = np.tensordot(coefficients, self._powers[:4], axes=1)
        for part in reversed(parts):
            transfer = part + transfer @ self._powers[4]

        n, size = self.n, self._shape[0]
        layer, transfer = Layer(np.empty(self._shape), n), transfer[:size]
        through = np.linalg.inv(transfer[n:, n:size].T).T  # transposed, so that no rows are swapped
        np.matmul(-through, transfer[n:], out=layer.second_rows)
        layer.f[...] = through
        layer.whole[:n] = transfer[:n, n:size] @ layer.second_rows
        transfer[:n, n:size] = 0
        layer.whole[:n] += transfer[:n]
        np.maximum(layer.whole, 0, out=layer.whole)  # paths of more jumps than terms are left as noise
        layer.normalize()
        return layer

    def add(self, lower: Layer, upper: Layer, adder: Adder | None = None) -> None:
        """Replace ``lower`` by the layer that it makes with ``upper`` on top."""
        (adder or Adder(lower)).add(lower, upper)
        lower.hold_drift(self.mass, self.drift)
        lower.normalize()

    def layer(self, thickness: float) -> Layer:
        """Return the layer of any thickness from 0 to infinity."""
        if thickness <= self.thinnest:
            return self.thin(thickness)
        fraction, _ = math.frexp(thickness if thickness < math.inf else 1.0)
        layer = self.thin(reached := fraction * self.thinnest)
        adder = Adder(layer)
        while reached < thickness:
            before = layer.copy() if thickness > 2**_FEW_DOUBLINGS * reached else None
            self.add(layer, layer, adder)
            reached *= 2
            if before and (growth := self.growth(before, layer)) is not None:
                return _extrapolated(layer, growth, reached, thickness)
        return layer

    def doubled(self) -> Iterator[Layer]:
        """Yield the layers of 1, 2, 4 and so on times the thinnest."""
        layer = self.thin(self.thinnest)
        while True:
            yield layer
            layer = layer.copy()
            self.add(layer, layer)

    def growth(self, half: Layer, whole: Layer) -> Array | None:
        """Return the power of the thickness that each entry follows from here on, or None if that is open.

        In the end a chance is constant, or falls like 1/b at zero drift. A time may also grow like b.
        """
        size, is_seen = len(whole.whole), np.maximum(half.whole, whole.whole) > SMALLEST
        if most(whole.g) > 1.5 * most(half.g):  # as it is while the layer is thin
            return None
        ratios = np.divide(whole.whole, half.whole, out=np.ones(is_seen.shape), where=is_seen)
        factors = np.where(ratios < 0.75, 0.5 if self._is_critical else 1.0, 1.0)
        factors[:, size + 1 :] = np.where(ratios[:, size + 1 :] > 1.5, 2.0, 1.0)
        return np.log2(factors) if most(np.abs(ratios - factors)) < _SETTLED else None


def _extrapolated(layer: Layer, growth: Array, reached: float, thickness: float) -> Layer:
    whole = layer.whole
    whole[whole <= SMALLEST] = 0
    whole[growth > 0] = whole[growth > 0] / reached * thickness
    whole[growth < 0] = whole[growth < 0] * reached / thickness
    return layer
