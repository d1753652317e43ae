"""Files in format 2 must open whole in every later release. Never regenerate the folder format2."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import nare_cli
from tests.compare import EPS, assert_close
from tests.general.models import psi_mp
from tests.released.whole import as_written, assert_whole

SAMPLES = Path(__file__).with_name("format2")
SAVED = {
    "transport": "--n 8 --c 1-1e-20 --method nbgs --shift double --option start=ones --stop step --repeats 2",
    "warned": "--n 8 --method sda",
    "unfinished": "--n 8 --method si --max-iter 4",
    "general": "--matrices queue.npz",
}


@pytest.fixture(autouse=True)
def samples(nare):
    shutil.copytree(SAMPLES, nare.folder, dirs_exist_ok=True)


@pytest.mark.parametrize("name", ["released.csv", "defaults.csv", "appended.csv"])
def test_every_cell_is_reported(nare, name):
    result = nare.inside("report", name, "--format", "csv")
    assert_whole(list(csv.DictReader(result.stdout.splitlines())), SAMPLES / name)
    assert "Note" not in result.stderr


def test_a_study_is_resumed_with_its_history(nare):
    result = nare.inside("run", "released.yaml", "--out", ".", "--resume")
    assert "10 of 10" in result.stderr and "50% of them" in result.stdout
    assert_whole(nare.rows("released.csv"), SAMPLES / "released.csv")
    assert_whole(nare.rows("released.history.csv"), SAMPLES / "released.history.csv")


def test_rows_made_with_the_defaults_of_format_2_are_resumed(nare):
    Path("study").mkdir()
    for name in ("defaults.yaml", "queue.npz", "rounded.npz", "rule.csv", "mine.py"):
        shutil.copy(name, "study")
    shutil.copytree(Path(__file__).with_name("format1"), "format1")
    stored = nare.json("report", "defaults.csv")
    result = nare.inside("run", "study/defaults.yaml", "--out", ".", "--resume")
    assert "17 of 17" in result.stderr
    assert [row["seconds"] for row in nare.json("report", "defaults.csv")] == [r["seconds"] for r in stored]


def test_a_file_takes_appended_rows(nare):
    [stored] = nare.json("report", "appended.csv")
    [new] = nare.json("solve", "--n", 12, "--csv", "appended.csv")
    assert nare.json("report", "appended.csv") == [stored, new]
    assert_whole(nare.rows("appended.csv"), SAMPLES / "appended.csv")


def test_histories_are_drawn_and_can_be_written_over(nare):
    pytest.importorskip("matplotlib")
    for name in ("history.csv", "released.history.csv"):
        nare.inside("plot", name, "--out", "history.svg")
    flags = ("--n", 8, "--method", "rre", "--c", 0.9, "--option", "cycle=3")
    nare.inside("solve", *flags, "--history", "history.csv")
    released, today = as_written(SAMPLES / "history.csv"), nare.rows("history.csv")
    assert list(today[0])[: len(released[0])] == list(released[0]) and today[0]["case"] == released[0]["case"]


@pytest.mark.parametrize(("suffix", "read"), [("npz", np.load), ("mat", scipy.io.loadmat)])
@pytest.mark.parametrize(("name", "flags"), SAVED.items())
def test_a_saved_solution_holds_all_that_it_did(nare, name, flags, suffix, read):
    nare.inside("solve", *flags.split(), "--save", f"today.{suffix}", code=int(name == "unfinished"))
    released, today = dict(read(f"{name}.{suffix}")), dict(read(f"today.{suffix}"))
    for key in released.keys() - {"__header__", "__version__", "__globals__"}:
        assert (today[key].shape, today[key].dtype.kind) == (released[key].shape, released[key].dtype.kind)
    # Unshifted in the critical case, rounding moves an iterate by ε over its error of 1e-7.
    assert_close(today["X"], released["X"], rel=1e-7 if name == "warned" else 1e-12)


@pytest.mark.parametrize("suffix", ["npz", "mat"])
def test_saved_solutions_load(suffix):
    transport, warned, unfinished, general = (nare_cli.load(f"{name}.{suffix}") for name in SAVED)
    arrays = np.load("transport.npz")
    assert (transport.method, transport.shift, transport.options) == ("nbgs", "double", {"start": "ones"})
    assert (transport.problem.one_minus_c, transport.kernel, transport.warning) == (1e-20, "dense", "")
    for name in ("eta", "xi", "tolerance", "iterations", "step", "residual", "error", "error_kind"):
        assert getattr(transport, name) == arrays[name]
    assert transport.seconds_min <= transport.seconds <= transport.seconds_max
    assert np.array_equal(transport.X, arrays["X"]) and np.array_equal(transport.v, arrays["v"])
    assert warned.converged and warned.warning.startswith("the error 1.7e-07") and warned.gamma > 0
    assert (unfinished.status, unfinished.iterations) == ("max_iter", 4) and "limit" in unfinished.message
    q, rates, killing = np.load("queue.npz").values()
    assert_close(general.X, psi_mp(q, rates, killing), rel=100 * EPS)
    assert_close(general.Y, psi_mp(q, -rates, killing), rel=100 * EPS)
    assert general.problem.regime == "nonsingular"


def test_a_sweep_that_is_resumed_with_one_more_method_has_no_winner_in_time(nare):
    config = Path("released.yaml").read_text().replace("table:", "  - {method: nbgs}\ntable:")
    result = nare.inside("run", nare.config(config, "released.yaml"), "--out", ".", "--resume")
    assert "10 of 12" in result.stderr and "Times do not compete" in " ".join(result.stdout.split())
    times = nare_cli.table("released.csv", format="markdown", cells="seconds")
    assert "**" not in times and "n²ε" in times and "1.421e-14" not in times
