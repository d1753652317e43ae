"""The table of methods. To add one, write a generator of iterates and give it a line here."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ..base.errors import InputError, quoted, suggest
from ..contract import TRANSPORT_STRUCTURE, Iterate, Task
from . import direct, doubling, newton, vector


class Family(NamedTuple):
    """What a group of methods needs, accepts and costs."""

    cost: str
    critical: str  # convergence in the critical case, unshifted
    regular: str  # convergence off it, or with a shift
    storage: tuple[int, int]  # floats at the peak, scoring included, in units of n² and of n
    needs: frozenset[str] = frozenset({TRANSPORT_STRUCTURE})
    accepts: frozenset[str] = frozenset({"shift"})
    max_iter: int = 100
    patience: int = 8  # steps without progress that count as a stall
    linear_cost: bool = False  # O(n) work, so that scoring must not be O(n²) either
    doubles: bool = False  # the steps needed grow with the logarithm of the range of the rates
    entrywise: bool = False  # accurate in every entry, with a step that looks at every entry
    compressed_from: int | None = None  # the size from which that kernel is the quicker, if it has one

    @property
    def direct(self) -> bool:
        return self.regular == "direct"

    @property
    def quadratic(self) -> bool:
        return self.regular == "quadratic"

    def floats(self, n: int, compressed: bool = False) -> float:
        if compressed:  # about 22 points for each halving of the nodes, and twice that near a pole
            return 64 * n + self.floats(min(n, 32 * n.bit_length())) + (800 * n if n <= 4096 else 0)
        return self.storage[0] * n * n + self.storage[1] * n


DOUBLING = Family(
    "O(n^3)",
    "linear",
    "quadratic",
    (22, 0),
    frozenset(),
    frozenset({"shift", "gamma"}),
    doubles=True,
    compressed_from=257,
)
TRIPLET = DOUBLING._replace(storage=(36, 0), accepts=frozenset(), entrywise=True, compressed_from=None)
VECTOR = Family("O(n^2)", "sublinear", "linear", (1, 100), max_iter=10_000, patience=50, compressed_from=768)
NEWTON = Family("O(n log^2 n)", "linear", "quadratic", (0, 450), linear_cost=True)
EXPLICIT = Family("O(n^2) in all", "direct", "direct", (0, 80), accepts=frozenset())
FAST = Family("O(n) in all", "direct", "direct", (0, 6), accepts=frozenset(), linear_cost=True)


class Method(NamedTuple):
    iterates: Callable[[Any], Iterator[Iterate]]
    family: Family
    title: str
    check_gamma: Callable[[Task], None] | None = None

    @property
    def name(self) -> str:
        return self.iterates.__name__


METHODS = {
    method.name: method
    for method in (
        Method(direct.fast, FAST, "compress the quadrature, solve, extend"),
        Method(direct.explicit, EXPLICIT, "product formula over the roots of the secular equation"),
        Method(doubling.sda, DOUBLING, "structure-preserving doubling"),
        Method(
            doubling.adda,
            DOUBLING,
            "alternating-directional (two-parameter) doubling",
            doubling.require_large_gamma,
        ),
        Method(doubling.triplet, TRIPLET, "doubling that never subtracts, accurate in every entry"),
        Method(newton.newton, NEWTON, "Newton's method on the vector equations"),
        Method(vector.si, VECTOR, "simple iteration"),
        Method(vector.msi, VECTOR, "modified simple iteration"),
        Method(vector.nbj, VECTOR, "nonlinear block Jacobi"),
        Method(vector.nbgs, VECTOR, "nonlinear block Gauss-Seidel"),
    )
}


def find(name: str) -> Method:
    if (word := name.strip().lower()) not in METHODS:
        raise InputError(f"{quoted(name)} is unknown. {suggest(word, METHODS)}", "method")
    return METHODS[word]


def names(test: Callable[[Family], bool]) -> list[str]:
    return [name for name, method in METHODS.items() if test(method.family)]
