"""The least thickness of a layer that lets only so much through."""

import math
from collections.abc import Callable

from ...base import memory
from ...base.expressions import EPS
from ...general.algebra.layers import Layer
from .medium import Medium

# The flow is nearly linear within a thin layer, so the secant needs about four of these steps.
_MOST_SECANTS = 30


def excess(medium: Medium, layer: Layer) -> float:
    """Return the flow through a layer against the drift. That with the drift is larger by just the drift."""
    upwards, downwards = layer.outflows(medium.mass)
    return downwards if medium.drift > 0 else upwards


class Sizing:
    """Finds thicknesses one binary digit at a time, from doubled layers that all of them share."""

    def __init__(self, medium: Medium) -> None:
        self._medium, self._more = medium, medium.doubled()
        self._layers = [next(self._more)]
        self._has_settled = False

    def thickness_for(self, flow: float) -> float:
        """Return the thickness whose ``excess`` is this flow, which is positive and below that at 0."""
        medium = self._medium
        while (left := excess(medium, self._layers[-1])) > flow:
            if self._has_settled:  # at zero drift, where the flow falls like 1/b
                return self._thickness_of(len(self._layers) - 1) * (left / flow)
            self._double()

        thickness, below = 0.0, medium.thin(0.0)
        for digit in reversed(range(len(self._layers) - 1)):
            if excess(medium, self._layers[digit]) > flow:
                trial = self._on_top(below, self._layers[digit]) if thickness else self._layers[digit]
                if excess(medium, trial) > flow:
                    thickness, below = thickness + self._thickness_of(digit), trial

        def miss(more: float) -> float:
            return math.log(excess(medium, self._on_top(below, medium.thin(more))) / flow)

        at_zero = math.log(excess(medium, below) / flow)
        return thickness + _root(miss, at_zero, medium.thinnest, thickness)

    def _thickness_of(self, digit: int) -> float:
        return self._medium.thinnest * 2.0 ** (digit // 2) * 2.0 ** (digit - digit // 2)  # may be infinite

    def _double(self) -> None:
        memory.require(4 * self._layers[-1].whole.nbytes, "sizing this buffer")
        self._layers.append(next(self._more))
        self._has_settled = self._medium.drift == 0 and self._medium.growth(*self._layers[-2:]) is not None

    def _on_top(self, lower: Layer, upper: Layer) -> Layer:
        both = lower.copy()
        self._medium.add(both, upper)
        return both


def _root(miss: Callable[[float], float], at_zero: float, end: float, offset: float) -> float:
    """Return the root in [0, end] of a falling function, to the last digits of its sum with ``offset``."""
    (before, of_before), point = (0.0, at_zero), end
    for _ in range(_MOST_SECANTS):
        if (value := miss(point)) == of_before or abs(value) <= 4 * EPS:
            break
        following = min(max(point - value * (point - before) / (value - of_before), 0.0), end)
        # The secant's next error is about the product of its last two, in units of the interval.
        is_last = abs(following - point) * abs(following - before) <= EPS * (offset + following) * end
        before, of_before, point = point, value, following
        if is_last:
            break
    return point
