"""``--jobs`` and ``--scheduler``. The cluster is one that the test starts, on loopback."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.compare import close

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")

SWEEP = "n: 8\ncases:\n- {method: si, max_iter: 6000 to 6015 by 1}\n"
SWEEP += "- {method: [sda, fast], shift: [none, double]}\n"


def assert_like_serial(nare):
    rows = nare.json("report", "results/sweep.csv")
    serial = nare.json("run", "sweep.yaml", "--out", "serial")
    assert len(rows) == len(serial) == 20
    for row, expected in zip(rows, serial, strict=True):
        for key in expected.keys() - {"seconds", "seconds_min", "seconds_max", "cpu_seconds", "check"}:
            rounds = isinstance(expected[key], float)
            assert row[key] == (close(expected[key], rel=1e-6, abs=1e-14) if rounds else expected[key])


def workers(process):
    return [
        child for child in psutil.Process(process.pid).children() if "spawn_main" in " ".join(child.cmdline())
    ]


def test_a_dead_worker_costs_one_case_and_resume_recovers_it(nare):
    process = nare.start("run", nare.config(SWEEP), "--jobs", 2)
    nare.until(lambda: len(nare.rows()) >= 2)
    victim = workers(process)[0]
    victim.suspend()  # once the other worker has moved on, this one is sure to hold a case
    done = len(nare.rows())
    nare.until(lambda: len(nare.rows()) >= done + 3)
    victim.kill()
    assert "Traceback" not in process.communicate()[1] and process.returncode == 1
    failed = [row for row in nare.rows() if row["status"] == "failed"]
    assert len(nare.rows()) == 20 and len(failed) == 1 and "worker died" in failed[0]["message"]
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
    assert len(children) == 2 and process.returncode == (130 if how == signal.SIGINT else -9)


def test_a_cluster_that_loses_a_worker(nare):
    pytest.importorskip("distributed")
    common = ["--host", "127.0.0.1", "--scheduler-file", "cluster.json", "--no-dashboard"]
    common += ["--dashboard-address", "127.0.0.1:0"]

    def start(role, *flags):
        words = [sys.executable, "-m", f"distributed.cli.dask_{role}", *common, *flags]
        nare.started.append(subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
        return nare.started[-1]

    start("scheduler", "--port", "0")
    pair = [
        start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", "scratch") for _ in range(2)
    ]
    nare.until(lambda: os.path.exists("cluster.json") and Path("cluster.json").read_text().endswith("}"))
    address = json.loads(Path("cluster.json").read_text())["address"]
    wait = "import distributed, sys; distributed.Client(sys.argv[1]).wait_for_workers(2, timeout=60)"
    subprocess.run([sys.executable, "-c", wait, address], check=True)

    process = nare.start("run", nare.config(SWEEP), "--scheduler", address)
    nare.until(lambda: len(nare.rows()) >= 2)
    pair[0].kill()
    assert len(nare.rows()) < 20
    errors = process.communicate(timeout=100)[1]
    assert process.returncode == 0 and "Traceback" not in errors
    assert len(json.loads(Path("results/sweep.meta.json").read_text())["workers"]) == 2
    assert_like_serial(nare)


def test_a_missing_extra_gives_the_install_command(nare, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    message = nare.refused("run", nare.config("n: 4"), "--scheduler", "tcp://127.0.0.1:1")
    assert 'pip install ".[cluster]"' in message
