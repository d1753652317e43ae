"""The eigenvalues of H, as roots of the secular equation.

With a = 1 − α, b = 1 + α and z = 1/(c a λ), the poles γ_j become the nodes themselves, and

    f(z) = (1 − c) − c Σ w_j ω_j (b ω_j − 2αz) / ((z − ω_j)(a z + b ω_j)).

This form does not cancel near the critical case. z·f(z) increases between poles, and has one root
above each node. Negating α gives the ν_j in place of the λ_j.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Index, blocks

_CLOSEST = 1e-300  # to a pole; a nearer root changes nothing that a float can hold
_SETTLED = 1e-9  # a quadratically convergent step this small leaves only rounding error
_MODEL_STEPS = 12  # from here on, every other step bisects, which bounds the worst case
_MAX_STEPS = 200


class Roots(NamedTuple):
    """λ_j and γ_j − λ_j, both times c(1 − α), and both to full relative accuracy."""

    values: Array
    gaps: Array

    def product_minus_one(self, x: Array) -> Array:
        """Π_j (x + γ_j)/(x + λ_j) − 1, at points x that are scaled like the roots.

        Factors 1 + s and 1 + t are paired as s + t + st. Nothing cancels, and the rounding error grows
        only with the depth of the tree.
        """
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


def secular_roots(omega: Array, weights: Array, alpha: float, c: float, count: int | None = None) -> Roots:
    """The ``count`` smallest λ_j (all by default), in O(n) memory and O(n) time a root.

    Each root is kept as a distance x from its nearer pole. A step solves a model with the two
    neighbouring poles that matches the value and the slope on either side, within a bracket.
    """
    equation = _Equation(omega, weights, alpha, c)
    index = np.arange(omega.size if count is None else count)
    width = np.append(np.inf, omega[index[:-1]] - omega[index[1:]])
    x = width / 2
    x[0] = omega[0]

    # The sign at the middle of each interval tells which pole is nearer.
    value, below, above = equation.evaluate(index, x)
    upper = (value < 0) & (index > 0)
    pole, side = index - upper, np.where(upper, -1.0, 1.0)
    low, high = np.full(x.size, _CLOSEST), x.copy()
    active = index
    if value[0] < 0:
        low[0], high[0] = x[0], equation.first_root_bound()
        x[0] = high[0]
        if high[0] > 1e18 * omega[0] * max(1, equation.b / equation.a):  # the bound is then exact
            active, value, below, above = index[1:], value[1:], below[1:], above[1:]
        else:
            value[:1], below[:1], above[:1] = equation.evaluate(index[:1], x[:1])

    for step in range(_MAX_STEPS):
        now, flipped = x[active], upper[active]
        value *= side[active]
        low[active] = lo = np.where(value < 0, now, low[active])
        high[active] = hi = np.where(value < 0, high[active], now)
        near, far = np.where(flipped, above, below), np.where(flipped, below, above)
        factor = _model_root(value, near, far, now / width[active])
        new = now * factor
        settled = np.abs(factor - 1) < _SETTLED
        trusted = (lo < new) & (new < hi) & (step < _MODEL_STEPS or step % 2 == 0)
        x[active] = np.where(settled | trusted, new, np.sqrt(lo) * np.sqrt(hi))
        active = active[~settled & (hi - lo > 1e-15 * hi)]
        if active.size == 0:
            break
        value, below, above = equation.evaluate(pole[active], side[active] * x[active])
    else:
        raise FloatingPointError("the secular equation has a root that could not be isolated")

    nodes = omega[index]
    offset = np.where(upper, width - np.where(upper, x, 0), x)  # z_j − ω_j; infinite where λ₁ = 0
    with np.errstate(over="ignore"):
        return Roots(1 / (nodes + offset), 1 / (nodes * (1 + nodes / offset)))


def _model_root(value: Array, near: Array, far: Array, k: Array) -> Array:
    """The root y of A − near/y + C·y/(1 − k·y), fitted at y = 1 to the value and both slopes."""
    with np.errstate(all="ignore"):  # whatever is not finite falls outside the bracket
        scale = np.abs(value) + near + far
        value, near, far = value / scale, near / scale, far / scale
        a, c = value + near - far * (1 - k), far * (1 - k) ** 2
        p = a + near * k
        root = np.sqrt((a - near * k) ** 2 + 4 * near * c)
        return np.where(p > 0, 2 * near / (p + root), (root - p) / (2 * (c - a * k)))


class _Equation:
    def __init__(self, omega: Array, weights: Array, alpha: float, c: float) -> None:
        self.omega, self.weights, self.alpha, self.c = omega, weights, alpha, c
        self.a, self.b = 1 - alpha, 1 + alpha

    def evaluate(self, pole: Index, offset: Array) -> tuple[Array, Array, Array]:
        """f at z = ω[pole] + offset, and |offset|·(zf)′/z split between the poles below and above z."""
        omega, weights, a, b, c = self.omega, self.weights, self.a, self.b, self.c
        value, below, above, negative = np.empty((4, pole.size))
        z = omega[pole] + offset
        reach = np.abs(offset) / z
        for part in blocks(pole.size, omega.size):
            distance = (omega[pole[part], None] - omega) + offset[part, None]
            smooth = omega / (a * z[part, None] + b * omega)
            singular = omega / distance
            if self.alpha >= 0:  # (bω − 2αz)/(z − ω), in whichever form does not cancel
                terms = a * singular - 2 * self.alpha
            else:
                terms = (b * omega - 2 * self.alpha * z[part, None]) / distance
            value[part] = (terms * smooth) @ weights
            slopes = singular * (singular * reach[part, None])
            lower = slopes * (distance > 0)
            below[part], above[part] = lower @ weights, (slopes - lower) @ weights
            negative[part] = (smooth * smooth) @ weights
        below = c / 2 * (a * below + b**3 * reach * negative)
        return (1 - c) - c * value, below, c * a / 2 * above + (1 - c) * reach

    def first_root_bound(self) -> float:
        """An upper bound on z₁ − ω₁, from moving every pole of z·f(z) to ω₁."""
        a, b, c = self.a, self.b, self.c
        first, second = float(self.weights @ self.omega), float(self.weights @ self.omega**2)
        constant = (1 - c) * float(self.omega[0]) + 2 * self.alpha * c * first / a
        residue = c / 2 * (a + b**3 / a**2) * second
        root = math.hypot(constant, 2 * math.sqrt((1 - c) * residue))
        if constant > 0:
            return 2 * residue / (constant + root)
        return (root - constant) / (2 * (1 - c)) if c < 1 else math.inf
