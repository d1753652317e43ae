"""Nothing is lost: kills, reruns, failed writes and parallel appends."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and limits")

SLOW = "n: 8\nmethod: si\nmax_iter: 8000 to 8011 by 1\n"
LIMITS = [str(k) for k in range(8000, 8012)]


@pytest.mark.parametrize(("how", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_killed_run_resumes_with_each_case_once(nare, how, code):
    process = nare.start("run", nare.config(SLOW))
    nare.until(lambda: len(nare.rows()) >= 2)
    process.send_signal(how)
    errors = process.communicate()[1]
    assert process.returncode == code
    assert "Traceback" not in errors
    before = nare.rows()
    assert 2 <= len(before) < 12
    assert f"only {len(before)} of its 12" in nare("report", "results/sweep.csv").stderr

    with open("results/sweep.csv", "a") as file:
        file.write("8,0.0,1.0,si,no")  # a row cut short
    nare("run", nare.config(SLOW.replace("8000 to 8011 by 1", "8011 to 8000 by -1")), "--resume")
    after = nare.rows()
    assert [row["max_iter"] for row in after] == LIMITS[::-1]
    assert all(row in after for row in before)  # even the timings, so these were not computed again
    assert sorted(os.listdir("results")) == ["sweep.csv", "sweep.meta.json"]


def test_resume_matches_settings_and_file_contents(nare):
    nare.config("0.25,0.5\n0.75,0.5\n", "rule.csv")
    nare("run", nare.config("method: sda\nshift: double\ncases: [{n: 8}, {n: 12}, {quadrature: rule.csv}]"))
    first = nare.rows()
    nare.config("0.2,0.5\n0.75,0.5\n", "rule.csv")
    changed = "method: SDA\nshift: double\ncases: [{quadrature: rule.csv}, {n: 12, tol: 1e-9}, {n: 8.0}]"
    assert "1 of 3" in nare("run", nare.config(changed), "--resume").stderr
    assert [row in first for row in nare.rows()] == [False, False, True]
    assert nare.rows("results/previous/sweep.1.csv") == first


def test_a_rerun_keeps_the_previous_results(nare):
    nare("run", nare.config("n: [4, 8]"))
    first = Path("results/sweep.csv").read_bytes()
    process = nare.start("run", nare.config(SLOW))
    nare.until(lambda: nare.rows("results/sweep.partial.csv"))
    process.send_signal(signal.SIGSTOP)
    assert "another nare" in nare.refused("run", "sweep.yaml")
    process.kill()
    process.wait()
    assert Path("results/sweep.csv").read_bytes() == first
    nare("run", "sweep.yaml", "--resume")
    assert len(nare.rows()) == 12
    assert Path("results/previous/sweep.1.csv").read_bytes() == first


def size_limit(size):
    import resource

    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


def test_a_failed_write_destroys_nothing(nare):
    nare("run", nare.config("n: 4 to 80 by 4"))
    nare("solve", "--n", 8, "--save", "x.npz", "--csv", "one.csv")
    files = {path: path.read_bytes() for path in map(Path, ("results/sweep.csv", "x.npz", "one.csv"))}
    assert "too large" in nare("run", "sweep.yaml", code=1, **size_limit(2000)).stderr
    nare("solve", "--n", 64, "--save", "x.npz", code=1, **size_limit(2000))
    nare("solve", "--n", 8, "--csv", "one.csv", code=1, **size_limit(os.path.getsize("one.csv") + 20))
    assert all(path.read_bytes() == content for path, content in files.items())
    assert not list(nare.folder.rglob("*.tmp"))


def test_a_failed_case_is_a_row_and_the_sweep_goes_on(nare):
    text = "n: 8\nmethod: si\ncases: [{eta: 1e200, force_shift: yes}, {c: 0.5, tol: 1e-30},"
    text += " {max_iter: 3}, {c: 0.5}]"
    rows = nare.json("run", nare.config(text), code=1)
    assert [row["status"] for row in rows] == ["breakdown", "failed", "max_iter", "converged"]
    assert [bool(row["message"]) for row in nare.rows()] == [True, True, True, False]


def test_forty_appends_from_eight_processes_at_once(nare):
    loop = "import sys\nfrom nare_cli.cli import main\nfor n in sys.argv[1:]:\n"
    loop += "    main(['solve', '--n', n, '--csv', 'all.csv', '--format', 'csv'], standalone_mode=False)"
    shares = [map(str, range(first, 164, 32)) for first in range(4, 36, 4)]
    processes = [subprocess.Popen([sys.executable, "-c", loop, *sizes]) for sizes in shares]
    assert [process.wait() for process in processes] == [0] * 8
    assert sorted(int(row["n"]) for row in nare.rows("all.csv")) == list(range(4, 164, 4))
    assert len(nare.json("report", "all.csv")) == 40


def test_appending_to_other_columns_is_refused(nare):
    nare.config("a,b\n1,2\n", "mine.csv")
    for flag in ("--csv", "--history"):
        assert "other columns" in nare.refused("solve", "--n", 8, flag, "mine.csv")
    assert Path("mine.csv").read_text() == "a,b\n1,2\n"


def test_provenance(nare):
    import numpy
    import scipy

    import nare_cli

    nare(
        "run",
        nare.config("n: 8\ntolerance: n*1e-12\nname: mine"),
        "--out",
        "a/b",
        env={"OPENBLAS_NUM_THREADS": "1"},
    )
    record = json.loads(Path("a/b/mine.meta.json").read_text())
    assert record["format_version"] == 7
    assert record["config"]["cases"][0]["tolerance"] == 8e-12
    versions = {"nare": nare_cli.__version__, "numpy": numpy.__version__, "scipy": scipy.__version__}
    assert versions.items() <= record["versions"].items()
    assert record["cpu"]["model"]
    assert all(library["num_threads"] == record["threads"] for library in record["blas"])
    Path("a/b/mine.meta.json").write_text(json.dumps(record | {"format_version": 99}))
    assert "newer nare" in nare.refused("report", "a/b/mine.csv")


def test_a_closed_pipe_leaves_the_csv_whole(nare):
    nare.config("n: 4\nc: 0.002 to 1 by 0.002")
    result = subprocess.run(
        ["sh", "-c", '"$@" | head -1', "sh", *nare.words, "run", "sweep.yaml", "--format", "json"],
        capture_output=True,
        text=True,
    )
    assert result.stderr == "Wrote results/sweep.csv\n"
    assert len(result.stdout.splitlines()) == 1
    assert len(nare.rows()) == 500


@pytest.mark.parametrize("redirection", [">/dev/full", ">&-", ">/dev/full 2>/dev/full"])
def test_a_failed_standard_output_loses_no_file(nare, redirection):
    if not os.path.exists("/dev/full"):
        pytest.skip("there is no device that is always full")
    words = [
        *nare.words,
        "solve",
        "--n",
        "8",
        "--method",
        "sda",
        "--save",
        "x.npz",
        "--csv",
        "x.csv",
        "--history",
        "h.csv",
    ]
    result = subprocess.run(["sh", "-c", f'"$@" {redirection}', "sh", *words], capture_output=True, text=True)
    assert result.returncode == 1
    assert "standard output" in result.stderr or "2>" in redirection
    assert len(nare.rows("x.csv")) == 1
    assert nare.rows("h.csv")
    assert os.path.getsize("x.npz") > 0


def test_sigterm_leaves_no_temporary_file(nare):
    process = nare.start("solve", "--n", "1e7", "--save", "x.npz")
    nare.until(lambda: list(nare.folder.glob(".*.tmp")))
    process.terminate()
    assert "Terminated" in process.communicate()[1]
    assert process.returncode == 143
    assert os.listdir() == []


def test_a_solution_too_large_for_mat_is_refused_before_the_solve(nare):
    assert "Save it as .npz" in nare.refused("solve", "--n", "3e8", "--save", "x.mat")
