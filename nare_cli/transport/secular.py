"""The eigenvalues of H, as roots of the secular equation.

With a = 1 − α, b = 1 + α and z = 1/(c a λ), the poles γ_j become the nodes themselves, and

    f(z) = (1 − c) − c Σ w_j ω_j (b ω_j − 2αz) / ((z − ω_j)(a z + b ω_j)).

This form does not cancel near the critical case. z·f(z) increases between poles, and has one root
above each node. Negating α gives the ν_j in place of the λ_j.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Index, blocks

_CLOSEST = 1e-300  # to a pole; a nearer root changes nothing that a float can hold
_SETTLED_ROOT = 1e-9  # a quadratically convergent step this small leaves only rounding error
_MODEL_STEPS = 12  # from here on, every other step bisects, which bounds the worst case
_MAX_STEPS = 200


class Roots(NamedTuple):
    """λ_j and γ_j − λ_j, both times c(1 − α), and both to full relative accuracy. Or ν_j, with −α."""

    values: Array
    gaps: Array
    alpha: float

    def vector_minus_one(self, nodes: Array) -> Array:
        """u − 1 = Π_j (δ + γ_j)/(δ + λ_j) − 1 at any nodes ≥ 0. For the ν_j it is v − 1.

        Factors 1 + s and 1 + t are paired as s + t + st. Nothing cancels, and the rounding error grows
        only with the depth of the tree.
        """
        with np.errstate(divide="ignore", over="ignore"):
            x = (1 - self.alpha) / (1 + self.alpha) / nodes  # δ, scaled like the roots
        result = np.empty(x.size)
        for part in blocks(x.size, min(self.values.size, 4096), 1 << 15):
            terms = self.values[:, None] + x[part]
            np.divide(self.gaps[:, None], terms, out=terms)
            while (half := len(terms) // 2) > 0:
                s, t = terms[:half], terms[-half:]
                t *= 1 + s
                s += t
                terms = terms[:-half]
            result[part] = terms[0]
        return result


def secular_roots(
    omega: Array, weights: Array, alpha: float, c: float, rest: float, count: int | None = None
) -> tuple[Roots, Roots]:
    """The ``count`` smallest λ_j and ν_j (all by default), in O(n) memory and O(n) time a root.

    ``rest`` is 1 − c. Each root is kept as a distance x from its nearer pole. A step solves a model with the
    two neighbouring poles that matches the value and the slope on either side, within a bracket.
    """
    count = omega.size if count is None else count
    signs = [alpha, -alpha] if alpha else [alpha]
    alphas, index = np.repeat(signs, count), np.tile(np.arange(count), len(signs))
    equation = _SecularEquation(omega, weights, c, rest)
    nodes = omega[index]
    width = np.where(index > 0, omega[index - 1] - nodes, np.inf)
    x = np.where(index > 0, width / 2, nodes)

    # The sign at the middle of each interval tells which pole is nearer. From there, the two poles with
    # their true residues make the better model.
    value = equation.evaluate(alphas, index, x)[0]
    upper = (value < 0) & (index > 0)
    pole, side = index - upper, np.where(upper, -1.0, 1.0)
    low, high = np.full(x.size, _CLOSEST), x.copy()
    below, above = (c / 2 * (1 - alphas) * weights[k] * (omega[k] / x) for k in (index, index - 1))
    above[index == 0] = 0
    wanted = np.ones(x.size, dtype=bool)
    for first in np.flatnonzero((value < 0) & (index == 0)):  # a far first root starts from its bound
        one = slice(first, first + 1)
        low[first], x[first] = x[first], equation.first_root_bound(float(alphas[first]))
        high[first] = x[first]
        wanted[first] = x[first] < 2e18 * omega[0] / (1 - alphas[first])  # beyond that, the bound is exact
        if wanted[first]:
            value[one], below[one], above[one] = equation.evaluate(alphas[one], index[one], x[one])
    active, value, below, above = np.flatnonzero(wanted), value[wanted], below[wanted], above[wanted]

    for step in range(_MAX_STEPS):
        now, flipped = x[active], upper[active]
        value *= side[active]
        low[active] = lo = np.where(value < 0, now, low[active])
        high[active] = hi = np.where(value < 0, high[active], now)
        near, far = np.where(flipped, above, below), np.where(flipped, below, above)
        factor = _model_root(value, near, far, now / width[active])
        new = now * factor
        settled = (np.abs(factor - 1) < _SETTLED_ROOT) & ((step > 0) | (value == 0))
        trusted = (lo < new) & (new < hi) & (step < _MODEL_STEPS or step % 2 == 0)
        x[active] = np.where(settled | trusted, new, np.sqrt(lo) * np.sqrt(hi))
        active = active[~settled & (hi - lo > 1e-15 * hi)]
        if active.size == 0:
            break
        value, below, above = equation.evaluate(alphas[active], pole[active], side[active] * x[active])
    else:
        raise FloatingPointError("the secular equation has a root that could not be isolated")

    offset = np.where(upper, width - np.where(upper, x, 0), x)  # z_j − ω_j; infinite where λ₁ = 0
    with np.errstate(over="ignore"):
        values, gaps = 1 / (nodes + offset), 1 / (nodes * (1 + nodes / offset))
    return Roots(values[:count], gaps[:count], alpha), Roots(values[-count:], gaps[-count:], -alpha)


def _model_root(value: Array, near: Array, far: Array, k: Array) -> Array:
    """The root y of A − near/y + C·y/(1 − k·y), fitted at y = 1 to the value and both slopes."""
    with np.errstate(all="ignore"):  # whatever is not finite falls outside the bracket
        scale = np.abs(value) + near + far
        value, near, far = value / scale, near / scale, far / scale
        a, c = value + near - far * (1 - k), far * (1 - k) ** 2
        p = a + near * k
        root = np.sqrt((a - near * k) ** 2 + 4 * near * c)
        return np.where(p > 0, 2 * near / (p + root), (root - p) / (2 * (c - a * k)))


class _SecularEquation:
    def __init__(self, omega: Array, weights: Array, c: float, rest: float) -> None:
        self.omega, self.weights, self.c, self.rest = omega, weights, c, rest

    def evaluate(self, alpha: Array, pole: Index, offset: Array) -> tuple[Array, Array, Array]:
        """f at z = ω[pole] + offset, and |offset|·(zf)′/z split between the poles below and above z."""
        omega, weights, c = self.omega, self.weights, self.c
        a, b, origin = 1 - alpha, 1 + alpha, omega[pole]
        z = origin + offset
        reach = np.abs(offset) / z
        # bω − 2αz cancels near z = ω if α > 0, and is then written aω − 2α(z − ω).
        slope, constant, outside = np.minimum(a, b), -2 * np.minimum(alpha, 0) * z, 2 * np.maximum(alpha, 0)
        columns = np.array([origin, offset, a * z / b, reach, slope, constant, outside])[:, :, None]
        value, below, above, negative = np.empty((4, pole.size))
        for part in blocks(pole.size, omega.size):
            origins, offsets, mirrored, reaches, slopes, constants, outsides = columns[:, part]
            distance = (origins - omega) + offsets
            smooth, singular = omega / (mirrored + omega), omega / distance
            value[part] = ((slopes * singular + constants / distance - outsides) * smooth) @ weights
            squares = singular * (singular * reaches)
            lower = squares * (distance > 0)
            below[part], above[part] = lower @ weights, (squares - lower) @ weights
            negative[part] = (smooth * smooth) @ weights
        below = c / 2 * (a * below + b * reach * negative)
        return self.rest - c * value / b, below, c / 2 * a * above + self.rest * reach

    def first_root_bound(self, alpha: float) -> float:
        """An upper bound on z₁ − ω₁, from moving every pole of z·f(z) to ω₁."""
        a, b, c = 1 - alpha, 1 + alpha, self.c
        first, second = float(self.weights @ self.omega), float(self.weights @ self.omega**2)
        constant = self.rest * float(self.omega[0]) + 2 * alpha * c * first / a
        residue = c / 2 * (a + b**3 / a**2) * second
        root = math.hypot(constant, 2 * math.sqrt(self.rest * residue))
        if constant > 0:
            return 2 * residue / (constant + root)
        return (root - constant) / (2 * self.rest) if self.rest else math.inf
