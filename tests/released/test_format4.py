"""Files in format 4 must open whole in every later release. Never regenerate the folder format4."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import nare_cli
from tests.compare import assert_close
from tests.report.rows import grid_of

SAMPLES = Path(__file__).with_name("format4")


@pytest.fixture(autouse=True)
def samples(nare):
    shutil.copytree(SAMPLES, nare.folder, dirs_exist_ok=True)


def test_a_study_gives_the_table_that_it_gave():
    assert grid_of(nare_cli.table("released.csv", format="markdown"))[1:] == [
        ["0.5", "**10**", "", "18", "17"],
        ["0.9", "**15**", "", "43", ""],
    ]


def test_warnings_gain_their_kinds(nare):
    kinds = {
        row["method"]: row["warning_kinds"] for row in nare.json("report", "defaults.csv") if row["warning"]
    }
    assert (kinds["newton"], kinds["sda"]) == ("small-entries", "large-error")
    assert nare_cli.load("transport.npz").warning_kinds == ("large-error",)


@pytest.mark.parametrize("name", ["general.mat", "named.npz"])
def test_a_saved_solution_has_the_equation_that_was_solved(name):
    saved = nare_cli.load(name)
    assert saved.problem.regime == "nonsingular"
    assert_close(nare_cli.solve(saved.problem).X, saved.X, rel=1e-13)


def test_a_history_is_drawn_and_a_file_is_extended(nare):
    assert np.isfinite(nare_cli.plot("history.csv", y="error").axes[0].lines[0].get_ydata()).all()
    header, line = Path("appended.csv").read_text().splitlines()
    Path("appended.csv").write_text(f"{header},reference\n{line},Lu 2005\n")
    nare.inside("solve", "--n", 12, "--csv", "appended.csv")
    assert "Lu 2005" in nare_cli.table("appended.csv", rows="n", cells="reference_own")
