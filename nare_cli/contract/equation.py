"""What an equation offers to the code that solves it, and the extras that only one of the two has."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeVar

from ..base.columns import Row
from ..base.parameters import Variables
from .exact import ExactM, Number
from .iterate import Dual, Errors, Iterate, Matrix, Vectors
from .task import P_co, Problem, Task, Yielded

# What a method may need of an equation.
TRANSPORT_STRUCTURE, M_MATRIX = "the transport structure", "an M-matrix that has been checked"
NOT_MINIMAL = "the iteration reached a solution that is not the minimal one"
NO_VECTORS = "u and v need the transport structure; a general equation has X and Y"

_Self = TypeVar("_Self")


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
    def noisy(self) -> bool: ...

    @property
    def own(self) -> bool: ...

    @property
    def accepts(self) -> frozenset[str]: ...


class HistoryMeasures(NamedTuple):
    """What a history shows of an iterate."""

    residual: float
    error: float | None
    entry_error: float | None = None


class DefaultMethod(NamedTuple):
    """What runs where no method is named."""

    name: str
    shift: str | None = None  # the one that it takes unless another is asked for
    is_vouched: bool = False  # whether its last iterate gives way to an X that is right in every entry


class Kinds(NamedTuple):
    """How an iterate's residual and error are measured: exact, sampled, estimate or proved."""

    residual: str
    error: str | None


class EquationMeasures(Protocol):
    """Measures the iterates of one run, against the original, unshifted equation."""

    has_error: bool  # False where measuring it would cost too much
    error_is_estimate: bool
    has_small_entries: bool = False  # which may be wrong although the norm is right

    def kinds(self, iterate: Iterate) -> Kinds: ...

    def residual(self, iterate: Iterate, enough: float = ...) -> float:
        """The residual, or any lower bound on it that is at least ``enough``."""

    def error(self, iterate: Iterate, enough: float = ...) -> float | None:
        """Return ‖X_k − X‖∞/‖X‖∞, or a lower bound on it that is at least ``enough``.

        It needs ``has_error``, and is None if no accurate X turns out to be had.
        """

    def entry_error(self, iterate: Iterate) -> float | None:
        """The largest relative error of an entry that is not zero, or None where that costs too much."""

    def relative_residual(self, iterate: Iterate, enough: float = ...) -> float:
        """The residual by the default formula, whichever one the run stops on."""

    def is_known_to_be_right(self, iterate: Iterate) -> bool:
        """Whether numbers that are needed anyway show the iterate to be X, to rounding."""
        return False

    def not_minimal(self, iterate: Iterate, task: Task[Problem], slack: float) -> str:
        """Why an iterate with a small residual is not the minimal solution, if so."""

    def as_yielded(self, iterate: Iterate, shifted: bool) -> Yielded:
        """A copy of the iterate, in the form in which a user's method would have yielded it."""
        return iterate.matrix.dense().copy()

    def for_history(self, iterate: Iterate) -> HistoryMeasures | None:
        """Return the residual and the error for a history, if they cost far less than sampling does."""
        return None

    def unfinished(self, iterate: Iterate, slack: float) -> str:
        """Why an iterate that meets the stopping rule needs more steps, if so."""
        return ""

    def least_entry(self, iterate: Iterate) -> float:
        """The least entry if it is negative beyond rounding, and could pass for the minimal solution's."""
        return 0.0

    def reference_errors(self, iterate: Iterate) -> Errors:
        """Return how far off the solution may be that the iterate's errors are measured against."""
        return Errors()

    def data_warning(self, iterate: Iterate) -> str:
        """What in the problem's data leaves X in doubt, if anything."""
        return ""


class Equation(Protocol[P_co]):
    """A problem, as the solver sees it. In these methods, a ``Row`` holds settings only."""

    shape: tuple[int, int]
    offers: frozenset[str]
    size_key: str  # the setting that decides the size
    tolerance: float  # the default
    variables: Variables

    @property
    def problem(self) -> P_co: ...

    def default_method(self, given: Row) -> DefaultMethod:
        """Return the method for a run that names none."""

    def fullest_shift(self, given: Row, traits: Traits) -> str:
        """Return the shift that ``auto`` stands for."""

    def defaults(self, given: Row, traits: Traits) -> Row:
        """The shift and the stop that go with the settings and the method, and a tolerance or its formula."""

    def doublings(self) -> int:
        """A step limit within which doubling resolves the slowest rate, even at linear convergence."""

    def check(self, chosen: Row) -> None:
        """Raise NotApplicableError if the shift or the residual formula does not suit the problem."""

    def task(self, chosen: Row) -> Task[P_co]:
        """The problem with the shift and the Cayley parameter that are chosen."""

    def measures(self, task: Task[Problem], formula: str, traits: Traits) -> EquationMeasures: ...

    def zero(self) -> Matrix: ...

    def accurate_solution(self) -> Matrix | None:
        """Return the X that errors are measured against, if there is one."""

    def condition(self) -> float | None:
        """Return the largest entry of Z/X, where (A − XC)Z + Z(D − CX) = |A|X + X|D| + XCX + B, if known."""

    def exact_order(self, most_states: int) -> int:
        """Return the order of ``exact``. Raise InputError if it has none, or more states of one kind."""

    def exact_id(self) -> str:
        """Return a text that is the same for two equations only if ``exact`` is."""

    def exact(self, number: Number) -> ExactM:
        """Return M in the user's own numbers, with each operation done in the arithmetic of ``number``."""

    def remedies(self, task: Task[Problem], tolerance: float, traits: Traits) -> list[Row]:
        """Settings that would make an inaccurate result accurate: each with the same method, or another."""

    def dual(self, x: Matrix, solve: Callable[[P_co], Dual]) -> Dual:
        """Return the dual solution Y, from X or from ``solve``, which gives another problem's X and
        warning.
        """


class Compressible(ABC):
    """An equation whose iterations can run on a small problem that stands for it."""

    @abstractmethod
    def compressed(self, task: Task[Problem], traits: Traits) -> Task[Problem]:
        """Return the task in the form that runs on the compressed kernel."""

    @abstractmethod
    def compresses_well(self) -> bool: ...

    @abstractmethod
    def instance(self, size: int) -> Equation[Problem]:
        """This equation, or else one like it of that size, if that is smaller."""

    @abstractmethod
    def range_of_rates(self) -> float:
        """The largest diagonal entry of M over the smallest."""


class Reinterpretable(ABC):
    """An equation whose data may be read in more than one way."""

    @abstractmethod
    def read_as(self: _Self, singular: str) -> _Self:
        """The same data under another setting of ``singular``."""

    @abstractmethod
    def under_a_shift(self: _Self) -> _Self:
        """The equation as it is meant by someone who asks for a shift."""

    @abstractmethod
    def require_one_reading(self) -> None:
        """Raise InputError if the data may stand for two equations whose solutions differ."""


class Vouchable(ABC):
    """An equation whose default method ends with more precision, where doubling alone is not enough."""

    @abstractmethod
    def vouched(self, task: Task[Problem], limit: int | None) -> Task[Problem]:
        """Return the task in the form whose last iterate is right in every entry.

        ``limit`` is the default step limit, if that is at hand.
        """


class HasVectors(ABC):
    """The measures of an equation whose X is made of two vectors."""

    @abstractmethod
    def vectors(self, iterate: Iterate) -> Vectors: ...


class Description(NamedTuple):
    """A problem, as a row has it."""

    identity: Row  # the columns that enter the row's ``case``
    fingerprint: str  # of its data, which enters too
    names: Row  # the other columns
