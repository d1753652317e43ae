"""Random histories of run, edit, resume and kill lose no row, and never resume a stale one."""

import csv
import os
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given, settings, strategies as st

import nare_cli
from nare_cli.experiments.storing import history_file, store
from tests.own_methods import SOR, sor
from tests.user_code.scripts import defined

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# Where a weight comes from: a function's global, with a version or none; its code; a file's helper or data.
KINDS = ("global", "version", "code", "helper", "data")
# Each of these changes a file. A kill comes just before one of their calls.
WRITES = [
    (store, "append"),
    (store, "write_text"),
    (store, "replacing"),
    (history_file, "append"),
    (history_file, "replacing"),
    (os, "replace"),
    (Path, "unlink"),
]
RUNS = st.builds(
    SimpleNamespace,
    kind=st.sampled_from(KINDS),
    weight=st.sampled_from([1.0, 0.8]),
    sizes=st.lists(st.sampled_from([4, 8, 12]), min_size=1, unique=True),
    resume=st.sampled_from([True, True, True, False]),
    history=st.booleans(),
    killed_at=st.none() | st.integers(0, 30),
)


class Killed(BaseException):
    pass


@cache
def fresh(n, weight):
    solution = nare_cli.solve(nare_cli.TransportProblem(n, c=0.5), lambda p: sor(p, weight), history=True)
    return [line.step for line in solution.history]


def method_of(run, folder):
    if run.kind == "helper":
        (folder / "helper.py").write_text(f"W = {run.weight}\n")
        (folder / "mine.py").write_text(f"{SOR}import helper\ndef mine(p): return sor(p, helper.W)\n")
        return f"{folder / 'mine.py'}:mine"
    if run.kind == "data":
        (data := folder / "weight.txt").write_text(f"{run.weight}\n")
        (folder / "mine.py").write_text(f"{SOR}def mine(p): return sor(p, np.loadtxt({str(data)!r}))\n")
        return f"{folder / 'mine.py'}:mine"
    method = (defined("", run.weight) if run.kind == "code" else defined(f"W = {run.weight}", "W"))["mine"]
    if run.kind != "global":
        method.version = run.weight if run.kind == "version" else 1
    return method


def kill_at(patch, count):
    """Let ``count`` writes happen, and no later one."""
    left = [count]

    def dying(write):
        def stand_in(*args, **keywords):
            is_the_lock = str(args[0]).endswith(".lock")  # which the system frees after a real kill
            left[0] -= not is_the_lock
            if left[0] < 0 and not is_the_lock:
                raise Killed
            return write(*args, **keywords)

        return stand_in

    for owner, name in WRITES:
        patch.setattr(owner, name, dying(getattr(owner, name)))


def on_disk(out):
    """Return every row under a folder, and the last line of every history, each by its time."""
    rows, histories = set(), set()
    for path in out.rglob("*.csv"):
        with open(path, newline="") as file:
            lines = list(csv.DictReader(file))
        (histories if ".history" in path.name else rows).update(line["seconds"] for line in lines)
    return rows, histories & rows


@settings(max_examples=50)
@given(st.sampled_from(KINDS), st.lists(RUNS, min_size=2, max_size=6))
def test_any_history(usual_kind, runs):
    with tempfile.TemporaryDirectory() as name:
        folder, ever_stored, ever_with_history = Path(name), set(), set()
        for k, run in enumerate(runs):
            run.kind = run.kind if k % 3 == 2 else usual_kind
            config = {"n": run.sizes, "c": 0.5, "method": method_of(run, folder), "history": run.history}
            with pytest.MonkeyPatch.context() as patch, suppress(Killed):
                kill_at(patch, sys.maxsize if run.killed_at is None else run.killed_at)
                rows = nare_cli.run(config, folder / "out", resume=run.resume)
                steps = [fresh(n, run.weight) for n in run.sizes]
                assert [(row["iterations"], row["step"]) for row in rows] == [
                    (len(x) - 1, x[-1]) for x in steps
                ]
                if run.history:
                    assert [line["step"] for line in rows.history] == [step for x in steps for step in x]
            stored, with_history = on_disk(folder / "out")
            assert ever_stored <= stored
            assert ever_with_history <= with_history
            ever_stored, ever_with_history = stored, with_history
