"""Chandrasekhar's H-function for isotropic scattering."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, reals
from ..base.errors import InputError
from .legendre import gauss_legendre
from .secular import secular_roots

# H has a μ ln μ singularity at 0, so the panels halve until the last one weighs less than rounding.
_PANELS = 56
_POINTS = 12


def h_function(mu: ArrayLike, c: float = 1.0) -> Array:
    """H(μ) for albedo c, with the shape of ``mu``. Both lie in [0, 1].

    H solves 1/H(μ) = 1 − (cμ/2) ∫₀¹ H(t)/(μ + t) dt. It is the u of the transport problem at α = 0.
    """
    points, albedo = _unit_interval(mu, "mu"), _unit_interval(c, "c")
    if albedo.ndim:
        raise InputError("must be one number", "c")
    if albedo == 0:
        return np.ones(points.shape)[()]
    return (1 + _h_minus_one(float(albedo))(points.ravel())).reshape(points.shape)[()]


@lru_cache(maxsize=16)
def _h_minus_one(c: float) -> Callable[[Array], Array]:
    nodes, weights = gauss_legendre(_POINTS)
    widths = 0.5 ** np.arange(1, _PANELS + 1)[:, None]
    roots, _ = secular_roots((widths * (1 + nodes)).ravel(), (widths * weights).ravel(), 0.0, c)
    return roots.vector_minus_one


def _unit_interval(value: ArrayLike, name: str) -> Array:
    array = reals(value, name)
    if (outside := array[~((array >= 0) & (array <= 1))]).size:
        raise InputError(f"{float(outside[0])!r} is out of range: it must satisfy 0 <= {name} <= 1", name)
    return array
