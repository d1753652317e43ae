"""Near the critical case, the equation that is solved is the one that was given, and errors are true."""

from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

import nare_cli
from nare_cli import MatrixProblem, TransportProblem, solve
from nare_cli.general.algebra import polishing
from nare_cli.general.algebra.exact import exact_product
from nare_cli.general.equation import reference
from tests.compare import EPS, assert_close, close
from tests.general.examples import told
from tests.general.models import BALANCED, blocks, generator, minimal_mp, near_singular, psi_mp, worst_entry
from tests.oracles import distance


@pytest.mark.parametrize("scale", [1e-280, 1, 1e280])
def test_a_product_that_cancels_is_exact(rng, scale):
    rates, v = rng.random((30, 30)) * 10 ** rng.uniform(-6, 0, (30, 30)) * scale, rng.random(30) + 0.1
    diagonal = rates @ v / v
    exact = np.vectorize(Fraction, otypes=[object])
    expected = (exact(diagonal) * exact(v) - exact(rates) @ exact(v)).astype(float)
    assert_close(exact_product(rates, diagonal, v), expected, rel=EPS, abs=1e4 * EPS**2 * scale)


def circulant_row_sum(xi):
    return float(1 / (2 + mp.sqrt(4 - mp.mpf(xi))))


@pytest.mark.parametrize("n", [3, 100])
@pytest.mark.parametrize("gap", [1e-8, 1e-12, 1e-14, 2e-15])
def test_the_circulant_problem(n, gap):
    solution = solve(nare_cli.problem("circulant", n=n, xi=4 - gap))
    assert solution.problem.regime == "nonsingular"
    assert solution.warning == ""
    assert solution.error < 2e-14
    assert_close(solution.X.sum(axis=1), circulant_row_sum(4 - gap), rel=20 * EPS)


def test_a_shift_still_says_that_m_is_singular(nare):
    flags = ("--problem", "circulant", "--n", 3, "--parameter", "xi=4-1e-14", "--shift", "double")
    [row] = nare.json("solve", *flags, "--save", "x.npz")
    assert (row["regime"], row["warning"]) == ("null recurrent", None)
    assert_close(np.load("x.npz")["X"].sum(axis=1), 0.5, rel=1e-13)


@pytest.mark.parametrize("as_q", [True, False])
def test_killing_beyond_the_last_bits_is_refused_where_it_matters(as_q):
    q, rates = BALANCED - 2.0**-46 * np.eye(4), [-1, -1, 1, 1]
    problem = MatrixProblem.from_generator(q, rates) if as_q else MatrixProblem(*blocks(q, rates))
    assert len(told(problem)) == 2
    assert worst_entry(solve(problem, singular="no").X, psi_mp(q, rates, 2.0**-46)) < 1e-13
    assert worst_entry(solve(problem, shift="double").X, psi_mp(q, rates)) < 1e-13


def test_it_is_read_as_written_where_v_is_not_e():
    solution = solve(MatrixProblem(*nare_cli.problem("circulant", n=3, xi=4 - 1e-14).matrices()))
    assert_close(solution.X.sum(axis=1), circulant_row_sum(4 - 1e-14), rel=20 * EPS)


def test_what_the_last_bits_explain_stays_singular(rng):
    typed = [[-0.8, 0.1, 0.7], [0.1, -0.8, 0.7], [0.7, 0.7, -1.4]]
    solution = solve(MatrixProblem.from_generator(typed, [1, 1, -2]))
    assert (solution.problem.regime, solution.warning) == ("null recurrent", "")
    for size in rng.integers(2, 9, 300):
        rates = np.resize([1, -1], size)
        one_decimal = generator(rng.integers(1, 30, (size, size)) / 10).round(1)
        computed = generator(rng.random((size, size)))
        assert MatrixProblem.from_generator(one_decimal, rates).drift is not None
        assert MatrixProblem(*blocks(computed, rates * (1 + rng.random(size)))).drift is not None
    for n in range(4, 68, 4):
        assert MatrixProblem(*TransportProblem(n).matrices()).regime == "null recurrent"


def test_sums_that_are_meant_count_with_their_signs():
    q = BALANCED - np.diag([2.0**-48, -(2.0**-50), 0, 0])
    arrays = blocks(q, [-1, -1, 1, 1])
    assert worst_entry(solve(MatrixProblem(*arrays, singular="no")).X, minimal_mp(*arrays)) < 1e-13


@pytest.mark.parametrize("first", range(0, 200, 25))
def test_the_default_is_right_in_every_entry(first):
    for seed in range(first, first + 25):
        arrays = near_singular(seed)
        solution = solve(MatrixProblem(*arrays))
        assert solution.warning == ""
        assert worst_entry(solution.X, minimal_mp(*arrays)) < 1e-13


def test_an_equation_that_is_too_large_to_polish_says_how_far_off_it_is(monkeypatch):
    monkeypatch.setattr(polishing, "_MOST_PRODUCTS", 0)
    monkeypatch.setattr(reference, "_KEPT", {})  # so that no other test gets an unpolished one
    wrong = 0
    for seed in range(0, 200, 6):
        arrays = near_singular(seed)
        solution = solve(MatrixProblem(*arrays), "triplet")
        if (true := worst_entry(solution.X, minimal_mp(*arrays))) > 1e-12:
            wrong += 1
            assert solution.warning
            assert solution.entry_error > true / 2
    assert wrong > 5


def test_slow_states_alone_need_no_second_solve(monkeypatch):
    monkeypatch.setattr(
        "nare_cli.general.algebra.triplet.solution", lambda *args, **keywords: pytest.fail("solved")
    )
    assert solve(nare_cli.problem("on-off", sources=500)).entry_error < 1e-13


@pytest.mark.parametrize("method", ["triplet", "sda", "adda", "cr", "newton", "fp", "ali"])
def test_every_method_knows_its_true_errors(method):
    for seed in range(0, 200, 7):
        arrays = near_singular(seed)
        exact = minimal_mp(*arrays)
        for tolerance in (None, 1e-6):
            solution = solve(
                MatrixProblem(*arrays), method, tol=tolerance, max_iter=60, raise_on_failure=False
            )
            in_entries = worst_entry(solution.X[exact > 0], exact[exact > 0])
            assert solution.error == close(distance(solution.X, exact), rel=0.1, abs=2e-14)
            assert solution.entry_error == close(in_entries, rel=0.1, abs=2e-14)


def test_the_worst_entry_is_told_in_full():
    problem = nare_cli.problem("circulant")
    solution, exact = solve(problem, "newton"), solve(problem).X
    assert solution.entry_error == close(worst_entry(solution.X, exact), rel=1e-6)
    assert solution.entry_error > 1e6
    assert f"off by {solution.entry_error:.0e}" in solution.warning
    assert solve(problem, "newton", tol=1e-12).warning == ""  # its negative entries are rounding


@pytest.mark.parametrize("coupling", [1e-4, 1e-8, 1e-12])
def test_a_null_vector_is_right_across_a_weak_coupling(coupling):
    """The numbers are whole, so M is exactly singular."""
    fast, v = round(1 / coupling), np.array([1, 2, 1, 4])
    q = generator([[0, 1, fast, 0], [0, 0, 0, 3 * fast], [2 * fast, 0, 0, 0], [0, fast, 1, 0]])
    right = MatrixProblem(*blocks(q / v, [-1, -1, 1, 1])).right
    assert_close(right / right[0], v, rel=16 * EPS)
