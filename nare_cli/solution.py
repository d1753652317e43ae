"""The result of a solve."""

from __future__ import annotations

import operator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import memory
from .accuracy import Accuracy
from .arrays import Array, frozen
from .driver import Status
from .equations.matrix_forms import Factored
from .equations.transport import TransportProblem
from .errors import InputError
from .methods.task import Iterate
from .residual import Residual, vectors

if TYPE_CHECKING:
    from .equations.general import MatrixProblem


class Record(NamedTuple):
    """One line of a convergence history."""

    iteration: int
    step: float | None
    residual: float
    error: float | None


@dataclass(eq=False)
class Solution:
    """The minimal nonnegative solution X, or a method's last iterate if ``status`` is not converged.

    X stays in the form in which the method left it. ``X``, ``Y``, ``residual`` and ``error`` are computed
    on first use; ``row``, ``entry``, ``matvec`` and ``rmatvec`` never form X.
    """

    problem: TransportProblem | MatrixProblem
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
    history: list[Record] = field(repr=False)
    _iterate: Iterate = field(repr=False)
    _residual: Residual = field(repr=False)
    _accuracy: Accuracy = field(repr=False)

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED

    @cached_property
    def residual(self) -> float:
        """The relative residual of the original equation; see ``residual_kind``."""
        with np.errstate(all="ignore"):
            return self._residual.measure(self._iterate)

    @property
    def residual_kind(self) -> str:
        """exact, or sampled where the whole norm would cost O(n²) after an O(n) solve."""
        return "sampled" if self._residual.sampled else "exact"

    @cached_property
    def error(self) -> float | None:
        """The relative ∞-norm distance from the accurate solution; see ``error_kind``."""
        return self._accuracy.measure(self._iterate.matrix)

    @property
    def error_kind(self) -> str | None:
        """exact, sampled or estimate; None when ``error`` is."""
        return self._accuracy.kind

    @cached_property
    def X(self) -> Array:
        """The dense solution. Raises TooLargeError where it cannot fit."""
        return self._iterate.matrix.dense()

    @cached_property
    def Y(self) -> Array:
        """The minimal solution of the original dual equation YBY − YA − DY + C = 0, shift or no shift."""
        if not isinstance(self.problem, TransportProblem):
            from .solver import solve

            return solve(self.problem.dual(), self.method).X
        n = self.problem.n
        memory.require(16 * n * n, f"the dense {n} x {n} dual", "Y = diag(q) X^T diag(q), so use rmatvec")
        dual = self.X.T * self.problem.q
        dual *= self.problem.q[:, None]
        return dual

    @property
    def u(self) -> Array:
        """Xq + e. Transport problems only."""
        return self._vectors[0]

    @property
    def v(self) -> Array:
        """Xᵀq + e. Transport problems only."""
        return self._vectors[1]

    @cached_property
    def _vectors(self) -> tuple[Array, Array]:
        if not isinstance(self.problem, TransportProblem):
            raise AttributeError("u and v need the transport structure; a general equation has X and Y")
        matrix = self._iterate.matrix
        if self._accuracy.direct and isinstance(matrix, Factored):
            return matrix.left[0], matrix.right[0]
        u, v = vectors(self.problem, self._iterate)
        return frozen(u), frozen(v)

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

    def _slice(self, index: int, axis: int) -> slice:
        size = self.problem.shape[axis]
        if not -size <= operator.index(index) < size:
            raise IndexError(f"index {index} is out of range for X of shape {self.problem.shape}")
        return slice(index % size, index % size + 1)

    def _product(self, x: ArrayLike, transpose: bool) -> Array:
        operand = np.asarray(x)
        if np.iscomplexobj(operand):
            return self._product(operand.real, transpose) + 1j * self._product(operand.imag, transpose)
        size = self.problem.shape[0 if transpose else 1]
        if operand.ndim not in (1, 2) or len(operand) != size:
            raise InputError(f"the operand must have {size} rows, but its shape is {operand.shape}")
        result = self._iterate.matrix.apply(operand.reshape(size, -1).T, transpose)
        return result[0] if operand.ndim == 1 else result.T

    @property
    def warning(self) -> str:
        """One line, with the remedy, if a converged result is far less accurate than its tolerance."""
        if not self.converged or self.error is None or self.error <= max(100 * self.tolerance, 1e-12):
            return ""
        if not isinstance(self.problem, TransportProblem):
            better = self.problem.implied_shift(None, None)
            remedy = (
                f"use --shift {better}"
                if self.shift == "none" and better != "none"
                else "the equation is ill-conditioned, so its data may not determine X any better"
            )
        elif self.method in ("sda", "adda", "newton") and self.shift == "none":
            remedy = "use --shift double, or --method fast"
        elif self.shift == "none":
            remedy = "use --shift double --stop step --tol 1e-14, or --method fast"
        elif self.tolerance > 1e-14:
            remedy = "use --stop step --tol 1e-14, or --method fast"
        else:
            remedy = "use --stop step with the default double shift, or --method fast"
        return f"the error {self.error:.1e} is far above the tolerance {self.tolerance:.1e}; {remedy}"
