"""Problems by name and from a user's file, as axes of a sweep."""

import re
import shlex
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import nare_cli
from tests.compare import assert_close
from tests.experiments.sweeps import RING, RING_SWEEP, built
from tests.report.rows import grid_of


@pytest.fixture(autouse=True)
def mine(nare):
    nare.config(RING, "mine.py")


@pytest.mark.parametrize("flags", [(), ("--jobs", "2")])
def test_each_problem_is_built_once(nare, flags):
    rows = nare.json("run", nare.config(RING_SWEEP), *flags)
    assert built() == ["4 1.0", "4 2.0", "6 1.0", "6 2.0"]
    assert [(row["n"], row["parameters"]) for row in rows[:3]] == [
        (4, "coupling=1.0"),
        (4, "coupling=2.0"),
        (6, "coupling=1.0"),
    ]
    assert {(row["problem"], row["matrices"], row["status"]) for row in rows} == {
        ("mine.py:ring", None, "converged")
    }
    assert rows[3]["iterations"] == nare_cli.solve(nare_cli.problem("circulant", n=6, xi=2), "fp").iterations


def test_resuming_follows_the_matrices_and_reports_run_nothing(nare):
    nare.inside("run", nare.config(RING_SWEEP))
    assert "8 of 8" in nare.inside("run", "sweep.yaml", "--resume").stderr
    nare.config(RING.replace("coupling * np", "min(coupling, 1.5) * np"), "mine.py")
    assert "4 of 8" in nare.inside("run", "sweep.yaml", "--resume").stderr
    nare.config("raise SystemExit", "mine.py")
    flags = ("--rows", "n", "--columns", "coupling", "--where", "method=sda", "--cells", "iterations")
    shown = nare.inside("report", "results/sweep.csv", *flags, "--format", "markdown").stdout
    assert "problem = ring" in shown
    assert grid_of(shown)[0] == ["n", "coupling = 1", "coupling = 2"]


def test_a_sweep_holds_one_problem_at_a_time(monkeypatch):
    monkeypatch.setattr(
        "nare_cli.general.equation.reference._MOST_BYTES", 0
    )  # which these small ones stay below

    def peak(count):
        config = {"problem": "random", "n": 60, "parameters": {"seed": list(range(count))}}
        tracemalloc.start()
        nare_cli.run(config | {"method": "fp", "max_iter": 1})
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    peak(1)  # for the imports
    assert peak(16) < 1.5 * peak(2)


def test_no_method_can_spoil_the_problem_for_the_next():
    def spoiling(problem):
        problem.A[0, 0] = 9
        yield problem.B

    rows = nare_cli.run(
        {"problem": ["two-by-two", "bean"], "variants": [{"method": "sda"}, {"method": spoiling}]}
    )
    assert all("read-only" in row["message"] for row in rows[2:])


def test_a_size_or_a_parameter_is_for_the_problems_that_have_it(nare):
    rows = nare_cli.run(
        {"problem": ["bean", "circulant"], "n": [4, 6], "parameters": {"example": 3, "XI": 1}}
    )
    assert [(row["n"], row["parameters"]) for row in rows] == [
        (18, "example=3"),
        (4, "xi=1.0"),
        (6, "xi=1.0"),
    ]
    assert "line 2: n: 'bean' has no size" in nare.refused("run", nare.config("problem: bean\nn: 4"))
    assert "no parameter 'eta'" in nare.refused(
        "run", nare.config("problem: circulant\nparameters: {eta: 1}")
    )


@pytest.mark.parametrize(
    "entry", ["{problem: circulant, n: 1e7}", "{problem: bean, parameters: {example: 9}}"]
)
def test_everything_is_checked_before_anything_is_built(nare, entry):
    message = nare.refused("run", nare.config(f"cases:\n- {{problem: 'mine.py:ring'}}\n- {entry}"))
    assert "line 3" in message
    assert built() == []


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--problem mine.py:three", "returns 3 values"),
        (
            "--problem mine.py:raising",
            "--parameter: 'mine.py:raising' needs a value for its parameter 'size'",
        ),
        ("--problem mine.py:raising --parameter size=2", "mine.py, line 18: ZeroDivisionError"),
        ("--problem mine.py:wrong", "mine.py:wrong with sign=-1.0: wrong sign: B"),
        ("--problem mine.py:ring --n 1e7", "--n: mine.py:ring at n = 10000000 needs"),
        ("--problem mine.py:ring --parameter coupling=x", "--parameter: coupling: 'x'"),
        ("--problem two-by-two --alpha 0.5", "as one of its parameters"),
        ("--problem bean --matrices x.npz", "cannot be combined"),
        ("--n 8 --parameter xi=1", "--parameter: belongs to a problem"),
    ],
)
def test_faults_are_named(nare, flags, cause):
    assert cause in nare.refused("solve", *flags.split())


def test_a_queue_whose_n_is_not_its_order(nare):
    [row] = nare.json("solve", "--problem", "mine.py:queue", "--n", 2, "--save", "x.npz")
    assert (row["n"], row["parameters"]) == (4, "n=2")
    assert np.load("x.npz")["problem"] == "mine.py:queue"
    assert_close(nare_cli.load("x.npz").X, 1 / 4, rel=1e-13)
    assert nare.json("spectrum", "--problem", "mine.py:ring", "--parameter", "coupling=1")[0]["m"] == 4


def test_a_default_shift_shows_under_a_label():
    rows = nare_cli.run(
        {
            "problem": "bean",
            "variants": [
                {"label": "A", "method": "sda", "shift": "auto"},
                {"label": "B", "method": "triplet"},
            ],
        }
    )
    for some, said in ((rows, "double for A"), (rows[:1], "shift is double")):
        assert said in nare_cli.table(some, rows="problem", columns="label", format="latex")


def test_the_page_on_problems(nare):
    pytest.importorskip("matplotlib")
    page = (Path(__file__).parents[2] / "docs/problems.md").read_text(encoding="utf-8")
    first, code, config, commands, *_ = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)
    nare.config(code, "mine.py")
    nare.config(config, "study.yaml")
    outputs = [
        nare.inside(*shlex.split(line.partition(" > ")[0])[1:]).stdout
        for line in (first + commands).splitlines()
    ]
    assert nare.inside(*shlex.split(first)[1:]).stderr == ""
    assert {row["status"] for row in nare.rows("results/study.csv")} == {"converged"}
    assert "& richardson & fp & ali & newton & sda" in outputs[2]
    assert "ring & coupling = $1$ & $16$ &" in outputs[2]
    assert Path("profile.pdf").read_bytes().startswith(b"%PDF")


def test_a_dict_is_read_by_the_names_that_a_file_has():
    problem = nare_cli.problem(lambda: {"a": 3, "B": 1, "b": 7, "c": 2, "d": 4})
    assert [block.item() for block in problem.matrices()] == [3, 1, 2, 4]
    with pytest.raises(nare_cli.InputError, match="its dict: rates is missing"):
        nare_cli.problem(lambda: {"Q": [[-1, 1], [1, -1]]})
