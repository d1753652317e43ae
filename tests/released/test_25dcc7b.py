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
from tests.released.weighted import COUNTS, HALF, WEIGHTED, WHOLE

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


def printed_by(nare, files, driver):
    for name, text in files.items():
        nare.config(text, name)
    return subprocess.check_output(
        [sys.executable, "-B", nare.config(driver, "driver.py")], text=True
    ).splitlines()


def test_a_driver_that_reloads_a_module_that_another_has_imported(nare):
    files = {"consts.py": "W = 1.0\n", "helper.py": "from consts import W\n", "weighted.py": WEIGHTED}
    driver = """
import importlib, pathlib, consts, helper
for text in "W = 0.5", "W = 1.00":
    pathlib.Path("consts.py").write_text(text)
    importlib.reload(consts)
    print(counts("weighted.py:relaxed"))
"""
    assert printed_by(nare, files, COUNTS + driver) == [HALF, WHOLE]


def test_two_files_that_set_one_helper(nare):
    files = {
        "helper.py": "W = 1.0\n",
        "half.py": WEIGHTED + "helper.W = 0.5",
        "whole.py": WEIGHTED + "helper.W = 1.0",
    }
    driver = "import helper\nprint(counts(['whole.py:relaxed', 'half.py:relaxed']))"
    assert printed_by(nare, files, COUNTS + driver) == ["[64, 213, 62, 207]"]


OWN = """from tests.report.test_tuning import sor
def with_guard(problem, guard=0.8): return sor(problem, guard)
def with_gamma(problem, gamma_a="low"): return sor(problem)
"""


def test_a_file_that_pandas_has_saved_again(nare):
    import pandas

    nare_cli.run(
        {"n": [8, 12, 16], "c": [0.5, 0.9], "method": ["nbgs", nare.config(OWN, "own.py") + ":sor"]}, "all"
    )
    saved = pandas.read_csv("all/config.csv")
    saved.loc[[1, 5], "residual"] *= 1 + 1e-15  # as its parser may round
    saved.to_csv("again.csv", index=False)
    with pytest.warns(UserWarning, match="checksum"):
        assert "variant" not in nare_cli.table("again.csv", rows="n,c", columns="method", cells="iterations")


@pytest.mark.parametrize(
    ("ours", "own", "option"),
    [("anderson", "with_guard", "guard: 0.9"), ("adda", "with_gamma", "gamma_a: high")],
)
def test_an_option_whose_name_nare_has_since_taken(nare, ours, own, option):
    nare.config(OWN, "own.py")
    config = f"n: 8\nc: 0.9\nmethod: [{ours}, 'own.py:{own}']\noptions: {{{option}}}"
    assert [row["status"] for row in nare.json("run", nare.config(config))] == ["skipped", "converged"]


def test_a_program_that_numbers_its_variants():
    rows = nare_cli.run({"n": 8, "c": 0.9, "method": ["nbj", "nbgs"]})
    numbered = [row | {"variant_id": k} for k, row in enumerate(rows, 1)]
    assert "nbgs" in nare_cli.table(numbered, rows="variant_id", columns="method", cells="iterations")
