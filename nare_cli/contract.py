"""What an equation offers, what a method is given, and what it yields.

``transport`` and ``general`` each implement these protocols, and shared code knows no more of either.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from .base.arrays import Array, Index, norm, power_of_two, ratio
from .base.eigenvalues import Complex, Eigenvalues
from .base.errors import MethodError

# What a method may need of an equation, beyond its being an M-matrix equation.
TRANSPORT_STRUCTURE = "the transport structure"
NOT_MINIMAL = "the iteration reached a solution that is not the minimal one"


class Matrix(Protocol):
    """X, in whatever form a method holds it."""

    def block(self, rows: slice | Index, columns: slice = ...) -> Array: ...

    def dense(self) -> Array: ...

    def apply(self, vectors: Array, transpose: bool = False) -> Array:
        """X, or Xᵀ, times each row of ``vectors``."""


class Dense:
    """X, stored whole."""

    def __init__(self, array: Array) -> None:
        self.array = array

    def block(self, rows: slice | Index, columns: slice = slice(None)) -> Array:
        return self.array[rows, columns]

    def dense(self) -> Array:
        return self.array

    def apply(self, vectors: Array, transpose: bool = False) -> Array:
        return vectors @ (self.array if transpose else self.array.T)


class Iterate(NamedTuple):
    """X_k. A method never changes an array that it has yielded."""

    matrix: Matrix
    step: float | None = None  # the paper's relative step Err; None at k = 0


class Triplet(NamedTuple):
    """M, or Mᵀ if ``transposed``, in a form that needs no subtraction: V(diag(Re + s) − R)V⁻¹."""

    rates: Array  # R ≥ 0, with a zero diagonal
    killing: Array  # s ≥ 0
    scale: Array  # the diagonal of V, which is positive
    transposed: bool = False
    neutral: tuple[Array, ...] = ()  # the stationary vector of each class of states whose drift is zero

    def unit(self) -> float:
        """A power of two near the fastest rate. In this unit, products of rates underflow the least."""
        return power_of_two(max(float(self.rates.max()), float(self.killing.max())))

    def solution(self, g: Array, h: Array) -> Array:
        """M's X, from the X (``h``) and the Y (``g``) of diag(Re + s) − R."""
        if not np.ptp(self.scale):
            return np.add(g.T if self.transposed else h, 0.0, order="C")  # a copy, without negative zeros
        first, second = np.split(self.scale, [len(g)])
        return g.T * first / second[:, None] if self.transposed else h * second[:, None] / first


class Dual(NamedTuple):
    """Y, and why it should not be trusted as it stands, if there is a reason beyond X's own."""

    matrix: Array
    warning: str = ""


class Check(NamedTuple):
    """A statement, and by how much the computed eigenvalues miss it: relatively, for those above 1."""

    name: str
    statement: str
    holds: bool | None  # None where rounding swamps the question
    defect: float


class Facts(NamedTuple):
    """What theory says of a shifted equation."""

    admissible: bool
    singular: bool
    h: Eigenvalues  # of H, before the shift and after it
    h_shifted: Eigenvalues
    sides: tuple[Complex, Complex]  # the spectra of D − CX and A − XC
    checks: list[Check]


@dataclass(frozen=True)
class Task(ABC):
    """What a method is given: a problem with its shifts. The shifted M is M₀ − LᵀR, with thin L and R."""

    problem: Any
    eta: float = 0.0
    xi: float = 0.0
    gamma: float | None = None  # the Cayley parameter, if one was asked for

    low_rank: ClassVar[bool] = False  # M₀ is diagonal

    @property
    def symmetric(self) -> bool:
        """Whether A = Dᵀ, and B and C are symmetric."""
        return False

    def run(self, method: Callable[[Any], Iterator[Iterate]]) -> Iterator[Iterate]:
        return method(self)

    def matrix(self, x: Array) -> Matrix:
        """The iterate that a method's dense array stands for."""
        return Dense(x)

    def adopt(self, value: Any, last: Iterate | None) -> Iterate:
        """An array that a user's method has yielded, with its step from the last one."""
        shape = self.problem.shape
        if isinstance(value, tuple) or value.shape != shape:
            found = [np.shape(part) for part in value] if isinstance(value, tuple) else value.shape
            raise MethodError(f"it yields the wrong shape, {found}: an iterate is {self._expected()}")
        return Iterate(Dense(value), last and self.step(value - last.matrix.dense(), value))

    def _expected(self) -> str:
        return f"an array of shape {self.problem.shape}"

    def coefficients(self) -> Shifted:
        return Shifted(self)

    def step(self, change: Array, new: Array, dual: bool = False) -> float:
        """The size of a change in X, or in Y, relative to the new value."""
        return ratio(norm(change), norm(new))

    @abstractmethod
    def shifted_m(self) -> Array: ...

    @abstractmethod
    def triplet(self) -> Triplet:
        """The unshifted M."""

    @abstractmethod
    def largest_diagonals(self) -> tuple[float, float]:
        """Of A and of D: the smallest Cayley parameters that theory allows."""

    @abstractmethod
    def resolvent(self, cayley: Array) -> tuple[Array, Array, Array, Array]:
        """K⁻¹M₀, R, LK⁻ᵀ and RK⁻¹, for K = M₀ + diag(cayley)."""

    @abstractmethod
    def facts(self, of: Callable[[str, Task], Eigenvalues]) -> Facts:
        """``of`` gives the computed eigenvalues of a task's "H" or "M"."""


class Shifted:
    """The shifted equation, as a user's method is given it. It has the same minimal solution."""

    def __init__(self, task: Task) -> None:
        self._task, self.eta, self.xi = task, task.eta, task.xi

    def matrices(self) -> tuple[Array, Array, Array, Array]:
        """A, B, C and D."""
        matrix, n = self._task.shifted_m(), self._task.problem.shape[1]
        return matrix[n:, n:], -matrix[n:, :n], -matrix[:n, n:], matrix[:n, :n]


class Traits(Protocol):
    """What an equation may ask about a method."""

    @property
    def direct(self) -> bool: ...

    @property
    def quadratic(self) -> bool: ...

    @property
    def linear_cost(self) -> bool: ...

    @property
    def doubles(self) -> bool: ...

    @property
    def entrywise(self) -> bool: ...

    @property
    def compressed_from(self) -> int | None: ...

    @property
    def accepts(self) -> frozenset[str]: ...


class Scorer(Protocol):
    """Measures the iterates of one run, against the original, unshifted equation."""

    residual_kind: str
    error_kind: str | None

    def residual(self, iterate: Iterate, enough: float = ...) -> float:
        """The residual, or any lower bound on it that is at least ``enough``."""

    def error(self, iterate: Iterate, enough: float = ...) -> float:
        """‖X_k − X‖∞/‖X‖∞, or a lower bound likewise. Only where there is an ``error_kind``."""

    def sketch(self, iterate: Iterate) -> tuple[float, float] | None:
        """The residual and the error for a history, if they can be had far more cheaply than by sampling."""

    def vectors(self, iterate: Iterate) -> tuple[Array, Array]: ...

    def relative_residual(self, iterate: Iterate) -> float:
        """The residual by the default formula, whichever one the run stops on."""

    def unfinished(self, iterate: Iterate, slack: float) -> str:
        """Why an iterate that meets the stopping rule needs more steps, if so."""

    def not_minimal(self, iterate: Iterate, task: Any, slack: float) -> str:
        """Why an iterate with a small residual is not the minimal solution, if so."""

    def worst_entry(self, iterate: Iterate) -> float:
        """The largest relative error of any entry, or 0 where the norm speaks for all."""

    def data_warning(self, iterate: Iterate, limit: float) -> str:
        """What in the problem's data leaves X in doubt by more than ``limit``, if anything."""


class Equation(Protocol):
    """A problem, as the driver sees it."""

    problem: Any
    shape: tuple[int, int]
    offers: frozenset[str]
    size_key: str  # the setting that decides the size
    tolerance: float  # the default
    largest_saved: int  # entries in the largest array of a saved solution
    variables: dict[str, float]  # the names that arithmetic in a setting may use

    def default_methods(self, given: Mapping[str, Any]) -> tuple[str, ...]:
        """For a run that names none: the first choice, and perhaps one to try if that disappoints."""

    def defaults(self, given: Mapping[str, Any], traits: Traits) -> dict[str, Any]:
        """The shift and the stop that go with the given settings and the method."""

    def doublings(self) -> int:
        """A step limit within which doubling resolves the slowest rate, even at linear convergence."""

    def format_1(self) -> tuple[dict[str, Any], Sequence[str]]:
        """What identified that format's rows: its defaults, and the data's possible fingerprints."""

    def read_as(self, singular: str) -> Equation: ...

    def under_a_shift(self) -> Equation:
        """The equation as it is meant by someone who asks for a shift."""

    def check(self, shift: str, eta: float | None, xi: float | None, force: bool, formula: str) -> None:
        """Raise NotApplicableError if the shift or the residual formula does not suit the problem."""

    def compressed(self, task: Any, traits: Traits) -> Task:
        """The same task, for the compressed kernel."""

    def compresses_well(self) -> bool: ...

    def task(self, shift: str, eta: float | None, xi: float | None, gamma: float | None) -> Task: ...

    def scorer(self, task: Any, formula: str, traits: Traits) -> Scorer: ...

    def zero(self) -> Matrix: ...

    def remedies(self, task: Any, tolerance: float, traits: Traits) -> list[dict[str, Any]]:
        """Settings that would make an inaccurate result accurate: each with the same method, or another."""

    def dual(self, x: Matrix, solve: Callable[[Any], Dual]) -> Dual:
        """Y, from X or from ``solve``, which gives the X of another problem with its warning."""

    def columns(self) -> tuple[dict[str, Any], str, dict[str, Any]]:
        """The columns that identify the problem, the fingerprint of its data, and those that only name it."""

    def saved(self, solution: Any) -> dict[str, Any]:
        """The arrays of a saved solution. Each equation's ``restored`` reads them back."""
