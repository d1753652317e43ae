"""A user's file runs as under ``python FILE.py``, and harms nothing around it."""

import importlib
import json
import os
import statistics
import sys
from pathlib import Path

import pytest

from nare_cli import TransportProblem, solve

PROBLEM = TransportProblem(8, c=0.5)
RELAXED = """import numpy as np
{top}
def relaxed(problem):
    {inside}
    T = 1 / np.add.outer(problem.delta, problem.gamma)
    u = v = np.zeros(problem.n)
    while True:
        yield u, v
        u = u + WEIGHT * (1 / (1 - T @ (problem.q * v)) - u)
        v = v + WEIGHT * (1 / (1 - (problem.q * u) @ T) - v)
"""
HERE = "__import__('pathlib').Path(__file__).parent"
# Where the weight comes from: the module's path, and the lines at the top of the file and in the generator.
IMPORTS = {
    "from": ("helper.py", "from helper import WEIGHT", "pass"),
    "in the generator": ("helper.py", "", "from helper import WEIGHT"),
    "by another module": ("helper.py", "from middle import WEIGHT", "pass"),
    "in a package": ("parts/inner/helper.py", "from parts.inner.helper import WEIGHT", "pass"),
    "by name": ("helper.py", "import importlib", "WEIGHT = importlib.import_module('helper').WEIGHT"),
    "by path": (
        "my helper.py",
        "import runpy",
        f"WEIGHT = runpy.run_path(str({HERE} / 'my helper.py'))['WEIGHT']",
    ),
    "from an added folder": (
        "lib/helper.py",
        f"import sys; sys.path.append(str({HERE} / 'lib'))",
        "from helper import WEIGHT",
    ),
    "named as in the standard library": ("statistics.py", "from statistics import WEIGHT", "pass"),
}


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def versions(nare, module="helper.py", top="from helper import WEIGHT", inside="pass"):
    for folder, weight in (("old", 0.3), ("new", 1.0)):
        write(f"{folder}/mine.py", RELAXED.format(top=top, inside=inside))
        write(f"{folder}/middle.py", "from helper import WEIGHT\n")
        write(f"{folder}/{module}", f"WEIGHT = {weight}\n")
    return nare.config("n: 8\nc: 0.5\nmethod: ['old/mine.py:relaxed', 'new/mine.py:relaxed']")


def counts(nare):
    return [int(row["iterations"]) for row in nare.rows()]


@pytest.mark.parametrize("how", IMPORTS.values(), ids=IMPORTS)
def test_each_file_has_its_own_modules_and_resume_notices_a_change_in_them(nare, how):
    path, modules = list(sys.path), set(sys.modules)
    nare.inside("run", versions(nare, *how))
    assert counts(nare) == [105, 10]
    write("old/unused.py", "")
    assert "2 of 2" in nare.inside("run", "sweep.yaml", "--resume").stderr
    write(f"old/{how[0]}", "WEIGHT = 1.0\n")  # of the same size, and within the same second
    assert "1 of 2" in nare.inside("run", "sweep.yaml", "--resume").stderr
    assert counts(nare) == [10, 10]
    assert sys.path == path
    assert not {"helper", "mine", "parts"} & (sys.modules.keys() - modules)
    assert sys.modules["statistics"] is statistics


def test_and_so_in_new_processes(nare):
    nare("run", versions(nare, *IMPORTS["in the generator"]), "--jobs", 2)
    assert counts(nare) == [105, 10]
    write("old/helper.py", "WEIGHT = 1.0\n")
    assert "1 of 2" in nare("run", "sweep.yaml", "--resume").stderr
    assert counts(nare) == [10, 10]


def test_installed_packages_in_the_folder_are_not_the_users(nare):
    write("env/site-packages/installed_here.py", "WEIGHT = 1.0\n")
    top = f"import sys; sys.path.append(str({HERE} / 'env/site-packages'))\nfrom installed_here import WEIGHT"
    write("mine.py", RELAXED.format(top=top, inside="pass"))
    assert nare.json("solve", "--n", 8, "--c", 0.5, "--method", "mine.py:relaxed")[0]["modules"] is None


@pytest.mark.parametrize("place", ["top", "inside"])
def test_changing_the_working_folder_does_no_harm(nare, place):
    lines = {"top": "", "inside": "pass"} | {place: f"import os; os.chdir({HERE})"}
    lines["inside"] += "; WEIGHT = float(open('weight.txt').read())"
    write("away/mine.py", RELAXED.format(**lines))
    write("away/weight.txt", "1")
    nare.inside("run", nare.config("n: [8, 12]\nc: 0.5\nmethod: away/mine.py:relaxed"))
    assert counts(nare)[0] == 10
    assert Path.cwd() == nare.folder
    assert not os.path.exists("away/results")


@pytest.mark.skipif(os.name != "posix", reason="uses the C library")
@pytest.mark.parametrize(
    "command", ["solve --n 8 --c 0.5 --method mine.py:relaxed", "run sweep.yaml --jobs 2"]
)
def test_printing_from_c_does_no_harm(nare, command):
    top = "import ctypes, os, sys; WEIGHT = 1; os.write(1, b'loaded\\n')"
    write(
        "mine.py",
        RELAXED.format(top=top, inside="ctypes.CDLL(None).printf(b'buffered\\n'); os.write(1, b'raw\\n')"),
    )
    nare.config("n: 8\nc: 0.5\nmethod: mine.py:relaxed")
    result = nare(*command.split(), "--format", "json")
    assert json.loads(result.stdout)["iterations"] == 10
    assert "loaded" in result.stderr
    assert "raw" in result.stderr


def test_a_cache_that_names_the_module_works_however_the_path_is_spelled(nare):
    """As numba's does: it pickles a reference to the module, and imports that again in the next run."""
    top = "import os, pickle\nclass Kept: weight = 1.0\n"
    top += "if not os.path.exists('cache'): open('cache', 'wb').write(pickle.dumps(Kept()))"
    write("study/mine.py", RELAXED.format(top=top, inside="WEIGHT = pickle.load(open('cache', 'rb')).weight"))
    for path in ("study/mine.py", "./study/../study/mine.py", nare.folder / "study/mine.py"):
        assert nare.json("solve", "--n", 8, "--c", 0.5, "--method", f"{path}:relaxed")[0]["iterations"] == 10


def test_imports_are_never_timed(nare, monkeypatch):
    now = [0]
    monkeypatch.setattr("nare_cli.base.clock.perf_counter", lambda: now[0])
    monkeypatch.setitem(sys.modules, "the_clock", type(sys)("the_clock"))
    sys.modules["the_clock"].now = now
    for name in ("helper", "other"):
        write(f"{name}.py", "from the_clock import now\nnow[0] += 60\nWEIGHT = 1\n")
    inside = "from helper import WEIGHT; importlib.import_module('other'); the_clock.now[0] += 1"
    write("mine.py", RELAXED.format(top="import importlib, the_clock", inside=inside))
    assert solve(PROBLEM, "mine.py:relaxed").seconds == 1
    assert now == [121]


def test_a_library_does_not_get_the_folders_modules(nare):
    write("shadow/random.py", "WEIGHT = 1\n")
    write(
        "shadow/mine.py", RELAXED.format(top="import scipy.stats\nfrom random import WEIGHT", inside="pass")
    )
    [row] = nare.json("solve", "--n", 8, "--c", 0.5, "--method", "shadow/mine.py:relaxed", env={})
    assert row["iterations"] == 10
    assert "random.py" in row["modules"]


def test_a_module_that_the_caller_has_imported_is_shared_and_named(nare, monkeypatch):
    write("helper.py", "WEIGHT = 1.0\n")
    write("middle.py", "import helper\n")
    write("mine.py", RELAXED.format(top="import middle", inside="WEIGHT = middle.helper.WEIGHT"))
    assert solve(PROBLEM, "mine.py:relaxed").iterations == 10
    monkeypatch.syspath_prepend(nare.folder)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def count():
        with pytest.warns(UserWarning, match="uses middle as your program has imported it.*importlib.reload"):
            return solve(PROBLEM, "mine.py:relaxed").iterations

    try:
        helper = importlib.import_module("middle").helper
        helper.WEIGHT = 0.3
        assert count() == 105
        write("helper.py", "WEIGHT = 1.  \n")
        assert count() == 105
        importlib.reload(helper)
        assert count() == 10
    finally:
        del sys.modules["middle"], sys.modules["helper"]


def test_a_module_on_another_drive_is_recorded_by_its_whole_path(nare, monkeypatch):
    def as_on_windows(path, start):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    config = versions(nare)
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", as_on_windows)
        nare.inside("run", config)
    assert counts(nare) == [105, 10]
    assert "2 of 2" in nare.inside("run", config, "--resume").stderr
