"""``anderson``, ``rre`` and ``cr``, and the option ``start``."""

import numpy as np
import pytest

from nare_cli import InputError, MatrixProblem, TransportProblem, solve
from tests.compare import EPS
from tests.oracles import assert_minimal, distance, queue_solution_mp, random_queue


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("anderson", {}),
        ("anderson", {"depth": 1}),
        ("anderson", {"depth": 5, "start": "ones"}),
        ("rre", {}),
        ("rre", {"cycle": 6}),
    ],
)
def test_extrapolation_keeps_to_the_minimal_solution(method, options, rng):
    points = [
        (1e-8, 1 - 1e-6),
        (0.5, 1),
        *zip(10 ** rng.uniform(-8, -0.1, 25), 1 - 10 ** rng.uniform(-6, -0.1, 25), strict=True),
    ]
    for point in points:
        problem = TransportProblem(32, *point)
        solution = solve(problem, method, options=options)
        assert solution.error < 1e-7  # the other solution is at least 1e-3 away
        assert_minimal(problem, solution.X)


@pytest.mark.parametrize(
    ("method", "options", "point"),
    [("rre", {"cycle": 8}, (2.69e-3, 1 - 1.12e-6)), ("anderson", {"depth": 8}, (1.06e-3, 1 - 1.47e-6))],
)
def test_a_jump_past_the_minimal_solution_is_undone(method, options, point):
    assert solve(TransportProblem(16, *point), method, options=options).error < 1e-7


@pytest.mark.parametrize("method", ["anderson", "rre"])
@pytest.mark.parametrize("n", [8, 64])
def test_rounding_seldom_halts_extrapolation_in_the_critical_case(method, n, rng):
    rule = TransportProblem(n)
    jittered = [(rule.omega * (1 + 1e-13 * rng.standard_normal(n)), rule.weights) for _ in range(30)]
    runs = [solve(TransportProblem(quadrature=pair), method, raise_on_failure=False) for pair in jittered]
    assert sum(run.converged for run in runs) >= 27
    # At a double root, the error goes as the root of the tolerance n²ε.
    assert max(run.error for run in runs) < 100 * n * EPS**0.5


@pytest.mark.parametrize("method", ["anderson", "rre"])
def test_it_needs_under_a_fifth_of_the_evaluations(method):
    problem = TransportProblem(64, 1e-4, 1 - 1e-4)
    assert 5 * solve(problem, method).iterations < solve(problem, "nbgs").iterations


@pytest.mark.parametrize("regime", ["null recurrent", "positive recurrent", "transient"])
def test_cyclic_reduction_on_queues(regime, rng):
    blocks = random_queue(rng, 4, 3, regime)
    solution = solve(MatrixProblem(*blocks), "cr")
    assert solution.iterations < 12 and distance(solution.X, queue_solution_mp(*blocks)[0]) < 500 * EPS


@pytest.mark.parametrize("method", ["si", "msi", "nbj", "nbgs", "newton", "anderson", "rre"])
def test_the_start(method):
    problem = TransportProblem(16, 0.5, 0.5)
    first = solve(problem, method, options={"start": "ones"}, max_iter=0, raise_on_failure=False)
    assert np.array_equal(first.X, 1 / np.add.outer(problem.delta, problem.gamma))
    assert solve(problem, method, "double", options={"start": "ones"}).error < 1e-12


def test_bad_options():
    for method, options, cause in (
        ("rre", {"cycle": 1}, "out of range"),
        ("si", {"start": "twos"}, "zeros, ones"),
        ("sda", {"start": "ones"}, "no option"),
    ):
        with pytest.raises(InputError, match=cause):
            solve(TransportProblem(8), method, options=options)
