"""A fluid queue with a buffer of finite size b, whose law follows from the layers of its own chain.

With a = (π∘r)₊, the fluid that is lost in a unit of time is aE(b)e, and the mean level is a times the time
that a path spends in the layer. For 0 ≤ x < b, the chance of a level above x in state j is φ_j/|r_j|, where

    φ₊ = aE(x)(I − G(b − x)H(x))⁻¹    φ₋ = φ₊G(b − x).
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import SMALLEST, Array, least, most, reals, summed
from ...base.errors import InputError
from ...general.algebra.elimination import NonpositivePivot, inverse_with_sums
from ...general.algebra.layers import Layer
from ...general.equation.problem import MatrixProblem, checked_model
from ...general.reading.sources import NeverRisesError, RawInput
from ...solving.solution import Solution
from ..background import UNDERFLOW, Background, background_of
from ..queue import as_stationary, without_an_equation
from .medium import Medium, require_room
from .sizing import Sizing, excess

# Where rates for a unit of level span more than this, a path of three slow jumps through a thin layer
# underflows.
_WIDEST_RANGE = 1e96


def queue_buffer(problem: MatrixProblem | Solution) -> "Buffer":
    """Find what a fluid queue does with a buffer of finite size: its loss, its mean level and its tails.

    The drift may have any sign. Time in resting states counts, and states that the chain leaves for good have
    no weight.

    Parameters
    ----------
    problem : MatrixProblem or Solution
        A problem that was made from Q and its net rates, or a solution of one, as for `queue_level`.

    Returns
    -------
    Buffer
        It has ``loss(size)``, ``mean(size)``, ``tail(x, size)`` and ``size(loss)``.

    Raises
    ------
    InputError
        If there is killing, the chain has several closed classes, or the problem was made from blocks. Also
        if the rates span so many decades that probabilities underflow.

    Examples
    --------
    >>> from nare_cli import MatrixProblem, queue_buffer
    >>> buffer = queue_buffer(MatrixProblem.from_generator([[-1, 1], [1, -1]], rates=[1, -1]))
    >>> print(buffer.loss([0, 4]).round(6), f"{buffer.mean(4):.4f} {buffer.size(0.01):.4f}")
    [0.5 0.1] 2.0000 49.0000
    """
    try:
        queue = as_stationary(problem.problem if isinstance(problem, Solution) else problem, "a buffer")
    except NeverRisesError as error:
        return buffer_that_never_fills(error.source, error.singular)
    model = checked_model(queue)
    return Buffer(background_of(model.exact_data, model.source.states, model.chain), queue.notes)


def buffer_that_never_fills(source: RawInput, singular: str) -> "Buffer":
    """Return the buffer of a queue with no rising state, which has no equation."""
    return Buffer(*without_an_equation(source, singular))


class Buffer:
    """A fluid queue with a finite buffer, at any size. `queue_buffer` returns it.

    Fluid that arrives at a full buffer is lost. Each method takes arrays, and a size may be 0 or infinite.

    Attributes
    ----------
    notes : tuple of str
        What was done to the input that its owner should know.

    Examples
    --------
    >>> from nare_cli import Buffer, MatrixProblem, queue_buffer
    >>> buffer = queue_buffer(MatrixProblem.from_generator([[-2, 2], [1, -1]], rates=[1, -1]))
    >>> print(isinstance(buffer, Buffer), f"{buffer.tail(1, size=3):.6f}")
    True 0.225985
    """

    def __init__(self, background: Background, notes: tuple[str, ...] = ()) -> None:
        if not background.speeds.any():
            raise InputError("in the end the level rests for ever, so it depends on where it starts")
        self.notes, self._unit = notes, background.unit
        self._inflows = background.flows()  # a, in that unit
        self._medium: Medium | None = None  # there is none if the level only rises, or only falls
        if least(background.speeds) < 0 < most(background.speeds):
            self._medium, self._times = _medium_of(background)
        self._kept: dict[float, Layer] = {}

    def __repr__(self) -> str:
        return f"<Buffer with the loss {self.loss(0):.6g} at the size 0>"

    def loss(self, size: ArrayLike) -> Array:
        """Return the fluid that is lost in a unit of time.

        Parameters
        ----------
        size : float or array_like
            Sizes of the buffer.

        Returns
        -------
        float or numpy.ndarray
            In the shape of `size`.

        Raises
        ------
        InputError
            If a size is negative, or no number.
        """
        return _for_each(self._loss, _not_negative(size, "size"))

    def _loss(self, size: float) -> float:
        if self._medium is None:
            return self._unit * float(self._inflows.sum())
        return self._unit * (max(self._medium.drift, 0) + excess(self._medium, self._layer(size)))

    def mean(self, size: ArrayLike) -> Array:
        """Return the mean level.

        Parameters
        ----------
        size : float or array_like
            Sizes of the buffer.

        Returns
        -------
        float or numpy.ndarray
            In the shape of `size`.

        Raises
        ------
        InputError
            If a size is negative, or no number.
        """
        return _for_each(self._mean, _not_negative(size, "size"))

    def _mean(self, size: float) -> float:
        if self._medium is None:
            return size if self._inflows.size else 0.0
        is_seen = self._inflows > 0
        return min(float(self._inflows[is_seen] @ self._layer(size).w1[is_seen, -1]), size)

    def tail(self, x: ArrayLike, size: ArrayLike) -> Array:
        """Return the probability that the level exceeds x.

        Parameters
        ----------
        x : float or array_like
            Any levels. A negative one has the tail 1, and one of at least the size has 0.
        size : float or array_like
            Sizes of the buffer.

        Returns
        -------
        float or numpy.ndarray
            In the shape to which `x` and `size` broadcast.

        Raises
        ------
        InputError
            If a size is negative, if either is no number, or if their shapes do not fit.
        """
        levels, sizes = reals(x, "x"), _not_negative(size, "size")
        if np.isnan(levels).any():
            raise InputError("nan is not a level", "x")
        try:
            levels, sizes = np.broadcast_arrays(levels, sizes)
        except ValueError:
            raise InputError(f"has the shape {levels.shape}, but the sizes have {sizes.shape}", "x") from None
        return _for_each(self._tail, levels, sizes)

    def _tail(self, x: float, size: float) -> float:
        if not 0 <= x < size or self._medium is None:
            return float(x < 0 or (x < size and self._inflows.size > 0))
        lower, upper = self._layer(x), self._layer(size - x)
        escapes = summed(upper.e) + upper.g @ summed(lower.f)
        rising = self._inflows @ lower.e @ inverse_with_sums(upper.g @ lower.h, escapes)
        return min(float(np.concatenate([rising, rising @ upper.g]) @ self._times), 1.0)

    def size(self, loss: ArrayLike) -> Array:
        """Return the least size at which the loss is at most this.

        Parameters
        ----------
        loss : float or array_like
            Amounts of fluid in a unit of time.

        Returns
        -------
        float or numpy.ndarray
            In the shape of `loss`. It is infinite where no buffer is large enough, as for a loss of 0 or one
            below the mean net rate.

        Raises
        ------
        InputError
            If a loss is negative or no number, or so near 0 that underflow would move its size.
        """
        losses, medium = _not_negative(loss, "loss"), self._medium
        without_a_buffer, sizing = self._loss(0.0), medium and Sizing(medium)

        def size_for(loss: float) -> float:
            if loss >= without_a_buffer:
                return 0.0
            if not (medium and sizing) or (flow := loss / self._unit - max(medium.drift, 0)) <= 0:
                return math.inf
            if flow < SMALLEST:
                raise InputError(f"{loss:g} is too near underflow, beside the net rates", "loss")
            return sizing.thickness_for(flow)

        return _for_each(size_for, losses)

    def _layer(self, size: float) -> Layer:
        """Return the layer of a thickness. The last two are kept, for a loss, a mean and a tail to share."""
        assert self._medium
        layer = self._kept.get(size) or self._medium.layer(size)
        self._kept = dict([*self._kept.items(), (size, layer)][-2:])
        return layer


def _medium_of(background: Background) -> tuple[Medium, Array]:
    """Return the moving states in units of level, and the time that a unit of their flow stands for."""
    speeds = background.speeds
    moving, resting = np.concatenate([*(speeds > 0).nonzero(), *(speeds < 0).nonzero()]), speeds == 0
    require_room(moving.size, f"a buffer with {moving.size} moving states")
    rates, times = background.rates[np.ix_(moving, moving)], np.ones(moving.size)
    if resting.any():
        rests = background.times_at_rest()[moving]
        rates, times = rates + rests @ background.rates[np.ix_(resting, moving)], times + summed(rests)
        np.fill_diagonal(rates, 0)

    sizes = np.abs(speeds[moving])
    rates, times, mass = (
        rates / (sizes * background.unit)[:, None],
        times / sizes,
        background.stationary[moving] * sizes,
    )
    if background.is_extreme and not (
        least(mass) > SMALLEST and most(rates) < _WIDEST_RANGE * least(rates[rates > 0])
    ):
        raise InputError(UNDERFLOW)
    drift = background.mean_speed if abs(background.mean_speed) > background.error_in_the_mean else 0.0
    return Medium(rates, np.zeros(moving.size), int(np.count_nonzero(speeds > 0)), mass, drift, times), times


def _not_negative(values: ArrayLike, key: str) -> Array:
    numbers = reals(values, key)
    if not (is_valid := numbers >= 0).all():
        raise InputError(f"a {key} is a number that is at least 0, and {numbers[~is_valid][0]:g} is not", key)
    return numbers


def _for_each(function: Callable[..., float], *arrays: Array) -> Array:
    """Apply a function to the entries of arrays of one shape. Raises InputError where floats give out."""
    try:
        with np.errstate(all="ignore"):
            found = np.array(
                [function(*each) for each in zip(*(x.ravel().tolist() for x in arrays), strict=True)]
            )
    except NonpositivePivot:
        raise InputError(UNDERFLOW) from None
    if np.isnan(found).any():
        raise InputError(UNDERFLOW)
    return found.reshape(arrays[0].shape)[()]
