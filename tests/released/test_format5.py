"""Files in format 5 must open whole in every later release. Never regenerate the folder format5."""

import shutil
from pathlib import Path

import pytest

import nare_cli
from tests.compare import assert_close
from tests.report.rows import grid_of

SAMPLES = Path(__file__).with_name("format5")


@pytest.fixture(autouse=True)
def samples(nare):
    shutil.copytree(SAMPLES, nare.folder, dirs_exist_ok=True)


def test_a_study_gives_the_table_that_it_gave():
    assert grid_of(nare_cli.table("released.csv", format="markdown"))[1:] == [
        ["0.5", "10", "10", "18"],
        ["0.9", "**15**", "22", "43"],
    ]


def test_saved_solutions_have_their_equations():
    queue, transport = nare_cli.load("queue.mat"), nare_cli.load("transport.npz")
    assert list(queue.problem.rising) == ["steady", "burst"]
    assert_close(nare_cli.solve(queue.problem).X, queue.X, rel=1e-13)
    assert transport.warning_kinds == ("large-error",)
