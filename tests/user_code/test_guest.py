"""nare patches nothing of Python's, and deletes nothing of the user's."""

import builtins
import importlib
import os
import py_compile
import subprocess
import sys
from pathlib import Path

import pytest

import nare_cli
from tests.own_methods import SOR, sor

PROBLEM = nare_cli.TransportProblem(8, c=0.99)


def write(before, weight="1.0", name="mine.py"):
    Path(name).write_text(f"{SOR}{before}\n\ndef mine(problem):\n    return sor(problem, {weight})\n")
    return f"{name}:mine"


def attributes():
    return [dict(vars(module)) for module in (builtins, importlib, sys)]


def test_no_attribute_is_assigned_while_a_file_loads_or_a_method_runs(nare, monkeypatch):
    seen = []
    monkeypatch.setitem(sys.modules, "witness", type(sys)("witness"))
    sys.modules["witness"].look = lambda: seen.append(attributes()) or 1.0
    Path("random.py").write_text("import witness; witness.look()")
    methods = (
        write("import random, witness", "witness.look()"),
        lambda p: sor(p, sys.modules["witness"].look()),
    )
    nare_cli.solve(PROBLEM, "nbgs")  # so that nare itself is loaded
    before, finders = attributes(), list(sys.meta_path)
    assert [nare_cli.solve(PROBLEM, method).iterations for method in methods] == [64, 64]
    assert seen == [before] * 3
    assert sys.meta_path == finders


def test_a_library_that_is_loaded_meanwhile_is_as_usual(nare):
    body = """
def weight():
    import _lzma, colorsys, importlib.machinery as m
    assert type(colorsys.__loader__) is type(colorsys.__spec__.loader) is m.SourceFileLoader
    assert "nare" not in repr((_lzma.__loader__, _lzma.__spec__.loader))
    assert colorsys.__builtins__["__import__"].__module__ == "builtins"
    return 1.0
"""
    Path("study").mkdir()
    Path("study/random.py").touch()
    nare("solve", "--n", 8, "--c", 0.99, "--method", write(body, "weight()", "study/mine.py"))


THREADED = """
import threading
found = []
def load():
    import colorsys, fractions, helper, random
    found.append(helper.W * random.W)
def weight():
    thread = threading.Thread(target=load)
    thread.start(), thread.join()
    return found[0]
"""


def test_an_import_in_another_thread_does_not_hang_and_gets_a_note(nare):
    Path("study").mkdir()
    Path("study/helper.py").write_text("W = 1.0")
    Path("study/random.py").write_text("W = 1.0")
    words = "solve", "--n", 8, "--c", 0.99, "--method", write(THREADED, "weight()", "study/mine.py")
    assert "in another thread, which repeats removes" in nare(*words).stderr
    [row] = nare.json(*words, "--repeats", 1, env={})
    assert (row["iterations"], row["message"]) == (64, None)


def test_a_librarys_late_import_is_off_the_clock_of_a_python_function(nare, monkeypatch):
    now = [0]
    monkeypatch.setattr("nare_cli.base.clock.perf_counter", lambda: now[0])
    monkeypatch.setattr(builtins, "the_clock", now, raising=False)
    Path("site-packages").mkdir()
    Path("site-packages/slow_library.py").write_text("the_clock[0] += 60")
    monkeypatch.syspath_prepend(nare.folder / "site-packages")

    def mine(problem):
        importlib.import_module("slow_library")
        now[0] += 1
        return sor(problem)

    assert nare_cli.solve(PROBLEM, mine).seconds == 1
    assert now == [61]
    del sys.modules["slow_library"]


NAMESAKES = {
    "a package": ("json/inner.py", "import json.inner; from json.inner import W; assert json.inner.W == W"),
    "by name": ("this.py", "import importlib; W = importlib.import_module('this').W"),
    "with a class that is pickled": (
        "queue.py",
        "import pickle, queue; W = pickle.loads(pickle.dumps(queue.K())).W",
    ),
    "beside a library that wants the other": (
        "random.py",
        "from random import W; import tempfile, statistics; statistics.NormalDist().samples(1, seed=1)",
    ),
}


@pytest.mark.parametrize(("file", "before"), NAMESAKES.values(), ids=NAMESAKES)
def test_a_namesake_of_a_library_is_the_users_alone(nare, file, before):
    Path("study/json").mkdir(parents=True)
    Path("study/json/__init__.py").touch()
    Path("study", file).write_text(
        "import dataclasses\nW = 0.5\n@dataclasses.dataclass\nclass K: W: 'float' = W"
    )
    method = write(before, "W", "study/mine.py")
    assert nare.json("solve", "--n", 8, "--c", 0.99, "--method", method, env={})[0]["iterations"] == 213


def test_the_methods_own_file_may_be_a_namesake(nare):
    before = "import dataclasses, tempfile\n@dataclasses.dataclass\nclass K: W: 'float' = 0.5"
    assert nare_cli.solve(PROBLEM, write(before, "K().W", "random.py")).iterations == 213


def test_an_edited_helper_is_seen_and_its_bytecode_is_left_alone(nare):
    Path("helper.py").write_text("W = 1.0\n")
    cached = Path(py_compile.compile("helper.py"))
    content = cached.read_bytes()
    method = write("import helper", "helper.W")
    program = f"""
import nare_cli, os, pathlib
count = lambda: nare_cli.solve(nare_cli.TransportProblem(8, c=0.99), {method!r}).iterations
print(count())
status = os.stat("helper.py")
pathlib.Path("helper.py").write_text("W = 0.5\\n")
os.utime("helper.py", ns=(status.st_atime_ns, status.st_mtime_ns))
print(count())
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["64", "213"]
    assert cached.read_bytes() == content


def test_a_file_that_is_run_by_exec_is_seen(nare):
    Path("lib").mkdir()
    Path("lib/weights.py").write_text("W = 1.0")
    write("exec(open('lib/weights.py').read())", "W")
    config = nare.config("n: 8\nc: 0.99\nmethod: mine.py:mine")
    nare.inside("run", config)
    assert "1 of 1" in nare.inside("run", config, "--resume").stderr
    Path("lib/weights.py").write_text("W = 0.5")
    assert (
        "lib/weights.py, which mine.py:mine uses, has changed"
        in nare.inside("run", config, "--resume").stderr
    )
    assert nare.rows()[0]["iterations"] == "213"


def test_a_loader_of_the_users_own_sees_a_quick_edit(nare, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    before = """
import importlib.util
spec = importlib.util.spec_from_file_location("weights", "weights.py")
weights = importlib.util.module_from_spec(spec)
spec.loader.exec_module(weights)
"""
    method, counts = write(before, "weights.W"), []
    for weight in (1.0, 0.5):
        Path("weights.py").write_text(f"W = {weight}")
        os.utime("weights.py", (1e9, 1e9))
        counts.append(nare_cli.solve(PROBLEM, method).iterations)
    assert counts == [64, 213]
    assert not sys.dont_write_bytecode


def test_importing_installs_no_hook():
    program = """
import atexit, builtins, sys
def state(): return list(sys.meta_path), list(sys.path_hooks), dict(vars(builtins)), sys.getprofile()
hooks = []
sys.addaudithook(lambda event, _: event == "sys.addaudithook" and hooks.append(event))
before = state()
import nare_cli, nare_cli.cli
[getattr(nare_cli, name) for name in nare_cli.__all__]
assert state() == before and not hooks
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.skipif(os.name != "posix", reason="makes a symbolic link")
def test_the_standard_library_is_not_the_users_behind_a_link(tmp_path):
    (tmp_path / "python").symlink_to(sys.base_prefix)
    program = """
import statistics
from nare_cli.user_code.paths import is_the_users
print(statistics.__file__, is_the_users(statistics.__file__))
"""
    found = [entry for entry in sys.path if "site-packages" in entry] + [
        os.path.dirname(nare_cli.__path__[0])
    ]
    linked = {"PYTHONHOME": str(tmp_path / "python"), "PYTHONPATH": os.pathsep.join(found)}
    printed = subprocess.check_output([sys.executable, "-c", program], env=os.environ | linked, text=True)
    assert printed.startswith(str(tmp_path))
    assert printed.endswith("False\n")


def test_newton_in_several_threads_leaves_blas_as_it_was():
    program = """
from concurrent.futures import ThreadPoolExecutor
import scipy.linalg, threadpoolctl, nare_cli
def threads(): return [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]
threadpoolctl.threadpool_limits(2)
before, problem = threads(), nare_cli.problem("circulant", n=40)
with ThreadPoolExecutor(4) as pool:
    assert all(pool.map(lambda _: nare_cli.solve(problem, "newton").converged, range(24)))
assert threads() == before
"""
    subprocess.run([sys.executable, "-c", program], check=True)
