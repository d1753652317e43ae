"""Rows resume while all that their code read is recorded and unchanged, and only then."""

import functools
import os
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import splu

import nare_cli
from tests.own_methods import SOR, sor
from tests.user_code.weighted import COUNTS, HALF, WEIGHTED, WHOLE

STUDY = {"n": [8, 12], "c": 0.99}
SLOW, QUICK = [213, 207], [64, 62]


def file_with(weight, top="", inside="pass"):
    Path("study").mkdir(exist_ok=True)
    Path("study/mine.py").write_text(f"{SOR}{top}\ndef mine(p):\n    {inside}\n    return sor(p, {weight})\n")
    return "study/mine.py:mine"


def resumed(method, **how):
    """Return the rows of a resumed run, and its notes."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rows = nare_cli.run(STUDY | {"method": method}, "out", resume=True, **how)
    return rows, [str(note.message) for note in caught]


def counts(rows):
    return [row["iterations"] for row in rows]


def as_text(name, template="{}"):
    return lambda weight: Path(name).write_text(template.format(weight))


AS_CODE = as_text("lib/settings.py", "W = {}")
# How the weight is written outside the method's folder, and the expression that reads it.
READINGS = {
    "loadtxt": (as_text("lib/w.txt"), "np.loadtxt('lib/w.txt')"),
    "pathlib": (as_text("lib/w 1=%.txt"), "float(Path('lib/w 1=%.txt').read_text())"),
    "npz": (lambda weight: np.savez("lib/w.npz", w=weight), "np.load('lib/w.npz')['w']"),
    "mapped": (lambda weight: np.save("lib/w.npy", [weight]), "np.load('lib/w.npy', mmap_mode='r+')[0]"),
    "on the path": (AS_CODE, "__import__('settings').W"),
    "runpy": (AS_CODE, "runpy.run_path('lib/settings.py')['W']"),
    "exec": (AS_CODE, "(exec(Path('lib/settings.py').read_text(), space := {}), space)[1]['W']"),
    "in a thread": (as_text("lib/w.txt"), "ThreadPoolExecutor().submit(np.loadtxt, 'lib/w.txt').result()"),
}
TOP = "import runpy\nfrom pathlib import Path\nfrom concurrent.futures import ThreadPoolExecutor\n"


@pytest.mark.parametrize("when", ["loading", "running"])
@pytest.mark.parametrize("how", READINGS)
def test_an_edit_of_any_file_that_was_read_is_seen(nare, monkeypatch, how, when):
    store, weight = READINGS[how]
    Path("lib").mkdir()
    monkeypatch.syspath_prepend(nare.folder / "lib")
    method = file_with(weight, TOP) if when == "running" else file_with("W", f"{TOP}W = {weight}")
    store(0.5)
    rows, _ = resumed(method)
    assert counts(rows) == SLOW
    assert resumed(method) == (rows, [])  # down to the seconds
    store(1.0)
    rows, [note] = resumed(method)
    assert counts(rows) == QUICK
    assert "../lib/" in note


def test_a_file_that_was_looked_for_in_vain_counts_too(nare):
    top = "try: W = float(open('w.txt').read())\nexcept OSError: W = 0.5"
    assert counts(resumed(file_with("W", top))[0]) == SLOW
    Path("w.txt").write_text("1")
    assert counts(resumed(file_with("W", top))[0]) == QUICK


@pytest.mark.parametrize(
    "line",
    [
        "open('log.txt', 'a').write('x')",
        "print(p.n, file=open('log.txt', 'a+'))",
        "np.save('last.npy', p.q); np.load('last.npy')",
        "os.path.exists('cache') and open('cache').read(); open('new', 'w').write(str(p.n)); "
        "os.replace('new', 'cache')",
    ],
)
def test_a_method_that_writes_files_of_its_own_resumes(nare, line):
    method = file_with("1.0", "import os", line)
    rows, _ = resumed(method)
    assert counts(rows) == QUICK
    assert resumed(method) == (rows, [])


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_run_has_one_version_of_a_file_or_stops(nare, jobs):
    Path("w.txt").write_text("0.5")
    edit = 'subprocess.run([sys.executable, \'-c\', \'open("w.txt", "w").write("1.0")\'])'
    file_with("W", "import subprocess, sys", f"W = np.loadtxt('w.txt'); {edit}")
    config = nare.config("n: [8, 12, 16]\nc: 0.99\nmethod: study/mine.py:mine")
    assert "was changed during the run" in nare("run", config, "--jobs", jobs, code=2).stderr
    nare("run", config, "--resume")
    assert [int(row["iterations"]) for row in nare.rows()][:2] == QUICK


def test_a_module_that_is_edited_during_a_run_keeps_its_version(nare):
    Path("study").mkdir()
    Path("study/helper.py").write_text("W = 0.5")
    edit = 'subprocess.run([sys.executable, \'-c\', \'open("study/helper.py", "w").write("W = 1.0")\'])'
    method = file_with("helper.W", "import subprocess, sys", f"import helper; {edit}")
    assert counts(resumed(method)[0]) == SLOW
    assert counts(resumed(method)[0]) == QUICK


def test_a_function_without_a_version_is_computed_again(nare):
    def method(problem):
        return sor(problem, factor.U[0, 0])

    factor = splu(scipy.sparse.csc_array([[0.5]]))
    assert counts(resumed(method)[0]) == SLOW
    factor = splu(scipy.sparse.csc_array([[1.0]]))
    rows, [note] = resumed(method)
    assert counts(rows) == QUICK
    assert "version = 1" in note
    assert list(Path("out/previous").glob("*.csv"))


@pytest.mark.parametrize("wrap", [lambda function: function, functools.partial])
def test_one_with_a_version_resumes_while_that_is_the_same(nare, wrap):
    def method(problem):
        return sor(problem, weight)

    weight, method.version = 0.5, "first"
    rows, _ = resumed(wrap(method))
    assert resumed(wrap(method)) == (rows, [])
    weight, method.version = 1.0, 2
    assert counts(resumed(wrap(method))[0]) == QUICK


def test_twins_do_not_resume(nare):
    def relaxed(weight):
        def method(problem):
            return sor(problem, weight)

        method.version = 1
        return method

    resumed([relaxed(0.5), relaxed(1.0)])
    rows, [note] = resumed([relaxed(1.0), relaxed(0.5)])
    assert counts(rows) == [64, 213, 62, 207]
    assert "version of its own" in note


def printed_by(nare, driver, **environment):
    nare.config("W = 1.0\n", "helper.py")
    nare.config(WEIGHTED, "weighted.py")
    words = [sys.executable, nare.config(COUNTS + driver, "driver.py")]
    result = subprocess.run(words, text=True, capture_output=True, check=True, env=os.environ | environment)
    return result.stdout.splitlines(), result.stderr


def test_a_version_holds_in_a_new_process(nare):
    driver = """
from weighted import relaxed
relaxed.version = 1
print(nare_cli.run({"n": 8, "method": relaxed, "c": 0.5}, "out", resume=True)[0]["seconds"])
"""
    assert printed_by(nare, driver, PYTHONHASHSEED="1") == printed_by(nare, driver, PYTHONHASHSEED="2")


def test_resuming_and_workers_see_what_the_program_has_set(nare):
    driver = """
import helper
from weighted import relaxed

def late(problem):
    import helper, weighted
    return weighted.relaxed(problem)

for method in relaxed, late, "weighted.py:relaxed":
    for helper.W in 1.0, 0.5:
        print(counts(method, "kept", resume=True))
    print(counts(method, jobs=2))
"""
    printed, said = printed_by(nare, driver)
    assert printed == [WHOLE, HALF, HALF] * 3
    assert "ran in this process" in said
    assert "uses helper as your program has imported it" in said
