"""Predicted rates and condition numbers, against dense Jacobians, long runs and published figures."""

import math

import mpmath
import numpy as np
import pytest

import nare_cli
from nare_cli import MatrixProblem, TransportProblem, solve
from nare_cli.methods import rates
from nare_cli.solving.settings import complete, equation_of
from tests.compare import close

pytestmark = pytest.mark.filterwarnings("ignore::nare_cli.AccuracyWarning")

VECTOR = ("si", "msi", "nbj", "nbgs")
GENERAL = [
    ("fp", {}),
    ("fp", {"splitting": "gauss-seidel"}),
    ("fp", {"splitting": "sylvester"}),
    ("ali", {}),
    ("ali", {"gamma_a": 30.0, "gamma_d": 45.0}),
    ("mali", {}),
    ("mali", {"gamma_a": 30.0, "weight": 1.2}),
]


def queue(seed, m=5, n=4, killing=0.05, decades=1):
    rng = np.random.default_rng(seed)
    rates = 10 ** rng.uniform(-decades, 0, (m + n, m + n))
    np.fill_diagonal(rates, 0)
    speeds = rng.uniform(0.5, 2, m + n) * np.repeat([1, -1], [m, n])
    return MatrixProblem.from_generator(rates - np.diag(rates.sum(axis=1)), speeds, killing)


def radius_of(step, point):
    """Return the spectral radius of a step's Jacobian, which a complex step gives to rounding."""
    units = np.eye(point.size).reshape(-1, *point.shape)
    return np.abs(
        np.linalg.eigvals([step(point + 1e-30j * unit).imag.ravel() * 1e30 for unit in units])
    ).max()


def late_rate(solution):
    errors = [line.error for line in solution.history if line.error > 1e-11]
    return (errors[-1] / errors[-5]) ** (1 / 4)


def vector_step(problem, method, shift):
    """Return the paper's step on (M, N), and its fixed point."""
    equation = equation_of(problem)
    factors = complete(equation, {"method": method, "shift": shift}).task(equation).factors
    q1, q2, e1, e2 = (rows.T for rows in factors)
    t, x = 1 / np.add.outer(problem.delta, problem.gamma), solve(problem).X

    def update(own, other, t, q, e):
        s = np.einsum("ij,ja,jb->iab", t, other, q)
        if method in ("si", "msi"):
            return np.einsum("ia,iab->ib", own, s) + e
        return np.einsum("ia,iab->ib", e, np.linalg.inv(np.eye(s.shape[1]) - s))

    def step(pair):
        m = update(pair[0], pair[1], t, q1, e2)
        return np.array([m, update(pair[1], m if method in ("msi", "nbgs") else pair[0], t.T, q2, e1)])

    return step, np.array([x @ q1 + e2, x.T @ q2 + e1])


def general_step(problem, method, splitting="jacobi", gamma_a=None, gamma_d=None, weight=1.0):
    a, b, c, d = problem.matrices()
    m, n = (np.eye(size) for size in problem.shape)
    tops = a.diagonal().max(), d.diagonal().max()

    def fp(x):
        parts = {"jacobi": (a * m, d * n), "gauss-seidel": (np.tril(a), np.triu(d)), "sylvester": (a, d)}
        a1, d1 = parts[splitting]
        right_side = x @ c @ x + x @ (d1 - d) + (a1 - a) @ x + b
        return np.linalg.solve(np.kron(a1, n) + np.kron(m, d1.T), right_side.ravel())

    def ali(x):
        first, second = gamma_a or max(tops), gamma_d or max(tops)
        y = ((first * m - a) @ x + b) @ np.linalg.inv(first * n + d - c @ x)
        return np.linalg.solve(second * m + a - y @ c, y @ (second * n - d) + b)

    def mali(x):
        right = (gamma_a or tops[0]) * n + np.tril(d, -1) + d * n / weight
        left = (gamma_d or tops[1]) * m + np.tril(a, -1) + a * m / weight
        y = x + (x @ c @ x - x @ d - a @ x + b) @ np.linalg.inv(right)
        return y + np.linalg.solve(left, y @ c @ y - y @ d - a @ y + b)

    return {"fp": fp, "ali": ali, "mali": mali}[method]


@pytest.mark.parametrize(
    ("problem", "expected", "condition"),
    [
        (
            TransportProblem(64, 0.9, 0.99),
            (0.1625404700, 0.1546609909, 0.0651021007, 0.0042382835),
            2.5036917,
        ),
        (TransportProblem(32, 0.1, 0.9), (0.6734179198, 0.6122898992, 0.4719949195, 0.2227792041), 8.2978092),
    ],
)
def test_known_figures(problem, expected, condition):
    assert [solve(problem, method).predicted_rate for method in VECTOR] == close(expected, abs=1e-10)
    assert solve(problem).condition == close(condition, abs=1e-7)
    assert solve(MatrixProblem(*problem.matrices())).condition == close(condition, abs=1e-7)


def test_the_critical_case_and_two_by_two():
    critical = TransportProblem(32)
    assert solve(critical, "si", "double").predicted_rate == close(0.7087975248, abs=1e-10)
    for method in ("si", "sda"):
        unshifted = solve(critical, method, max_iter=3, raise_on_failure=False)
        assert unshifted.predicted_rate == close(1, abs=1e-12)
    assert (
        unshifted.condition == solve(nare_cli.problem("circulant-singular", n=8, xi=1)).condition == math.inf
    )
    small = solve(nare_cli.problem("two-by-two"), "fp")
    assert small.predicted_rate == close(0.6551172018, abs=1e-10)
    assert small.condition == close(6.4152371, abs=1e-7)


@pytest.fixture(params=["dense", "Arnoldi"])
def either_way(request, monkeypatch):
    if request.param == "Arnoldi":
        monkeypatch.setattr(rates, "_DENSE_UP_TO", 0)
        monkeypatch.setattr(rates, "_VECTORS", 16)


@pytest.mark.parametrize("shift", ["none", "single", "double"])
@pytest.mark.parametrize("method", VECTOR)
def test_vector_iterations(method, shift, either_way, rng):
    problem = TransportProblem(16, rng.uniform(0, 0.2), 1 - 10 ** rng.uniform(-3, -1.5))
    solution = solve(problem, method, shift, stop="step", tol=1e-14, history=True)
    assert solution.predicted_rate == close(radius_of(*vector_step(problem, method, shift)), abs=1e-6)
    assert solution.predicted_rate == close(late_rate(solution), rel=0.02)


@pytest.mark.parametrize("problem", [queue(1), queue(2, killing=0), TransportProblem(8, 0.2, 0.95)], ids=repr)
@pytest.mark.parametrize(("method", "options"), GENERAL)
def test_general_iterations(problem, method, options, either_way):
    solution = solve(problem, method, options=options, stop="error", tol=1e-11, history=True)
    jacobians = radius_of(general_step(problem, method, **options), solve(problem).X)
    assert solution.predicted_rate == close(jacobians, abs=1e-6)
    assert solution.predicted_rate == close(late_rate(solution), rel=0.02)


@pytest.mark.parametrize("problem", [queue(3, killing=0), TransportProblem(16, 0.3, 0.99)], ids=repr)
@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("sda", {}),
        ("sda", {"shift": "auto", "gamma": 400}),
        ("adda", {"shift": "auto"}),
        ("adda", {"options": {"gamma_a": 300, "gamma_d": 500}}),
        ("triplet", {}),
    ],
)
def test_the_error_of_doubling_follows_the_power(problem, method, settings):
    solution = solve(problem, method, history=True, **settings)
    *_, before, last = (line for line in solution.history if line.error > 1e-13)
    seen = math.log(last.error / before.error) / 2**before.iteration
    assert math.log(solution.predicted_rate) == close(seen, rel=0.1)


def test_large_problems_have_rates_on_either_kernel():
    for method in ("nbj", "sda"):
        smaller, larger = (
            solve(TransportProblem(n, 0.1, 0.9), method, gamma=1e5 if method == "sda" else None)
            for n in (2048, 8192)
        )
        assert 1 - larger.predicted_rate == close(1 - smaller.predicted_rate, rel=1e-4)
    assert larger.condition is None


def test_other_methods_have_none_and_an_unchecked_equation_no_condition():
    problem = TransportProblem(8, 0.5, 0.5)
    for method in ("fast", "explicit", "newton", "cr", "anderson", "rre"):
        assert solve(problem, method).predicted_rate is None
    unchecked = solve(MatrixProblem(*problem.matrices(), unchecked=True), "fp")
    assert unchecked.condition is None
    assert unchecked.predicted_rate == close(solve(problem, "fp").predicted_rate, rel=1e-9)


@pytest.mark.parametrize("problem", [queue(4, 3, 2, 0, 25), queue(5, 2, 3, 1e-9, 12)], ids=repr)
def test_the_condition_number_counts_the_smallest_entries(problem):
    a, b, c, d = (block.astype(object) * mpmath.mpf(1) for block in problem.matrices())
    x, (m, n) = solve(problem).X, problem.shape
    with mpmath.workdps(80):
        operator = np.kron(a - x @ c, np.eye(n)) + np.kron(np.eye(m), (d - c @ x).T)
        right_side = abs(a) @ x + x @ abs(d) + x @ c @ x + b
        z = mpmath.lu_solve(mpmath.matrix(operator.tolist()), right_side.ravel().tolist())
    expected = float(max(each / entry for each, entry in zip(z, x.ravel(), strict=True)))
    assert solve(problem).condition == close(expected, rel=1e-10 + 1e-14 * expected)


def test_theory_fills_the_columns_of_every_output(nare):
    flags = ("solve", "--n", 32, "--method", "si", "--shift", "double")
    [plain] = nare.json(*flags)
    assert plain["predicted_rate"] is plain["condition"] is plain["flops"] is None
    [row] = nare.json(*flags, "--theory", "--csv", "rows.csv", "--save", "x.mat", "--history", "h.csv")
    assert row["condition"] == nare_cli.load("x.mat").condition == math.inf
    assert row["variant_id"] == plain["variant_id"]
    assert nare.json("report", "rows.csv") == [row]
    assert nare.json("report", "h.csv")[-1]["flops"] == row["flops"] == nare_cli.load("x.mat").flops


def test_the_bundled_config_sets_predicted_beside_observed_rates(nare):
    for row in nare.json("run", "rates", "--set", "n=32"):
        assert row["observed_rate"] == close(row["predicted_rate"], rel=1e-3)


@pytest.mark.parametrize(("method", "options"), [GENERAL[0], GENERAL[1], GENERAL[5]])
def test_eigenvalues_that_crowd_along_a_circle(method, options, monkeypatch):
    def rate():
        return solve(nare_cli.problem("circulant", n=24), method, options=options).predicted_rate

    by_arnoldi = rate()
    monkeypatch.setattr(rates, "_DENSE_UP_TO", 1000)
    assert by_arnoldi == close(rate(), abs=1e-6)
