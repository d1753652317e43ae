"""Files in format 1 must open whole in every later release. Never regenerate the folder format1."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import nare_cli
from tests.compare import EPS, assert_close

SAVED = {
    "transport": "--n 8 --alpha 0.25 --c 0.75",
    "unfinished": "--n 8 --method si --shift double --max-iter 4",
    "general": "--matrices queue.npz",
}


@pytest.fixture(autouse=True)
def samples(nare):
    shutil.copytree(Path(__file__).with_name("format1"), nare.folder, dirs_exist_ok=True)


def test_format_1_is_reported_and_resumed(nare):
    stored = nare.json("report", "released.csv")
    assert [row["status"] for row in stored] == ["converged", "skipped", "max_iter", "max_iter", "converged"]
    assert (stored[0]["label"], stored[0]["c"]) == ("=a, b", 1 - 1e-14)
    assert nare.json("run", "released.yaml", "--out", ".", "--resume") == stored


def test_rows_made_with_the_defaults_of_format_1_are_resumed(nare):
    stored = nare.json("report", "defaults.csv")
    assert [row["status"] for row in stored] == ["converged"] * 7
    assert (stored[0]["method"], stored[0]["regime"]) == ("adda", "positive recurrent")
    assert nare.json("run", "defaults.yaml", "--out", ".", "--resume") == stored


def test_a_file_of_format_1_takes_appended_rows(nare):
    [stored] = nare.json("report", "appended.csv")
    [new] = nare.json("solve", "--n", 12, "--csv", "appended.csv")
    assert nare.json("report", "appended.csv") == [stored, new]


def test_a_history_is_drawn_and_can_be_written_over(nare):
    pytest.importorskip("matplotlib")
    nare.inside("plot", "history.csv", "--out", "history.svg")
    assert "label = a, b" in Path("history.svg").read_text(encoding="utf-8")
    released = nare.rows("history.csv")
    nare.inside("solve", "--n", 8, "--method", "sda", "--shift", "double", "--history", "history.csv")
    today = nare.rows("history.csv")
    assert list(today[0])[:12] == list(released[0]) and len(today) == len(released)


@pytest.mark.parametrize(("suffix", "read"), [("npz", np.load), ("mat", scipy.io.loadmat)])
@pytest.mark.parametrize(("name", "flags"), SAVED.items())
def test_a_saved_solution_holds_all_that_it_did(nare, name, flags, suffix, read):
    nare.inside("solve", *flags.split(), "--save", f"today.{suffix}", code=int(name == "unfinished"))
    released, today = dict(read(f"{name}.{suffix}")), dict(read(f"today.{suffix}"))
    for key in released.keys() - {"format_version", "__header__", "__version__", "__globals__"}:
        assert (today[key].shape, today[key].dtype.kind) == (released[key].shape, released[key].dtype.kind)
        if released[key].dtype.kind == "f":  # small problems, with condition numbers below 100
            assert_close(today[key], released[key], rel=100 * EPS)
        elif (name, key) != ("general", "method"):  # which follows the default
            assert np.array_equal(today[key], released[key])


def test_an_old_row_with_a_large_error_gains_its_warning(nare):
    assert [bool(row["warning"]) for row in nare.json("report", "defaults.csv")] == [False] * 6 + [True]


def test_only_old_rows_are_matched_by_old_defaults(nare):
    nare.inside("run", nare.config("cases: [{matrices: queue.npz, method: adda}, {n: 4, c: 1}]"))
    nare.config("cases: [{matrices: queue.npz}, {n: 4, c: 1-1e-20}]")
    assert "0 of 2" in nare.inside("run", "sweep.yaml", "--resume").stderr


@pytest.mark.parametrize("suffix", ["npz", "mat"])
def test_saved_solutions_of_format_1_load(suffix):
    transport, unfinished, general = (nare_cli.load(f"{name}.{suffix}") for name in SAVED)
    assert (transport.method, transport.converged, transport.iterations, transport.problem.c) == (
        "fast",
        True,
        None,
        0.75,
    )
    assert transport.error < 1e-14 and np.array_equal(transport.u, np.load("transport.npz")["u"])
    assert unfinished.status == "max_iter" and np.array_equal(unfinished.X, np.load("unfinished.npz")["X"])
    assert general.Y.shape == (3, 2) and general.entry(-1, 0) == np.load("general.npz")["X"][1, 0]
    assert_close(general @ np.ones(3), 1, rel=100 * EPS)
