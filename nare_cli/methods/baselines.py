"""The usual baselines for any M-matrix equation: Newton's method, the fixed-point iterations and ALI.

Each starts from X = 0, rises to the minimal solution, and treats the four matrices as dense.
"""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array
from ..base.clock import untimed
from ..base.parameters import Parameter
from ..contract.iterate import Iterate, Matrix
from ..contract.task import Problem, Task
from .method import GAMMAS, Family, Flops, Storage, built_in
from .rates import cayley_rate, spectral_radius
from .sylvester import Solver, by_schur_forms, by_substitution


def sylvester_newton(task: Task[Problem]) -> Iterator[Iterate]:
    """Yield the iterates of Newton's method.

    (A − XC)X⁺ + X⁺(D − CX) = B − XCX, solved for X⁺ − X, whose rounding errors shrink with it.
    """
    a, b, c, d = task.problem.matrices()
    x = np.zeros_like(b)
    yield Iterate(task.matrix(x))
    while True:
        left = a - x @ c
        change = by_schur_forms(left, d - c @ x)(b - left @ x - x @ d)
        x = x + change
        yield Iterate(task.matrix(x), task.step(change, x))


def sylvester_newton_flops(task: Task[Problem]) -> Flops:
    """Count the products XC, CX and XCX, and the whole of Bartels and Stewart's method."""
    m, n = task.problem.shape
    return Flops(0, 2 * m * n * (m + n + min(m, n)) + _schur_flops(m, n) + _solving_flops(m, n))


def _schur_flops(m: int, n: int) -> float:
    return 25 * (m**3 + n**3)  # as Golub and Van Loan count a real Schur form with its vectors


def _solving_flops(m: int, n: int) -> float:
    """Count four products with Schur vectors, and the substitution between them."""
    return 5 * m * n * (m + n)


def fp(task: Task[Problem], splitting: str = "jacobi") -> Iterator[Iterate]:
    """Yield the iterates of a fixed-point splitting. A₁X⁺ + X⁺D₁ = XCX + X(D₁ − D) + (A₁ − A)X + B."""
    a, b, c, d = task.problem.matrices()
    a1, d1, solve = SPLITTINGS[splitting](a, d)
    a2, d2 = a1 - a, d1 - d
    x = np.zeros_like(b)
    yield Iterate(task.matrix(x))
    while True:
        old, x = x, solve(x @ c @ x + b if splitting == "sylvester" else (x @ c + a2) @ x + x @ d2 + b)
        yield Iterate(task.matrix(x), _step(task, x, old))


def _fp_rate(task: Task[Problem], x: Matrix, splitting: str) -> float | None:
    """Return the rate of A₁H⁺ + H⁺D₁ = (XC + A₁ − A)H + H(CX + D₁ − D)."""
    (a, _, c, d), solution = task.problem.matrices(), x.dense()
    a1, d1, solve = SPLITTINGS[splitting](a, d)
    left, right = a1 - a + solution @ c, d1 - d + c @ solution
    return spectral_radius(lambda h: solve(left @ h + h @ right), solution.shape, is_nonnegative=True)


def _fp_flops(task: Task[Problem], splitting: str) -> Flops:
    """Count XCX, and the rest of the step.

    Two triangular products and a substitution cost as two products.
    """
    m, n = task.problem.shape
    quadratic = 4 * m * n * min(m, n)
    if splitting == "sylvester":
        return Flops(_schur_flops(m, n), quadratic + _solving_flops(m, n))
    return Flops(0, quadratic + 2 * m * n * (m + n))


def ali(task: Task[Problem], gamma_a: float | None = None, gamma_d: float | None = None) -> Iterator[Iterate]:
    """Yield the iterates of the alternately linearized implicit method.

    Y(γ_a I + D − CX) = (γ_a I − A)X + B, and then (γ_d I + A − YC)X⁺ = Y(γ_d I − D) + B.
    """
    a, b, c, d = task.problem.matrices()
    usual = max(a.diagonal().max(), d.diagonal().max())
    gamma_a, gamma_d = gamma_a or usual, gamma_d or usual
    d_plus, a_minus = gamma_a * np.eye(len(d)) + d, gamma_a * np.eye(len(a)) - a
    a_plus, d_minus = gamma_d * np.eye(len(a)) + a, gamma_d * np.eye(len(d)) - d
    x = np.zeros_like(b)
    yield Iterate(task.matrix(x))
    while True:
        y = np.linalg.solve((d_plus - c @ x).T, (a_minus @ x + b).T).T
        old, x = x, np.linalg.solve(a_plus - y @ c, y @ d_minus + b)
        yield Iterate(task.matrix(x), _step(task, x, old))


def _ali_rate(task: Task[Problem], x: Matrix, gamma_a: float | None, gamma_d: float | None) -> float:
    """Return the rate of H⁺ = (γ_d I + L)⁻¹(γ_a I − L)H(γ_a I + R)⁻¹(γ_d I − R).

    Here L = A − XC and R = D − CX.
    """
    a, _, _, d = task.problem.matrices()
    usual = max(a.diagonal().max(), d.diagonal().max())
    return cayley_rate(task, x, gamma_a or usual, gamma_d or usual)


def _ali_flops(task: Task[Problem], **options: object) -> Flops:
    """Count two products, a factorization and a solve in each half of the step."""
    m, n = task.problem.shape
    return Flops(0, 6 * m * n * (m + n) + 2 / 3 * (m**3 + n**3))


def mali(
    task: Task[Problem], gamma_a: float | None = None, gamma_d: float | None = None, weight: float = 1.0
) -> Iterator[Iterate]:
    """Yield the iterates of the modified form of ``ali``.

    Y = X + R(X)(γ_a I + L(D))⁻¹, and then X⁺ = Y + (γ_d I + L(A))⁻¹R(Y).

    L(Z) is the strictly lower triangle of Z, with Z's diagonal divided by the weight.
    """
    a, b, c, d = task.problem.matrices()

    def residual(x: Array) -> Array:
        return (x @ c - a) @ x - x @ d + b

    right, left = _inverse_triangles(a, d, gamma_a, gamma_d, weight)
    x = np.zeros_like(b)
    yield Iterate(task.matrix(x))
    while True:
        y = x + residual(x) @ right
        old, x = x, y + left @ residual(y)
        yield Iterate(task.matrix(x), _step(task, x, old))


def _inverse_triangles(
    a: Array, d: Array, gamma_a: float | None, gamma_d: float | None, weight: float
) -> tuple[Array, Array]:
    """Return (γ_a I + L(D))⁻¹ and (γ_d I + L(A))⁻¹."""

    def inverse(gamma: float, z: Array) -> Array:
        return np.linalg.inv(np.tril(z, -1) + np.diag(gamma + z.diagonal() / weight))

    return inverse(gamma_a or a.diagonal().max(), d), inverse(gamma_d or d.diagonal().max(), a)


def _mali_rate(
    task: Task[Problem], x: Matrix, gamma_a: float | None, gamma_d: float | None, weight: float
) -> float | None:
    """Return the rate of the step of ``mali``, in which R(X + H) is −(A − XC)H − H(D − CX) to first order."""
    (a, _, c, d), solution = task.problem.matrices(), x.dense()
    right, left = _inverse_triangles(a, d, gamma_a, gamma_d, weight)
    closed_a, closed_d = a - solution @ c, d - c @ solution

    def step(h: Array) -> Array:
        half = h - (closed_a @ h + h @ closed_d) @ right
        return half - left @ (closed_a @ half + half @ closed_d)

    return spectral_radius(step, solution.shape)


def _mali_flops(task: Task[Problem], **options: object) -> Flops:
    """Count two products, a triangular product and a triangular solve in each half of the step."""
    m, n = task.problem.shape
    return Flops(0, 6 * m * n * (m + n))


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
_WEIGHT = Parameter("real", name="weight", bounds="weight > 0")
_SPLITTING = Parameter("choice", name="splitting", choices=tuple(SPLITTINGS))

METHODS = (
    built_in(
        fp,
        BASELINE,
        "fixed-point iteration",
        "Guo and Laub (2000)",
        _SPLITTING,
        rate=_fp_rate,
        flops=_fp_flops,
    ),
    built_in(
        ali,
        BASELINE,
        "alternately linearized implicit",
        "Bai, Guo and Xu (2006)",
        *GAMMAS,
        rate=_ali_rate,
        flops=_ali_flops,
    ),
    built_in(
        mali,
        BASELINE,
        "modified ali, with fixed matrices",
        "after Guan (2019)",
        *GAMMAS,
        _WEIGHT,
        rate=_mali_rate,
        flops=_mali_flops,
    ),
)
