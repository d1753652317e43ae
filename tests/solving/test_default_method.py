"""With no method named, the result is vouched for. A method that is named runs as it was published."""

import numpy as np
import pytest

import nare_cli
from nare_cli import AccuracyWarning, MatrixProblem, load, solve
from nare_cli.general.equation import vouching
from tests.general.models import BALANCED, blocks, generator, one_slow_state, psi_mp, sources
from tests.oracles import entrywise, psi_extended

RATES = [-1, -1, 1, 1]


@pytest.mark.parametrize("settings", [{"max_iter": 30}, {"stop": "residual"}, {"tol": 1e-6}])
def test_zero_drift_is_right_to_rounding_under_any_rule(settings):
    solution = solve(MatrixProblem(*blocks(BALANCED, RATES)), **settings, history=True)
    assert (solution.method, solution.shift, solution.gamma, solution.warning) == ("adda", "double", 6, "")
    assert entrywise(solution.X, psi_mp(BALANCED, RATES)) < 1e-13
    assert len(solution.history) == solution.iterations + 1


def test_a_named_method_is_never_replaced():
    solution = solve(MatrixProblem(*blocks(BALANCED, RATES)), "triplet", max_iter=30, raise_on_failure=False)
    assert (solution.method, solution.status) == ("triplet", "max_iter")


@pytest.mark.parametrize("sign", [1, -1])
def test_the_quick_path_gives_way_where_it_is_inaccurate(sign):
    q, rates = one_slow_state()
    solution = solve(MatrixProblem.from_generator(q, sign * rates))
    assert solution.warning == ""
    assert entrywise(solution.X, psi_extended(*blocks(q, sign * rates))) < 2e-13


def test_a_rule_that_is_named_ends_the_default_too():
    solution = solve(MatrixProblem.from_generator(*sources(40, 1.0, 5.5)), stop="residual", tol=1e-6)
    assert solution.method == "triplet"
    assert solution.error > 1e-12


def test_the_row_and_the_saved_solution_record_what_was_returned(nare):
    np.savez("q.npz", Q=BALANCED, rates=RATES)
    [row] = nare.json("solve", "--matrices", "q.npz", "--max-iter", 30, "--save", "x.npz")
    saved = np.load("x.npz")
    assert (row["method"], row["shift"], row["gamma"], row["status"]) == ("adda", "double", 6, "converged")
    assert (saved["method"], saved["shift"], saved["gamma"]) == ("adda", "double", 6)


def test_such_a_row_is_resumed_but_never_taken_for_a_named_methods(nare):
    np.savez("q.npz", Q=BALANCED, rates=RATES)
    nare.inside("run", nare.config("matrices: q.npz\nmax_iter: 30"))
    assert "1 of 1" in nare.inside("run", "sweep.yaml", "--resume").stderr
    assert "0 of 1" in nare.inside("run", "sweep.yaml", "--resume", "--set", "method=triplet").stderr
    assert nare.rows()[0]["method"] == "triplet"


@pytest.mark.parametrize("method", [None, "triplet", "sda"])
def test_y_is_as_accurate_as_x(method):
    q, rates = one_slow_state()
    y = solve(MatrixProblem.from_generator(q, -rates), method).Y
    assert entrywise(y, psi_extended(*blocks(q, rates))) < 2e-13


def test_y_has_a_warning_of_its_own(nare, monkeypatch):
    """The drift is slightly positive, so X is stochastic whatever the rounding. Y is not."""
    q, rates = generator([[0, 1, 1e-30], [1 + 1e-6, 0, 0], [1e-6, 0, 0]]), [-1, 1, -1]
    assert entrywise(solve(MatrixProblem.from_generator(q, rates)).Y, psi_mp(q, [1, -1, 1])) < 1e-12

    monkeypatch.setattr(vouching, "ALWAYS_RIGHT_UP_TO", 0)
    monkeypatch.setattr(vouching, "_polished", lambda model, x, *_, **__: (x, np.inf))
    with pytest.warns(AccuracyWarning, match="dual equation.*rounding") as caught:
        _ = solve(MatrixProblem.from_generator(q, rates), "adda").Y
    assert caught[-1].filename == __file__

    np.savez("q.npz", Q=q, rates=rates)
    assert "Warning: in the dual" in nare.inside("solve", "--matrices", "q.npz", "--save", "x.npz").stderr
    with pytest.warns(AccuracyWarning, match="dual equation"):
        _ = load("x.npz").Y


def test_a_shifted_iterate_that_fails_its_check_gives_way(monkeypatch):
    monkeypatch.setattr(vouching, "error_if_well_mixed", lambda *_: None)
    solution = solve(MatrixProblem.from_generator(BALANCED, RATES))
    assert "never subtracts" in solution.message
    assert entrywise(solution.X, psi_mp(BALANCED, RATES)) < 1e-12


def shift_seen_by_a_method_of_ones_own(problem, **settings):
    def mine(problem, shifted):
        yield from [np.zeros(problem.shape)] * 2

    return solve(problem, mine, raise_on_failure=False, **settings).shift


def test_a_named_method_takes_no_shift_unasked():
    problem = nare_cli.problem("circulant-singular")
    assert [solve(problem, method).shift for method in ("sda", "adda", "cr")] == ["none"] * 3
    assert shift_seen_by_a_method_of_ones_own(problem) == "none"
    assert entrywise(solve(problem, "adda").X, solve(problem).X) < 1e-13


@pytest.mark.parametrize(
    ("problem", "shift"),
    [
        (nare_cli.problem("circulant", n=4), "none"),
        (nare_cli.problem("circulant-singular", n=4), "single"),
        (nare_cli.problem("bean"), "double"),
        (nare_cli.TransportProblem(8), "double"),
    ],
)
def test_auto_is_the_fullest_valid_shift(problem, shift):
    assert solve(problem, "sda", "auto").shift == shift
    assert shift_seen_by_a_method_of_ones_own(problem, shift="auto") == shift
    assert solve(problem, "triplet", "auto").shift == "none"
    assert solve(problem, shift="auto").entry_error < 1e-12


def test_auto_says_nothing_about_row_sums():
    killed = MatrixProblem.from_generator([[-1.0000001, 1], [2, -2]], [1, -1])
    assert solve(killed, "sda", "auto").problem.regime == "nonsingular"


def test_an_even_chain_of_zero_drift_is_shifted_at_any_size():
    solution = solve(MatrixProblem.from_generator(BALANCED, RATES))
    assert (solution.method, solution.shift, solution.warning) == ("adda", "double", "")
    assert solution.iterations < 8
    assert entrywise(solution.X, psi_mp(BALANCED, RATES)) < 1e-14
