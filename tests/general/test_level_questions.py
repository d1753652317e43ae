"""Buffer sizes, tails by state and moments of a queue's level."""

import math

import numpy as np
import pandas as pd
import pytest

from nare_cli import InputError, MatrixProblem, load, queue_level, solve
from tests.compare import assert_close, close
from tests.general.models import generator, seeded_queue, spectral_level

Q = np.array([[-1.0, 1, 0], [2, -3, 1], [0, 4, -4]])
BY_STATE = [0.09726236361658747, 0.10591651920010002, 0.04718882254437497]
NAMES = ["idle", "=1+1", "a;b_c"]


def level_for(q, rates):
    return queue_level(MatrixProblem.from_generator(q, rates))


@pytest.mark.parametrize(
    ("rate", "by_state", "second", "buffer"),
    [
        (0.5, BY_STATE, 2.6176096630642087, 33.942173499625356),
        (
            0,
            [0.05603905214396681, 0.0684921748426261, 0.037359368095977875],
            1.2781065088757397,
            27.172597220693033,
        ),
    ],
)
def test_three_states_against_120_digits(rate, by_state, second, buffer):
    level = level_for(Q, [-2, rate, 3])
    assert_close(level.tail_by_state(1), by_state, rel=1e-13)
    assert level.moment(2) == close(second, rel=1e-13)
    assert level.inverse_tail(1e-9) == close(buffer, rel=1e-13)


@pytest.mark.parametrize("first", range(0, 100, 25))
def test_seeded_chains_against_a_spectral_expansion(first):
    for seed in range(first, first + 25):
        closed, whole, order = seeded_queue(seed)
        level = level_for(*whole)
        chances = level.tail(0) * np.array([0.999, 0.5, 1e-9, 1e-60])
        levels = level.inverse_tail(chances)
        by_state, moments = spectral_level(*closed, levels, [1, 2, 7])
        with_transient = np.pad(by_state, [(0, 0), (0, order.size - by_state.shape[1])])[:, order]
        assert level.warning == "", seed
        assert_close(by_state.sum(axis=1), chances, rel=1e-12)
        assert_close(level.tail_by_state(levels), with_transient, rel=1e-12)
        assert_close(level.tail_by_state(levels).sum(axis=1), level.tail(levels), rel=1e-13)
        assert_close(level.moment([1, 2, 7]), moments, rel=1e-12)


def test_two_states_in_closed_form():
    level = level_for([[-2, 2], [1, -1]], [1, -1])  # the tail is 2/3·exp(−x)
    chances = np.array([[0.6, 1e-3], [1e-100, 1e-280]])
    assert_close(level.inverse_tail(chances), np.log(2 / 3 / chances), rel=1e-13)
    assert level.inverse_tail([1, 0.7, 0]).tolist() == [0, 0, np.inf]
    assert_close(level.tail_by_state([-1, 0, np.inf]), [[1 / 3, 2 / 3], [1 / 3, 1 / 3], [0, 0]], rel=1e-14)
    assert_close(level.moment([170, 171.0]), [2 / 3 * math.factorial(170), np.inf], rel=1e-12)
    assert level.moment(1) == level.mean
    assert [type(f(1)) for f in (level.moment, level.inverse_tail)] == [np.float64] * 2
    assert [f([]).shape for f in (level.moment, level.inverse_tail, level.tail_by_state)] == [
        (0,),
        (0,),
        (0, 2),
    ]
    with pytest.raises(InputError, match="underflow"):
        level.inverse_tail(1e-300)


def test_a_moment_that_grows_again_after_lower_ones_have_underflowed():
    level = level_for([[-2048, 2048], [1024, -1024]], [1, -1])
    assert level.moment(1024) == 0
    assert level.moment(2800) == close(2 * math.factorial(2800) / (3 * 1024**2800), rel=1e-11)


@pytest.mark.parametrize(
    ("question", "value"),
    [
        *(("inverse_tail", p) for p in (-1e-9, 1.5, np.nan, "0.1", 1j)),
        *(("moment", k) for k in (0, -1, 1.5, np.nan, np.inf, 10**9, "2")),
        ("tail_by_state", np.nan),
    ],
)
def test_what_is_no_such_number_is_refused(question, value):
    with pytest.raises(InputError):
        getattr(level_for(Q, [-2, 0.5, 3]), question)(value)


@pytest.fixture
def level(nare):
    (nare.folder / "q").mkdir()
    pd.DataFrame(Q, NAMES, NAMES).to_csv("q/Q.csv")
    pd.Series([-2, 0.5, 3], NAMES, name="rate").to_csv("q/rates.csv")
    return ("level", "--matrices", "q")


def test_a_solution_stands_for_its_problem(nare, level):
    problem = MatrixProblem.from_file("q")
    nare.inside("solve", "--matrices", "q", "--save", "x.npz")
    for solution in (solve(problem, "fp", tolerance=1e-3), load("x.npz")):
        assert queue_level(solution).mean == queue_level(problem).mean
        assert queue_level(solution).states == tuple(NAMES)


def test_the_command_finds_buffer_sizes_and_moments(nare, level):
    at_one, buffer, none = nare.json(*level, "--x", 1, "--tail", "1e-9,0.9", "--moment", 2)
    assert list(buffer) == ["x", "tail", "mean", "moment_2"]
    assert at_one["moment_2"] == close(2.6176096630642087, rel=1e-13)
    assert (buffer["x"], buffer["tail"]) == (close(33.942173499625356, rel=1e-13), 1e-9)
    assert (none["x"], none["tail"]) == (0, close(15 / 26, rel=1e-13))
    assert [row["x"] for row in nare.json(*level, "--tail", 0)] == [None]
    assert "too near underflow" in nare.refused(*level, "--tail", 1e-300)
    assert "--tail: a probability" in nare.refused(*level, "--tail", 2)
    assert "--moment: a moment's order" in nare.refused(*level, "--moment", 0.5)


def test_the_command_splits_a_tail_by_state_and_names_stay_text(nare, level):
    asked = (*level, "--x", 1, "--by-state")
    rows = nare.json(*asked)
    assert [row["state"] for row in rows] == NAMES
    assert_close([row["tail"] for row in rows], BY_STATE, rel=1e-13)
    assert ",'=1+1" in nare.inside(*asked, "--format", "csv").stdout
    assert r"a;b\_c" in nare.inside(*asked, "--format", "latex").stdout
    assert nare.inside(*asked).stdout.splitlines()[2].split()[:3] == ["1", "idle", "9.72623636166e-02"]


def test_the_command_takes_a_queue_that_never_rises(nare):
    np.savez("q.npz", Q=generator([[0, 1], [2, 0]]), rates=[0, -1])
    rows = nare.json("level", "--matrices", "q.npz", "--x", "-1,0,1", "--tail", 1e-9, "--moment", 2)
    assert [list(row.values()) for row in rows] == [[-1, 1, 0, 0], [0] * 4, [1, 0, 0, 0], [0] * 4]
    (nare.folder / "own.py").write_text(
        "def idle():\n    return {'Q': [[-1, 1], [1, -1]], 'rates': [-1, -1]}"
    )
    assert nare.json("level", "--problem", "own.py:idle")[0]["tail"] == 0
    assert "never rises" in nare.refused("solve", "--matrices", "q.npz")
    np.savez("q.npz", Q=generator([[0, 1], [2, 0]]), rates=[0, -1], killing=0.5)
    assert "killing" in nare.refused("level", "--matrices", "q.npz")
