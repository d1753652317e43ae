"""What a method is given: a problem with its shifts."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from ..base.arrays import Array, least, most, norm, power_of_two, ratio
from ..base.clock import untimed
from ..base.eigenvalues import Complex, Eigenvalues
from ..base.errors import MethodError
from ..base.expressions import EPS
from .iterate import Dense, Iterate, Matrix

# What a user's method yields: an array, or a few of them.
Yielded = Array | tuple[Array, ...]


class Problem(Protocol):
    """What both kinds of problem have."""

    @property
    def shape(self) -> tuple[int, int]: ...

    def matrices(self) -> tuple[Array, Array, Array, Array]: ...


P_co = TypeVar("P_co", bound=Problem, covariant=True)


class Triplet(NamedTuple):
    """M, or Mᵀ if ``transposed``, in a form that needs no subtraction: V(diag(Re + s) − R)V⁻¹."""

    rates: Array  # R ≥ 0, with a zero diagonal
    killing: Array  # s ≥ 0
    scale: Array  # the diagonal of V, which is positive
    transposed: bool = False
    neutral: tuple[Array, ...] = ()  # the stationary vector of each class of states whose drift is zero
    accuracy: float = EPS  # the relative error of the rates. It is larger only where V was hard to find.

    @property
    def is_scaled(self) -> bool:
        """Whether V is no multiple of I."""
        return least(self.scale) != most(self.scale)

    def unit(self) -> float:
        """A power of two near the fastest rate. In this unit, products of rates underflow the least."""
        return power_of_two(max(most(self.rates), most(self.killing)))

    def solution(self, g: Array, h: Array) -> Array:
        """M's X, from the X (``h``) and the Y (``g``) of diag(Re + s) − R."""
        if not self.is_scaled:
            return np.add(g.T if self.transposed else h, 0.0, order="C")  # a copy, without negative zeros
        first, second = np.split(self.scale, [len(g)])
        return g.T * first / second[:, None] if self.transposed else h * second[:, None] / first

    def probabilities(self, x: Array) -> Array:
        """Return M's X as a substochastic matrix. For a generator, that is X itself."""
        if not self.is_scaled:
            return x.T if self.transposed else x
        first, second = self.scale[: x.shape[1]], self.scale[x.shape[1] :]
        return x.T * second / first[:, None] if self.transposed else x * first / second[:, None]


class Resolvent(NamedTuple):
    """The products with K⁻¹ that doubling starts from, where K = M₀ + diag(cayley) and M = M₀ − LᵀR."""

    product: Array  # K⁻¹M₀
    right: Array  # R
    solved_left: Array  # LK⁻ᵀ
    solved_right: Array  # RK⁻¹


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
class Task(ABC, Generic[P_co]):
    """What a method is given: a problem with its shifts. The shifted M is M₀ − LᵀR, with thin L and R."""

    problem: P_co
    eta: float = 0.0
    xi: float = 0.0
    gamma: float | None = None  # the Cayley parameter, if one was asked for

    low_rank: ClassVar[bool] = False  # M₀ is diagonal

    @property
    def symmetric(self) -> bool:
        """Whether A = Dᵀ, and B and C are symmetric."""
        return False

    def run(self, method: Callable[[Task[P_co]], Iterator[Iterate]]) -> Iterator[Iterate]:
        return method(self)

    def matrix(self, x: Array) -> Matrix:
        """The iterate that a method's dense array stands for."""
        return Dense(x)

    def adopt(self, value: Yielded, last: Iterate | None) -> Iterate:
        """An array that a user's method has yielded, with its step from the last one."""
        shape = self.problem.shape
        if isinstance(value, tuple) or value.shape != shape:
            found = [np.shape(part) for part in value] if isinstance(value, tuple) else value.shape
            raise MethodError(f"it yields the wrong shape, {found}: an iterate is {self._expected()}")
        return Iterate(Dense(value), self.step(value - last.matrix.dense(), value) if last else None)

    def _expected(self) -> str:
        return f"an array of shape {self.problem.shape}"

    def coefficients(self) -> Shifted:
        return Shifted(self)

    @untimed
    def step(self, change: Array, new: Array, dual: bool = False) -> float:
        """The size of a change in X, or in Y, relative to the new value."""
        return ratio(norm(change), norm(new))

    def spectra(self, x: Matrix) -> tuple[Complex, Complex]:
        """Return the eigenvalues of the shifted D − CX and A − XC, or enough to include those at the ends."""
        (a, _, c, d), solution = Shifted(self).matrices(), x.dense()
        lambdas, nus = np.linalg.eigvals(d - c @ solution), np.linalg.eigvals(a - solution @ c)
        return lambdas.astype(complex), nus.astype(complex)

    @abstractmethod
    def shifted_m(self) -> Array: ...

    @abstractmethod
    def triplet(self) -> Triplet:
        """The unshifted M."""

    @abstractmethod
    def largest_diagonals(self) -> tuple[float, float]:
        """Return the largest diagonal entries of A and of D, which are the least valid Cayley parameters."""

    @abstractmethod
    def resolvent(self, cayley: Array) -> Resolvent: ...

    @abstractmethod
    def facts(self, of: Callable[[str, Task[Problem]], Eigenvalues]) -> Facts:
        """Return what theory says of this shifted equation. ``of`` computes the eigenvalues of "H" or "M"."""


class Shifted:
    """The shifted equation, as a user's method is given it. It has the same minimal solution."""

    def __init__(self, task: Task[Problem]) -> None:
        self._task, self.eta, self.xi = task, task.eta, task.xi

    def matrices(self) -> tuple[Array, Array, Array, Array]:
        """A, B, C and D."""
        matrix, n = self._task.shifted_m(), self._task.problem.shape[1]
        return matrix[n:, n:], -matrix[n:, :n], -matrix[:n, n:], matrix[:n, :n]
