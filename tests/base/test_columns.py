"""The table of columns: whatever it declares reaches every output."""

import csv
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import nare_cli
from nare_cli.base.columns import CLOSING, COLUMNS, PARAMETERS
from tests.general.models import FOUR
from tests.own_methods import COUNTING

RUNS = [
    "--n 8 --method sda --shift double --repeats 1 --label mine --c 0.5 --theory",
    "--n 8 --method sda",  # a warning
    "--n 8 --method anderson --max-iter 1",  # options and a message
    "--matrices queue.npz --reference proved",
    "--problem two-by-two --unchecked",
    "--n 8 --c 0.5 --method mine.py:counting",  # modules and counters
]


def test_every_column_after_the_closing_one_enters_the_checksum():
    later = list(COLUMNS.values())[list(COLUMNS).index(CLOSING) :]
    assert all(column.checked for column in later)


def test_every_column_reaches_the_csv_the_json_and_a_saved_solution(nare):
    np.savez("queue.npz", Q=FOUR, rates=[1, -1, -2, -1])
    nare.config("import helper\n" + COUNTING, "mine.py")
    nare.config("", "helper.py")
    filled = set()
    for flags in RUNS:
        Path("x.npz").unlink(missing_ok=True)
        outputs = ("--csv", "rows.csv", "--save", "x.npz", "--format", "json")
        row = json.loads(nare.inside("solve", *flags.split(), *outputs, code=None).stdout)
        stored, saved = nare.rows("rows.csv")[-1], np.load("x.npz")
        assert list(row) == list(stored) == list(COLUMNS)
        for name, value in row.items():
            if value is not None:
                filled.add(name)
                assert type(value) is COLUMNS[name].type
                assert stored[name].lower() == str(value).lower()
                assert saved[name] == value or name in ("warning", "options")  # which are spelled for Python
    assert filled == set(COLUMNS) - {"case_label"}  # which only a config can give


def test_every_setting_is_a_flag_and_a_config_key(nare):
    shown = nare.inside("solve", "--help").stdout
    assert all(flag in shown for setting in PARAMETERS.values() for flag in setting.flags)
    assert len(nare_cli.run(dict.fromkeys(PARAMETERS) | {"n": 4})) == 1


NEW = """
    damping: Annotated[
        float | None,
        Column(Role.METHOD),
        Parameter("real", "A new setting.", 1.0, bounds="damping > 0"),
    ]
    effort: Annotated[int | None, Column(Role.COST, format="d")]


def _declared("""


@pytest.fixture
def extended(nare):
    """A copy of the package with a new setting and a new column, added as docs/development.md says."""
    shutil.copytree(Path(nare_cli.__file__).parent, "nare_cli")  # which `python -m` finds first

    def edit(name, old, new):
        text = Path("nare_cli", name).read_text(encoding="utf-8")
        assert old in text
        Path("nare_cli", name).write_text(text.replace(old, new, 1), encoding="utf-8")

    edit("base/columns.py", "\n\n\ndef _declared(", NEW)
    edit(
        "solving/solution.py",
        "    step: float | None = None\n",
        "    step: float | None = None\n    effort: int | None = None\n",
    )
    edit(
        "solving/attempt.py",
        "step=iterate.step,",
        'step=iterate.step, effort=int(700 * settings.chosen["damping"]),',
    )


def test_a_new_column_or_setting_takes_only_its_declaration_and_its_use(nare, extended):
    files = ("--save", "x.npz", "--csv", "x.csv", "--history", "h.csv")
    [row] = nare.json("solve", "--n", 8, "--method", "sda", "--damping", 0.5, *files, env={})
    assert (row["damping"], row["effort"]) == (0.5, 350)
    assert nare.json("report", "x.csv", env={}) == [row]
    assert (np.load("x.npz")["damping"], np.load("x.npz")["effort"]) == (0.5, 350)
    assert nare.rows("h.csv")[0]["damping"] == "0.5"
    assert "--damping: 0.0 is out of range" in nare("solve", "--n", 8, "--damping", 0, code=2).stderr
    shown = nare(
        "run", nare.config("n: 8\ndamping: [0.5, 2]\ntable: {columns: method, cells: effort}")
    ).stdout
    assert all(text in shown for text in ("damping", "350", "1400"))

    # Rows from before the change are resumed, and a row is known to be cut wherever that happened.
    nare.inside("run", nare.config("n: [4, 8]"))
    assert "2 of 2" in nare("run", "sweep.yaml", "--resume").stderr
    header, line = Path("x.csv").read_text().splitlines()
    tail = len(",".join(next(csv.reader([line]))[list(row).index("damping") - 1 :]))
    Path("cut.csv").write_text("\n".join([header, line, *(line[:-k] for k in range(1, tail + 1))]) + "\n")
    result = nare("report", "cut.csv", "--format", "json")
    assert lines_named_in(result.stderr) == set(range(3, tail + 3))


def lines_named_in(notes):
    runs = re.findall(r"(\d+)(?:-(\d+))?", " ".join(re.findall(r"lines? ([-\d, ]+):", notes)))
    return {k for first, last in runs for k in range(int(first), int(last or first) + 1)}
