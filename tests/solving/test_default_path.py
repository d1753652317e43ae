"""A default solve that nobody watches is the same as one that is watched."""

import numpy as np
import pytest

from nare_cli import MatrixProblem, TransportProblem, problem, solve
from tests.oracles import random_queue

_RNG = np.random.default_rng(3)
PROBLEMS = [
    *(
        MatrixProblem(*random_queue(_RNG, m, n, regime, decades))
        for m, n, decades in ((1, 1, 0), (5, 4, 0), (40, 35, 0), (6, 6, 12), (3, 3, 60))
        for regime in ("positive recurrent", "transient", "null recurrent")
    ),
    problem("two-by-two"),
    problem("circulant", n=20),
    problem("on-off"),
    TransportProblem(32, 0.5, 0.5),
]
SAME = (
    "method shift eta xi gamma tolerance status message iterations step zero_start error entry_error "
    "error_kind "
    "warning observed_rate observed_order kernel options flops"
)


@pytest.mark.parametrize("each", PROBLEMS, ids=repr)
def test_watching_changes_nothing(each):
    plain, steps = solve(each), []
    for watched in (solve(each, history=True), solve(each, on_step=steps.append), solve(each, repeats=1)):
        assert np.array_equal(plain.X, watched.X)
        assert [getattr(plain, x) for x in SAME.split()] == [getattr(watched, x) for x in SAME.split()]
    assert steps == list(range(plain.iterations + 1))


def test_kept_settings_do_not_pass_from_one_problem_to_another():
    tolerances = [solve(TransportProblem(n)).tolerance for n in (8, 64, 8)]
    assert tolerances == [n**2 * np.finfo(float).eps for n in (8, 64, 8)]
    solve(PROBLEMS[0]).options["changed"] = True
    assert solve(PROBLEMS[0]).options == {}
