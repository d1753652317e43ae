"""The stationary level of a queue, and showing X with its states."""

import csv
import json

import numpy as np
import pandas as pd
import pytest

import nare_cli
from nare_cli import AccuracyWarning, InputError, MatrixProblem, TransportProblem, load, queue_level, solve
from tests.compare import assert_close, close
from tests.general.models import FOUR, blocks, generator, level_mp, seeded_queue, sources


def level_for(q, rates, **keywords):
    return queue_level(MatrixProblem.from_generator(q, rates, **keywords))


@pytest.mark.parametrize(
    ("count", "drain", "x", "tail", "mean"),
    [
        (20, 9.5, 20, 1.9855678604894115e-9, 0.098077452313863518),
        (20, 9, 20, 7.055809590464592e-8, 0.19402866533107144),
        (40, 33.5, 0.5, 1.3886626574512437e-14, 9.4688566246648141e-13),
        (60, 22.5, 120, 3.5082871346963655e-15, 1.1817510872590897),
    ],
)
def test_anick_mitra_and_sondhis_sources(count, drain, x, tail, mean):
    level = level_for(*sources(count, 0.5, drain))
    assert (level.tail(x), level.mean, level.warning) == (close(tail, rel=1e-12), close(mean, rel=1e-12), "")


@pytest.mark.parametrize("first", range(0, 100, 25))
def test_seeded_chains_against_a_spectral_expansion(first):
    for seed in range(first, first + 25):
        closed, whole, _ = seeded_queue(seed)
        level = level_for(*whole)
        levels = np.array([0, 0.01, 1, 10, 130]) * level.mean / level.tail(0)
        tails, mean = level_mp(*closed, levels)
        assert level.warning == "", seed
        assert level.mean == close(mean, rel=1e-12), seed
        assert_close(level.tail(levels), tails, rel=1e-12)


def test_two_states_in_closed_form_down_to_underflow():
    level, levels = level_for([[-2, 2], [1, -1]], [1, -1]), np.array([[0, 0.3], [138, 650]])
    assert_close(level.tail(levels), 2 / 3 * np.exp(-levels), rel=1e-12)
    assert level.tail([-1e-300, -np.inf, 1e4, 1e308, np.inf]).tolist() == [1, 1, 0, 0, 0]
    assert isinstance(level.tail(1), float)
    assert level.tail([]).shape == (0,)
    with pytest.raises(InputError, match="nan"):
        level.tail(np.nan)


def test_a_drift_near_zero_is_told_and_still_right():
    q, rates = generator([[0, 0.3], [0.7, 0]]), [0.3, -0.7 * (1 + 1e-9)]
    with pytest.warns(AccuracyWarning, match="drift is so near zero"):
        level = level_for(q, rates)
    assert level.mean == close(level_mp(q, rates, [])[1], rel=1e-12)


def test_asking_for_the_level_says_that_q_is_a_generator():
    q = np.array([[-1.235, 0.617, 0.617], [0.512, -1.024, 0.512], [0.333, 0.667, -1.000]])
    problem = MatrixProblem.from_generator(q, [-1, -1, 1.75])
    with pytest.raises(InputError, match="rounding or killing"):
        solve(problem)
    assert queue_level(problem).mean == close(level_mp(q, [-1, -1, 1.75], [0])[1], rel=1e-12)


def test_a_level_that_never_rises_is_zero():
    level = level_for([[-1, 1, 0], [0, -1, 1], [0, 1, -1]], [5, -1, 0])
    assert (level.mean, level.tail([-1, 0, 1]).tolist()) == (0, [1, 0, 0])


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (MatrixProblem.from_generator([[-1, 1], [1, -1]], [2, -1]), "does not tend to fall.*0.5"),
        (MatrixProblem.from_generator([[-1, 1], [1, -1]], [1, -1]), "does not tend to fall.*0, to rounding"),
        (
            MatrixProblem.from_generator([[-2, 1, 1], [1, -1, 0], [0, 0, 0]], [1, -1, 0]),
            "does not tend to fall",
        ),
        (MatrixProblem.from_generator([[-1, 1], [1, -1]], [1, -2], 0.1), "killing"),
        (MatrixProblem.from_generator([[-2, 1], [1, -1]], [1, -2]), "killing"),
        (
            MatrixProblem.from_generator(np.kron(np.eye(2), [[-1, 1], [1, -1]]), [1, -2, 1, -3]),
            "2 closed classes",
        ),
        (MatrixProblem(*blocks(FOUR, [1, -2, 1, -3])), "needs Q and the net rates"),
        (TransportProblem(4), "no queue"),
        ("queue.npz", "from_file"),
    ],
)
def test_what_has_no_single_level_is_refused(problem, cause):
    with pytest.raises(InputError, match=cause):
        queue_level(problem)


NAMES = ["=1+1", "[red]NA", "a;b", "0-30"]


@pytest.fixture
def folder(nare):
    (nare.folder / "q").mkdir()
    pd.DataFrame(FOUR, NAMES, NAMES).to_csv("q/Q.csv")
    pd.Series([1, -2, 1, -3], NAMES, name="rate").iloc[::-1].to_csv("q/rates.csv")
    return level_for(FOUR, [1, -2, 1, -3])


@pytest.mark.parametrize("suffix", ["npz", "mat"])
def test_the_command_on_a_folder_and_on_a_saved_queue(nare, folder, suffix):
    expected = [
        {"x": x, "tail": close(folder.tail(x), rel=1e-13), "mean": folder.mean} for x in (-1, 0, 1, 2)
    ]
    assert nare.json("level", "--matrices", "q", "--x", "-1,0 to 2 by 1") == expected
    nare.inside("solve", "--matrices", "q", "--save", f"x.{suffix}")
    assert nare.json("level", "--matrices", f"x.{suffix}", "--x", "-1", "--x", "0,1,2") == expected
    saved = load(f"x.{suffix}").problem
    assert (saved.rising, saved.falling) == (("=1+1", "a;b"), ("[red]NA", "0-30"))
    assert queue_level(saved).mean == folder.mean


def test_x_is_shown_and_saved_with_its_states_as_text(nare, folder):
    x = solve(MatrixProblem.from_file("q")).X
    *_, header, _, first, second = nare.inside(
        "solve", "--matrices", "q", "--show", "--save", "x.csv"
    ).stdout.splitlines()
    assert (header.split(), second.split()[0]) == (["X", "[red]NA", "0-30"], "a;b")
    assert first.split() == ["=1+1", *(f"{entry:#.8g}" for entry in x[0])]
    with open("x.csv", newline="") as file:
        header, *lines = csv.reader(file)
    assert header == ["", "[red]NA", "0-30"]
    assert [line[0] for line in lines] == ["'=1+1", "a;b"]
    assert [list(map(float, line[1:])) for line in lines] == x.tolist()
    printed = nare.inside("solve", "--matrices", "q", "--show", "--format", "json").stdout
    assert json.loads(printed.splitlines()[1]) == {
        "row": "a;b",
        "columns": ["[red]NA", "0-30"],
        "X": x[1].tolist(),
    }


def test_a_large_x_is_shown_by_its_corners(nare):
    shown = nare.inside("solve", "--n", 10**6, "--show").stdout
    assert "999999" in shown
    assert "corners" in shown
    assert max(map(len, shown.splitlines())) <= 80
    assert "too large for text" in nare.refused("solve", "--n", 10**6, "--save", "x.csv")
    nare.inside("solve", "--problem", "two-by-two", "--save", "x.csv")
    assert np.array_equal(np.loadtxt("x.csv", delimiter=","), solve(nare_cli.problem("two-by-two")).X)


def test_the_command_names_what_is_wrong(nare):
    assert "--matrices: is missing" in nare.refused("level", "--x", 1)
    assert "net rates" in nare.refused("level", "--problem", "two-by-two")
    nare.inside("solve", "--n", 4, "--save", "t.npz")
    assert "holds no queue" in nare.refused("level", "--matrices", "t.npz")
