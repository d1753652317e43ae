"""Limits, locales and the rules of other systems."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from nare_cli.base import memory

# Windows lets nobody open a locked file's contents, or remove or replace a file that is open.
WINDOWS_RULES = """
import os, sys, types, portalocker, psutil

portalocker.utils.os = types.SimpleNamespace(**vars(os) | {"name": "nt"})
locked, lock = set(), portalocker.lock

def is_open(path):
    return os.path.abspath(path) in [file.path for file in psutil.Process().open_files()]

def audit(event, args):
    if event == "open" and isinstance(args[0], (str, os.PathLike)) and os.path.abspath(args[0]) in locked:
        paths = args[:1]
    else:
        paths = {"os.remove": args[:1], "os.rename": args[:2]}.get(event, ())
    if any(map(is_open, paths)):
        raise PermissionError(13, "used by another process", str(args[0]))

portalocker.lock = lambda file, flags: (lock(file, flags), locked.add(os.path.abspath(file.name)))
sys.addaudithook(audit)
if __name__ == "__main__":
    from nare_cli.cli import main
    main()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="imitates Windows on Linux")
def test_under_the_file_rules_of_windows(nare):
    nare.words = (sys.executable, nare.config(WINDOWS_RULES, "windows.py"))
    nare("run", nare.config("n: [4, 8]\nhistory: true"), "--jobs", 2)
    assert "2 of 3" in nare("run", "sweep.yaml", "--set", "n=[4, 8, 12]", "--resume").stderr
    nare("run", "sweep.yaml")
    nare.config((Path(__file__).parents[1] / "released/format1/appended.csv").read_bytes(), "old.csv")
    for _ in range(2):
        nare("solve", "--n", 4, "--csv", "old.csv")
    assert len(nare.rows("old.csv")) == 3
    assert not list(nare.folder.rglob("*.lock"))


@pytest.mark.parametrize("form", ["csv", "json", "markdown"])
@pytest.mark.parametrize(
    "env", [{"PYTHONIOENCODING": "cp1252"}, {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}]
)
def test_standard_output_is_utf_8_in_any_locale(nare, form, env):
    shown = nare("solve", "--n", 4, "--label", "é α", "--format", form, env=env).stdout
    assert ("\\u00e9 \\u03b1" if form == "json" else "é α") in shown


@pytest.mark.parametrize(
    ("line", "files"),
    [
        (
            "0::/job/step",
            {
                "job/memory.max": 1000,
                "job/memory.current": 900,
                "job/step/memory.max": "max",
                "job/memory.stat": "anon 600\ninactive_file 200\nactive_file 100",
            },
        ),
        (
            "4:memory:/job",
            {
                "memory/job/memory.limit_in_bytes": 1000,
                "memory/job/memory.usage_in_bytes": 900,
                "memory/job/memory.stat": "total_inactive_file 300",
            },
        ),
    ],
)
def test_a_cgroup_counts_all_its_processes(tmp_path, line, files):
    for name, content in (files | {"groups": line}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    assert memory._cgroup_rooms(tmp_path, tmp_path / "groups") == [400]


def address_limit(extra):
    """A limit that leaves ``extra`` bytes once NumPy is loaded."""
    import resource

    probe = "import numpy, psutil; print(psutil.Process().memory_info().vms)"
    limit = int(subprocess.check_output([sys.executable, "-c", probe])) + int(extra)
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (limit, limit))}


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")
@pytest.mark.parametrize("extra", [40e6, 80e6, 130e6, 180e6, 260e6, 2e9])
def test_a_tight_address_limit_solves_or_refuses_and_never_hangs(nare, extra):
    scipy.io.savemat("q.mat", {"Q": np.array([[-1, 1, 0], [2, -2, 0], [1, 1, -2]]), "rates": [1, -1, -1]})
    words = [*nare.words, "solve", "--matrices", "q.mat", "--save", "x.mat"]
    result = subprocess.run(words, capture_output=True, text=True, timeout=60, **address_limit(extra))
    assert result.returncode == 0 or (result.returncode == 2 and "ulimit -v" in result.stderr), result.stderr


@pytest.mark.skipif(sys.platform != "linux" or (os.cpu_count() or 1) < 2, reason="needs ulimit -v")
def test_each_worker_has_the_address_limit_to_itself(nare):
    config = nare.config("n: 6000\nc: [0.5, 0.6]\nmethod: nbgs\nkernel: dense")  # about 300 MB each
    assert "using --jobs" not in nare("run", config, "--jobs", 2, **address_limit(600e6)).stderr
