"""The level is right or refused. It warns only of data that have few digits."""

import re
import warnings

import numpy as np
import pytest

from nare_cli import AccuracyWarning, InputError, MatrixProblem, queue_level
from tests.compare import close
from tests.general import families
from tests.general.models import generator, level_mp, sources

NINTHS = np.array([[-12, 7, 5], [16, -23, 7], [19, 15, -34]]) / 9


def level_for(q, rates, **keywords):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        return queue_level(MatrixProblem.from_generator(q, rates, **keywords))


def written(values, form):
    return np.vectorize(lambda x: float(form % x))(values)


def figure_in(level):
    return float(re.search(r"moves the mean by about (\S+),", level.warning)[1])


@pytest.mark.parametrize("digits", [4, 6, 8, 10])
def test_the_figure_goes_by_the_digits_that_were_written(digits):
    exact, rounded = (level_for(q, [1, -1, -2.22]) for q in (NINTHS, written(NINTHS, f"%.{digits}g")))
    moved = abs(rounded.mean / exact.mean - 1)
    assert moved / 3 < figure_in(rounded) < 100 * moved
    assert exact.warning == ""


def test_digits_are_told_from_a_growth_of_1000_unless_they_look_exact():
    def warning(q, load):
        up, down = q[0][1], q[1][0]
        return level_for(q, [1, -down / up / load]).warning

    thirds = written(generator([[0, 1 / 3], [2 / 3, 0]]), "%.6g")
    assert "digits" in warning(thirds, 0.999)
    assert warning(thirds, 0.997) == ""
    assert level_for([[-1, 1], [1, -1]], [1, -1.0005]).warning == ""
    assert "digits" in level_for([[-1, 1], [3, -3]], [0.333333, -1.001]).warning
    assert "digits" in level_for(np.float32(thirds), [1, -2.002]).warning


@pytest.mark.parametrize(
    ("rates", "bound"),
    [
        ([-0.3, 0.1 * 3 - 0.3, 0.1], 1e-12),
        ([-0.3, 0.3 - 0.1 * 3, 0.1], 1e-12),
        (np.float32([0, 3, 4]) * np.float32(0.3) - np.float32(0.9), 1e-6),
    ],
)
def test_a_state_rests_if_its_rate_is_a_rounded_zero(nare, rates, bound):
    line = generator([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    resting = level_for(line, np.float64(rates) * [1, 0, 1]).tail(0)
    level = level_for(line, rates)
    assert (level.tail(0), level.warning, level.notes) == (resting, "", ())
    assert resting == close(2 / 3, rel=bound)
    assert sum(MatrixProblem.from_generator(line, rates).shape) == 3

    np.savez("q.npz", Q=line, rates=rates)
    nare.inside("solve", "--matrices", "q.npz", "--save", "x.npz")
    assert nare.json("level", "--matrices", "x.npz")[0]["tail"] == resting


def test_a_slow_state_that_is_left_as_slowly_does_not_rest():
    q, rates = generator([[0, 1, 1e-20], [2, 0, 0], [1e-20, 0, 0]]), [-1, 1, 1e-20]
    [tail], mean = level_mp(q, rates, [0.5], digits=120)
    level = level_for(q, rates)
    assert (level.tail(0.5), level.mean) == (close(tail, rel=1e-12), close(mean, rel=1e-12))


def test_a_queue_that_rises_only_by_rounding_is_empty():
    assert level_for([[-1, 1], [1, -1]], [0.1 * 3 - 0.3, -1]).tail(0) == 0


def test_a_drift_of_one_part_in_a_billion():
    rates = np.kron(np.diag([1e6, 1]), [[0, 1], [1, 0]])
    rates[1, 2] = rates[3, 0] = 1e-12
    level = level_for(generator(rates), [1, -1, 1, -1 - 2.0**-30])
    assert (level.tail(1e10), level.mean) == close((9.113064470008633e-05, 1074897061.0782325), rel=1e-12)
    assert level.warning == ""


def test_a_chain_that_hardly_mixes():
    q = generator([[0, 0.7, 0, 0], [0.2, 0, 0, 4e-19], [2e-19, 0, 0, 0.1], [0, 0, 0.1, 0]])
    level = level_for(q, [1, 1, -0.32162, -0.32162])
    assert level.warning == ""
    assert level.mean == close(5.397903388462846e21, rel=1e-12)
    assert level.tail(2e23) == close(8.238037722123804e-17, rel=1e-12)


def test_two_groups_of_states_that_seldom_meet_are_right():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        between_groups = np.kron(1 - np.eye(2), np.ones((2, 2)))
        q = generator(10 ** (rng.uniform(-1, 1, (4, 4)) - rng.uniform(3, 28) * between_groups))
        rates = rng.permutation([1.0, 1, -1, -1]) * rng.uniform(0.5, 2, 4)
        try:
            level = level_for(q, rates)
        except InputError:
            level = level_for(q, rates := -rates)
        [tail], mean = level_mp(q, rates, [x := level.inverse_tail(1e-20)], digits=120)
        assert (level.tail(x), level.mean) == (close(tail, rel=1e-12), close(mean, rel=1e-12)), seed
        assert level.warning == ""


def test_a_level_that_underflow_would_move_is_refused():
    with pytest.raises(InputError, match="underflow"):
        level_for(generator([[0, 1e-287, 0], [1, 0, 4e-5], [2, 0, 0]]), [-1, 1, 1])


@pytest.mark.parametrize("unit", [1e-290, 1e290])
def test_the_unit_of_time_does_not_matter(unit):
    level = level_for(generator([[0, 2 * unit], [unit, 0]]), [unit, -unit])
    assert (level.tail(1), level.warning) == (close(0.2452529607809615, rel=1e-13), "")


@pytest.mark.parametrize(("seed", "sign"), [(159, 1), (43, 1), (43, -1)])
def test_paths_that_underflow_give_a_clear_error(seed, sign):
    q, rates, _ = families.over_250_decades(np.random.default_rng(seed))
    with pytest.raises(InputError, match=r"underflow|does not tend to fall"):
        level_for(q, sign * rates)


def test_ordinary_chains_of_six_digits_are_generators():
    noted = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        exact = generator(10 ** rng.uniform(-1, 1, (3, 3)))
        rates = [0.01, -1, -2]
        level = level_for(q := written(exact, "%.6g"), rates)
        assert level.mean == close(level_for(exact, rates).mean, rel=1e-4)
        assert level.warning == "", seed
        if (q.sum(axis=1) < -1e-12).all():
            noted += 1
            with pytest.raises(InputError, match="killing"):
                level_for(q, rates, singular="no")
    assert noted


def test_the_rarest_states_of_many_sources_underflow_without_a_warning():
    assert level_for(*sources(300, 0.05, 20.5)).warning == ""
