"""What an equation offers, what a method is given, and what it yields.

``transport`` and ``general`` each implement these protocols, and shared code knows no more of either.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .base.arrays import Array, Index

Eigenvalues = NDArray[np.complex128]

# What a method may need of an equation, beyond its being an M-matrix equation.
TRANSPORT_STRUCTURE = "the transport structure"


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
    u: Array | None = None  # X_k q + e and X_kᵀq + e, where the method has them at no cost
    v: Array | None = None


class Check(NamedTuple):
    """A statement, and by how much the computed eigenvalues miss it."""

    name: str
    statement: str
    holds: bool
    defect: float


# Whether a shift is admissible and leaves M singular, the spectra of D − CX and A − XC, and theorems.
Facts = tuple[bool, bool, tuple[Eigenvalues, Eigenvalues], list[Check]]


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

    def matrix(self, x: Array) -> Matrix:
        """The iterate that a method's dense array stands for."""
        return Dense(x)

    @abstractmethod
    def shifted_m(self) -> Array: ...

    @abstractmethod
    def largest_diagonals(self) -> tuple[float, float]:
        """Of A and of D: the smallest Cayley parameters that theory allows."""

    @abstractmethod
    def resolvent(self, cayley: Array) -> tuple[Array, Array, Array, Array]:
        """K⁻¹M₀, R, LK⁻ᵀ and RK⁻¹, for K = M₀ + diag(cayley)."""

    @abstractmethod
    def facts(self, of: Callable[[str, Task], Eigenvalues]) -> Facts:
        """``of`` gives the computed eigenvalues of a task's "H" or "M"."""


class Scorer(Protocol):
    """Measures the iterates of one run, against the original, unshifted equation."""

    residual_kind: str
    error_kind: str | None

    def residual(self, iterate: Iterate, enough: float = ...) -> float:
        """The residual, or any lower bound on it that is at least ``enough``."""

    def error(self, iterate: Iterate) -> float:
        """‖X_k − X‖∞/‖X‖∞. Only where there is an ``error_kind``."""

    def vectors(self, iterate: Iterate) -> tuple[Array, Array]: ...

    def not_minimal(self, iterate: Iterate, task: Any, slack: float) -> str:
        """Why an iterate with a small residual is not the minimal solution, if so."""


class Equation(Protocol):
    """A problem, as the driver sees it."""

    problem: Any
    shape: tuple[int, int]
    offers: frozenset[str]
    size_key: str  # the setting that decides the size
    tolerance: float  # the default
    variables: dict[str, float]  # the names that arithmetic in a setting may use

    def defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The method, shift and stop that go with the given settings."""

    def check(self, shift: str, eta: float | None, xi: float | None, force: bool, formula: str) -> None:
        """Raise NotApplicableError if the shift or the residual formula does not suit the problem."""

    def task(self, shift: str, eta: float | None, xi: float | None, gamma: float | None) -> Task: ...

    def scorer(self, formula: str, direct: bool, linear_cost: bool) -> Scorer: ...

    def zero(self) -> Matrix: ...

    def remedy(self, shift: str, tolerance: float, quadratic: bool) -> str:
        """What to do about a result that is far less accurate than its tolerance."""

    def dual(self, x: Matrix, solve: Callable[[Any], Array]) -> Array:
        """Y, from X or from ``solve``, which gives the X of another problem."""

    def columns(self) -> tuple[dict[str, Any], str, dict[str, Any]]:
        """The columns that identify the problem, the fingerprint of its data, and those that only name it."""

    def saved(self, solution: Any) -> dict[str, Any]:
        """The arrays of a saved solution."""
