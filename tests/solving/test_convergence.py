"""The observed rate and order."""

import numpy as np
import pytest

import nare_cli
from nare_cli import TransportProblem, solve
from nare_cli.solving.observation import observed
from tests.compare import close
from tests.own_methods import in_place

CRITICAL, NEAR = TransportProblem(64), TransportProblem(64, 1e-3, 0.999)


def test_the_rate_of_nbgs_is_the_spectral_radius_of_its_jacobian():
    exact, t = solve(NEAR), 1 / np.add.outer(NEAR.delta, NEAR.gamma)
    jacobian = (exact.v[:, None] ** 2 * t.T * NEAR.q) @ (exact.u[:, None] ** 2 * t * NEAR.q)
    solution = solve(NEAR, "nbgs")
    assert solution.observed_rate == close(np.abs(np.linalg.eigvals(jacobian)).max(), rel=1e-3)
    assert solution.observed_order == close(1, abs=0.01)


@pytest.mark.parametrize("method", ["newton", "sda"])
@pytest.mark.parametrize(
    ("problem", "shift", "order"), [(NEAR, "none", 2), (CRITICAL, "none", 1), (CRITICAL, "double", 2)]
)
def test_the_shift_turns_order_one_into_two(method, problem, shift, order):
    solution = solve(problem, method, shift)
    assert solution.observed_order == close(order, abs=0.05)
    assert order == 2 or solution.observed_rate == close(0.5, abs=0.005)


def test_alternating_steps_do_not_mislead():
    solution = solve(TransportProblem(64, 0.9, 0.99), "nbj")
    assert solution.observed_rate == close(0.0651, rel=0.005)
    assert solution.observed_order == close(1, abs=0.02)


def test_nor_do_a_stall_or_an_acceleration():
    for name in ("circulant", "circulant-singular", "on-off"):
        assert solve(nare_cli.problem(name)).observed_order in (None, close(2, abs=0.1))
    assert solve(TransportProblem(64, 0.1, 0.99), "anderson").observed_order in (None, close(1, abs=0.05))


def test_the_rate_between_two_restarts_is_not_the_methods():
    steps = np.cumprod([0.5, 0.5, 0.5, 0.5, 0.5, 1e-2] * 3 + [0.5] * 5)
    assert observed(list(steps), None) == (None, None)


def test_fewer_than_three_steps_give_none():
    for solution in (solve(NEAR), solve(NEAR, "si", max_iter=2, raise_on_failure=False)):
        assert solution.observed_rate is None
        assert solution.observed_order is None


@pytest.mark.parametrize("method", ["newton", "sda"])
def test_wandering_at_the_root_of_rounding_is_no_order(method):
    solution = solve(CRITICAL, method, stop="step", tol=1e-15, raise_on_failure=False)
    assert solution.observed_order == close(1, abs=0.1)
    assert solution.observed_rate == close(0.5, abs=0.05)


def test_nor_is_a_methods_own_noise(rng):
    def noisy(problem):
        return ((u + 1e-11 * rng.random(len(u)), v) for u, v in in_place(problem))

    problem = TransportProblem(16, 0.1, 0.99)
    solution = solve(problem, noisy, stop="step", tol=1e-14, raise_on_failure=False)
    assert solution.observed_rate == close(solve(problem, in_place).observed_rate, rel=0.05)


def test_the_command_and_a_bundled_config_show_them(nare):
    assert (
        "observed_order  2.0"
        in nare.inside("solve", "--n", 64, "--method", "sda", "--shift", "double").stdout
    )
    assert [round(row["observed_order"]) for row in nare.json("run", "orders")[:2]] == [1, 2]


@pytest.mark.parametrize(
    ("steps", "order"),
    [
        ([1e-3, 1.01e-3, 1e-6], None),  # it rose, and then jumped
        ([1e-3, 0.99e-3, 1e-6], None),  # it stalled, and then jumped
        ([1e-3, 1e-6, 0.9e-6], None),
        ([1e-6, 1e-4, 1e-2], None),
        ([0.9, 0.9**8, 0.9**64], 8),
        ([1e-2, 1e-4, 1e-8], 2),
        ([1.0, 1.0, 0.9, 0.5, 1e-3], None),
    ],
)
def test_only_steps_that_show_an_order_are_given_one(steps, order):
    assert observed(steps, None)[1] == (order and close(order, rel=1e-12))


@pytest.mark.parametrize("method", ["rre", "anderson"])
@pytest.mark.parametrize("alpha", [0.001, 0.01, 0.1])
def test_an_accelerated_method_has_no_absurd_order(method, alpha):
    order = solve(TransportProblem(16, alpha, 1), method).observed_order
    assert order is None or 0.5 <= order < 8
