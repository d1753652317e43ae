"""Rounded generators: what the digits explain, and what they do not."""

import math
import os
from functools import partial

import numpy as np
import pytest

import nare_cli
from nare_cli import InputError, MatrixProblem, TransportProblem, solve
from nare_cli.general.equation.problem import checked_model
from nare_cli.general.reading.sources import source_of
from nare_cli.general.reading.sums import Sums
from tests.compare import assert_close, close
from tests.general.examples import (
    DISCOUNTED,
    FAINT,
    printed,
    rounded_models,
    told,
)
from tests.general.models import EVEN, FOUR, blocks, generator, psi_mp, worst_entry
from tests.oracles import distance

RATES = [1, 1, -1, -1]


def written(name, arrays, form):
    os.mkdir(name)
    for key, block in zip("ABCD", arrays, strict=True):
        np.savetxt(f"{name}/{key}.csv", block, delimiter=",", fmt=form)
    return name


@pytest.mark.parametrize("form", ["%.12g", "%.12f", "%.11e", "%.18e"])
def test_a_killing_rate_that_the_digits_cannot_explain_stays(nare, form):
    arrays = blocks(FOUR / 3 - np.diag([1e-6, 0, 0, 0]), [1, 1, -1.01, -1.01])
    solution = solve(MatrixProblem.from_file(written("killed", arrays, form)))
    assert solution.X[0].sum() == close(0.99992806, abs=5e-9)
    assert solution.warning == ""


def test_so_does_one_beside_rounding_that_no_digits_show():
    q = printed(FOUR / 3 - np.diag([1e-6, 0, 0, 0]), 12)
    solution = solve(MatrixProblem(*blocks(q, [1, 1, -1.01, -1.01])))
    assert solution.X[0].sum() == close(0.99992806, abs=5e-9)
    assert solution.warning == ""


def test_where_both_readings_matter_the_user_must_choose(nare):
    name = written("thirds", blocks(EVEN / 3, RATES), "%.7g")
    shown = nare.refused("solve", "--matrices", name, "--save", "x.npz")
    assert all(text in shown for text in ("is 0.5 if", "0.49972621", "--singular yes"))
    assert "singular: yes" in nare.refused("run", nare.config("matrices: thirds\nsingular: [auto, yes]"))
    assert sorted(os.listdir()) == ["sweep.yaml", "thirds"]
    with pytest.raises(InputError, match="rounding or killing"):
        nare_cli.enclosure(MatrixProblem.from_file(name))
    for word, value in (("yes", 0.5), ("no", 0.49972621)):
        shown = nare.inside("solve", "--matrices", name, "--singular", word, "--save", "x.npz").stderr
        assert "Warning" not in shown
        assert_close(np.load("x.npz")["X"], value, abs=5e-9)
        assert_close(solve(MatrixProblem.from_file(name), singular=word).X, value, abs=5e-9)
        assert_close(solve(MatrixProblem.from_file("x.npz")).X, value, abs=5e-9)
    assert_close(solve(MatrixProblem.from_file(name), shift="double").X, 0.5, rel=1e-13)
    assert_close(solve(MatrixProblem.from_file(name), unchecked=True).X, 0.49972621, abs=5e-9)


def test_where_they_give_the_same_x_it_is_a_generator():
    q = [[-1.000001, 0.333333, 0.666667], [0.714286, -1.714286, 1], [0.142857, 4, -4.142857]]
    solution = solve(MatrixProblem.from_generator(q, [-2, 0.5, 1]))
    assert (solution.problem.regime, solution.warning) == ("positive recurrent", "")
    assert worst_entry(solution.Y, psi_mp(np.array(q), [2, -0.5, -1])) < 1e-13


def test_a_problems_own_function_keeps_its_reading():
    problem = nare_cli.problem(lambda: MatrixProblem.from_generator(DISCOUNTED, [-1.7, 1, 1], singular="yes"))
    assert_close(solve(problem).X, 1, rel=1e-14)


@pytest.mark.parametrize("digits", [4, 6, 9])
def test_where_only_a_generator_is_possible_it_is_taken_with_a_note(nare, digits):
    name = written("sixths", blocks(EVEN / 6, RATES), f"%.{digits}g")
    shown = nare.inside("solve", "--matrices", name, "--save", "x.npz").stderr
    assert shown.startswith("Note: M is taken as a singular generator")
    assert "Warning" not in shown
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
    assert solution.problem.regime == "nonsingular"
    assert solution.warning == ""


def test_a_slight_gain_that_no_digits_explain_needs_the_users_word():
    problem = MatrixProblem(*blocks(printed(EVEN / 6, 8), np.multiply(RATES, np.pi)))
    with pytest.raises(InputError, match=r"its digits do not explain.*singular='yes'"):
        solve(problem)
    assert worst_entry(solve(problem, shift="double").X, np.full((2, 2), 0.5)) < 1e-13


@pytest.mark.parametrize("digits", [5, 8, 12])
def test_a_rounded_q_is_a_generator(rng, digits):
    q = printed(generator(rng.random((4, 4))), digits)
    problem = MatrixProblem.from_generator(q, RATES)
    assert "recomputed" in problem.notes[0]
    assert worst_entry(solve(problem).X, psi_mp(q, RATES)) < 1e-13


def test_the_setting_is_refused_where_it_cannot_hold(nare):
    with pytest.raises(InputError, match="no rounded generator"):
        MatrixProblem(3, 1, 1, 3, singular="yes")
    assert "--singular: is about general matrices" in nare.refused("solve", "--n", 8, "--singular", "yes")
    assert MatrixProblem(*TransportProblem(8).matrices(), singular=True).regime == "null recurrent"


@pytest.mark.parametrize("as_q", [True, False])
@pytest.mark.parametrize(
    ("q", "rates", "as_written"),
    [
        ([[-6.1, 4.5, 1.6], [6.1, -13, 6.4], [4.2, 4.6, -8.8]], [-2, 1, 1], 0.90165835),
        (DISCOUNTED + np.diag([0, 0.01, 0.01]), [-1.7, 1, 1], 0.97093458),
        (DISCOUNTED, [-1.7, 1, 1], 0.9524571),
    ],
)
def test_the_refusal_has_both_values(q, rates, as_written, as_q):
    q = np.round(q, 2)
    killing = -q.sum(axis=1).round(2)
    if as_q:
        assert told(MatrixProblem.from_generator(q, rates)) == [1, as_written]
        assert psi_mp(q, rates, killing)[0, 0] == close(as_written, abs=5e-9)
    else:
        assert len(told(MatrixProblem(*blocks(q, np.sign(rates))))) == 2


def test_faint_killing_beside_plain_killing_is_as_written():
    killing = [-math.fsum(row) for row in FAINT]
    assert (
        worst_entry(solve(MatrixProblem(*blocks(FAINT, [-1, 1, 1]))).X, psi_mp(FAINT, [-1, 1, 1], killing))
        < 1e-12
    )


def printed_generators(count):
    """Generators of 3 to 30 states, dense or sparse and over up to four decades, with 2 to 17 digits."""
    rng = np.random.default_rng(50)
    for k in range(count):
        size = int(rng.integers(3, 31))
        rates = 10 ** rng.uniform(-(k % 4), 1, (size, size)) if k % 2 else rng.random((size, size))
        if k % 5 == 0:
            rates *= (rng.random((size, size)) < 0.3) | np.roll(np.eye(size, dtype=bool), 1, 1)
        form = f"%.{rng.integers(2, 18)}{rng.choice(['g', 'f'])}"
        q = np.char.mod(form, generator(rates)).astype(float)
        if (q % 1).any():
            yield q, form, np.resize([1, -1], size)


@pytest.mark.parametrize("kind", ["file", "array", "single precision", "blocks"])
def test_no_printed_generator_is_solved_as_a_killed_one(tmp_path, kind):
    refused = total = 0
    for q, form, rates in printed_generators(200):
        if kind == "file":
            np.savetxt(tmp_path / "Q.csv", q, delimiter=",", fmt=form)
            np.savetxt(tmp_path / "rates.csv", rates)
            problem = MatrixProblem.from_file(tmp_path)
        elif kind == "blocks":
            problem = MatrixProblem(*blocks(q, rates))
        else:
            problem = MatrixProblem.from_generator(q if kind == "array" else np.float32(q), rates)
        assert problem.regime != "nonsingular", (form, q)
        total, refused = total + 1, refused + bool(checked_model(problem).ambiguity)
    assert refused <= 0.05 * total


@pytest.mark.parametrize("s", [1e-11, 1e-6, 1e-3, 0.1])
def test_a_discount_is_read_as_written(rng, s):
    for q in (
        generator(rng.random((4, 4))),
        generator(rng.integers(1, 9, (4, 4))),
        generator(rng.integers(1, 9, (4, 4)) / 2),
    ):
        if s == 0.1 and (q % 1 == 0.5).any():  # which is within the rounding of one decimal
            continue
        solution = solve(MatrixProblem.from_generator(q - s * np.eye(4), RATES))
        assert solution.problem.regime == "nonsingular"
        assert (
            worst_entry(solution.X, psi_mp(q, RATES, [-math.fsum(row) for row in q - s * np.eye(4)])) < 1e-12
        )


def test_faint_killing_of_every_state_is_refused():
    q = generator([[0, 1e8, 0, 0], [1e8, 0, 1e-6, 0], [0, 1e-6, 0, 1e8], [0, 0, 1e8, 0]]) - 6e-7 * np.eye(4)
    assert len(told(MatrixProblem.from_generator(q, [1, 1, -1, -1]))) == 2


def verdict(make):
    try:
        solution = solve(make())
    except InputError:
        return None
    return solution.X, solution.problem.regime, bool(solution.warning)


def test_q_and_blocks_are_read_by_one_rule():
    seen = set()
    for shown, rates, _, _ in rounded_models(200):
        of_q = verdict(partial(MatrixProblem.from_generator, shown, rates))
        of_blocks = verdict(partial(MatrixProblem, *blocks(shown, rates)))
        if of_q is None:  # a row gains far more than rounding, which only blocks may
            continue
        assert of_q[1:] == of_blocks[1:]
        if of_q[1] != "nonsingular":  # beside killing, blocks keep the gains that Q drops
            assert worst_entry(of_q[0], of_blocks[0]) < 1e-10
        seen.add(of_q[1:])
    assert len(seen) >= 3


def test_a_silent_reading_is_within_reach_of_the_rounding():
    for shown, rates, q, killing in rounded_models(60):
        found = verdict(partial(MatrixProblem.from_generator, shown, rates))
        if found and not found[2]:
            exact = q - np.diag(killing)
            rounding = (np.abs(shown - exact).sum(axis=1) / -exact.diagonal()).max()
            assert distance(found[0], psi_mp(q, rates, killing)) < 60 * rounding + 1e-8


@pytest.mark.parametrize("discount", [0.2, 0.5])
def test_a_typed_discount_raises_no_doubt(discount):
    q = generator([[0, 0.3, 0.4], [1.2, 0, 0.7], [0.6, 0.9, 0]]).round(1)
    solution = solve(MatrixProblem.from_generator((q - discount * np.eye(3)).round(1), [1, -1, -1]))
    assert solution.warning == ""
    assert worst_entry(solution.X, psi_mp(q, [1, -1, -1], discount)) < 1e-13


NOISY = {
    "A": [[2.9999999968584072]],
    "B": [[1, 2]],
    "C": [[1], [0]],
    "D": [[2, -1], [-1, 1.0000000027182818]],
}


@pytest.mark.parametrize("asked", [{"shift": "single"}, {"eta": 0.5}, {"shift": "single", "method": "sda"}])
def test_asking_for_a_shift_says_that_m_is_singular(asked):
    exact = psi_mp(generator([[0, 1, 1], [1, 0, 0], [1, 2, 0]]), [-1, -1, 1])
    solution = solve(MatrixProblem(**NOISY), **asked)
    assert solution.warning == ""
    assert worst_entry(solution.X, exact) < 1e-14


def test_the_row_says_so_and_true_killing_is_still_refused(nare):
    np.savez("noisy.npz", **NOISY)
    rows = nare.json("run", nare.config("matrices: noisy.npz\nshift: [none, single]"))
    assert [(row["singular"], row["status"]) for row in rows] == [("auto", "converged"), ("yes", "converged")]
    assert "generator" in nare.inside("solve", "--matrices", "noisy.npz", "--shift", "single").stderr
    assert "nonsingular" in nare.refused(
        "solve", "--matrices", "noisy.npz", "--shift", "single", "--singular", "no"
    )
    np.savez("killed.npz", Q=EVEN - 1e-8 * np.eye(4), rates=RATES)
    assert (
        "nonsingular" in nare.inside("solve", "--matrices", "killed.npz", "--shift", "single", code=2).stderr
    )


@pytest.mark.parametrize("as_q", [True, False])
@pytest.mark.parametrize("scale", [1, 10, 0.1])
def test_a_generator_in_two_digits_gets_both_values(nare, as_q, scale):
    q, rates = ((np.full((3, 3), 0.33) - np.eye(3)) * scale).round(4), [1, -1, -1]
    np.savez(
        "thirds.npz",
        **({"Q": q, "rates": rates} if as_q else dict(zip("ABCD", blocks(q, rates), strict=True))),
    )
    assert told(MatrixProblem.from_file("thirds.npz")) == close(
        [0.5, psi_mp(q, rates, 0.01 * scale)[0, 0]], rel=1e-7
    )


def test_sums_that_three_digits_explain_are_a_generators():
    q, rates = np.array([[-1.23, 0.617, 0.617], [0.5, -1, 0.5], [0.25, 0.25, -0.5]]), [1, -1, -1]
    for problem in (MatrixProblem.from_generator(q, rates), MatrixProblem(*blocks(q, rates))):
        assert "generator" in problem.notes[0]
        assert worst_entry(solve(problem).X, psi_mp(q, rates)) < 1e-13


@pytest.mark.parametrize("digits", [2, 3, 4, 6, 9])
def test_a_glance_at_the_digits_agrees_with_counting_them(rng, monkeypatch, digits):
    def within_digits(q):
        return Sums(source_of({"Q": q, "rates": np.ones(len(q))}).written).may_be_rounding.tolist()

    rounded = np.vectorize(lambda x: float(f"{x:.{digits}g}"))
    matrices = [
        rounded(generator(10 ** rng.uniform(-2, 1, (5, 5))) - discount * np.eye(5)) * 2.0**power
        for discount in (0, 1e-8, 1e-5, 1e-3, 0.1)
        for power in (0, -7, 30)
    ]
    at_a_glance = [within_digits(q) for q in matrices]
    monkeypatch.setattr(Sums, "_digits_are_too_fine", lambda self: False)
    assert at_a_glance == [within_digits(q) for q in matrices]


def test_digits_are_not_counted_where_a_glance_will_do(monkeypatch):
    arrays = nare_cli.problem("random", n=20, diagonal=0.1).matrices()
    monkeypatch.delattr(Sums, "_rounding_in_digits")
    assert MatrixProblem(*arrays).regime == "nonsingular"
