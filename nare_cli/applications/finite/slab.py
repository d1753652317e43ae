"""A slab of finite optical thickness, as a layer of the queue that the transport problem is.

Entering directions rise at the speeds (1 − α)ω, and leaving ones fall at (1 + α)ω. Each is killed at the rate
1 − c, and jumps to those two kinds at the rates c(1 − α)w/2 and c(1 + α)w/2. A beam is an entering direction
of weight 0. The chain is reversible, so its layers keep their drift although it is killed.
"""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import SMALLEST, Array, blocks, frozen, reals, summed
from ...base.errors import InputError
from ...general.algebra.layers import Layer
from ...solving.settings import equation_of
from ...solving.solution import Solution
from ...transport.equation import TransportEquation
from ...transport.problem import TransportProblem
from .medium import Medium, require_room

# Beams are taken along this many at a time, or else as many as a quarter of the nodes.
_BEAMS_AT_ONCE = 32
# A beam that is this much flatter than every other length does as well as any flatter one.
_FLATTEST = 1e-20


def slab(problem: TransportProblem | Solution, thickness: float) -> "Slab":
    """Find what a slab of finite optical thickness reflects, transmits and absorbs.

    The work is dense, and so takes O(n³) time and O(n²) memory.

    Parameters
    ----------
    problem : TransportProblem or Solution
        The matter, with the quadrature of its directions, or a solution of such a problem.
    thickness : float
        The optical thickness, from 0 to infinity.

    Returns
    -------
    Slab
        It has ``X``, ``albedo(mu)``, ``transmission(mu)`` and ``absorption(mu)``.

    Raises
    ------
    InputError
        If the problem is no transport problem, or the thickness is negative or no number.
    TooLargeError
        If the work would not fit in memory.

    Examples
    --------
    >>> from nare_cli import TransportProblem, slab
    >>> layer = slab(TransportProblem(8, c=0.9), thickness=2)
    >>> print(f"{layer.albedo(1):.6f} {layer.transmission(1):.6f} {layer.X[0, 0]:.6f}")
    0.361647 0.356501 1.210879
    """
    equation = equation_of(problem.problem if isinstance(problem, Solution) else problem)
    if not isinstance(equation, TransportEquation):
        raise InputError("a slab needs a TransportProblem. For a queue, use queue_buffer", "problem")
    matter = equation.problem
    depth = reals(thickness, "thickness")
    if depth.ndim or isinstance(thickness, bool):
        raise InputError("must be one number", "thickness")
    if not depth >= 0:
        raise InputError(f"a thickness is a number that is at least 0, and {depth:g} is not", "thickness")
    require_room(2 * matter.n + _beams_at_once(matter), f"a slab at n = {matter.n}", "n")
    return Slab(matter, float(depth))


class Slab:
    """A slab of scattering matter. `slab` returns it.

    Each number is the share of a beam that enters one face, and the three shares add up to 1.

    Attributes
    ----------
    problem : TransportProblem
        The matter.
    thickness : float
        The optical thickness.

    Examples
    --------
    >>> from nare_cli import Slab, TransportProblem, slab
    >>> layer = slab(TransportProblem(8, alpha=0.3, c=0.9), 2)
    >>> print(isinstance(layer, Slab), layer.absorption([0.5, 1]).round(4))
    True [0.2246 0.2593]
    """

    def __init__(self, problem: TransportProblem, thickness: float) -> None:
        self.problem, self.thickness = problem, thickness
        # Some beams with their shares, which the three methods then have in common.
        self._last: tuple[bytes, Array] = b"", np.empty((3, 0))

    def __repr__(self) -> str:
        return f"<Slab of the thickness {self.thickness:g}, for {self.problem!r}>"

    @cached_property
    def X(self) -> Array:
        """The n×n reflection matrix, scaled as the half-space's X is, to which it tends."""
        problem = self.problem
        scale = 2 * problem.omega * (1 - problem.alpha) / (1 + problem.alpha)
        return np.ascontiguousarray(self._layer(np.empty(0)).g.T * scale / problem.weights[:, None])

    def albedo(self, mu: ArrayLike) -> Array:
        """Return the share of a beam that comes back, in all directions together.

        Parameters
        ----------
        mu : float or array_like
            The cosine of the beam's direction, above α and at most 1.

        Returns
        -------
        float or numpy.ndarray
            In the shape of `mu`.

        Raises
        ------
        InputError
            If a cosine is out of that range.
        """
        return self._shares(mu)[0]

    def transmission(self, mu: ArrayLike) -> Array:
        """Return the share of a beam that leaves through the other face, scattered or not.

        Parameters
        ----------
        mu : float or array_like
            As for `albedo`.

        Returns
        -------
        float or numpy.ndarray
            In the shape of `mu`.

        Raises
        ------
        InputError
            If a cosine is out of range.
        """
        return self._shares(mu)[1]

    def absorption(self, mu: ArrayLike) -> Array:
        """Return the share of a beam that is absorbed.

        Parameters
        ----------
        mu : float or array_like
            As for `albedo`.

        Returns
        -------
        float or numpy.ndarray
            In the shape of `mu`.

        Raises
        ------
        InputError
            If a cosine is out of range.
        """
        return self._shares(mu)[2]

    def _shares(self, mu: ArrayLike) -> Array:
        """Return the albedo, the transmission and the absorption, along a first axis."""
        cosines, alpha = reals(mu, "mu"), self.problem.alpha
        if not (is_valid := (cosines > alpha) & (cosines <= 1)).all():
            wrong = float(cosines[~is_valid][0])
            raise InputError(
                f"a beam's cosine is above alpha = {alpha:g} and at most 1, and {wrong!r} is not", "mu"
            )
        key, shares = self._last
        if key != cosines.tobytes():
            speeds, shares = cosines.ravel() - alpha, np.empty((3, cosines.size))
            for part in blocks(speeds.size, 1, _beams_at_once(self.problem)):
                layer, beams = self._layer(speeds[part]), slice(self.problem.n, None)
                shares[:, part] = summed(layer.g[beams]), summed(layer.e[beams]), layer.w1[beams]
            self._last = cosines.tobytes(), frozen(shares)
        return np.minimum(shares, 1).reshape(3, *cosines.shape)

    def _layer(self, beams: Array) -> Layer:
        """Return the slab's layer, with beams of these speeds after the entering directions."""
        problem, (inward, outward) = self.problem, (1 - self.problem.alpha, 1 + self.problem.alpha)
        flattest = _FLATTEST * min(self.thickness or 1, inward * problem.omega[-1])
        speeds = np.concatenate(
            [inward * problem.omega, np.maximum(beams, flattest), outward * problem.omega]
        )
        if speeds.min() < SMALLEST:
            raise InputError("a direction is so flat that its rates overflow")
        shares = np.concatenate([inward * problem.weights, 0 * beams, outward * problem.weights]) / 2
        drift = -2 * problem.alpha * float(problem.weights @ problem.omega)
        with np.errstate(all="ignore"):
            rates, killing = np.outer(problem.c / speeds, shares), problem.one_minus_c / speeds
            return Medium(rates, killing, problem.n + beams.size, speeds * shares, drift).layer(
                self.thickness
            )


def _beams_at_once(problem: TransportProblem) -> int:
    return max(_BEAMS_AT_ONCE, problem.n // 4)
