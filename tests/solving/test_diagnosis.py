"""One diagnosis, for every method and every way in."""

import shlex
import warnings
from dataclasses import replace

import numpy as np
import pytest

from nare_cli import AccuracyWarning, MatrixProblem, TransportProblem, solve
from nare_cli.contract.iterate import Iterate
from nare_cli.methods import METHODS
from nare_cli.solving.attempt import solve_with
from nare_cli.solving.settings import complete, equation_of
from nare_cli.transport.factored import Factored
from tests.general.models import slow_regimes, sources
from tests.oracles import distance, entrywise, tanh_sinh
from tests.own_methods import STIFF, alternating, in_place
from tests.transport.problems import wild_rule

ITERATIVE = [name for name, method in METHODS.items() if not method.family.direct]


def test_every_way_in_gives_the_same_warning(nare):
    with pytest.warns(AccuracyWarning) as caught:
        solution = solve(TransportProblem(32), "sda")
    assert [str(warning.message) for warning in caught] == [solution.warning]
    assert caught[0].filename == __file__
    finding = solution.warning.partition("; ")[0]

    alone = nare.inside("solve", "--n", 32, "--method", "sda", "--csv", "one.csv")
    assert alone.stderr == f"Warning: {finding}; use --shift double, or --method fast\n"
    stored = f"{finding}; set 'shift: double', or 'method: fast'"
    for words in (("run", nare.config("n: 32\nmethod: sda")), ("report", "results/sweep.csv")):
        shown = " ".join(nare(*words).stdout.split())
        assert stored in shown
        assert "Every case converged" not in shown
    assert stored in nare.inside("report", "one.csv", "--format", "csv").stderr
    assert nare.rows()[0]["warning"] == nare.rows("one.csv")[0]["warning"] == stored


def test_an_accurate_result_is_silent():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert solve(TransportProblem(32), "sda", "double").warning == ""


@pytest.mark.parametrize(
    "flags",
    [
        "--n 32 --method si --tol 1e-2",
        "--n 32 --method sda --tol 0.1",
        "--n 32 --method sda --gamma 300",
        "--n 32 --method newton",
        "--n 32 --method sda --eta 0 --xi 0",
        "--n 32 --method sda --residual paper",
        "--n 32 --method si --shift double --max-iter 45",
        "--n 32 --method si --eta 0.4 --xi -0.4",
        "--n 32 --method triplet --stop residual",
        "--matrices slow.npz --method sda",
        "--matrices slow.npz --eta 0.1",
        "--matrices slow.npz --shift none --gamma 9",
        "--matrices slow.npz --method triplet --tol 0.5",
        "--matrices full.npz --shift single",
    ],
)
def test_each_remedy_that_is_named_works(nare, flags):
    for name, (q, rates) in (("slow", slow_regimes(1e-10)), ("full", sources(40, 1.0, 5.5))):
        np.savez(name, Q=q, rates=rates)
    result = nare.inside("solve", *flags.split(), code=None)
    remedies = result.stderr.strip().rpartition("; use ")[2].split(", or ")
    assert "; use " in result.stderr
    for remedy in remedies:
        words = shlex.split(f"{flags} {remedy}")
        if "no" in words:  # "no --gamma"
            del words[words.index("no") : words.index("no") + 2]
            del words[words.index("--gamma") : words.index("--gamma") + 2]
        assert "Warning" not in nare.inside("solve", *words).stderr


def test_the_papers_residual_cannot_pass_off_a_wrong_matrix():
    problem = TransportProblem(quadrature=tanh_sinh(3))
    solution = solve(problem, "sda", residual_formula="paper", raise_on_failure=False)
    assert solution.status == "failed"
    assert solution.message.endswith("use residual_formula='relative'")
    assert solve(problem, "sda").error < 1e-5


def test_table1_converges_on_the_papers_residual(nare):
    rows = nare.json("run", "table1", "--set", "residual=paper", "--set", "max_iter=300")
    assert [row["status"] for row in rows if (row["method"], row["shift"]) != ("si", "none")] == [
        "converged"
    ] * 20


@pytest.mark.parametrize("point", [(0.5, 0.5), (0.5, 1), (1e-8, 1 - 1e-6)])
def test_the_other_positive_solution_fails(point):
    """With one node, u = 1 + tuv and v = u, so both solutions are known."""
    problem = TransportProblem(1, *point, "gauss")
    t = problem.q / (problem.delta + problem.gamma)

    def other(task, start):
        u = (1 + np.sqrt(1 - 4 * t)) / (2 * t)
        yield Iterate(Factored.of(problem, u, u))

    equation = equation_of(problem)
    settings = complete(equation, {"method": "si", "tolerance": 1e-12})
    solution = solve_with(equation, replace(settings, method=settings.method._replace(iterates=other)))
    assert solution.status == "failed"
    assert "not the minimal one" in solution.message


def test_the_stochastic_solution_of_a_transient_queue_is_not_minimal():
    problem = MatrixProblem(2, 2, 3, 3)
    assert problem.may_be_minimal(np.array([[2 / 3]]), 1e-8)
    assert not problem.may_be_minimal(np.ones((1, 1)), 1e-8)


def test_a_run_that_blows_up_returns_its_best_iterate():
    solution = solve(TransportProblem(32, 1e-9), "adda", stop="step", history=True, raise_on_failure=False)
    # Rounding may instead let it settle. Either way, it resolves an almost double root to about √ε.
    assert solution.error < 5e-7
    assert solution.error == solution.history[solution.iterations].error


def test_the_step_limit_grows_with_the_range_of_the_nodes():
    problem = TransportProblem(quadrature=tanh_sinh(4))
    solution = solve(problem, "sda", "double")
    assert solution.iterations > 100
    assert distance(solution.X, solve(problem).X) < 1e-12


# The steps of ALI and of its modified form grow with the range of the rates, which is wide in these rules.
@pytest.mark.parametrize("method", [name for name in ITERATIVE if name not in ("ali", "mali")])
def test_the_defaults_can_be_met_on_small_and_wild_rules(method, rng):
    rules = [wild_rule(rng, n, kind) for n in (1, 2, 3, 9) for kind in ("uniform", "near one")]
    for rule in [*rules, tanh_sinh(3.5), ([0.5], [1])]:
        for point in ((0.44, 1), (0.3, 0.6)):
            assert solve(TransportProblem(None, *point, rule), method).error < 1e-11


@pytest.mark.parametrize("method", ["sda", "adda"])
def test_a_shift_that_cancels_the_diagonal(method):
    assert solve(TransportProblem(1, quadrature="gauss"), method, eta="1/omega1").error < 1e-14


RING = 3 * np.eye(32) - np.roll(np.eye(32), 1, axis=1)
CIRCULANT = MatrixProblem(RING, np.eye(32), 0.2 * np.eye(32), RING)


def test_a_tolerance_that_is_given_is_about_the_norm():
    solution = solve(CIRCULANT, "sda", stop="residual", tol=1e-6)
    assert solution.warning == ""
    assert solution.error < 1e-10
    assert entrywise(solution.X, solve(CIRCULANT).X) > 1e-4  # which would be told of under the default


def test_negative_entries_still_warn():
    def slightly_negative(problem):
        yield solve(problem).X - 1e-12

    assert (
        "some entries are negative" in solve(CIRCULANT, slightly_negative, stop="residual", tol=1e-6).warning
    )


def test_a_remedy_names_only_what_would_change():
    warning = solve(TransportProblem(32, 1e-5, "1-1e-5"), "nbgs", stop="step", tol=1e-13).warning
    assert warning.endswith("use shift='double', tolerance=1e-14, or method='fast'")


@pytest.mark.parametrize("problem", [TransportProblem(32, 1e-5, "1-1e-5"), MatrixProblem(*STIFF)])
def test_an_author_is_never_told_to_use_another_method(problem):
    method = alternating if problem.shape == (2, 2) else in_place
    warning = solve(problem, method, stop="residual", tol=1e-6).warning
    assert warning.endswith("; use stop='error'")
    assert "method" not in warning
