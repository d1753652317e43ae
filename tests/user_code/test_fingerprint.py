"""A function's identity follows what it computes with, and nothing else."""

import functools
import logging
import os
import subprocess
import sys
import threading

import numpy as np
import pytest

import nare_cli
from nare_cli.user_code.function import UserCode
from nare_cli.user_code.side_effects import noting_changes
from tests.own_methods import in_place
from tests.user_code import scripts
from tests.user_code.weighted import COUNTS, HALF, WEIGHTED, WHOLE

CELL = """
import functools, numpy as np
from dataclasses import dataclass
n = 3
SHARE, TABLE, WORDS, ARRAY = 0.5, {"a": [1, 2]}, {"x", "y"}, np.arange(3.0)
CACHE, CALLS = {}, 0

@dataclass
class Holder:
    weight: float = 2.0
    def twice(self): return 2 * self.weight

HOLDER = Holder()

@functools.lru_cache
def inner(k): return k * SHARE

def make(factor):
    def method(problem, start=1):
        global CALLS
        CALLS += 1
        CACHE[problem] = inner(problem)
        data = TABLE["a"][1] * len(WORDS) * ARRAY[1]
        return factor * start * data * HOLDER.twice() * getattr(problem, "n", 1)
    return method

method = make(7)
"""


def identity(function):
    return UserCode.of_function(function).identity


def defined(text=CELL):
    space = {"__name__": "__main__"}
    exec(compile(text, "cell.py", "exec"), space)
    return space


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.5, {", "0.6, {"), ("[1, 2]", "[1, 3]"), ('"y"', '"z"'), ("arange(3.0)", "arange(4.0)"),
        ("= 2.0", "= 3.0"),
        ("2 * self", "3 * self"), ("k * SHARE", "k + SHARE"), ("start=1", "start=2"), ("make(7)", "make(8)"),
    ],
)  # fmt: skip
def test_any_edit_that_it_reaches_changes_it(old, new):
    assert identity(defined(CELL.replace(old, new))["method"]) != identity(defined()["method"])


@pytest.mark.parametrize(
    ("old", "new"), [("n = 3", "n = 4"), ("import functools", "\n# more\nimport functools")]
)
def test_no_other_does(old, new):
    assert identity(defined(CELL.replace(old, new))["method"]) == identity(defined()["method"])


def test_what_runs_change_is_left_out_but_not_an_edit_beside_it():
    space = defined()
    first = identity(space["method"])
    for problem in (1, 2):
        with noting_changes([space["method"]]):
            space["method"](problem)
        assert space["CALLS"] == problem
        assert identity(space["method"]) == first
    space["CACHE"][1] = 99
    assert identity(space["method"]) != first


def test_it_is_the_same_in_a_new_process():
    program = (
        CELL
        + "from nare_cli.user_code.function import UserCode\nprint(UserCode.of_function(method).identity)"
    )
    found = {
        subprocess.check_output([sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": x})
        for x in "12"
    }
    assert len(found) == 1


def test_partials_and_objects_differ_by_what_they_hold():
    class Callable:
        def __init__(self, x):
            self.x = x

        def __call__(self, problem):
            return self.x

    makers = Callable, lambda x: Callable(x).__call__, lambda x: functools.partial(print, end=x)
    for make in (*makers, lambda x: Callable(np.random.default_rng(x))):
        assert identity(make(1)) == identity(make(1)) != identity(make(2))


def test_a_lock_or_a_logger_counts_by_its_name_and_the_rows_resume(nare):
    def study():
        lock, log = threading.Lock(), logging.getLogger("mine")

        def method(problem):
            with lock:
                log.debug("start")
            return in_place(problem)

        with pytest.warns(UserWarning, match=r"\(lock\).*\(Logger\)"):
            return nare_cli.run({"n": 8, "c": 0.5, "method": method}, "kept", resume=True)

    assert study() == study()  # down to the seconds


def run_beside_a_helper(nare, driver, helper="W = 1.0\n"):
    nare.config(helper, "helper.py")
    nare.config(WEIGHTED, "weighted.py")
    words = [sys.executable, nare.config(COUNTS + driver, "driver.py")]
    result = subprocess.run(words, text=True, capture_output=True, check=True)
    return result.stdout.splitlines(), result.stderr


def test_resuming_and_workers_see_what_the_program_has_set(nare):
    driver = """
import helper
from weighted import relaxed
for method in relaxed, "weighted.py:relaxed":
    for helper.W in 1.0, 0.5:
        print(counts(method, "kept", resume=True))
    print(counts(method, jobs=2))
"""
    printed, said = run_beside_a_helper(nare, driver)
    assert printed == [WHOLE, HALF, HALF] * 2
    assert said.count("ran in this process") == 1


@pytest.mark.parametrize("bytecode", [True, False])
def test_an_edit_before_the_first_run_is_seen_or_told(nare, bytecode):
    driver = f"""
import pathlib, sys, time
sys.dont_write_bytecode = {not bytecode}
import helper
time.sleep(0.05)
pathlib.Path("helper.py").write_text("W = 0.5\\n")
print(counts("weighted.py:relaxed"))
"""
    printed, said = run_beside_a_helper(nare, driver)
    assert printed == [HALF]
    assert ("cannot tell whether helper" in said) != bytecode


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
from nare_cli.user_code.paths import is_own_module
print(statistics.__file__, is_own_module(statistics))
"""
    found = [entry for entry in sys.path if "site-packages" in entry] + [
        os.path.dirname(nare_cli.__path__[0])
    ]
    linked = {"PYTHONHOME": str(tmp_path / "python"), "PYTHONPATH": os.pathsep.join(found)}
    printed = subprocess.check_output([sys.executable, "-c", program], env=os.environ | linked, text=True)
    assert printed.startswith(str(tmp_path))
    assert printed.endswith("False\n")


@pytest.mark.parametrize(
    ("before", "is_left_out"),
    [
        ("from numpy.random import rand", True),
        ("from random import random as rand", True),
        ("from random import betavariate; rand = lambda: betavariate(1, 1)", True),
        ("from scipy.stats import norm; rand = norm.rvs", True),
        ("rand = np.random.RandomState(1).rand", False),
        ("rand = np.random.default_rng(1).random", False),
        ("import random; rand = random.Random(1).random", False),
    ],
)
def test_only_the_global_generators_are_left_out(before, is_left_out):
    space = scripts.defined(before, "1 + 0 * rand()")
    first = identity(space["mine"])
    space["rand"]()
    assert (identity(space["mine"]) == first) == is_left_out


def test_a_class_inside_a_function_may_move_too():
    before = "def weight():\n    class Local:\n        x: float = 1.0\n    return Local.x"
    first, moved, edited = (
        scripts.code_of(text, "weight()").identity
        for text in (before, "\n" * 300 + before, before.replace("1.0", "0.5"))
    )
    assert first == moved != edited


@pytest.mark.parametrize("bytecode", [True, False])
@pytest.mark.parametrize("function", ["def same(x)", "def same[T](x: T)"])
def test_a_helper_that_is_written_imported_and_set_is_shared(nare, bytecode, function):
    if "[T]" in function and sys.version_info < (3, 12):
        pytest.skip("this Python has no generic functions")
    driver = f"""
import pathlib, sys
sys.dont_write_bytecode = {not bytecode}
pathlib.Path("helper.py").write_text("W = 1.0\\n{function}: return x\\n")
import helper
helper.W = 0.5
print(counts("weighted.py:relaxed"))
"""
    printed, said = run_beside_a_helper(nare, driver)
    assert printed == [HALF]
    assert ("cannot tell whether helper" in said) != bytecode
