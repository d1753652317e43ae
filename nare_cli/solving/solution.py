"""The result of a solve."""

import operator
import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from ..base.errors import AccuracyWarning, InputError
from ..base.limits import Caveat, warning_text
from ..contract.equation import Kinds
from ..contract.iterate import Dual, Matrix, Vectors
from .driver import Status
from .observation import Observed
from .settings import AnyProblem, Settings
from .theory import Theory


class _HistoryFields(NamedTuple):
    iteration: int
    step: float | None
    residual: float
    error: float | None


class HistoryLine(_HistoryFields):
    """One iterate of a convergence history. It unpacks into ``iteration, step, residual, error``.

    Attributes
    ----------
    iteration : int
        The number of the iterate, from 0.
    step, residual, error : float or None
        That iterate's. The first has no step.
    entry_error : float or None
        The largest relative error of an entry. It is measured for a general equation, and wherever the run
        stops on it.
    seconds : float
        The time that the method had taken so far.
    flops : float or None
        Its operations so far.
    counters : mapping
        The method's own counters, as they stood at that iterate.
    """

    entry_error: float | None = None
    seconds = 0.0
    flops: float | None = None
    counters: Mapping[str, float] = {}

    def at(self, seconds: float) -> "HistoryLine":
        """Set ``seconds``, and return this line."""
        self.seconds = seconds
        return self


class Details(NamedTuple):
    """What a Solution holds behind its public attributes. Each function is called when first needed."""

    matrix: Matrix  # X, in the form in which the method left it
    shape: tuple[int, int]
    message: str  # with its remedies, for the caller to spell
    residual: Callable[[], float]
    error: Callable[[], float | None]
    entry_error: Callable[[], float | None]
    kinds: Callable[[], Kinds]
    caveats: Callable[[], list[Caveat]]
    dual: Callable[[], Dual]
    vectors: Callable[[], Vectors]
    observed: Callable[[], Observed]
    theory: Theory
    settings: Settings | None = None  # those that ran, which a saved solution does not have


@dataclass(eq=False)
class Solution:
    """The minimal nonnegative solution X, or a method's best iterate if it did not converge.

    `solve` and `load` return it. X stays in the form in which the method left it. ``X``, ``Y``, ``residual``
    and ``error`` are computed on first use, and ``row``, ``entry``, ``matvec`` and ``rmatvec`` never form X.

    Attributes
    ----------
    problem : TransportProblem or MatrixProblem
        The equation that was solved.
    method, shift : str
        The method whose result this is, and its shift: "none", "single" or "double".
    eta, xi : float
        The two shifts that were used, or 0.
    gamma : float or None
        The Cayley parameter, for a method that has one.
    tolerance : float
        The tolerance that was used.
    status : Status
        How the run ended.
    message : str
        Why it did not converge. Or else a remark, such as why the kernel is not the one that was asked for.
    iterations : int
        The number of the iterate that is returned. The start is 0.
    zero_start : bool or None
        Whether the start was zero. A method that leaves X₀ = 0 out takes one step fewer by that alone.
    step : float or None
        The relative step that led to that iterate.
    seconds, seconds_min, seconds_max, cpu_seconds : float
        The time of the run. With ``repeats``, the median and the range of the wall time, and the median CPU
        time of all threads.
    history : list of HistoryLine
        Every iterate's numbers, if ``history=True`` was given.
    kernel : str or None
        The kernel that ran: "dense", "compressed" or "low-rank". A direct method has none.
    options : dict
        The method's own parameters, with their defaults filled in.
    counters : collections.Counter
        What a method of your own had counted when it yielded that iterate.

    Examples
    --------
    >>> from nare_cli import TransportProblem, solve
    >>> solution = solve(TransportProblem(8, alpha=0.5, c=0.5))
    >>> print(solution.converged, solution.X.shape, solution.error < 1e-14)
    True (8, 8) True
    >>> print(f"{solution.entry(0, 0):.6f}")
    0.253699
    """

    problem: AnyProblem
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
    _details: Details = field(repr=False)
    kernel: str | None = None
    options: dict[str, object] = field(default_factory=dict)
    step: float | None = None
    seconds_min: float | None = None
    seconds_max: float | None = None
    cpu_seconds: float | None = None
    counters: Mapping[str, float] = field(default_factory=Counter)
    zero_start: bool | None = None

    @property
    def converged(self) -> bool:
        """Whether ``status`` is "converged"."""
        return self.status is Status.CONVERGED

    @cached_property
    def _caveats(self) -> list[Caveat]:
        return self._details.caveats()

    @cached_property
    def _dual(self) -> Dual:
        return self._details.dual()

    @cached_property
    def warning(self) -> str:
        """One line, with the remedy, if the result converged and yet should not be trusted as it stands."""
        return str(warning_of(self)) if self._caveats else ""

    @cached_property
    def warning_kinds(self) -> tuple[str, ...]:
        """The kinds of ``warning``, such as ("large-error",). It is empty if there is no warning."""
        return tuple(kind for each in self._caveats for kind in each.kinds)

    @cached_property
    def residual(self) -> float:
        """The residual of the original, unshifted equation, by the formula that was chosen."""
        return self._details.residual()

    @cached_property
    def residual_kind(self) -> str:
        """Either "exact", or "sampled" where the whole norm would cost O(n²) after an O(n) solve."""
        return self._details.kinds().residual

    @cached_property
    def error(self) -> float | None:
        """The relative distance from the accurate solution in the ∞-norm, or None if that costs too much."""
        return self._details.error()

    @cached_property
    def entry_error(self) -> float | None:
        """The largest relative error of any entry of X that is not zero, or None if that costs too much."""
        return self._details.entry_error()

    @cached_property
    def error_kind(self) -> str | None:
        """Either "proved", "exact", "sampled" or "estimate". It is None when ``error`` is."""
        return self._details.kinds().error

    @cached_property
    def observed_rate(self) -> float | None:
        """The factor by which the last steps above rounding level fell, if they agree on one."""
        return self._details.observed()[0]

    @cached_property
    def observed_order(self) -> float | None:
        """The order of convergence that those steps show."""
        return self._details.observed()[1]

    @cached_property
    def predicted_rate(self) -> float | None:
        """The method's asymptotic rate, from its step linearized at X.

        Doubling's error follows its power 2^k.
        """
        return self._details.theory.predicted_rate()

    @cached_property
    def condition(self) -> float | None:
        """The factor by which a relative change in the coefficients can grow in an entry of X."""
        return self._details.theory.condition()

    @cached_property
    def flops(self) -> float | None:
        """The leading terms of the textbook form's operations. For your own method, its counter "flops"."""
        return self._details.theory.flops()

    @cached_property
    def X(self) -> Array:
        """The solution as a dense array. Raises TooLargeError where that cannot fit."""
        return self._details.matrix.dense()

    @cached_property
    def Y(self) -> Array:
        """The minimal solution of the original dual equation YBY − YA − DY + C = 0, shift or no shift.

        For a general equation it takes a solve of its own, which is judged as that of X is. So it may give
        an AccuracyWarning, or raise ConvergenceError.
        """
        dual = self._dual
        if dual.warning:
            warnings.warn(str(dual.warning), AccuracyWarning, stacklevel=3)  # beyond cached_property
        return dual.matrix

    @cached_property
    def u(self) -> Array:
        """Xq + e. Only a transport problem has it."""
        return self._details.vectors().u

    @cached_property
    def v(self) -> Array:
        """Xᵀq + e. Only a transport problem has it."""
        return self._details.vectors().v

    def row(self, i: int) -> Array:
        """One row of X, in O(n).

        Parameters
        ----------
        i : int
            Its index, which counts as in NumPy.

        Returns
        -------
        numpy.ndarray
            A copy of ``X[i]``.

        Raises
        ------
        IndexError
            If X has no such row.
        """
        return self._details.matrix.block(self._slice(i, 0))[0].copy()

    def entry(self, i: int, j: int) -> float:
        """One entry of X, in O(1).

        Parameters
        ----------
        i, j : int
            Its row and column, which count as in NumPy.

        Returns
        -------
        float
            ``X[i, j]``.

        Raises
        ------
        IndexError
            If X has no such entry.
        """
        return float(self._details.matrix.block(self._slice(i, 0), self._slice(j, 1))[0, 0])

    def matvec(self, x: ArrayLike) -> Array:
        """Multiply by X, in O(n log n) a column where X is held as factors. ``solution @ x`` does the same.

        Parameters
        ----------
        x : array_like
            A vector or a matrix, with as many rows as X has columns.

        Returns
        -------
        numpy.ndarray
            ``X @ x``.

        Raises
        ------
        InputError
            If the shapes do not fit.
        """
        return self._product(x, transpose=False)

    def rmatvec(self, x: ArrayLike) -> Array:
        """Multiply by the transpose of X, at the cost of `matvec`.

        Parameters
        ----------
        x : array_like
            A vector or a matrix, with as many rows as X has.

        Returns
        -------
        numpy.ndarray
            ``X.T @ x``.

        Raises
        ------
        InputError
            If the shapes do not fit.
        """
        return self._product(x, transpose=True)

    __matmul__ = matvec

    def _slice(self, index: int, axis: int) -> slice:
        size = self._details.shape[axis]
        if not -size <= operator.index(index) < size:
            raise IndexError(f"index {index} is out of range for X of shape {self._details.shape}")
        return slice(index % size, index % size + 1)

    def _product(self, x: ArrayLike, transpose: bool) -> Array:
        operand = np.asarray(x)
        if np.iscomplexobj(operand):
            return self._product(operand.real, transpose) + 1j * self._product(operand.imag, transpose)
        size = self._details.shape[0 if transpose else 1]
        if operand.ndim not in (1, 2) or len(operand) != size:
            raise InputError(f"the operand must have {size} rows, but its shape is {operand.shape}")
        result = self._details.matrix.apply(operand.reshape(size, -1).T, transpose)
        return result[0] if operand.ndim == 1 else result.T


# These serve the rest of nare. They are no methods, since every public method is promised to users.


def details_of(solution: Solution) -> Details:
    return solution._details


def settings_of(solution: Solution) -> Settings:
    """Return the settings that gave a solution."""
    assert solution._details.settings, "a saved solution has none"
    return solution._details.settings


def warning_of(solution: Solution) -> str:
    """Return a solution's warning with its remedies, for the caller to spell."""
    return warning_text(solution._caveats)


def dual_of(solution: Solution) -> Dual:
    """Return Y with its warning, which is not issued."""
    return solution._dual


class ConvergenceError(RuntimeError):
    """A method did not converge.

    Parameters
    ----------
    solution : Solution
        Its best iterate, with its ``status`` and ``message``. This is also an attribute.
    """

    def __init__(self, solution: Solution) -> None:
        super().__init__(solution)
        self.solution = solution

    def __str__(self) -> str:
        return self.solution.message
