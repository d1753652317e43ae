"""Equations at the ends of the floating-point range are right, or warned."""

import numpy as np
import pytest

from nare_cli import InputError, MatrixProblem, enclosure, solve
from tests.compare import assert_close
from tests.general import families
from tests.general.models import generator

BY_COLUMNS = [[1e16 + 2, -1e16], [-1e16, 1e16 + 2]], [[2], [2]], [[1, 1]], [[4]]


def test_columns_do_not_override_exact_row_sums_in_silence():
    for function in (solve, enclosure):
        with pytest.raises(
            InputError, match=r"0\.5 if it is a generator, and 0\.38196601 if its sums are meant"
        ):
            function(MatrixProblem(*BY_COLUMNS))
    assert_close(solve(MatrixProblem(*BY_COLUMNS, singular="no")).X, (3 - 5**0.5) / 2, rel=1e-14)


def test_a_rare_state_need_not_return_where_the_drift_is_just_negative():
    jumps = [[0, 1, 1e-26], [1, 0, 0], [1e-12, 0, 0]]
    solution = solve(MatrixProblem.from_generator(generator(jumps), [1, -1, 1]))
    true = np.abs(solution.X[:, 0] / [0.99999999999999, 0.9901951359278386] - 1).max()
    assert (true <= 1e-12, solution.warning) == (True, "")


def assert_right(problem):
    solution = solve(problem)
    assert families.true_entry_error(solution.X, *enclosure(problem)) <= 1e-12
    assert solution.warning == ""


def test_paths_that_underflow_do_not_give_an_accurate_zero():
    jumps = [[0, 1e-130, 0, 1], [0, 0, 1e-100, 0], [0, 1, 0, 1e-80], [1e-220, 0, 0, 0]]
    problem = MatrixProblem.from_generator(generator(jumps), [-1, -1, -1, 1])
    assert_close(enclosure(problem)[0], [[1e-220, 1e-170, 1e-270]], rel=1e-12)
    assert_right(problem)


def test_nor_does_a_longer_path_that_underflows():
    jumps = np.diag([1e-270, 1e-220, 1, 1e-40], 1)
    jumps[4, :2] = 1e-260, 1
    problem = MatrixProblem.from_generator(generator(jumps), [-2, 1, 1, -1, 2])
    assert_close(enclosure(problem)[0][0, 0], 2e-210, rel=1e-12)
    assert_right(problem)


@pytest.mark.parametrize("seed", [722, 899])
def test_falling_states_that_are_1e200_times_as_slow_as_the_rising_ones(seed):
    problem = families.problem_of(families.data_of(families.over_250_decades, seed))
    assert families.true_entry_error(solve(problem).X, *enclosure(problem)) <= 1e-12


@pytest.mark.parametrize("factor", [1e160, 1e-160])
def test_blocks_of_very_different_sizes(factor):
    solution = solve(MatrixProblem([[2]], [[factor]], [[1 / factor]], [[2]]))
    assert_close(solution.X, (2 - 3**0.5) * factor, rel=1e-14)
    assert solution.warning == ""
