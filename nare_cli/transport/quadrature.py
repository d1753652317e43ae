"""Quadratures on [0, 1]: the paper's composite quadrature, plain Gauss–Legendre, and the user's own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array, blocks, frozen, reals
from ..base.errors import InputError, suggest
from ..files.digest import digest
from .legendre import gauss_legendre, largest_node

# Squares of reciprocal nodes must stay within the range of a float.
SMALLEST_NODE = 1e-100

# The 4-point Gauss–Legendre quadrature on [0, 1]. Each node near 0 comes from x(1 − x), without cancellation.
_LARGE = [(1 + math.sqrt((15 + sign * 2 * math.sqrt(30)) / 35)) / 2 for sign in (1, -1)]
_SMALL = [(10 + sign * math.sqrt(30)) / 70 / x for sign, x in zip((-1, 1), _LARGE, strict=True)]
_NODES = np.array(_LARGE + _SMALL[::-1])
_WEIGHTS = (18 + math.sqrt(30) * np.array([-1, 1, 1, -1])) / 72


@dataclass(unsafe_hash=True)
class NamedQuadrature:
    """``composite`` or ``gauss`` at a given size. It holds no arrays, so any n can be checked first."""

    name: str
    n: int
    notes: tuple[str, ...] = ()
    digest = None

    def __post_init__(self) -> None:
        if self.name == "composite" and (n := self.n) % 4:
            nearest = " or ".join(str(m) for m in (n - n % 4, n - n % 4 + 4) if m)
            raise InputError(
                f"{n} is not a multiple of 4, as the composite rule requires. "
                f"Use {nearest}, or the quadrature 'gauss'",
                "n",
            )

    @cached_property
    def omega1(self) -> float:
        if self.name == "composite":
            return float((self.n // 4 - 1 + _NODES[0]) / (self.n // 4))
        return largest_node(self.n)

    @property
    def smallest(self) -> float:
        """A little below the smallest node."""
        return 0.25 / self.n if self.name == "composite" else 0.25 / self.n**2

    def build(self) -> tuple[Array, Array]:
        if self.name == "composite":
            panels = self.n // 4
            nodes = np.empty((panels, 4))
            offsets = np.arange(panels - 1.0, -1.0, -1.0)
            for column, node in zip(nodes.T, _NODES, strict=True):
                np.add(offsets, node, out=column)
            nodes /= panels
            return nodes.ravel(), np.tile(_WEIGHTS / panels, panels)
        return gauss_legendre(self.n)


class Quadrature:
    """A quadrature of your own, for `TransportProblem`.

    Parameters
    ----------
    nodes : array_like
        Distinct numbers in (0, 1], in any order.
    weights : array_like
        Positive numbers that sum to 1.
    name : str, default "custom"
        What rows and messages call the quadrature.
    rounding : float, default 1e-6
        Weights whose sum misses 1 by no more than this are rescaled, and ``notes`` says so.
    lines : sequence of int, optional
        The entries' line numbers in a file, for messages.

    Attributes
    ----------
    nodes, weights : numpy.ndarray
        The quadrature, with its nodes descending.
    n : int
        The number of nodes.
    omega1, smallest : float
        The largest node and the smallest.

    Raises
    ------
    InputError
        If a node or a weight is not allowed, or the weights miss 1 by more than `rounding`.

    Examples
    --------
    >>> from nare_cli import Quadrature, TransportProblem
    >>> midpoints = Quadrature(nodes=[0.25, 0.75], weights=[0.5, 0.5], name="midpoints")
    >>> print(TransportProblem(c=0.9, quadrature=midpoints).omega)
    [0.75 0.25]
    """

    def __init__(
        self,
        nodes: ArrayLike,
        weights: ArrayLike,
        *,
        name: str = "custom",
        rounding: float = 1e-6,
        lines: Sequence[int] | None = None,
    ) -> None:
        self.name, self._lines = name, lines
        x, w = self._vector(nodes, "nodes"), self._vector(weights, "weights")
        if x.size != w.size:
            raise self._error(f"there are {x.size} nodes but {w.size} weights")
        for values, noun, valid, cause in (
            (x, "node", np.isfinite(x), "is not a finite number"),
            (x, "node", x >= 0, "is outside (0, 1]. Map a rule on [-1, 1] by (x + 1)/2 and w/2"),
            (x, "node", x <= 1, "is outside (0, 1]. Map a rule on [0, b] by x/b and w/b"),
            (
                x,
                "node",
                x > 0,
                "is outside (0, 1]: a node at 0 makes delta = 1/(c*omega) infinite. Use an open rule",
            ),
            (x, "node", x >= SMALLEST_NODE, f"is below the limit of {SMALLEST_NODE:g}"),
            (w, "weight", (w > 0) & (w < np.inf), "is not a positive number"),
        ):
            if not valid.all():
                first = int(valid.argmin())
                raise self._error(f"the {noun} {float(values[first])!r} {cause}", first)
        order = np.argsort(-x, kind="stable")
        x, w = x[order], w[order]
        if (repeats := np.flatnonzero(x[1:] == x[:-1])).size:
            first, second = order[repeats[0] : repeats[0] + 2]
            raise self._error(f"the node {float(x[repeats[0]])!r} repeats {self._place(first)}", second)
        del order
        # Summed exactly, so that the weights, and the fingerprint, are the same with any NumPy.
        total = math.fsum(chain.from_iterable(w[part].clip(max=1e100).tolist() for part in blocks(w.size)))
        if abs(total - 1) > rounding:
            hint = ". Weights for [-1, 1] must be halved" if abs(total - 2) <= 2 * rounding else ""
            raise self._error(f"the weights sum to {total:.12g}, which misses 1 by more than rounding{hint}")
        rescaled = f"{name}: the weights sum to {total!r} and were rescaled to sum to 1"
        self.notes: tuple[str, ...] = (rescaled,) if abs(total - 1) > 1e-15 else ()
        self._given = w
        self.nodes, self.weights = frozen(x), frozen(w if total == 1 else w / total)
        self.n, self.omega1, self.smallest = x.size, float(x[0]), float(x[-1])

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the nodes and the weights."""
        return digest(self.nodes.astype("<f8").tobytes(), self.weights.astype("<f8").tobytes())

    def build(self) -> tuple[Array, Array]:
        """Return the nodes and the weights.

        Returns
        -------
        nodes, weights : numpy.ndarray
        """
        return self.nodes, self.weights

    def _vector(self, values: ArrayLike, noun: str) -> Array:
        vector = reals(values, "quadrature", f"{self.name}: the {noun} ")
        if vector.ndim != 1 or vector.size == 0:
            raise self._error(f"the {noun} must be a non-empty list, not of shape {vector.shape}")
        return vector

    def _place(self, index: int) -> str:
        return f"line {self._lines[index]}" if self._lines else f"row {index + 1}"

    def _error(self, reason: str, index: int | None = None) -> InputError:
        where = self.name if index is None else f"{self.name}, {self._place(index)}"
        return InputError(f"{where}: {reason}", "quadrature")


AnyQuadrature = NamedQuadrature | Quadrature
QuadratureSource = AnyQuadrature | str | PathLike[str] | tuple[ArrayLike, ArrayLike]


def is_named(source: object) -> bool:
    """Whether ``source`` names a built-in quadrature and not a file."""
    return isinstance(source, str) and source.strip().lower() in ("composite", "gauss")


def make_quadrature(source: QuadratureSource, n: int | None) -> AnyQuadrature:
    """The quadrature behind a name, a path or a pair of arrays. Only a name needs ``n``."""
    if is_named(source):
        if n is None:
            raise InputError("the number of nodes is missing", "n")
        return NamedQuadrature(str(source).strip().lower(), n)
    if isinstance(source, str | PathLike):
        source = quadrature_from_file(source)
    quadrature = source if isinstance(source, AnyQuadrature) else Quadrature(*source)
    if n not in (None, quadrature.n):
        raise InputError(f"is {n}, but {quadrature.name} has {quadrature.n} nodes. Leave n out", "n")
    return quadrature


def quadrature_from_file(path: str | PathLike[str]) -> Quadrature:
    """Return the quadrature whose nodes and weights a file holds."""
    if not Path(path).exists():
        hint = suggest(Path(path).name, ("composite", "gauss"))
        raise InputError(f"'{path}' is neither a rule nor a file. {hint}, or a file", "quadrature")
    try:
        from ..files.quadratures import read_quadrature  # most solves read no file, and should start quickly

        found = read_quadrature(path)
    except InputError as error:
        raise type(error)(error.reason, "quadrature") from None
    quadrature = Quadrature(
        found.nodes, found.weights, name=str(path), rounding=found.rounding, lines=found.lines
    )
    quadrature.notes += found.notes
    return quadrature


def unscaled_weights(rule: NamedQuadrature | Quadrature) -> Array:
    """Return the weights as they were given, before dividing by their sum has rounded them."""
    return rule._given if isinstance(rule, Quadrature) else rule.build()[1]
