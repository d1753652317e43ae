"""Rounded generators: what the digits explain, and what they do not."""

import os

import numpy as np
import pytest

from nare_cli import AccuracyWarning, InputError, MatrixProblem, TransportProblem, solve
from tests.compare import assert_close, close
from tests.general.models import EVEN, FOUR, blocks, generator, psi_mp, worst_entry

RATES = [1, 1, -1, -1]


def written(name, arrays, form):
    os.mkdir(name)
    for key, block in zip("ABCD", arrays, strict=True):
        np.savetxt(f"{name}/{key}.csv", block, delimiter=",", fmt=form)
    return name


def printed(array, digits):
    return np.vectorize(lambda x: float(f"{x:.{digits}g}"))(array)


@pytest.mark.parametrize("form", ["%.12g", "%.12f", "%.11e", "%.18e"])
def test_a_killing_rate_that_the_digits_cannot_explain_stays(nare, form):
    arrays = blocks(FOUR / 3 - np.diag([1e-6, 0, 0, 0]), [1, 1, -1.01, -1.01])
    solution = solve(MatrixProblem.from_file(written("killed", arrays, form)))
    assert solution.X[0].sum() == close(0.99992806, abs=5e-9) and solution.warning == ""


def test_so_does_one_beside_rounding_that_no_digits_show():
    q = printed(FOUR / 3 - np.diag([1e-6, 0, 0, 0]), 12)
    solution = solve(MatrixProblem(*blocks(q, [1, 1, -1.01, -1.01])))
    assert solution.X[0].sum() == close(0.99992806, abs=5e-9) and solution.warning == ""


def test_where_both_readings_are_possible_both_are_told(nare):
    name = written("thirds", blocks(EVEN / 3, RATES), "%.7g")
    shown = nare("solve", "--matrices", name, "--save", "x.npz").stderr
    assert all(text in shown for text in ("Warning", "is 0.5 if", "0.49972621", "--singular yes"))
    assert_close(np.load("x.npz")["X"], 0.49972621, abs=5e-9)
    for word, value in (("yes", 0.5), ("no", 0.49972621)):
        assert (
            "Warning" not in nare("solve", "--matrices", name, "--singular", word, "--save", "x.npz").stderr
        )
        assert_close(np.load("x.npz")["X"], value, abs=5e-9)
        assert_close(solve(MatrixProblem.from_file(name), singular=word).X, value, abs=5e-9)
    rows = nare.json("run", nare.config("matrices: thirds\nsingular: [auto, yes, false]"))
    assert [(row["singular"], bool(row["warning"])) for row in rows] == [
        ("auto", True),
        ("yes", False),
        ("no", False),
    ]
    assert len({row["case"] for row in rows}) == 3
    with pytest.warns(AccuracyWarning, match="singular='yes'"):
        solve(MatrixProblem(*(printed(block, 7) for block in blocks(EVEN / 3, RATES))))


@pytest.mark.parametrize("digits", [4, 6, 9])
def test_where_only_a_generator_is_possible_it_is_taken_with_a_note(nare, digits):
    name = written("sixths", blocks(EVEN / 6, RATES), f"%.{digits}g")
    shown = nare("solve", "--matrices", name, "--save", "x.npz").stderr
    assert shown.startswith("Note: M is taken as a singular generator") and "Warning" not in shown
    assert_close(np.load("x.npz")["X"], 0.5, rel=1e-13)
    assert "no M-matrix" in nare.refused("solve", "--matrices", name, "--singular", "no")


def test_trailing_zeros_are_digits_too(nare):
    name = written("zeros", [printed(block, 5) for block in blocks(EVEN / 6, RATES)], "%.12f")
    assert "--singular yes" in nare.refused("solve", "--matrices", name)
    assert nare.json("solve", "--matrices", name, "--singular", "yes")[0]["regime"] == "null recurrent"


@pytest.mark.parametrize("killing", [1e-3, 1e-6, 1e-12])
def test_exact_rates_explain_nothing(killing):
    a, b, c, d = blocks(EVEN / 2, RATES)
    solution = solve(MatrixProblem(a + killing * np.eye(2), b, c, d))
    assert solution.problem.regime == "nonsingular" and solution.warning == ""


def test_a_slightly_negative_sum_that_leaves_no_other_reading_is_solved_with_a_warning():
    q = printed(EVEN / 6, 8)
    solution = solve(MatrixProblem(*blocks(q, np.multiply(RATES, np.pi))))
    assert (
        "digits cannot explain" in solution.warning and worst_entry(solution.X, np.full((2, 2), 0.5)) < 1e-13
    )


@pytest.mark.parametrize("digits", [5, 8, 12])
def test_a_rounded_q_is_a_generator(rng, digits):
    q = printed(generator(rng.random((4, 4))), digits)
    problem = MatrixProblem.from_generator(q, RATES)
    assert "recomputed" in problem.notes[0] and worst_entry(solve(problem).X, psi_mp(q, RATES)) < 1e-13


def test_the_setting_is_refused_where_it_cannot_hold(nare):
    with pytest.raises(InputError, match="no rounded generator"):
        MatrixProblem(3, 1, 1, 3, singular="yes")
    assert "--singular: is about general matrices" in nare.refused("solve", "--n", 8, "--singular", "yes")
    assert MatrixProblem(*TransportProblem(8).matrices(), singular=True).regime == "null recurrent"
