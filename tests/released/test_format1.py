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
