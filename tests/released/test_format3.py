"""Files in format 3 must open whole in every later release. Never regenerate the folder format3."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import nare_cli
from tests.compare import assert_close
from tests.report.rows import grid_of

SAMPLES = Path(__file__).with_name("format3")


@pytest.fixture(autouse=True)
def samples(nare):
    shutil.copytree(SAMPLES, nare.folder, dirs_exist_ok=True)


def test_a_study_gives_the_table_that_it_gave(nare):
    assert grid_of(nare_cli.table("released.csv", format="markdown")) == [
        ["case", "Mine", "ADDA", "Newton", "ALI"],
        ["ring", "17", "**3**", "**3**", "5"],
        ["singular", "\\>20", "**3**", "5", "19"],
        ["queue", "\\>20", "**3**", "**3**", "5"],
    ]


def test_a_file_with_the_users_own_problem_id_keeps_it(nare):
    header, line = Path("appended.csv").read_text().splitlines()
    Path("appended.csv").write_text(f"{header},problem_id\n{line},mine-7\n")
    nare.inside("solve", "--n", 12, "--csv", "appended.csv")
    old, new = nare.json("report", "appended.csv")
    assert (old["problem_id_own"], old["problem_id"], new["problem_id_own"]) == ("mine-7", None, None)
    assert [row["n"] for row in nare.json("report", "appended.csv", "--where", "problem_id_own=mine-7")] == [
        8
    ]
    assert "mine-7" in nare_cli.table("appended.csv", rows="problem_id_own", cells="n")


def test_saved_solutions_load():
    transport, general = nare_cli.load("transport.npz"), nare_cli.load("general.mat")
    assert np.array_equal(transport.X, np.load("transport.npz")["X"]) and transport.entry_error is None
    assert general.method == "ali"
    assert_close(general.X, nare_cli.solve(nare_cli.problem("two-by-two")).X, rel=1e-12)


def test_so_does_one_to_which_a_script_has_added_an_authors_columns(nare):
    header, line = Path("appended.csv").read_text().splitlines()
    own = "entry_error,observed_rate,observed_order,counters,speedup"
    Path("appended.csv").write_text(f"{header},{own}\n{line},small,slow,2nd,many,7\n")
    table = nare_cli.table("appended.csv", format="markdown", rows="n", cells=own)
    assert grid_of(table)[1] == ["8", "small", "slow", "2nd", "many", "7"]
