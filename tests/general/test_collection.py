"""The test problems, against their known solutions or mpmath."""

import numpy as np
import pytest

import nare_cli
from nare_cli import InputError, TooLargeError, solve
from nare_cli.general.catalogue.collection import COLLECTION
from tests.compare import assert_close, close
from tests.general.models import psi_mp, sources, worst_entry
from tests.oracles import queue_solution_mp


@pytest.mark.parametrize(
    ("name", "parameters", "x", "regime"),
    [
        ("bean", {}, 1 / 2, "null recurrent"),
        ("bean", {"example": 2}, 1 / 2, "null recurrent"),
        ("bean", {"example": 3}, 1 / 18, "positive recurrent"),
        ("bean", {"example": 4}, [[19 / 30, 1 / 3]] * 2, "transient"),
        ("block-tridiagonal", {}, 1 / 50, "nonsingular"),
        ("block-tridiagonal", {"n": 361}, 1 / 50, "nonsingular"),
    ],
)
def test_known_solutions(name, parameters, x, regime):
    problem = nare_cli.problem(name, **parameters)
    solution = solve(problem)
    assert_close(solution.X, x, rel=1e-12)
    assert (problem.regime, problem.notes, solution.warning) == (regime, (), "")


@pytest.mark.parametrize(
    ("name", "parameters", "is_generator"),
    [
        ("random", {"n": 5}, True),
        ("random", {"n": 5, "diagonal": 1e-7}, False),
        ("circulant", {"n": 6}, False),
        ("circulant-singular", {"n": 6, "xi": 0.3}, True),
        ("two-by-two", {}, False),
        ("two-by-two", {"alpha": 4.268}, False),
    ],
)
def test_against_mpmath(name, parameters, is_generator):
    problem = nare_cli.problem(name, **parameters)
    exact, _ = queue_solution_mp(*problem.matrices(), generator=is_generator)
    assert worst_entry(solve(problem).X, exact) < 1e-12
    assert (problem.drift is not None) == is_generator


def test_the_queue_of_the_benchmark():
    exact = psi_mp(*sources(12, 0.5, 12 / 3 / 0.9))
    assert worst_entry(solve(nare_cli.problem("on-off", sources=12)).X, exact) < 1e-12


def test_the_published_extremes_of_the_circulants():
    x, y = (solve(nare_cli.problem(name)).X for name in ("circulant", "circulant-singular"))
    assert (x.min(), x.max()) == close((1.08e-43, 0.168), rel=3e-3)
    assert (y.min(), y.max()) == close((5.7251e-30, 0.63012), rel=1e-5)
    assert nare_cli.problem("circulant-singular", n=8, xi=1).regime == "null recurrent"


def test_random_is_the_same_everywhere():
    first, again, other = (nare_cli.problem("random", n=3, seed=seed) for seed in (0, 0, 1))
    assert first.digest == again.digest != other.digest
    assert not first.M.sum(axis=1).any()
    # The second number of NumPy's default generator with that seed, to 32 bits.
    assert -first.D[0, 1] == np.floor(0.2697867137638703 * 2**32) / 2**32


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("bean", {"example": 5}, "1 <= example <= 4"),
        ("bean", {"n": 5}, "has no size n"),
        ("block-tridiagonal", {"n": 484}, "1 <= n <= 441"),
        ("block-tridiagonal", {"n": 50}, "must be a square"),
        ("circulant", {"xi": 4.01}, "0 <= xi <= 4"),
        ("circulant", {"n": 2.5}, "whole number"),
        ("circulant", {"x": 1}, "Did you mean 'xi'"),
        ("two-by-two", {"alpha": 4.2676}, "alpha >= 4.2676"),
        ("on-off", {"load": 0.3}, "load >= 0.334"),
        ("circulent", {}, "Did you mean 'circulant'"),
    ],
)
def test_what_is_out_of_range_is_refused_with_the_range(name, parameters, cause):
    with pytest.raises(InputError, match=cause):
        nare_cli.problem(name, **parameters)


@pytest.mark.parametrize(("name", "size"), [("random", "n"), ("circulant", "n"), ("on-off", "sources")])
def test_a_size_beyond_memory_is_refused(name, size):
    with pytest.raises(TooLargeError, match=f"{name} at {size} = 10000000 needs"):
        nare_cli.problem(name, **{size: 10**7})


def test_the_list(nare):
    rows = nare.json("problems")
    assert [row["problem"] for row in rows] == list(COLLECTION)
    assert all(all(row.values()) for row in rows)
    assert {row["problem"]: row["parameters"] for row in rows}["circulant"] == "n=100 xi=0.2"
    assert max(map(len, nare.inside("problems").stdout.splitlines())) <= 80


@pytest.mark.parametrize(("load", "level"), [(0.96, 221.81792661441006), (0.99, 912.9683142979457)])
def test_the_on_off_queue_has_the_load_that_was_asked_for(nare, load, level):
    [row] = nare.json("level", "--problem", "on-off", "--parameter", f"load={load}", "--tail", 1e-9)
    assert row["x"] == close(level, rel=1e-11)  # the last bit of the drain counts 1/(1 − load) times


@pytest.mark.parametrize(("count", "load"), [(21, 0.7), (33, 0.55), (27, 0.9), (63, 0.35), (66, 1.1)])
def test_a_drain_that_is_whole_up_to_rounding_lets_a_state_rest(count, load):
    problem = nare_cli.problem("on-off", sources=count, load=load)
    assert (sum(problem.shape), problem.notes) == (count, ())
