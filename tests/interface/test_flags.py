"""Every flag, used as the manual shows it."""

import shutil
from pathlib import Path

import pytest

import nare_cli
from tests.compare import close

STORED = Path(__file__).parents[1] / "released"
QUEUE = STORED / "format1/queue.npz"
METHODS = [
    "fast",
    "explicit",
    "sda",
    "adda",
    "newton",
    "si",
    "msi",
    "nbj",
    "nbgs",
    "triplet",
    "cr",
    "anderson",
    "rre",
]
COLUMNS = (
    "n alpha c method shift eta xi tolerance status iterations residual error seconds residual_kind "
    "error_kind gamma max_iter stop residual_formula force_shift quadrature matrices m regime drift label "
    "message case check warning one_minus_c singular kernel options step repeats seconds_min seconds_max "
    "cpu_seconds format modules tolerance_formula case_label problem parameters problem_id variant_id "
    "entry_error observed_rate observed_order counters unchecked reference warning_kinds zero_start "
)


def test_the_flags_of_solve(nare):
    flags = "--n 8 --quadrature gauss --alpha 0.25 --c 0.5 --method sda --shift double --eta 0.01 --xi -0.01"
    flags += " --force-shift --gamma 400 --max-iter 50 --stop step --label mine"
    [long] = nare.json("solve", *flags.split(), "--tolerance", 1e-13, "--residual-formula", "paper")
    files = ("--save", "x.npz", "--csv", "x.csv", "--history", "h.csv")
    [short] = nare.json("solve", *flags.split(), "--tol", 1e-13, "--residual", "paper", *files)
    assert list(long)[: len(COLUMNS.split())] == COLUMNS.split()  # shell loops cut them by position
    assert list(long) == list(nare.rows("x.csv")[0])
    assert long["case"] == short["case"]
    assert all(Path(name).exists() for name in files[1::2])
    assert nare.json("solve", "--matrices", QUEUE)[0]["m"] == 2


def test_the_flags_of_the_other_commands(nare):
    run = ("run", nare.config("name: mine\nlayout: list\ncaption: Mine\nn: 4"), "--out", "o", "--set", "n=8")
    assert nare.json(*run, "--dry-run", "--force-shift")[0]["memory_bytes"] > 0
    assert nare.json(*run, "--jobs", 2, "--resume")[0]["n"] == 8
    assert "--scheduler" in nare.refused(*run, "--jobs", 2, "--scheduler", "tcp://127.0.0.1:1")
    for form in ("table", "markdown", "latex"):
        assert "Mine" in nare.inside("report", "o/mine.csv", "--format", form).stdout
    assert nare.inside("report", "o/mine.csv", "--format", "csv").stdout.startswith("n,alpha,c,")

    listed = {row["method"]: row for row in nare.json("methods")}
    keys = {"cost", "critical", "off_critical", "shifts", "general_matrices", "description"}
    assert all(keys <= listed[method].keys() for method in METHODS)
    assert list(nare.json("hfunction", "--c", "0.5,1", "--mu", "0 to 1 by 0.5")[5])[:3] == ["c", "mu", "H"]
    flags = "--n 4 --quadrature gauss --alpha 0.1 --c 0.9 --shift double --eta 0.1 --xi -0.1 --force-shift"
    [spectrum] = nare.json("spectrum", *flags.split(), "--gamma", 99, "--all")
    keys = "admissible z_matrix m_matrix singular violation gamma sda_factor sda_steps checks imaginary_parts"
    assert set(keys.split()) <= spectrum.keys() and len(spectrum["eigenvalues"]["M_shifted"]) == 8
    assert nare.json("spectrum", "--matrices", QUEUE)[0]["regime"] == "positive recurrent"
    assert nare("-h").stdout == nare("--help").stdout and nare("--version").stdout.startswith("nare ")


def test_the_flags_of_plot(nare):
    pytest.importorskip("matplotlib")
    nare("run", nare.config("n: 4\nmethod: sda\neta: [0.1, 0.2]\nxi: [-0.1, -0.2]"))
    for kind, flag in (("time", "--out"), ("error", "-o"), ("region", "-o")):
        nare.inside("plot", "results/sweep.csv", "--kind", kind, flag, f"{kind}.svg")
    nare.inside("plot", "results/sweep.csv")
    nare.inside("plot", QUEUE.with_name("history.csv"), "--kind", "history", "-o", "history.svg")
    assert len(list(nare.folder.glob("*.svg"))) == 4 and Path("results/sweep-region.png").exists()


def test_options_and_layouts(nare):
    shutil.copytree(STORED / "format2", nare.folder, dirs_exist_ok=True)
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


def test_the_names_of_figures(nare):
    pytest.importorskip("matplotlib")
    shutil.copytree(STORED / "format2", nare.folder, dirs_exist_ok=True)
    nare.inside("plot", "released.csv", "--x", "1-c", "--y", "seconds", "--where", "method=relaxed")
    nare.inside("plot", "released.history.csv", "--x", "seconds", "--y", "error")
    nare.inside("plot", "released.csv", "--kind", "history")
    names = {"released-seconds-1-c.png", "released-error-seconds.png", "released-history.png"}
    assert {path.name for path in nare.folder.glob("*.png")} == names


def test_a_large_sweep_is_planned_with_a_dry_run(nare):
    shutil.copytree(STORED / "format3", nare.folder, dirs_exist_ok=True)
    config = (
        "n: 2^10 to 2^20 times 2\nc: 0.1 to 0.9 by 0.01\nmethod: [sda, newton, fast, 'mine.py:richardson']"
    )
    rows = nare.json("run", nare.config(config), "--dry-run")
    assert len(rows) == 11 * 81 * 4 and max(row["memory_bytes"] for row in rows) < 4e9
    assert not Path("results").exists()


def test_problems_baselines_and_residuals(nare):
    shutil.copytree(STORED / "format3", nare.folder, dirs_exist_ok=True)
    problem = nare_cli.problem(name="circulant", n=8, xi=3)
    for method, options in (("newton", {}), ("ali", {}), ("fp", {"splitting": "gauss-seidel"})):
        solution = nare_cli.solve(problem, method, options=options, residual="terms", tol=1e-13)
        assert solution.X[0].sum() == close(1 / 3, rel=1e-11)
    [row] = nare.json("solve", "--problem", "mine.py:ring", "--n", 3, "--parameter", "coupling=3")
    assert (row["problem"], row["parameters"], row["m"]) == ("mine.py:ring", "coupling=3.0", 3)
    assert "circulant" in [row["problem"] for row in nare.json("problems")]


def test_a_paper_is_written_from_python(nare):
    shutil.copytree(STORED / "format3", nare.folder, dirs_exist_ok=True)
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


def test_a_program_that_numbers_its_variants():
    rows = nare_cli.run({"n": 8, "c": 0.9, "method": ["nbj", "nbgs"]})
    numbered = [row | {"variant_id": k} for k, row in enumerate(rows, 1)]
    assert "nbgs" in nare_cli.table(numbered, rows="variant_id", columns="method", cells="iterations")
