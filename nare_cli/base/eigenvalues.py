"""Eigenvalues of matrices whose entries range widely, each with how far rounding may have moved it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import Array
from .expressions import EPS
from .memory import library

Complex = NDArray[np.complex128]

# A dense solver's error is relative to the norm. Up to this range of sizes, that is small for all.
_DENSE_RANGE = 1e8
_BAND = 1e4
# Beyond this share of its size, an eigenvalue's uncertainty leaves too little to go by.
_USEFUL = 1e-2


class Eigenvalues(NamedTuple):
    values: Complex  # sorted by real part
    radii: Array

    def swamped(self, unit: float) -> NDArray[np.bool_]:
        return ~(self.radii <= _USEFUL * np.maximum(np.abs(self.values), unit))


def eigenvalues(matrix: Array, unit: float) -> Eigenvalues:
    """Compute a matrix's eigenvalues, the small ones included.

    ``unit`` is the smallest size of interest. Rounding moves a double eigenvalue by about √ε.
    """
    matrix = library("scipy.linalg").matrix_balance(matrix, permute=False)[0]
    size = max(float(np.abs(matrix).max()), unit)
    dense = np.sort(np.linalg.eigvals(matrix).astype(complex))
    if size <= _DENSE_RANGE * unit:
        return Eigenvalues(dense, np.full(dense.size, math.sqrt(200 * EPS * size / unit) * unit))
    first, second = (
        _by_bands(matrix, unit * math.e, size),
        _by_bands(matrix[::-1, ::-1].T, unit * math.pi, size),
    )
    if not first.size == second.size == dense.size:
        return Eigenvalues(dense, np.full(dense.size, math.sqrt(200 * EPS) * size))
    radii = 10 * np.abs(first - second) + math.sqrt(200 * EPS) * np.maximum(np.abs(first), 10 * unit)
    return Eigenvalues(np.where(np.abs(first.imag) <= radii, first.real, first), radii)


def _by_bands(matrix: Array, shift: float, size: float) -> Complex:
    """Compute eigenvalues of very different sizes, one band of sizes at a time.

    The eigenvalues of (M − iσ)⁻¹ give those of M near σ in size accurately. σ climbs band by band.
    """
    found, low = [], 0.0
    while low < math.inf:
        high = shift * math.sqrt(_BAND) if shift < size else math.inf
        scale = 1 / np.sqrt(np.abs(matrix.diagonal()) + shift)
        shifted = matrix - 1j * shift * np.eye(len(matrix))
        inverse = np.linalg.inv(scale[:, None] * shifted * scale) * (scale * shift)[:, None] * scale
        with np.errstate(all="ignore"):
            values = shift * (1 / np.linalg.eigvals(inverse) + 1j)
        found.append(values[(low <= np.abs(values)) & (np.abs(values) < high)])
        low, shift = high, shift * _BAND
    return np.sort(np.concatenate(found))
