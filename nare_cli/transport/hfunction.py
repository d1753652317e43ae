"""Chandrasekhar's H-function for isotropic scattering."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, reals
from ..base.columns import PARAMETERS
from ..base.errors import InputError
from ..base.expressions import complement
from .legendre import gauss_legendre
from .secular import secular_roots

# H has a μ ln μ singularity at 0, so the panels halve until the last one weighs less than rounding.
_PANELS = 56
_POINTS = 12
_ALBEDO = replace(PARAMETERS["c"], bounds="0 <= c <= 1")


def h_function(mu: ArrayLike, c: ArrayLike = 1.0) -> Array:
    """Evaluate Chandrasekhar's H-function for isotropic scattering.

    H solves 1/H(μ) = 1 − (cμ/2) ∫₀¹ H(t)/(μ + t) dt. It is the u of the transport problem at α = 0.

    Parameters
    ----------
    mu : array_like
        Any numbers that are at least 0.
    c : array_like, default 1
        Albedos in [0, 1]. An albedo may be text, such as "1-1e-20", which keeps 1 − c exact.

    Returns
    -------
    numpy.ndarray or float
        H, in the shape to which `mu` and `c` broadcast.

    Raises
    ------
    InputError
        If a number is out of range, or the shapes do not broadcast.
    """
    points = reals(mu, "mu")
    if (outside := points[~(points >= 0)]).size:
        raise InputError(f"{float(outside[0])!r} is out of range: it must satisfy mu >= 0", "mu")
    given = np.asarray(c, dtype=object)
    albedos = [_ALBEDO.number(value) for value in given.flat]
    try:
        points, which = np.broadcast_arrays(points + 0.0, np.arange(given.size).reshape(given.shape))
    except ValueError:
        raise InputError(
            f"has the shape {given.shape}, which does not fit mu's, {points.shape}", "c"
        ) from None
    result = np.ones(points.shape)
    places = np.argsort(which, axis=None).reshape(given.size, result.size // max(given.size, 1))
    for albedo, place in zip(albedos, places, strict=True):
        if albedo and place.size:
            with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
                values = _h_minus_one(float(albedo), complement(albedo))(points.flat[place])
            result.flat[place] += np.where(np.isnan(values), np.inf, values)  # H(∞) at c = 1
    return result[()]


@lru_cache(maxsize=16)
def _h_minus_one(c: float, rest: float) -> Callable[[Array], Array]:
    nodes, weights = gauss_legendre(_POINTS)
    widths = 0.5 ** np.arange(1, _PANELS + 1)[:, None]
    roots, _ = secular_roots((widths * (1 + nodes)).ravel(), (widths * weights).ravel(), 0.0, c, rest)
    return roots.vector_minus_one
