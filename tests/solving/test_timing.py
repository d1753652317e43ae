"""Repeats, and stopping on the error. The clock is scripted."""

import itertools

import numpy as np
import pytest

import nare_cli
from nare_cli import MatrixProblem, TransportProblem, solve
from tests.compare import close
from tests.own_methods import in_place


@pytest.fixture
def slowed(monkeypatch):
    """NBGS, on a clock that only it moves. Its first run takes 100 s a step, and the next ones 3, 9 and 1."""
    now, paces = [0], iter((100, 3, 9, 1))
    monkeypatch.setattr("nare_cli.base.clock.perf_counter", lambda: now[0])

    def method(problem):
        pace = next(paces)
        for pair in in_place(problem):
            now[0] += pace
            yield pair

    return method


def test_repeats_warm_up_and_report_the_median(slowed):
    solution = solve(TransportProblem(8, c=0.5), slowed, repeats=3, history=True)
    count = solution.iterations + 1
    assert (solution.seconds, solution.seconds_min, solution.seconds_max) == (3 * count, count, 9 * count)
    assert [line.seconds for line in solution.history] == [3 * (k + 1) for k in range(count)]
    assert 0 <= solution.cpu_seconds < 3


def test_a_history_ends_at_its_rows_time_when_the_runs_differ_in_length():
    delays = itertools.count()

    def varying(problem):
        yield from itertools.repeat(np.zeros(problem.shape), next(delays) + 1)
        yield from in_place(problem)

    solution = solve(TransportProblem(8, c=0.5), varying, repeats=3, stop="residual", history=True)
    assert solution.history[-1].seconds == close(solution.seconds, rel=1e-12)


def test_rows_and_tables_carry_the_range(nare):
    [row] = nare.json("solve", "--n", 8, "--repeats", 3, "--csv", "x.csv")
    assert row["repeats"] == 3
    assert row["seconds_min"] <= row["seconds"] <= row["seconds_max"]
    assert all(
        name in nare.inside("report", "x.csv").stdout
        for name in ("seconds_min", "seconds_max", "cpu_seconds")
    )


@pytest.mark.parametrize(
    ("problem", "method", "shift"),
    [
        (TransportProblem(32), "si", "double"),
        (TransportProblem(32), "sda", "double"),
        (TransportProblem(8192), "nbgs", "double"),
        (MatrixProblem(2, 2, 3, 3), "cr", "none"),
        (MatrixProblem(2, 2, 3, 3), "triplet", None),
    ],
)
def test_stopping_on_the_error_ends_at_the_first_accurate_iterate(problem, method, shift):
    solution = solve(problem, method, shift, stop="error", tol=1e-9, history=True)
    assert solution.history[-2].error >= 1e-9 > solution.error
    assert solution.step == solution.history[-1].step
    times = [record.seconds for record in solution.history]
    assert times == sorted(times)
    assert 0 < times[-1] <= solution.seconds


def test_the_median_of_an_even_count_lies_between_the_middle_two():
    solution = solve(TransportProblem(8, c=0.5), "nbgs", repeats=2)
    assert solution.seconds == (solution.seconds_min + solution.seconds_max) / 2


@pytest.mark.parametrize(
    ("work", "problem", "needs_it", "does_not"),
    [
        (
            "general.equation.task.stationary_vector",
            "bean",
            {"method": "sda", "shift": "double"},
            {"method": "sda", "shift": "none"},
        ),
        ("general.equation.task.scaled_triplet", "two-by-two", {"method": "triplet"}, {"method": "ali"}),
        (
            "transport.task.find_central_eigenvalues",
            None,
            {"method": "si", "shift": "double"},
            {"method": "si"},
        ),
    ],
)
def test_work_that_only_some_methods_need_is_on_their_clock(monkeypatch, work, problem, needs_it, does_not):
    problem, calls = nare_cli.problem(problem) if problem else TransportProblem(8, 0.5, 0.5), []
    monkeypatch.setattr("nare_cli.base.clock.perf_counter", lambda: len(calls))
    monkeypatch.setattr(f"nare_cli.{work}", lambda *arguments: calls.append(arguments))
    assert solve(problem, **needs_it, repeats=2).seconds == 1
    assert solve(problem, **does_not).seconds == 0
