"""What a method declares: its needs, its costs and its options."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from ..base.errors import InputError, NotApplicableError, quoted, suggest
from ..base.keywords import REQUIRED, keywords_of, read_keywords
from ..base.parameters import Parameter, Value, Variables
from ..contract.equation import TRANSPORT_STRUCTURE
from ..contract.iterate import Iterate
from ..contract.task import Problem, Task
from ..user_code.function import UserCode
from ..user_code.import_clock import untimed_imports

# A user's method with a parameter of this name, and no value for it, is given a Counter there.
COUNTERS = "counters"
# At these values an option changes nothing about a built-in method, and rows leave it out.
PLAIN_OPTIONS: dict[str, Value] = {"start": "zeros", "guard": True, "gamma_a": None, "gamma_d": None}
# The free parameters of ADDA and of the alternating methods. None stands for the method's default.
GAMMAS = tuple(Parameter("real", name=name, bounds=f"{name} > 0") for name in ("gamma_a", "gamma_d"))


class Storage(NamedTuple):
    """Floats at the peak of a run, measuring included."""

    squares: int = 0  # arrays of n² entries
    vectors: int = 0  # and of n


class Flops(NamedTuple):
    """The leading terms of the operations of a method's textbook form. docs/theory.md derives each."""

    start: float
    step: float

    def up_to(self, k: int) -> float:
        return float(round(self.start + k * self.step))


class Family(NamedTuple):
    """What a group of methods needs, accepts and costs."""

    cost: str
    critical: str  # convergence in the critical case, unshifted
    regular: str  # convergence off it, or with a shift
    storage: Storage
    needs: frozenset[str] = frozenset({TRANSPORT_STRUCTURE})
    accepts: frozenset[str] = frozenset({"shift"})
    max_iter: int = 100
    linear_cost: bool = False  # O(n) work, so that measuring must not be O(n²) either
    doubles: bool = False  # the steps needed grow with the logarithm of the range of the rates
    entrywise: bool = False  # accurate in every entry, with a step that looks at every entry
    noisy: bool = False  # rounding keeps its step above a few ε, even on an easy problem
    own: bool = False  # the user's, of which nothing may be assumed
    compressible: bool = False  # it can run on the small problem
    compressed_from: int | None = None  # if the iterates are then known to be the same: where that is quicker

    @property
    def direct(self) -> bool:
        return self.regular == "direct"

    @property
    def quadratic(self) -> bool:
        return self.regular == "quadratic"

    @property
    def cubic(self) -> bool:
        return self.cost == "O(n^3)"

    def floats(self, n: int, compressed: bool = False) -> float:
        if not compressed:
            return self.storage.squares * n * n + self.storage.vectors * n
        points = min(n, 32 * n.bit_length())  # about 22 for each halving of the nodes, and more near a pole
        half_product = 800 * n if n <= 4096 else 0  # which is stored while whole rows are measured
        return 64 * n + self.floats(points) + half_product


class Method(NamedTuple):
    """A method with its options and its family.

    ``iterates`` is called with a task, and with the options as keywords.
    """

    name: str
    iterates: Callable[..., Iterator[Iterate]]
    family: Family
    options: Mapping[str, object]  # their defaults
    title: str = ""
    source: str = ""
    declared: Mapping[str, Parameter] = {}  # those options whose values are checked
    check_gamma: Callable[[Task[Problem]], None] | None = None
    cayley: Callable[..., float] | None = None  # from the task and the options: its largest Cayley parameter
    dense_form: Method | None = None  # if the method itself uses the structure in another way
    general_form: Method | None = None  # for an equation that lacks what the method needs
    code: UserCode | None = None  # for the user's own
    rate: Callable[..., float | None] | None = None  # from the task, X and the options: its asymptotic rate
    flops: Callable[..., Flops] | None = None  # from the task and the options

    @contextmanager
    def running(self) -> Iterator[list[str]]:
        """Enter the context that the method must be called in.

        The list that is given gains the modules that a user's method imports on the clock.
        """
        if self.code is None:
            yield []
            return
        with self.code.running(), untimed_imports() as timed_imports:
            yield timed_imports

    def form_for(self, offers: frozenset[str]) -> Method:
        return self if self.family.needs <= offers else self.general_form or self

    @property
    def is_own(self) -> bool:
        """Whether the method is the user's own."""
        return self.family.own

    def read_options(self, given: Mapping[str, object], variables: Variables) -> dict[str, object]:
        """The given options beside the defaults. One that the method lacks stays, for ``require_options``."""
        is_unset = {
            word for word, value in given.items() if value is None and self.options.get(word, 0) is None
        }
        given = {word: value for word, value in given.items() if word not in is_unset}
        chosen = read_keywords(self.options, self.declared, given, variables, "options")
        if self.is_own and chosen.get(COUNTERS) is REQUIRED:  # nare supplies it
            del chosen[COUNTERS]
        if missing := [name for name, value in chosen.items() if value is REQUIRED]:
            raise InputError(f"'{self.name}' needs a value for its option '{missing[0]}'", "options")
        return chosen

    def require_options(self, chosen: Mapping[str, object]) -> None:
        """Raise NotApplicableError for an option that the method lacks."""
        for name in chosen:
            if name not in self.options:
                hint = suggest(str(name), self.options) if self.options else "It has none"
                raise NotApplicableError(f"'{self.name}' has no option {quoted(name)}. {hint}", "options")


def options_of(function: Callable[..., object]) -> dict[str, object]:
    """The named parameters after the first, with their defaults."""
    return keywords_of(function, skip=1)


def built_in(
    iterates: Callable[..., Iterator[Iterate]],
    family: Family,
    title: str,
    source: str,
    *checked: Parameter,
    rate: Callable[..., float | None] | None = None,
    flops: Callable[..., Flops] | None = None,
) -> Method:
    """Declare a method. It has its function's name and options, and ``checked`` gives the ranges of some."""
    declared = {parameter.name: parameter for parameter in checked}
    options = options_of(iterates)
    return Method(
        iterates.__name__, iterates, family, options, title, source, declared, rate=rate, flops=flops
    )
