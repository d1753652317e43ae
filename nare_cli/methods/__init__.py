"""The table of methods. It imports no numerics, so the help can list it.

A method is a generator of iterates, called with a ``Task``. To add one, write the generator and
give it a line here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .task import Iterate, Task


@dataclass(frozen=True)
class Family:
    """What the methods of one module share."""

    module: str
    cost: str
    critical: str  # convergence in the critical case, unshifted
    regular: str  # convergence off it, or with a shift
    floats: Callable[[int], float]  # peak storage at size n, scoring included
    max_iter: int = 100
    patience: int = 8  # steps without progress that count as a stall
    direct: bool = False
    linear_cost: bool = False  # O(n) work, so that scoring must not be O(n²) either
    general: bool = False  # needs no transport structure


DOUBLING = Family("doubling", "O(n^3)", "linear", "quadratic", lambda n: 22 * n * n, general=True)
VECTOR = Family(
    "vector", "O(n^2)", "sublinear", "linear", lambda n: n * n + 100 * n, max_iter=10_000, patience=50
)
NEWTON = Family("newton", "O(n log^2 n)", "linear", "quadratic", lambda n: 450 * n, linear_cost=True)
EXPLICIT = Family("explicit", "O(n^2) in all", "direct", "direct", lambda n: 80 * n, direct=True)
COMPRESSED = Family(
    "compressed", "O(n) in all", "direct", "direct", lambda n: 6 * n, direct=True, linear_cost=True
)


@dataclass(frozen=True)
class Method:
    """A named generator in its family's module."""

    name: str
    family: Family
    title: str

    def load(self) -> Callable[[Task], Iterator[Iterate]]:
        return getattr(import_module(f".{self.family.module}", __name__), self.name)


METHODS = {
    method.name: method
    for method in (
        Method("fast", COMPRESSED, "compress the quadrature, solve, extend"),
        Method("explicit", EXPLICIT, "product formula over the roots of the secular equation"),
        Method("sda", DOUBLING, "structure-preserving doubling"),
        Method("adda", DOUBLING, "alternating-directional (two-parameter) doubling"),
        Method("newton", NEWTON, "Newton's method on the vector equations"),
        Method("si", VECTOR, "simple iteration"),
        Method("msi", VECTOR, "modified simple iteration"),
        Method("nbj", VECTOR, "nonlinear block Jacobi"),
        Method("nbgs", VECTOR, "nonlinear block Gauss-Seidel"),
    )
}
