"""A user's direct method is treated as ``explicit`` is."""

import numpy as np
import pytest

import nare_cli
from nare_cli import MatrixProblem, TransportProblem, problem, solve
from tests.own_methods import jacobi, schur, sor
from tests.report.rows import grid_of

PROBLEMS = [TransportProblem(16, c=0.9), problem("random", n=8, diagonal=0.5)]
RULES = [{}, {"tol": 1e-10}, *({"stop": stop, "tol": 1e-10} for stop in ("step", "residual", "error"))]


def once(problem):
    yield schur(problem)


@pytest.mark.parametrize("equation", PROBLEMS)
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("method", [schur, once])
def test_it_converges_in_0_iterations_under_every_rule(equation, rule, method):
    solution = solve(equation, method, history=True, repeats=2, **rule)
    assert (solution.iterations, len(solution.history), solution.warning) == (0, 1, "")
    assert solution.error < 1e-12


def zeros(problem):
    yield np.zeros(problem.shape)


@pytest.mark.parametrize("equation", PROBLEMS)
@pytest.mark.parametrize("rule", [*RULES, {"stop": "step"}, {"stop": "step", "tol": 0.9}])
@pytest.mark.parametrize(
    "method", [zeros, lambda p: schur(p, "lhp"), lambda p: np.ones(p.shape), lambda p: None]
)
def test_what_is_not_the_minimal_solution_fails(equation, rule, method):
    assert solve(equation, method, raise_on_failure=False, **rule).status in ("failed", "breakdown")


def test_a_given_tolerance_is_tested_and_without_one_a_large_error_is_warned():
    def rough(problem):
        return schur(problem) * (1 + 1e-7)

    failed = solve(PROBLEMS[1], rough, stop="error", tol=1e-10, raise_on_failure=False)
    assert "its error 1.0e-07 is not below the tolerance 1e-10" in failed.message
    assert solve(PROBLEMS[1], rough).warning_kinds == ("large-error",)


def test_a_generator_is_not_advanced_once_the_rule_is_met():
    def warm(problem):
        yield schur(problem)
        raise AssertionError

    assert solve(PROBLEMS[0], warm, stop="error", tol=1e-10).converged


def test_a_generator_that_ends_later_has_failed():
    def twice(problem):
        yield np.zeros(problem.shape)
        yield schur(problem)

    assert "ended after 2" in solve(PROBLEMS[0], twice, stop="step", raise_on_failure=False).message


def test_it_competes_in_time_but_not_in_iterations():
    methods = ["newton", "explicit", once, schur]
    rows = nare_cli.run({"n": 16, "c": 0.9, "method": methods, "stop": "error", "tol": 1e-10})
    for k, row in enumerate(rows):
        row["seconds"] = 2.0 / 2**k
    for form, bold in (("markdown", "**{}**"), ("latex", r"\textbf{{{}}}"), ("table", "*{}")):
        text = nare_cli.table(rows, rows="method", cells="iterations,seconds", format=form)
        assert bold.format(0) not in text.replace("*0.25", "")
        assert bold.format("0.2500") in text
    cells = grid_of(
        nare_cli.table(
            [*rows, *nare_cli.run({"n": 16, "c": 0.9, "method": sor, "stop": "error", "tol": 1e-10})],
            rows="method",
            cells="iterations",
            format="markdown",
        )
    )
    assert [line[1] for line in cells[1:5]] == ["**6**", "0", "0", "0"]


def test_a_profile_of_iterations_leaves_it_out_even_where_it_failed():
    def fragile(problem):
        return schur(problem) if problem.shape[0] < 8 else np.zeros(problem.shape)

    config = {
        "problem": "random",
        "n": [4, 8],
        "parameters": {"diagonal": 1},
        "method": ["newton", jacobi, fragile],
    }
    figure = nare_cli.plot(nare_cli.run(config), kind="profile", y="iterations")
    assert [line.get_label().split(",")[0] for line in figure.axes[0].lines] == ["newton", "jacobi"]


@pytest.mark.parametrize("stop", ["error", "entry-error", "residual", "step"])
def test_an_iteration_that_sits_on_the_other_solution_is_told_so(stop):
    def from_above(problem):
        x = np.full((1, 1), 2.0)
        while True:
            yield x
            x = (1 - 3 * x * x) / (4 - 6 * x)

    scalar = MatrixProblem([[2.0]], [[1.0]], [[3.0]], [[2.0]])  # whose roots are 1/3 and 1
    solution = solve(scalar, from_above, stop=stop, tol=1e-10, raise_on_failure=False)
    assert "a solution that is not the minimal one" in solution.message
