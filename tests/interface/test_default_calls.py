"""A call that names no method is right, whatever else it says."""

import numpy as np
import pytest

from nare_cli import MatrixProblem, TransportProblem, solve
from tests.compare import assert_close
from tests.general.models import KINDS, psi_mp, random_model, worst_entry
from tests.oracles import assert_minimal, distance, exact_solution, queue_solution_mp, random_queue

ROUNDING = 1e-13  # every problem here is tiny and well conditioned
CALLS = [{}, {"max_iter": 30}, {"stop": "residual"}, {"stop": "either"}, {"stop": "step"}, {"tol": 1e-8}]


@pytest.mark.parametrize("regime", ["positive recurrent", "transient", "null recurrent", "nonsingular"])
@pytest.mark.parametrize("shape", [(3, 4), (33, 35)])
def test_default_calls_on_matrices_are_right_to_rounding(regime, shape, rng):
    a, b, c, d = random_queue(rng, *shape, regime.replace("nonsingular", "transient"), decades=1)
    if regime == "nonsingular":
        a, d = a + np.eye(len(a)) / 8, d + np.eye(len(d)) / 8
    problem = MatrixProblem(a, b, c, d)
    x = y = None
    for call in CALLS:
        solution = solve(problem, **call)
        if x is None:  # the first is held to the equation, and the others to the first
            x, y = solution.X, solution.Y
            assert np.abs(x @ c @ x - x @ d - a @ x + b).max() < ROUNDING * np.abs(problem.M).max()
            assert np.abs(y @ b @ y - y @ a - d @ y + c).max() < ROUNDING * np.abs(problem.M).max()
            assert_minimal(problem, x)
            if regime in ("positive recurrent", "null recurrent"):  # where a residual cannot see the error
                assert_close(x.sum(axis=1), 1, rel=ROUNDING)
        assert problem.regime == regime and solution.warning == ""
        assert max(distance(solution.X, x), distance(solution.Y, y)) < 10 * ROUNDING


@pytest.mark.parametrize("point", [(0, 1), (1e-8, 1 - 1e-6), (0.5, 1), (0.5, 0.5), (0, 0.05)])
def test_default_calls_on_transport_problems_are_right_to_rounding(point):
    problem, exact = TransportProblem(16, *point), exact_solution(16, *point)
    for call in CALLS:
        assert distance(solve(problem, **call).X, exact) < ROUNDING
    for method in ("sda", "adda"):
        assert distance(solve(problem, method, "double").X, exact) < 10 * ROUNDING


def test_a_slightly_noisy_generator_takes_a_shift(rng):
    for regime in ("positive recurrent", "transient") * 5:
        a, b, c, d = random_queue(rng, 2, 3, regime)
        noise = 1 + 1e-9 * rng.uniform(0.1, 3, 5) * [1, 1, -1, 1, 1]
        noisy = a - np.diag(a.diagonal() * (1 - noise[:2])), b, c, d - np.diag(d.diagonal() * (1 - noise[2:]))
        solution = solve(MatrixProblem(*noisy), shift="single")
        assert distance(solution.X, queue_solution_mp(a, b, c, d)[0]) < ROUNDING


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "zero drift"])
def test_default_calls_get_every_entry_of_a_queue_right(kind, rng):
    for _ in range(3):
        q, rates, killing = random_model(rng, kind)
        solution = solve(MatrixProblem.from_generator(q, rates, killing))
        assert solution.method == "triplet" and worst_entry(solution.X, psi_mp(q, rates, killing)) < 1e-12
        assert worst_entry(solution.Y, psi_mp(q, -rates, killing)) < 1e-12
