"""The O(n) method: compress the quadrature, solve the small problem explicitly, extend to all nodes.

The nodes enter only through sums Σ w_j g(ω_j), where g is analytic off the negative real axis. On an
interval [lo, hi], polynomials approximate such a g at the rate ρ = (√hi + √lo)/(√hi − √lo). That one
number sets the size of each Gauss quadrature and the degree of each interpolant; see docs/fast.md.
"""

import math
import operator
from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from ..base.arrays import BLOCK, Array
from .factored import Factored
from .problem import TransportProblem
from .secular import secular_roots

# Errors of exp(−38.7) = 1.6e-17. On a dyadic panel, ρ = 5.83: 22 coefficients, or 11 Gauss points.
_LOG_ACCURACY = 38.7
# A Lanczos vector this short changes the moments by its square: the measure has no more points to give.
_EXHAUSTED = 1e-10
# Up to here, the product formula at every node is quicker than setting up interpolants.
_DIRECT_UP_TO = 1500


def accurate_solution(problem: TransportProblem, at: TransportProblem | None = None) -> Factored:
    """X, with every entry of u and v right to a few units in the last place, at the nodes of ``at``."""
    at = at or problem
    lambdas, nus = secular_roots(*compress(problem.omega, problem.weights), *problem.parameters)
    u = _extend(lambdas.vector_minus_one, at.omega)
    v = _extend(nus.vector_minus_one, at.omega) if problem.alpha else u
    return Factored.of(at, u, v)


def compress(nodes: Array, weights: Array) -> tuple[Array, Array]:
    """A quadrature of at most 11 nodes a dyadic panel that gives the same sums.

    A long panel is cut into cache-sized pieces. Being narrow, each needs only a few Gauss points, and
    the next pass compresses those.
    """
    while True:
        pieces = list(_pieces(nodes))
        quadratures = [_gauss_quadratures(nodes, weights, batch) for batch in _batches(pieces)]
        nodes, weights = (np.concatenate(parts) for parts in zip(*quadratures, strict=True))
        if all(piece.stop - piece.start < BLOCK for piece in pieces):
            break
    distinct = np.flatnonzero(np.append(True, nodes[1:] < nodes[:-1]))
    return nodes[distinct], np.add.reduceat(weights, distinct)


def panels(nodes: Array, gap: float = math.inf) -> Iterator[slice]:
    """Runs of descending nodes, each within one (2⁻ᵏ⁻¹, 2⁻ᵏ], and so at least its own length away from 0.

    Each is as far from a pole at ``gap`` above the first node, too.
    """
    start = 0
    while start < nodes.size:
        fraction, exponent = math.frexp(high := float(nodes[start]))
        floor = math.ldexp(0.25 if fraction == 0.5 else 0.5, exponent)
        floor = max(floor, high - (float(nodes[0]) - high + gap))
        stop = bisect_left(nodes, -floor, start + 1, key=operator.neg)
        yield slice(start, stop)
        start = stop


def _pieces(nodes: Array) -> Iterator[slice]:
    """The panels, cut into runs of at most BLOCK nodes."""
    for panel in panels(nodes):
        for start in range(panel.start, panel.stop, BLOCK):
            yield slice(start, min(start + BLOCK, panel.stop))


def _batches(pieces: list[slice]) -> Iterator[list[slice]]:
    """Runs of pieces that fit in one block when each is padded to the longest."""
    batch: list[slice] = []
    longest = 0
    for piece in pieces:
        longest = max(longest, piece.stop - piece.start)
        if batch and longest * (len(batch) + 1) > BLOCK:
            yield batch
            batch, longest = [], piece.stop - piece.start
        batch.append(piece)
    yield batch


def coefficient_count(nodes: Array, to_pole: float = math.inf) -> int:
    """How many polynomial coefficients resolve g between the first node and the last.

    ``to_pole`` is the distance from the first node up to a singularity, where that is nearer than 0 is.
    """
    length = float(nodes[0] - nodes[-1])
    if length == 0:
        return 1
    near = min(float(nodes[-1]), to_pole)
    return math.ceil(_LOG_ACCURACY / math.log((math.sqrt(near + length) + math.sqrt(near)) ** 2 / length))


def centred(nodes: Array) -> tuple[Array, float, float]:
    """The nodes mapped to [−1, 1], with the centre and radius of the map."""
    centre, radius = (nodes[0] + nodes[-1]) / 2, (nodes[0] - nodes[-1]) / 2
    return (nodes - centre) * (1 / radius if radius else 0), centre, radius


def _gauss_quadratures(nodes: Array, weights: Array, pieces: list[slice]) -> tuple[Array, Array]:
    """The Gauss quadratures of the pieces' discrete measures, joined. A short piece is kept as it is."""
    size = max((coefficient_count(nodes[piece]) + 1) // 2 for piece in pieces)
    quadratures = [(nodes[piece], weights[piece]) for piece in pieces]
    long = [k for k, (x, _) in enumerate(quadratures) if x.size > size]
    if long:
        points, roots = np.zeros((2, len(long), max(quadratures[k][0].size for k in long)))
        maps = []
        for row, k in enumerate(long):
            x, w = quadratures[k]
            points[row, : x.size], centre, radius = centred(x)
            roots[row, : x.size] = np.sqrt(w / (mass := w.sum()))
            maps.append((centre, radius, mass))
        values, vectors = np.linalg.eigh(_lanczos(points, roots, size))
        for k, (centre, radius, mass), value, first in zip(long, maps, values, vectors[:, 0], strict=True):
            x, share = quadratures[k][0], first**2 * (mass / (first @ first))
            kept = share > 0
            quadratures[k] = (centre + radius * value[kept]).clip(x[-1], x[0])[::-1], share[kept][::-1]
    return np.concatenate([x for x, _ in quadratures]), np.concatenate([w for _, w in quadratures])


def _lanczos(points: Array, start: Array, size: int) -> Array:
    """The lower triangle of a Jacobi matrix for each row, with full reorthogonalization.

    Unlike a quadrature built from moments, this stays stable for clustered nodes and wild weights.
    """
    vectors, jacobi = np.empty((len(points), size, points.shape[1])), np.zeros((len(points), size, size))
    vectors[:, 0] = start
    for k in range(size):
        known, new = vectors[:, : k + 1], (points * vectors[:, k])[:, None]
        projections = new @ known.transpose(0, 2, 1)
        jacobi[:, k, k] = projections[:, 0, k]
        if k + 1 < size:
            new -= projections @ known
            new -= (new @ known.transpose(0, 2, 1)) @ known
            length = np.sqrt(np.einsum("pai,pai->pa", new, new))
            alive = length > _EXHAUSTED
            jacobi[:, k + 1, k] = (length * alive)[:, 0]
            np.multiply(new[:, 0], alive / np.maximum(length, _EXHAUSTED), out=vectors[:, k + 1])
    return jacobi


def _extend(function: Callable[[Array], Array], nodes: Array) -> Array:
    """1 + function at every node, through a Chebyshev interpolant on each piece."""
    if nodes.size <= _DIRECT_UP_TO:
        return 1 + function(nodes)
    result = np.empty(nodes.size)
    for piece in _pieces(nodes):
        count = max(2, coefficient_count(nodes[piece]))
        if piece.stop - piece.start <= 4 * count:
            result[piece] = 1 + function(nodes[piece])
            continue
        x, centre, radius = centred(nodes[piece])
        points, transform = chebyshev(count)
        values = function(centre + radius * points)
        # Only the variation about one value is interpolated, so its rounding errors are small too.
        middle = values[count // 2]
        np.add(_clenshaw(transform @ (values - middle), x), 1 + middle, out=result[piece])
    return result


@cache
def chebyshev(count: int) -> tuple[Array, Array]:
    """Chebyshev points, and the matrix that takes values there to coefficients."""
    angles = (np.arange(count) + 0.5) * (np.pi / count)
    transform = np.cos(np.outer(np.arange(count), angles)) * (2 / count)
    transform[0] /= 2
    return np.cos(angles), transform


def _clenshaw(coefficients: Array, x: Array) -> Array:
    """NumPy's chebval, without its temporaries."""
    twice, scratch = 2 * x, np.empty(x.size)
    current, previous = np.full(x.size, coefficients[-1]), np.zeros(x.size)
    for coefficient in coefficients[-2:0:-1]:
        np.subtract(np.multiply(twice, current, out=scratch), previous, out=previous)
        previous += coefficient
        current, previous = previous, current
    return x * current - previous + coefficients[0]
