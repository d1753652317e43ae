"""A program written against the release e3c8464: the names, arguments and flags that it added.

It must keep passing as it stands. Add to it; never change what it uses.
"""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import nare_cli
from nare_cli import (
    AccuracyWarning,
    MatrixProblem,
    Quadrature,
    TransportProblem,
    h_function,
    load,
    run,
    solve,
)
from tests.compare import assert_close
from tests.general.models import FOUR, KINDS, psi_mp, random_model, worst_entry
from tests.released.format2.mine import relaxed

SAMPLES = Path(__file__).with_name("format2")
METHODS = ["triplet", "cr", "anderson", "rre"]
COLUMNS = (
    "warning one_minus_c singular kernel options step repeats seconds_min seconds_max cpu_seconds format"
)
ROUNDING = 1e-13  # every problem here is tiny and well conditioned
PROBLEM = TransportProblem(8, 0.25, 0.5)


def test_names_and_the_warning():
    assert {"AccuracyWarning", "load", "run"} <= set(nare_cli.__all__)
    with pytest.warns(AccuracyWarning) as caught:
        solution = solve(TransportProblem(8), "sda")
    assert issubclass(AccuracyWarning, UserWarning) and str(caught[0].message) == solution.warning


def test_transport_problems_and_rules():
    p = TransportProblem(8, alpha="1/4", c="1-1e-20")
    assert (p.one_minus_c, p.parameters, p.critical) == (1e-20, (0.25, 1, 1e-20), False)
    rule = Quadrature([0.25, 0.75], [0.5, 0.5])
    assert p.on(rule=rule).parameters == p.parameters and p.on(rule).n == 2
    assert rule.smallest == 0.25 and 0 < p.rule.smallest <= p.omega[-1]
    assert rule.digests_of_format_1[0] == rule.digest and not p.rule.digests_of_format_1
    assert h_function(1e10, c="1-1e-20") < h_function(1e10, c=1)


def test_matrix_problems():
    rates = [1, 0, -1, -2]
    p = MatrixProblem.from_generator(Q=FOUR, rates=rates, killing=0.125, name="mine", singular="auto")
    assert (p.name, p.singular, p.read_as(singular="no").singular) == ("mine", "auto", "no")
    assert_close(solve(p).X, psi_mp(FOUR, rates, 0.125), rel=ROUNDING)
    rounded = SAMPLES / "rounded.npz"
    assert MatrixProblem.from_file(rounded, singular="yes").regime == "null recurrent"
    assert MatrixProblem(**np.load(rounded), singular="no").regime == "nonsingular"
    for singular in ("yes", True):
        assert_close(solve(MatrixProblem.from_file(rounded), singular=singular).X, 0.5, rel=ROUNDING)


def test_solve_and_its_solution():
    s = solve(
        PROBLEM, "nbgs", options={"start": "ones"}, repeats=2, kernel="dense", stop="error", history=True
    )
    assert (s.kernel, s.options, s.step) == ("dense", {"start": "ones"}, s.history[-1].step)
    assert s.seconds_min <= s.seconds <= s.seconds_max and s.cpu_seconds >= 0
    last = pickle.loads(pickle.dumps(s.history[-1]))
    assert 0 <= s.history[0].seconds <= last.seconds and last.at(seconds=2.0).seconds == 2
    x = solve(PROBLEM).X
    assert_close(solve(PROBLEM, "sda", kernel="compressed").X, x, rel=ROUNDING)
    for method in METHODS:
        assert_close(solve(PROBLEM, method, tol=1e-14).X, x, rel=ROUNDING)
    for method, options in (("anderson", {"depth": 2}), ("rre", {"cycle": 3}), (relaxed, {"weight": 0.9})):
        assert_close(solve(PROBLEM, method, options=options, tol=1e-14).X, x, rel=ROUNDING)
    assert solve(PROBLEM, f"{SAMPLES / 'mine.py'}:relaxed").iterations == solve(PROBLEM, "nbgs").iterations


def test_what_a_users_method_is_given():
    def shifted_si(problem, shifted):
        assert shifted.eta > 0 > shifted.xi and problem.shape == (problem.n, problem.n)
        assert_close(shifted.matrices()[2], shifted.Q1 @ shifted.Q2.T, abs=ROUNDING)
        t = 1 / np.add.outer(problem.delta, problem.gamma)
        m = n = np.zeros_like(shifted.E1)
        while True:
            yield m, n
            z = t * (m @ n.T)
            m, n = z @ shifted.Q1 + shifted.E2, z.T @ shifted.Q2 + shifted.E1

    assert_close(solve(PROBLEM, shifted_si, "double").X, solve(PROBLEM).X, rel=1e-12)


def test_run_and_load(nare):
    rows = run(config={"n": 8, "c": [0.5, 0.9], "method": ["nbgs", relaxed]}, out="o")
    assert [type(row) for row in rows] == [dict] * 4 and list(rows[0])[29:40] == COLUMNS.split()
    assert rows[0]["iterations"] == rows[1]["iterations"] and Path("o/config.csv").exists()
    assert load(path=SAMPLES / "general.npz").X.shape == (1, 2)


def test_the_flags(nare):
    shutil.copytree(SAMPLES, nare.folder, dirs_exist_ok=True)
    flags = (
        "--n 8 --c 0.5 --method mine.py:relaxed --option weight=0.9 --repeats 2 --stop error --kernel auto"
    )
    [row] = nare.json("solve", *flags.split())
    assert (row["options"], row["repeats"], row["status"]) == ("weight=0.9", 2, "converged")
    for command in ("solve", "spectrum"):
        [row] = nare.json(command, "--matrices", "rounded.npz", "--singular", "yes")
        assert row["regime"] == "null recurrent"
    sweep = nare.config("n: 8\nmethod: anderson")
    assert len(nare.json("run", sweep, "--set", "options.depth=[1, 2]", "--dry-run")) == 2
    listed = {row["method"]: row for row in nare.json("methods")}
    assert all({"options", "source"} <= listed[method].keys() for method in METHODS)

    layout = ("--rows", "alpha,1-c", "--columns", "method,weight", "--cells", "steps,time,error")
    for form in ("table", "markdown", "latex"):
        shown = nare.inside("report", "released.csv", *layout, "--where", "c=0.5", "--format", form).stdout
        assert "relaxed" in shown and "0.99" not in shown


def test_the_flags_of_plot(nare):
    pytest.importorskip("matplotlib")
    shutil.copytree(SAMPLES, nare.folder, dirs_exist_ok=True)
    nare.inside("plot", "released.csv", "--x", "1-c", "--y", "seconds", "--where", "method=relaxed")
    nare.inside("plot", "released.history.csv", "--x", "seconds", "--y", "error")
    nare.inside("plot", "released.csv", "--kind", "history")
    names = {"released-seconds-1-c.png", "released-error-seconds.png", "released-history.png"}
    assert {path.name for path in nare.folder.glob("*.png")} == names


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "zero drift"])
def test_default_calls_get_every_entry_of_a_queue_right(kind, rng):
    for _ in range(3):
        q, rates, killing = random_model(rng, kind)
        solution = solve(MatrixProblem.from_generator(q, rates, killing))
        assert solution.method == "triplet" and worst_entry(solution.X, psi_mp(q, rates, killing)) < 1e-12
        assert worst_entry(solution.Y, psi_mp(q, -rates, killing)) < 1e-12
