"""Files in format 2 must open whole in every later release. Never regenerate the folder format2."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import nare_cli
from tests.compare import EPS, assert_close
from tests.general.models import psi_mp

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
