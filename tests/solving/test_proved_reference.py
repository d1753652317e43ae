"""The setting ``reference``: errors that are measured against an enclosure."""

import signal

import numpy as np
import pytest

import nare_cli
from nare_cli import TransportProblem, enclosure, solve
from nare_cli.proof import enclosure as proof
from tests.compare import EPS, close
from tests.general import families
from tests.oracles import distance, entrywise, exact_solution


@pytest.fixture
def proofs(monkeypatch):
    """The shape of each equation that is proved."""
    shapes, real = [], proof._tried
    monkeypatch.setattr(proof, "_KEPT", {})
    monkeypatch.setattr(proof, "_MOST_KEPT", 1)
    monkeypatch.setattr(
        proof, "_tried", lambda equation, order: shapes.append(equation.shape) or real(equation, order)
    )
    return shapes


def test_the_error_of_the_papers_first_cell(nare):
    [row] = nare.json("solve", "--n", 32, "--method", "sda", "--reference", "proved")
    assert (f"{row['error']:.1e}", row["error_kind"], row["reference"]) == ("7.1e-07", "proved", "proved")


@pytest.mark.parametrize("method", ["fast", "nbgs", "sda"])
def test_the_errors_are_bounds_that_are_sharp(method):
    solution = solve(TransportProblem(8, 0.5, 0.9), method, reference="proved", tol=1e-7)
    exact = exact_solution(8, 0.5, 0.9)  # which is itself rounded
    assert solution.error == close(distance(solution.X, exact), abs=6 * EPS)
    assert solution.error > 0
    assert solution.entry_error == close(entrywise(solution.X, exact), abs=6 * EPS)


def test_histories_and_the_stop_use_the_enclosure():
    problem = next(
        problem
        for seed in range(99)
        if (problem := families.problem_of(families.data_of(families.speeds_apart, seed)))
        and solve(problem, "triplet").entry_error > 1e-8
    )
    lower, upper = enclosure(problem)
    solution = solve(problem, "triplet", reference="proved", stop="error", tol=1e-3, history=True)
    assert solution.history[-1].error < 1e-3 <= solution.history[-2].error
    solution = solve(problem, "triplet", reference="proved")
    assert solution.entry_error == close(
        families.true_entry_error(solution.X, lower, upper), abs=4 * EPS, rel=1e-6
    )


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_sweep_proves_each_problem_once(proofs, jobs):
    config = {
        "c": 0.5,
        "reference": "proved",
        "variants": [{"method": x, "n": [4, 8]} for x in ("sda", "si")],
    }
    rows = nare_cli.run(config, jobs=jobs)
    assert proofs == [(4, 4), (8, 8)]
    assert {row["error_kind"] for row in rows} == {"proved"}
    text = nare_cli.table(rows, format="latex", rows="n", columns="method", cells="error")
    assert "The errors are proved." in text
    assert "sim" not in text


def test_resuming_proves_only_what_is_missing(nare, proofs):
    nare.inside("run", nare.config("n: 4\nc: 0.5\nreference: proved"))
    nare.inside("run", "sweep.yaml", "--set", "n=[4, 8]", "--resume")
    assert proofs == [(4, 4), (8, 8)]
    assert "0 of 1" in nare.inside("run", "sweep.yaml", "--set", "reference=auto", "--resume").stderr


def test_auto_never_proves_a_transport_problem(proofs):
    assert solve(TransportProblem(4), "sda", reference="auto").error_kind == "exact"
    assert proofs == []


def test_without_a_proof_the_estimate_stays_with_a_note(nare):
    [row] = nare.json("solve", "--n", 512, "--reference", "proved")
    assert row["error_kind"] == "estimate"
    assert "not proved" in row["message"]
    assert "order 1024" in row["message"]
    result = nare.inside("solve", "--problem", "two-by-two", "--unchecked", "--reference", "proved")
    assert "unchecked" in result.stderr
    assert "not measured" in result.stdout


def test_balls_that_would_not_fit_are_refused_before_the_work(nare, monkeypatch):
    monkeypatch.setattr("nare_cli.base.memory.available", lambda: 150e6)
    with pytest.raises(nare_cli.TooLargeError, match="ball arithmetic at order 512"):
        solve(TransportProblem(256), reference="proved")
    small, large = nare_cli.run({"n": [4, 256], "reference": "proved"})
    assert (small["error_kind"], large["status"]) == ("proved", "failed")
    assert "memory" in large["message"]


def test_an_interrupt_ends_a_proof_and_restores_the_precision(nare, monkeypatch):
    import flint

    monkeypatch.setattr("nare_cli.proof.balls._remainder", lambda *_: signal.raise_signal(signal.SIGINT))
    usual, handler = flint.ctx.prec, signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = nare.inside("run", nare.config("n: 12\nalpha: 0.123\nreference: proved"), code=130)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert "Interrupted" in result.stderr
    assert flint.ctx.prec == usual


def test_a_users_own_name_is_not_captured(nare):
    config = "x-reference: &reference {method: sda}\nn: 4\nvariants: [*reference]"
    [row] = nare.json("run", nare.config(config))
    earlier = {name: x for name, x in row.items() if name not in ("warning_kinds", "end_5")}
    rows = [earlier | {"format": 4, "n": n, "reference": np.float64(n / 8)} for n in (4, 8)]
    assert "0.5" in nare_cli.table(rows, rows="n", cells="reference")
