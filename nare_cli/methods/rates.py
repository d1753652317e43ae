"""Asymptotic rates: the spectral radius of a step that is linearized at X."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..base import memory
from ..base.arrays import Array
from ..contract.iterate import Matrix
from ..contract.task import Problem, Task

# Up to this many unknowns, the whole Jacobian and all its eigenvalues take less time than loading ARPACK.
_DENSE_UP_TO = 200
# Arnoldi's method keeps this many vectors, and begins anew this often at most.
_VECTORS, _MOST_RESTARTS, _TOLERANCE = 24, 20, 1e-10
# It is given a power of the step. An even one merges a pair ±ρ, as NBJ has. A high one parts eigenvalues that
# crowd along a circle, as those of a circulant do.
_POWERS = (4, 64)
# A rate this near to 1 is that of a singular Jacobian, but for rounding.
_ROUNDING = 1e-14


def spectral_radius(
    step: Callable[[Array], Array], shape: tuple[int, ...], is_nonnegative: bool = False
) -> float | None:
    """Return the spectral radius of a linear map between arrays of this shape, or None if it is not found."""
    size = int(np.prod(shape))

    def product(vector: Array) -> Array:
        return step(vector.reshape(shape)).ravel()

    if size <= _DENSE_UP_TO:
        return _largest(np.linalg.eigvals([product(unit) for unit in np.eye(size)]))
    memory.require(8 * (_VECTORS + 10) * size, "the predicted rate")
    # A Perron vector has the symmetries of the problem. Any other may be hidden from a start that has them.
    start = np.ones(size) if is_nonnegative else 1 + np.random.default_rng(0).random(size)
    found = (_by_arnoldi(product, start, power) for power in _POWERS)
    return next((radius for radius in found if radius is not None), None)


def _by_arnoldi(product: Callable[[Array], Array], start: Array, power: int) -> float | None:
    """Return the spectral radius from that of a power, or None if that does not converge."""
    for _ in range(power):
        start = product(start / np.abs(start).max())
        if not start.any():
            return 0.0
    scale = np.abs(start).max()  # which is near the radius, and so keeps the power from underflowing

    def powered(vector: Array) -> Array:
        for _ in range(power):
            vector = product(vector) / scale
        return vector

    sparse = memory.library("scipy.sparse.linalg")
    operator = sparse.LinearOperator((start.size, start.size), powered, dtype=float)
    limits = {"ncv": _VECTORS, "maxiter": _MOST_RESTARTS, "tol": power * _TOLERANCE}
    try:
        [largest] = sparse.eigs(operator, 1, v0=start, return_eigenvectors=False, **limits)
    except sparse.ArpackError:
        return None
    return _largest(scale * abs(largest) ** (1 / power))


def cayley_rate(task: Task[Problem], x: Matrix, a: float, d: float) -> float:
    """Return max |(λ − d)/(λ + a)| · max |(ν − a)/(ν + d)|, over the eigenvalues of D − CX and of A − XC."""
    lambdas, nus = task.spectra(x)
    return _largest(np.abs((lambdas - d) / (lambdas + a)).max() * (nus - a) / (nus + d))


def _largest(eigenvalues: ArrayLike) -> float:
    radius = float(np.abs(eigenvalues).max())
    return 1.0 if abs(radius - 1) < _ROUNDING else radius
