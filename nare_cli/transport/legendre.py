"""The n-point Gauss–Legendre quadrature on [0, 1], in O(n) and to full relative accuracy.

Library routines cost O(n²) or more, and mapping their nodes from [−1, 1] rounds away the digits of the
small ones, whose reciprocals are the equation's coefficients.
"""

import math
from decimal import Decimal, localcontext

import numpy as np

from ..base.arrays import Array, blocks

# From the 11th node on, n·sin θ > 20 and Stieltjes' series reaches rounding level within 30 terms.
_EDGE = 10
_TERMS = 30


def gauss_legendre(n: int) -> tuple[Array, Array]:
    """Descending nodes, and weights that sum to 1."""
    half = (n + 1) // 2
    edge = min(half, _EDGE)
    nodes, weights = np.empty(n), np.empty(n)
    small, small_weights = nodes[::-1][:half], weights[::-1][:half]
    exact = [_edge_node(n, k) for k in range(1, edge + 1)]
    small[:edge], small_weights[:edge] = np.array(exact, dtype=float).T
    for part in blocks(half - edge):
        inner = slice(part.start + edge, part.stop + edge)
        small[inner], small_weights[inner] = _inner_nodes(n, np.arange(inner.start, inner.stop) + 1.0)
    nodes[: n // 2] = 1 - small[: n // 2]
    weights[: n // 2] = small_weights[: n // 2]
    if half > edge:
        weights[edge:-edge] *= float(1 - 2 * sum(weight for _, weight in exact)) / weights[edge:-edge].sum()
    return nodes, weights


def largest_node(n: int) -> float:
    """ω₁, without building the quadrature."""
    return 1 - float(_edge_node(n, 1)[0])


def _edge_node(n: int, k: int) -> tuple[Decimal, Decimal]:
    """The kth smallest node and its weight, by Newton's method on the power series of P_n(1 − 2ω).

    The series cancels by up to 14 digits, so it is summed with 50.
    """
    with localcontext() as context:
        context.prec = 50
        node = Decimal(math.sin((k - 0.25) * math.pi / (2 * n + 1)) ** 2)
        for _ in range(6):
            term, value, slope = Decimal(1), Decimal(1), Decimal(0)
            for j in range(1, min(n, 80) + 1):
                term *= node * (j - 1 - n) * (n + j) / (j * j)
                value += term
                slope += j * term / node
            node -= value / slope
        return node, 1 / (node * (1 - node) * slope**2)


def _inner_nodes(n: int, k: Array) -> tuple[Array, Array]:
    """Nodes sin²(θ/2) away from the ends, and their weights up to one common factor.

    Stieltjes' series writes P_n(cos θ) as a cosine with phase (n + ½)θ − π/4 + arg S and amplitude
    |S|/√(sin θ), where S is a power series in (1 − i cot θ)/2. By the Wronskian, the phase's
    derivative is proportional to 1/|S|², so a weight is proportional to |S|² sin θ.
    """
    start = (k - 0.25) * (np.pi / (n + 0.5))
    coefficients = [1.0]
    radius = 0.5 / math.sin(start[0])
    for j in range(1, _TERMS):
        coefficients.append(coefficients[-1] * (j - 0.5) ** 2 / (j * (n + j + 0.5)))
        if coefficients[-1] * radius**j < 1e-18:
            break
    theta = start
    for _ in range(8):
        series = np.polyval(coefficients[::-1], 0.5 - 0.5j / np.tan(theta))
        previous, theta = theta, start - np.angle(series) / (n + 0.5)
        if np.abs(theta / previous - 1).max() < 1e-14:
            break
    return np.sin(theta / 2) ** 2, np.sin(theta) * np.abs(series) ** 2
