"""``--jobs``."""

import json
import os
import signal
from pathlib import Path

import psutil
import pytest

from nare_cli.experiments.planning.config import load
from nare_cli.experiments.planning.plan import plan
from nare_cli.experiments.running.sweep import choose_executor
from tests.experiments.sweeps import SWEEP, assert_like_serial
from tests.own_methods import DAMPED

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")


def workers(process):
    return [
        child for child in psutil.Process(process.pid).children() if "popen_loky" in " ".join(child.cmdline())
    ]


def test_a_dead_worker_costs_one_case_and_resume_recovers_it(nare):
    process = nare.start("run", nare.config(SWEEP), "--jobs", 2)
    nare.until(lambda: len(nare.rows()) >= 2)
    victim = workers(process)[0]
    victim.suspend()  # once the other worker has moved on, this one is sure to hold a case
    done = len(nare.rows())
    nare.until(lambda: len(nare.rows()) >= done + 3)
    victim.kill()
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 1
    failed = [row for row in nare.rows() if row["status"] == "failed"]
    assert len(nare.rows()) == 20
    assert len(failed) == 1
    assert "worker died" in failed[0]["message"]
    assert "19 of 20" in nare("run", "sweep.yaml", "--jobs", 2, "--resume").stderr
    assert_like_serial(nare)


def test_threads_are_divided(nare):
    nare(
        "run",
        nare.config("n: [4, 8]"),
        "--jobs",
        2,
        env={"OPENBLAS_NUM_THREADS": "2", "OMP_NUM_THREADS": "2"},
    )
    record = json.loads(Path("results/sweep.meta.json").read_text())
    assert (record["jobs"], record["threads"]) == (2, 1)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_the_run(nare, how):
    process = nare.start(
        "run", nare.config("n: [4, 8, 12]\ncases: [{}, {method: si, max_iter: 1e9}]"), "--jobs", 2
    )
    nare.until(lambda: len(nare.rows()) == 3)
    children = workers(process)
    os.killpg(process.pid, how) if how == signal.SIGINT else process.kill()
    assert "Traceback" not in process.communicate(timeout=60)[1]  # returns only once the workers are gone
    assert len(children) == 2
    assert process.returncode == (130 if how == signal.SIGINT else -9)


def test_no_more_workers_start_than_fit_in_memory_together(monkeypatch):
    cases = plan(
        load({"n": 2000, "c": [0.5, 0.6, 0.7], "method": "sda", "kernel": "dense"}), check_memory=False
    )
    monkeypatch.setattr("nare_cli.base.memory.shared_room", lambda: 2.5 * cases[0].memory_need)
    notes = []
    assert choose_executor(cases, 3, None, notes.append).jobs == 2
    assert "--jobs 2" in notes[0]


def test_a_users_method_may_start_processes(nare):
    code = "import multiprocessing\ndef pooled(problem):\n    with multiprocessing.Pool(2) as pool:\n"
    nare.config(DAMPED + code + "        pool.map(abs, [1, 2])\n    yield from damped(problem)", "pool.py")
    rows = nare.json("run", nare.config("n: [8, 12]\nc: 0.5\nmethod: 'pool.py:pooled'"), "--jobs", 2)
    assert [row["status"] for row in rows] == ["converged"] * 2


def test_a_death_is_seen_although_the_method_has_started_a_process(nare):
    code = "import os, time\ndef dies(problem):\n    if os.fork():\n        os._exit(3)\n    time.sleep(600)"
    nare.config(code, "dies.py")
    config = nare.config("n: 8\nmethod: ['dies.py:dies', fast]")
    died, other = nare.json("run", config, "--jobs", 2, code=1, env={})
    assert died["message"] == "the worker died with EXIT(3)"
    assert other["status"] == "converged"
