"""What must change nothing: scaling M by a power of two, and a state that nothing leads to."""

import numpy as np
import pytest

from nare_cli import InputError, MatrixProblem, solve
from tests.compare import EPS, assert_close
from tests.general.examples import DISCOUNTED, FAINT, HARD, rounded_models
from tests.general.models import KINDS, blocks, generator, psi_mp, random_model
from tests.oracles import distance, random_queue

TINY_ENTRIES = generator([[0, 1e-100, 0], [1, 0, 1e-100], [0, 1, 0]]), [1, -1, -1]
SENSITIVE = generator([[0, 1, 1e-20], [1, 0, 0], [1e-12, 0, 0]]), [-1.0000000099989999, 1, 1]


def models():
    """Q, the net rates and the killing rates."""
    rng = np.random.default_rng(3)
    yield from ((q, rates, 0) for q, rates in (*HARD.values(), SENSITIVE))
    yield from ((q, [-1, 1, 1], 0) for q in (DISCOUNTED, FAINT))
    yield from ((shown, rates, 0) for shown, rates, _, _ in rounded_models(40))
    yield from (random_model(rng, kind) for kind in KINDS for _ in range(3))


def solved(q, rates, killing):
    try:
        return solve(MatrixProblem.from_generator(q, rates, killing))
    except InputError:
        return None


@pytest.mark.parametrize("power", [-600, -3, 1, 500])
def test_a_power_of_two_changes_no_bit(power):
    for q, rates, killing in models():
        plain, scaled = solved(q, rates, killing), solved(np.ldexp(q, power), rates, killing * 2.0**power)
        assert (plain is None) == (scaled is None)
        if plain:
            assert np.array_equal(plain.X, scaled.X)
            assert (plain.warning, plain.error) == (scaled.warning, scaled.error)


@pytest.mark.parametrize("method", ["triplet", "adda", "sda", "cr"])
@pytest.mark.parametrize("power", [-600, 500])
def test_nor_does_it_for_blocks_or_any_method(method, power, rng):
    a, b, c, d = random_queue(rng, 3, 4, "transient", decades=3)
    for arrays in ((a, b, c, d), (a, 2 * b, c / 2, d), (a, 2 * b, c / 3, d)):  # v is e, is not, and Mv > 0
        plain, scaled = (solve(MatrixProblem(*(np.ldexp(x, k) for x in arrays)), method) for k in (0, power))
        assert_close(scaled.X, plain.X, rel=8 * EPS)  # LAPACK may rescale, and round differently


@pytest.mark.parametrize("factor", [1e-150, 1, 1e150])
def test_tiny_entries_survive_any_unit_of_time(factor):
    q, rates = TINY_ENTRIES
    for problem in (
        MatrixProblem.from_generator(factor * q, rates),
        MatrixProblem(*blocks(factor * q, rates)),
    ):
        assert_close(solve(problem).X, [[1e-100, 1e-200]], rel=1e-14)


def with_a_start(q, rates, killing, rate, loss):
    """A last state that leads to the first, and is never entered. Its level falls, so it adds no row."""
    larger = np.pad(q, (0, 1))
    larger[-1, [0, -1]] = rate, -rate - loss
    return larger, np.append(rates, -1), np.append(killing + 0 * np.asarray(rates), 0)


@pytest.mark.parametrize(("rate", "loss"), [(1, 0), (0.5, 0)])
def test_an_unreachable_state_changes_nothing(rate, loss):
    for model in models():
        if (plain := solved(*model)) is None:
            continue
        larger = solved(*with_a_start(*model, rate, loss))
        assert_close(larger.X[:, :-1], plain.X, abs=1e-12 + 10 * plain.error)
        assert bool(larger.warning) == bool(plain.warning)
        assert not larger.X[:, -1].any()


def test_a_sensitive_x_is_still_right_beside_an_unreachable_state():
    q, rates, _ = with_a_start(*SENSITIVE, 0, 1, 0)
    rates[-1] = 1
    solution = solve(MatrixProblem.from_generator(q, rates))
    assert solution.warning == ""
    assert distance(solution.X, psi_mp(q, rates)) < 1e-12
