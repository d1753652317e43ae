"""Whole commands, each in a new process."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from .harness import Line, compared, race

NARE = str(Path(sys.executable).with_name("nare"))
# An installed package has its bytecode, so let a checkout cache its own.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


def _command(*words, **variables):
    return lambda: subprocess.run(words, env=ENVIRONMENT | variables, check=True, capture_output=True)


def _sweep(folder, name, text, *flags, **variables):
    config = Path(folder, f"{name}.yaml")
    config.write_text(text)
    return _command(NARE, "run", config, "--out", folder, *flags, **variables)


def peak_memory(what, megabytes, *arguments, program=NARE):
    """A line for the peak memory of a command."""
    # A child's peak counts the process that it was forked from, so a small launcher starts the command.
    launcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = int(_command(sys.executable, "-c", launcher, program, *arguments)().stdout)
    peak *= 1 if sys.platform == "darwin" else 1024
    return Line(f"{what}: peak memory in MB", "", peak / 1e6, "<=", megabytes)


def memory():
    for flags in (
        "--n 1e7 --alpha 0.5 --c 0.5",
        "--n 2^20 --method sda --shift double",
        "--n 2^20 --method sda --shift double --alpha 0.5 --c 0.5",
    ):
        yield peak_memory(f"`nare solve {flags}`", 1000, "solve", *flags.split())


def tables():
    with tempfile.TemporaryDirectory() as folder:
        run = {name: _command(NARE, "run", name, "--out", folder) for name in ("table1-large", "table1")}
        yield compared("`nare run table1-large` / `table1`", *race(2, **run).values(), "<=", 20)


def startup():
    times = race(
        30,
        solve=_command(NARE, "solve", "--n", "32", "--format", "csv"),
        numpy=_command(sys.executable, "-c", "import numpy"),
    )
    yield compared(
        "`nare solve --n 32 --format csv` / `import numpy`", times["solve"], times["numpy"], "<=", 2
    )


def sweeps():
    heavy = "n: 256\nmethod: sda\nshift: double\nalpha: 0.1\nc: {from: 0.5, to: 1, points: 150}"
    tiny = "n: 4\nc: {{from: 0.1, to: 1, points: {}}}"
    with tempfile.TemporaryDirectory() as folder:
        times = race(
            2,
            one=_sweep(folder, "heavy", heavy, OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1"),
            two=_sweep(folder, "heavy", heavy, "--jobs", "2"),
        )
        yield compared("One single-threaded job / `--jobs 2`", times["one"], times["two"], ">=", 1.6)
        # A short run can fall wholly into a quiet spell and a long one cannot, so best times would favour
        # the short one. Ten short runs in a row are exposed for as long as one long run.
        few = _sweep(folder, "few", tiny.format(1000))
        times = race(
            3, many=_sweep(folder, "many", tiny.format(10_000)), few=lambda: [few() for _ in range(10)]
        )
        yield compared("10,000 tiny cases / 1,000", times["many"], times["few"] / 10, "<=", 11)


def cluster():
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as dask,
    ):
        tiny = "n: 4\nc: {from: 0.1, to: 1, points: 2000}"
        times = race(
            3,
            dask=_sweep(folder, "tiny", tiny, "--scheduler", dask.scheduler_address),
            jobs=_sweep(folder, "tiny", tiny, "--jobs", "2"),
        )
    yield compared("2,000 tiny cases on two Dask workers / `--jobs 2`", *times.values(), "<=", 2)
