"""With no method named, a first choice that disappoints is followed by the second."""

import numpy as np
import pytest

from nare_cli import AccuracyWarning, MatrixProblem, load, solve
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


def test_the_first_choice_stays_if_the_second_is_worse():
    solution = solve(MatrixProblem.from_generator(*sources(40, 1.0, 5.5)), stop="residual", tol=1e-6)
    assert solution.method == "triplet"


def test_the_row_and_the_saved_solution_record_what_was_returned(nare):
    np.savez("q.npz", Q=BALANCED, rates=RATES)
    [row] = nare.json("solve", "--matrices", "q.npz", "--max-iter", 30, "--save", "x.npz")
    saved = np.load("x.npz")
    assert (row["method"], row["shift"], row["gamma"], row["status"]) == ("adda", "double", 6, "converged")
    assert (saved["method"], saved["shift"], saved["gamma"]) == ("adda", "double", 6)


def test_such_a_row_is_resumed_but_never_taken_for_the_first_choices(nare):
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


def test_y_has_a_warning_of_its_own(nare):
    """The drift is slightly positive, so X is stochastic whatever the rounding. Y is not."""
    q, rates = generator([[0, 1, 1e-30], [1 + 1e-12, 0, 0], [1e-12, 0, 0]]), [-1, 1, -1]
    solution = solve(MatrixProblem.from_generator(q, rates))
    assert solution.error < 1e-13
    assert set(solution.warning_kinds) <= {"small-entries"}
    with pytest.warns(AccuracyWarning, match="dual equation.*rounding the data") as caught:
        _ = solution.Y
    assert caught[0].filename == __file__

    np.savez("q.npz", Q=q, rates=rates)
    assert "Warning: in the dual" in nare.inside("solve", "--matrices", "q.npz", "--save", "x.npz").stderr
    with pytest.warns(AccuracyWarning, match="dual equation"):
        _ = load("x.npz").Y


def test_an_even_chain_of_zero_drift_is_shifted_at_any_size():
    solution = solve(MatrixProblem.from_generator(BALANCED, RATES))
    assert (solution.method, solution.shift, solution.warning) == ("adda", "double", "")
    assert solution.iterations < 8
    assert entrywise(solution.X, psi_mp(BALANCED, RATES)) < 1e-14
