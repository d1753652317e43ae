"""The usual baselines for any M-matrix equation: Newton's method, the fixed-point iterations and ALI.

Each starts from X = 0, rises to the minimal solution, and treats the four matrices as dense.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from ..base import memory
from ..base.arrays import Array
from ..base.clock import untimed
from ..contract.iterate import Iterate
from ..contract.task import Problem, Task

if TYPE_CHECKING:
    from threadpoolctl import ThreadpoolController

# Given the right side, it returns the X of one Sylvester equation.
_Solver = Callable[[Array], Array]
_library = untimed(memory.library)


def sylvester_newton(task: Task[Problem]) -> Iterator[Iterate]:
    """(A − XC)X⁺ + X⁺(D − CX) = B − XCX, solved for X⁺ − X, whose rounding errors shrink with it."""
    a, b, c, d = task.problem.matrices()
    x = np.zeros_like(b)
    yield Iterate(task.matrix(x))
    while True:
        left = a - x @ c
        change = _by_schur_forms(left, d - c @ x)(b - left @ x - x @ d)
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


def _diagonals(a: Array, d: Array) -> tuple[Array, Array, _Solver]:
    sums = np.add.outer(a.diagonal(), d.diagonal())
    return np.diag(a.diagonal()), np.diag(d.diagonal()), lambda right_side: right_side / sums


def _triangles(a: Array, d: Array) -> tuple[Array, Array, _Solver]:
    lower, upper = np.tril(a), np.triu(d)
    return lower, upper, _by_substitution(lower.T, upper, "T")


def _whole(a: Array, d: Array) -> tuple[Array, Array, _Solver]:
    return a, d, _by_schur_forms(a, d)


# Each gives A₁, D₁, and the solver of their Sylvester equation.
SPLITTINGS = {"jacobi": _diagonals, "gauss-seidel": _triangles, "sylvester": _whole}


def _by_schur_forms(a: Array, d: Array) -> _Solver:
    """Bartels and Stewart's method, with the reduction made once."""
    schur = _library("scipy.linalg").schur
    # SciPy may bring a BLAS of its own, whose threads would compete with NumPy's idle ones. That slows a
    # reduction of a few hundred rows twofold or more, and would make this method look worse than it is.
    with _thread_pools().limit(limits=1, user_api="blas"):
        (r, u), (s, v) = schur(a, check_finite=False), schur(d, check_finite=False)
    solve = _by_substitution(r, s, "N")
    return lambda right_side: u @ solve(u.T @ right_side @ v) @ v.T


@untimed
@cache
def _thread_pools() -> "ThreadpoolController":
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _by_substitution(r: Array, s: Array, transpose: str) -> _Solver:
    """For RX + XS, or RᵀX + XS, with R and S in Schur form."""
    trsyl = _library("scipy.linalg.lapack").dtrsyl
    r, s = np.asfortranarray(r), np.asfortranarray(s)

    def solve(right_side: Array) -> Array:
        x, scale, _ = trsyl(r, s, right_side, trana=transpose)
        return x / scale

    return solve
