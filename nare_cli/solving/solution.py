"""The result of a solve."""

import operator
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from ..base.errors import AccuracyWarning, InputError
from ..contract import Dual, Iterate
from .driver import Status
from .settings import Problem
from .verdict import Judge


class _Scores(NamedTuple):
    iteration: int
    step: float | None
    residual: float
    error: float | None


class HistoryLine(_Scores):
    """One line of a convergence history. ``seconds`` so far is an attribute only, so it unpacks into four."""

    seconds = 0.0

    def at(self, seconds: float) -> "HistoryLine":
        self.seconds = seconds
        return self


@dataclass(eq=False)
class Solution:
    """The minimal nonnegative solution X, or a method's best iterate if ``status`` is not converged.

    X stays in the form in which the method left it. ``X``, ``Y``, ``residual`` and ``error`` are computed
    on first use; ``row``, ``entry``, ``matvec`` and ``rmatvec`` never form X.
    """

    problem: Problem
    method: str
    shift: str
    eta: float
    xi: float
    gamma: float | None
    tolerance: float
    status: Status
    message: str
    iterations: int
    seconds: float
    history: list[HistoryLine] = field(repr=False)
    _iterate: Iterate = field(repr=False)
    _judge: Judge = field(repr=False)
    _dual: Callable[[], Dual] = field(repr=False)
    kernel: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    step: float | None = None  # the last one
    seconds_min: float | None = None
    seconds_max: float | None = None
    cpu_seconds: float | None = None
    _message: str = field(default="", repr=False)

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED

    @cached_property
    def residual(self) -> float:
        """The relative residual of the original equation; see ``residual_kind``."""
        with np.errstate(all="ignore"):
            return self._judge.scorer.residual(self._iterate)

    @cached_property
    def residual_kind(self) -> str:
        """exact, or sampled where the whole norm would cost O(n²) after an O(n) solve."""
        return self._judge.scorer.residual_kind

    @cached_property
    def error(self) -> float | None:
        """The relative ∞-norm distance from the accurate solution; see ``error_kind``."""
        return self._judge.error(self._iterate)

    @cached_property
    def error_kind(self) -> str | None:
        """exact, sampled or estimate; None when ``error`` is."""
        return self._judge.scorer.error_kind

    @cached_property
    def X(self) -> Array:
        """The dense solution. Raises TooLargeError where it cannot fit."""
        return self._iterate.matrix.dense()

    @cached_property
    def Y(self) -> Array:
        """The minimal solution of the original dual equation YBY − YA − DY + C = 0, shift or no shift.

        For a general equation it takes a solve of its own, which is judged as that of X is, and may give an
        AccuracyWarning.
        """
        dual = self._solved_dual
        if dual.warning:
            warnings.warn(str(dual.warning), AccuracyWarning, stacklevel=3)  # beyond cached_property
        return dual.matrix

    @cached_property
    def _solved_dual(self) -> Dual:
        return self._dual()

    @cached_property
    def u(self) -> Array:
        """Xq + e. Transport problems only."""
        return self._judge.scorer.vectors(self._iterate)[0]

    @cached_property
    def v(self) -> Array:
        """Xᵀq + e. Transport problems only."""
        return self._judge.scorer.vectors(self._iterate)[1]

    def row(self, i: int) -> Array:
        """Row i of X, in O(n). Indices count as in NumPy."""
        return self._iterate.matrix.block(self._slice(i, 0))[0].copy()

    def entry(self, i: int, j: int) -> float:
        """X[i, j], in O(1)."""
        return float(self._iterate.matrix.block(self._slice(i, 0), self._slice(j, 1))[0, 0])

    def matvec(self, x: ArrayLike) -> Array:
        """X @ x for a vector or a matrix, in O(n log n) a column when X is factored."""
        return self._product(x, transpose=False)

    def rmatvec(self, x: ArrayLike) -> Array:
        """Xᵀ @ x."""
        return self._product(x, transpose=True)

    __matmul__ = matvec

    @cached_property
    def _shape(self) -> tuple[int, int]:
        return self.problem.shape

    def _slice(self, index: int, axis: int) -> slice:
        size = self._shape[axis]
        if not -size <= operator.index(index) < size:
            raise IndexError(f"index {index} is out of range for X of shape {self._shape}")
        return slice(index % size, index % size + 1)

    def _product(self, x: ArrayLike, transpose: bool) -> Array:
        operand = np.asarray(x)
        if np.iscomplexobj(operand):
            return self._product(operand.real, transpose) + 1j * self._product(operand.imag, transpose)
        size = self._shape[0 if transpose else 1]
        if operand.ndim not in (1, 2) or len(operand) != size:
            raise InputError(f"the operand must have {size} rows, but its shape is {operand.shape}")
        result = self._iterate.matrix.apply(operand.reshape(size, -1).T, transpose)
        return result[0] if operand.ndim == 1 else result.T

    @cached_property
    def warning(self) -> str:
        """One line, with the remedy, if the result converged and yet should not be trusted as it stands."""
        return str(self._verdict) if self.converged else ""

    @cached_property
    def _verdict(self) -> str:
        """The warning or else the message, with its remedy still to be spelled."""
        return self._judge.warning(self._iterate, self.error) if self.converged else self._message


class ConvergenceError(RuntimeError):
    """A method did not converge. ``solution`` holds its best iterate and its status."""

    def __init__(self, solution: Solution) -> None:
        super().__init__(solution)
        self.solution = solution

    def __str__(self) -> str:
        return self.solution.message
