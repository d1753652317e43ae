"""From a notebook, nare does what it does from the shell."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import nare_cli
from nare_cli import InputError
from tests.own_methods import DAMPED

CONFIG = {"n": [4, 8], "c": 0.5, "method": ["nbgs", "sda"], "history": True}


@pytest.mark.parametrize("out", [None, "results"])
def test_the_history_is_never_dropped(nare, out):
    rows = nare_cli.run(CONFIG, out)
    assert [line["iteration"] for line in rows.history] == [
        k for row in rows for k in range(row["iterations"] + 1)
    ]
    assert rows.history[-1]["error"] == rows[-1]["error"]
    assert Path("results").exists() == bool(out)
    assert f"{rows.history[1]['error']:.1e}" in nare_cli.table(rows.history)
    pytest.importorskip("matplotlib")
    for figure in (nare_cli.plot(rows.history), nare_cli.plot(rows, kind="history")):
        assert list(figure.axes[0].lines[0].get_ydata())[-1] == rows[0]["error"]


def test_the_rows_still_serve_as_a_plain_list():
    rows = nare_cli.run({"n": 4})
    assert yaml.safe_load(yaml.safe_dump(list(rows))) == pickle.loads(pickle.dumps(rows)) == rows
    assert rows.history == []


def test_resume(nare):
    first = nare_cli.run(CONFIG | {"n": 4}, "results")
    rows = nare_cli.run(CONFIG, "results", resume=True)
    assert rows[:2] == first
    assert len(rows) == 4
    assert rows.history[: len(first.history)] == first.history
    with pytest.raises(InputError, match="resume: needs out"):
        nare_cli.run(CONFIG, resume=True)
    with pytest.raises(InputError, match="jobs: 0 is out of range"):
        nare_cli.run(CONFIG, jobs=0)


def test_jobs_from_a_script_with_its_own_function(nare):
    script = "import nare_cli\nprint('once')\n" + DAMPED
    script += (
        "for jobs in 1, 2:\n    rows = nare_cli.run({'n': [4, 8], 'c': 0.5, 'method': damped}, jobs=jobs)\n"
    )
    script += "    print([row['iterations'] for row in rows])"
    printed = subprocess.check_output([sys.executable, nare.config(script, "script.py")], text=True)
    once, serial, parallel = printed.splitlines()
    assert once == "once"
    assert serial == parallel
    assert "None" not in serial


def test_savefig_gives_the_commands_file_and_a_figure_shows_itself(nare):
    pytest.importorskip("matplotlib")
    nare_cli.run(CONFIG, "results")
    nare.inside("plot", "results/config.csv", "--out", "command.png")
    figure = nare_cli.plot("results/config.csv")
    figure.savefig("python.png")
    figure.savefig("python.pdf")
    assert Path("python.png").read_bytes() == Path("command.png").read_bytes()
    assert b"/Type3" not in Path("python.pdf").read_bytes()
    assert figure._repr_png_().startswith(b"\x89PNG")
