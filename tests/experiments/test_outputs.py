"""No output destroys an input, a sweep's files, or someone else's."""

import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io

import nare_cli

SWEEP = "n: [8, 16]\nmethod: [sda, cr]\nshift: double\nhistory: true\n"


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(nare, command, cause):
    before = files()
    assert cause in nare.refused(*command.split())
    assert files() == before


@pytest.fixture
def inputs(nare):
    Path("pump").mkdir()
    nare.config("-2.0,2.0\n1.0,-1.0\n", "pump/Q.csv")
    nare.config("1.0\n-1.0\n", "pump/rates.csv")
    nare.config("0.25\n0.75\n", "rule_x.csv")
    nare.config("0.5\n0.5\n", "rule_w.csv")
    nare.config("0.25,0.5\n0.75,0.5\n", "rule.csv")
    nare.config("quadrature: rule.csv\nc: 0.5\n", "rule.yaml")
    os.link("rule.csv", "linked.csv")
    nare.inside("solve", "--matrices", "pump", "--save", "psi.npz")


@pytest.mark.parametrize(
    "command",
    [
        "solve --matrices pump --save pump/Q.csv",
        "solve --matrices pump --save pump/../pump/rates.csv",
        "solve --matrices pump --save pump/killing.csv",
        "solve --matrices pump --history pump/A.csv",
        "solve --matrices psi.npz --save psi.npz",
        "solve --quadrature rule_x.csv --save rule_w.csv",
        "solve --quadrature rule.csv --save linked.csv",
        "run rule.yaml --out .",
    ],
)
def test_an_input_is_not_replaced(nare, inputs, command):
    assert_refused(nare, command, "is an input")


def test_nor_from_python(nare, inputs):
    with pytest.raises(nare_cli.InputError, match="is an input"):
        nare_cli.run("rule.yaml", ".")


@pytest.mark.parametrize("flag", ["--save", "--history"])
@pytest.mark.parametrize(
    "name", ["sweep.csv", "sweep.history.csv", "sweep.partial.csv", "previous/sweep.1.history.csv"]
)
def test_a_sweeps_file_is_not_replaced(nare, flag, name):
    for _ in range(2):
        nare.inside("run", nare.config(SWEEP))
    assert_refused(nare, f"solve --n 4 --method sda {flag} results/{name}", "belongs to the sweep")


def test_nor_once_it_has_been_copied_elsewhere(nare):
    nare.inside("run", nare.config(SWEEP))
    shutil.copy("results/sweep.history.csv", "steps.csv")
    shutil.copy("results/sweep.csv", "rows.csv")
    assert_refused(nare, "solve --n 4 --history steps.csv", "more runs")
    assert_refused(nare, "solve --n 4 --save rows.csv", "other than an X")


@pytest.mark.parametrize(
    ("name", "text", "command"),
    [
        ("data.meta.json", '{"format_version": 2}', "solve --n 8 --csv data.csv"),
        ("data.meta.json", "my notes", "solve --n 8 --history data.csv"),
        ("data.csv", "year,sales\n2020,3\n", "solve --n 8 --save data.csv"),
        ("data.csv", "1,2\n3,4\n", "solve --n 8 --save data.csv"),
        ("Q.csv", "-2.0,2.0\n1.0,-1.0\n", "solve --n 8 --save Q.csv"),
        ("sweep.csv", "year,sales\n2020,3\n", "run sweep.yaml --out ."),
        ("sweep.history.csv", "1066,Hastings\n", "run sweep.yaml --out ."),
        ("sweep.meta.json", "{}", "run sweep.yaml --out ."),
        ("paper.pdf", "%PDF-1.5\n/Creator (Matplotlib v3)", "plot rows.csv --out paper.pdf"),
    ],
)
def test_someone_elses_file_is_not_replaced(nare, name, text, command):
    nare.inside("solve", "--n", 8, "--csv", "rows.csv")
    nare.config(SWEEP)
    nare.config(text, name)
    assert_refused(nare, command, f"{name} ")


def test_nor_an_archive_that_is_no_saved_solution(nare):
    np.savez("data.npz", X=np.eye(2))
    scipy.io.savemat("data.mat", {"X": np.eye(2)})
    for name in ("data.npz", "data.mat"):
        assert_refused(nare, f"solve --n 8 --save {name}", "no saved solution")


def test_two_outputs_do_not_share_a_file(nare):
    assert_refused(nare, "solve --n 8 --save x.csv --csv x.csv", "also a file of --save")


@pytest.mark.parametrize(
    "command",
    [
        *(f"solve --n 8 --save x.{suffix}" for suffix in ("npz", "mat", "csv")),
        "solve --n 128 --save x.csv",
        "solve --matrices pump --save pump/X.csv",
        "solve --n 8 --method si --max-iter 3 --save x.npz",
        "solve --n 8 --method sda --label a;b --history h.csv",
        *(f"plot rows.csv --out figure.{suffix}" for suffix in ("png", "pdf", "svg", "eps")),
    ],
)
def test_an_earlier_output_of_its_kind_is_replaced(nare, inputs, command):
    nare.inside("solve", "--n", 8, "--csv", "rows.csv")
    code = nare.inside(*command.split(), code=None).exit_code
    written = Path(command.split()[-1])
    os.utime(written, (0, 0))
    nare.inside(*command.split(), code=code)
    assert written.stat().st_mtime > 0


@pytest.mark.parametrize("name", ["X.csv", "X.npz", "X.mat"])
def test_an_unconverged_result_replaces_no_solution_of_its_problem(nare, name):
    nare.inside("solve", "--n", 8, "--c", 0.9, "--save", name)
    before, unfinished = files(), ("--method", "si", "--max-iter", 1, "--save", name)
    assert "Nothing was saved" in nare.inside("solve", "--n", 8, "--c", 0.9, *unfinished, code=1).stderr
    assert files() == before
    nare.inside("solve", "--n", 8, "--c", 0.8, *unfinished, code=1)
    assert (files() == before) == (name == "X.csv")


def test_what_pandas_has_saved_again_gets_no_note_and_an_edit_does(nare):
    config = "n: [8, 12]\nalpha: [0, 1/3]\nc: [0.7, 1-1e-4/3]\nmethod: [si, sda]\nmax_iter: 1 to 40 by 3"
    nare.inside("run", nare.config(config))
    table = pd.read_csv("results/sweep.csv")
    table.to_csv("results/sweep.csv", index=False)
    assert "Note" not in nare.inside("report", "results/sweep.csv", "--format", "csv").stderr
    assert "224 of 224" in nare.inside("run", "sweep.yaml", "--resume").stderr
    assert {row["alpha"] for row in nare.rows()} == {"0.0", repr(1 / 3)}

    table.loc[3, "residual"] *= 1.000001
    table.loc[5, "iterations"] -= 1
    table.to_csv("edited.csv", index=False)
    assert (
        "lines 5, 7: the numbers no longer" in nare.inside("report", "edited.csv", "--format", "csv").stderr
    )


def test_a_formula_in_a_users_column_is_printed_as_text_and_stored_as_it_was(nare):
    nare.inside("run", nare.config("n: 8"))
    pd.read_csv("results/sweep.csv").assign(sum="=2+2", less=-3).to_csv("results/sweep.csv", index=False)
    assert nare.inside("report", "results/sweep.csv", "--format", "csv").stdout.endswith(",'=2+2,-3\n")
    assert nare_cli.table("results/sweep.csv", format="csv").rstrip().endswith(",'=2+2,-3")
    nare.inside("run", "sweep.yaml", "--resume")
    assert nare.rows()[0]["sum"] == "=2+2"


@pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
def test_the_next_write_removes_what_a_kill_has_left(nare):
    process = nare.start("solve", "--n", "1e7", "--save", "x.npz")
    nare.until(lambda: list(nare.folder.glob(".*.tmp")))
    process.kill()
    process.wait()
    nare.config("mine", ".notes.tmp")
    nare.inside("solve", "--n", 8, "--save", "y.npz")
    assert sorted(os.listdir()) == [".notes.tmp", "y.npz"]
