"""Programs written against the release 25dcc7b: what it added, used as people use it.

They must keep passing as they stand. Add to them; never change what they use.
"""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import nare_cli
from tests.compare import close

DRIVER = """
from pathlib import Path

import helper
import nare_cli


def steps():
    return nare_cli.run({"problem": "mine.py:ring", "method": "mine.py:richardson"})[0]["iterations"]


first = steps()
helper.SHARE = 0.5
halved = steps()
Path("helper.py").write_text("SHARE = 0.2\\n")
print(first, halved, steps())
"""


@pytest.fixture(autouse=True)
def samples(nare):
    shutil.copytree(Path(__file__).with_name("format3"), nare.folder, dirs_exist_ok=True)


def test_a_driver_that_sets_and_then_edits_a_module(nare):
    """Setting the module's variable worked at e3c8464, and editing its file at 25dcc7b."""
    printed = subprocess.check_output([sys.executable, nare.config(DRIVER, "driver.py")], text=True)
    ring, method = nare_cli.problem("mine.py:ring"), "mine.py:richardson"
    expected = [nare_cli.solve(ring, method, options={"weight": x}).iterations for x in (5, 2.5, 1)]
    assert list(map(int, printed.split())) == expected


def test_a_shell_loop_that_cuts_columns_by_position(nare):
    for n in (32, 64):
        flags = ("--n", n, "--method", "sda", "--shift", "double", "--format", "csv", "--csv", "loop.csv")
        header, line = nare.inside("solve", *flags).stdout.splitlines()
        assert [line.split(",")[k] for k in (0, 8, 9)] == [str(n), "converged", {32: "11", 64: "12"}[n]]
    assert header.startswith(Path("appended.csv").read_text().splitlines()[0] + ",")
    assert [row["iterations"] for row in nare.rows("loop.csv")] == ["11", "12"]


def test_a_large_sweep_is_planned_with_a_dry_run(nare):
    config = (
        "n: 2^10 to 2^20 times 2\nc: 0.1 to 0.9 by 0.01\nmethod: [sda, newton, fast, 'mine.py:richardson']"
    )
    rows = nare.json("run", nare.config(config), "--dry-run")
    assert len(rows) == 11 * 81 * 4 and max(row["memory_bytes"] for row in rows) < 4e9
    assert not Path("results").exists()


def test_problems_baselines_and_residuals(nare):
    problem = nare_cli.problem(name="circulant", n=8, xi=3)
    for method, options in (("newton", {}), ("ali", {}), ("fp", {"splitting": "gauss-seidel"})):
        solution = nare_cli.solve(problem, method, options=options, residual="terms", tol=1e-13)
        assert solution.X[0].sum() == close(1 / 3, rel=1e-11)
    [row] = nare.json("solve", "--problem", "mine.py:ring", "--n", 3, "--parameter", "coupling=3")
    assert (row["problem"], row["parameters"], row["m"]) == ("mine.py:ring", "coupling=3.0", 3)
    assert "circulant" in [row["problem"] for row in nare.json("problems")]


def test_a_paper_is_written_from_python():
    rows = nare_cli.run("released.yaml")
    layout = {"rows": "problem", "columns": "label", "sections": "n", "cells": {"IT": "iterations"}}
    words = {"caption": "Mine", "label": "tab:mine", "tex": False, "marks": ["best"], "where": {"n": 4}}
    assert r"\label{tab:mine}" in nare_cli.table(source=rows, format="latex", **layout, **words)
    pytest.importorskip("matplotlib")
    axes = {"xlabel": "a", "ylabel": "b", "xscale": "log", "yscale": "linear", "xlim": (1, 9), "ylim": "0,1"}
    look = {"width": "8.4cm", "height": 3, "title": "", "style": "ggplot", "tex": True, "out": "p.pdf"}
    figure = nare_cli.plot(rows, kind="profile", y="iterations", where="n=4", **axes, **look)
    assert figure.axes[0].get_xlim() == (1, 9) and Path("p.pdf").exists()
    assert nare_cli.plot(rows, x="problem", y="label", z="iterations").axes[0].collections
