"""The usual baselines for any M-matrix equation: Newton's method, the fixed-point iterations and ALI.

Each starts from X = 0, rises to the minimal solution, and treats the four matrices as dense.
"""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array
from ..base.clock import untimed
from ..base.parameters import Parameter
from ..contract.iterate import Iterate
from ..contract.task import Problem, Task
from .method import Family, Storage, built_in
from .sylvester import Solver, by_schur_forms, by_substitution


def sylvester_newton(task: Task[Problem]) -> Iterator[Iterate]:
    """(A − XC)X⁺ + X⁺(D − CX) = B − XCX, solved for X⁺ − X, whose rounding errors shrink with it."""
    a, b, c, d = task.problem.matrices()
    x = np.zeros_like(b)
    yield Iterate(task.matrix(x))
    while True:
        left = a - x @ c
        change = by_schur_forms(left, d - c @ x)(b - left @ x - x @ d)
        x = x + change
        yield Iterate(task.matrix(x), task.step(change, x))


def fp(task: Task[Problem], splitting: str = "jacobi") -> Iterator[Iterate]:
    """A₁X⁺ + X⁺D₁ = XCX + X(D₁ − D) + (A₁ − A)X + B."""
    a, b, c, d = task.problem.matrices()
    a1, d1, solve = SPLITTINGS[splitting](a, d)
    a2, d2 = a1 - a, d1 - d
    x = np.zeros_like(b)
    yield Iterate(task.matrix(x))
    while True:
        old, x = x, solve(x @ c @ x + b if splitting == "sylvester" else (x @ c + a2) @ x + x @ d2 + b)
        yield Iterate(task.matrix(x), _step(task, x, old))


def ali(task: Task[Problem]) -> Iterator[Iterate]:
    """Y(sI + D − CX) = (sI − A)X + B, and then (sI + A − YC)X⁺ = Y(sI − D) + B."""
    a, b, c, d = task.problem.matrices()
    s = max(a.diagonal().max(), d.diagonal().max())
    s_a, s_d = s * np.eye(len(a)), s * np.eye(len(d))
    a_plus, a_minus, d_plus, d_minus = s_a + a, s_a - a, s_d + d, s_d - d
    x = np.zeros_like(b)
    yield Iterate(task.matrix(x))
    while True:
        y = np.linalg.solve((d_plus - c @ x).T, (a_minus @ x + b).T).T
        old, x = x, np.linalg.solve(a_plus - y @ c, y @ d_minus + b)
        yield Iterate(task.matrix(x), _step(task, x, old))


@untimed
def _step(task: Task[Problem], new: Array, old: Array) -> float:
    return task.step(new - old, new)


def _diagonals(a: Array, d: Array) -> tuple[Array, Array, Solver]:
    sums = np.add.outer(a.diagonal(), d.diagonal())
    return np.diag(a.diagonal()), np.diag(d.diagonal()), lambda right_side: right_side / sums


def _triangles(a: Array, d: Array) -> tuple[Array, Array, Solver]:
    lower, upper = np.tril(a), np.triu(d)
    solve = by_substitution(
        lower[::-1, ::-1].copy(), upper
    )  # in reverse order, the rows are upper triangular
    return lower, upper, lambda right_side: solve(right_side[::-1])[::-1].copy()


def _whole(a: Array, d: Array) -> tuple[Array, Array, Solver]:
    return a, d, by_schur_forms(a, d)


# Each gives A₁, D₁, and the solver of their Sylvester equation.
SPLITTINGS = {"jacobi": _diagonals, "gauss-seidel": _triangles, "sylvester": _whole}


SYLVESTER = Family("O(n^3)", "linear", "quadratic", Storage(squares=24), frozenset(), frozenset(), noisy=True)
BASELINE = SYLVESTER._replace(critical="sublinear", regular="linear", max_iter=10_000, noisy=False)
_SPLITTING = Parameter("choice", name="splitting", choices=tuple(SPLITTINGS))

METHODS = (
    built_in(fp, BASELINE, "fixed-point iteration", "Guo and Laub (2000)", _SPLITTING),
    built_in(ali, BASELINE, "alternately linearized implicit", "Bai, Guo and Xu (2006)"),
)
