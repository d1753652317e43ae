"""Results that went through other tools, or were cut short."""

import csv
import json
import math
import re
import shutil
from pathlib import Path

import pytest

from nare_cli.experiments.row import sealed

RESULTS = Path("results/sweep.csv")
SWEEP = "n: [8, 12]\nc: [0.5, 1-1e-14]\nmethod: [sda, fast]\nshift: [none, double]\nlabel: 'é, b'"


@pytest.fixture
def original(nare):
    nare.inside("run", nare.config(SWEEP))
    return report(nare)[0]


def report(nare, name=RESULTS, *flags):
    result = nare.inside("report", name, "--format", "json", *flags)
    return [json.loads(line) for line in result.stdout.splitlines()], result.stderr


def save(
    name, number=str, missing="", change=lambda table: table, encoding="utf-8", source=RESULTS, **dialect
):
    table = list(csv.reader(Path(source).read_text(encoding="utf-8").splitlines()))
    table = [
        [number(c) if re.fullmatch(r"[\d.e-]+", c) else c.replace("false", "FALSE") or missing for c in row]
        for row in table
    ]
    with open(name, "w", encoding=encoding, newline="") as file:
        csv.writer(file, **dialect).writerows(change(table))
    return name


def with_index(table):
    return [[k or "", *row] for k, row in enumerate(table)]


def with_notes(table):
    return [
        ["Mine", *table[0], "work"],
        *([f"note {k}\nmore", *row, f"-{k}"] for k, row in enumerate(table[1:])),
    ]


@pytest.mark.parametrize(
    "how",
    [
        {"number": lambda c: repr(float(c)), "change": with_index},  # pandas
        {"missing": "NA", "change": with_index, "quoting": csv.QUOTE_ALL},  # R
        {"number": lambda c: c.upper().replace(".", ","), "delimiter": ";", "encoding": "utf-8-sig"},
        {
            "number": lambda c: f"{int(c):,.3f}" if c.isdigit() else c,
            "change": lambda table: [[*row, ""] for row in table],
        },
        {"delimiter": "\t", "encoding": "utf-16"},
        {"change": lambda table: [["My results"], [], *table[:3], table[0], *table[3:]]},
    ],
)
def test_what_keeps_the_numbers_gives_the_same_rows(nare, original, how):
    rows, notes = report(nare, save("again.csv", **how))
    assert rows == original
    assert "Note" not in notes


def test_rounded_rows_are_read_with_a_note_and_computed_again_by_resume(nare, original):
    save(RESULTS, lambda c: f"{float(c):.6g}" if "e" in c else c, change=with_notes)
    rows, notes = report(nare)
    assert [row["iterations"] for row in rows] == [row["iterations"] for row in original]
    assert "no longer match their checksum" in notes
    assert "another problem" not in notes
    assert "0 of 16" in nare.inside("run", "sweep.yaml", "--resume").stderr
    assert [row["Mine"] for row in nare.rows()] == [f"note {k}\nmore" for k in range(16)]
    assert "Note" not in report(nare)[1]
    assert Path("results/previous/sweep.1.csv").exists()


def test_rounding_that_changes_the_problem_is_named(nare, original):
    rows, notes = report(nare, save("again.csv", lambda c: f"{float(c):.9G}"))
    assert "rounding has changed c to 1" in notes
    assert "1-1e-14" in notes
    assert rows[4]["c"] == original[4]["c"]
    assert "rounded to 0" in report(nare, save("again.csv", lambda c: f"{float(c):.4f}"))[1]
    released = Path(__file__).parents[1] / "released/format1"
    save("old.csv", lambda c: f"{float(c):.9G}", source=released / "released.csv")
    assert "may stand for a c just below 1" in report(nare, "old.csv")[1]
    shutil.copy(released / "released.meta.json", "old.meta.json")
    assert "it was 1-9.99e-15" in report(nare, "old.csv")[1]


def test_filtered_sorted_and_joined(nare, original):
    def reshaped(table):
        kept = [table[0].index(name) for name in ("seconds", "method", "n", "status", "error", "iterations")]
        head, *rows = ([row[k] for k in kept] for row in table)
        head[4] = "error_x"
        return [
            [*head, "error_y"],
            *([*row, 7] for row in sorted(rows, reverse=True) if row[3] == "converged"),
        ]

    rows, notes = report(nare, save("again.csv", change=reshaped))
    assert len(rows) == 12
    assert rows[0]["error_y"] == "7"
    assert "columns are missing" in notes
    assert {row["error"] for row in rows} <= {row["error"] for row in original}
    for form in ("table", "latex"):
        assert "sda" in nare.inside("report", "again.csv", "--format", form, "--rows", "n").stdout
    assert "not a results file" in nare.refused("report", nare.config("a,b\n1,2\n", "other.csv"))


def test_the_users_columns_stay_with_their_rows(nare, original):
    pytest.importorskip("matplotlib")
    save(RESULTS, change=lambda table: (rows := with_notes(table))[:1] + rows[:0:-1])
    assert "16 of 24" in nare.inside("run", "sweep.yaml", "--resume", "--set", "n=[4, 8, 12]").stderr
    assert [row["work"] for row in nare.rows()] == [""] * 8 + [f"-{k}" for k in range(16)]
    nare.inside("solve", "--n", 16, "--csv", RESULTS)
    assert len(report(nare, RESULTS, "--where", "work=-3")[0]) == 1
    assert len(report(nare)[0]) == 25
    nare.inside("plot", RESULTS, "--x", "work", "--y", "residual")


def test_a_column_of_the_users_keeps_its_cells_when_nare_takes_its_name(nare):
    released = Path(__file__).parents[1] / "released/format1/appended.csv"
    save("old.csv", source=released, change=lambda table: [[*table[0], "step"], [*table[1], "first"]])
    nare.inside("solve", "--n", 8, "--method", "sda", "--csv", "old.csv")
    rows, notes = report(nare, "old.csv")
    assert [row["step_own"] for row in rows] == ["first", None]
    assert rows[1]["step"] > 0
    assert "Note" not in notes


def test_a_row_cut_anywhere_costs_that_row_alone(nare, original):
    *whole, last = RESULTS.read_bytes().split(b"\n")[:4]
    printed = nare.inside("solve", "--n", 4, "--format", "csv").stdout.encode()
    for cut in range(1, len(last), 3):
        start = b"\n".join([*whole, last[:cut]])
        for appended in (b"", b"\n" + printed, printed, printed.partition(b"\n")[2]):
            Path("cut.csv").write_bytes(start + appended)
            rows, notes = report(nare, "cut.csv")
            assert [row["n"] for row in rows] == [8, 8, *[4] * bool(appended)], (
                cut,
                appended,
            )
            assert "cut short" in notes, (
                cut,
                appended,
            )
    Path("cut.csv").write_bytes(start.rpartition("é".encode())[0] + b"\xc3")
    nare.inside("solve", "--n", 4, "--csv", "cut.csv", "--label", 'a "b"')
    assert report(nare, "cut.csv")[0][2]["label"] == 'a "b"'


def test_cases_that_differ_only_in_their_labels_keep_their_own_rows(nare):
    nare.inside("run", nare.config("n: 8\nlabel: [first, second]"))
    before = {row["label"]: row["seconds"] for row in nare.rows()}
    nare.inside("run", "sweep.yaml", "--resume", "--set", "label=second")
    assert [row["seconds"] for row in nare.rows()] == [before["second"]]


def test_a_file_that_held_more_than_its_rows_is_kept_on_resuming(nare, original):
    RESULTS.write_bytes(b"Notes of my own\n" + RESULTS.read_bytes())
    assert "16 of 16" in nare.inside("run", "sweep.yaml", "--resume").stderr
    assert Path("results/previous/sweep.1.csv").read_bytes().startswith(b"Notes of my own")


def test_the_provenance_lists_each_other_environment_once(nare, original):
    meta = Path("results/sweep.meta.json")
    meta.write_text(json.dumps(json.loads(meta.read_text()) | {"system": "another"}))
    for _ in range(2):
        nare.inside("run", "sweep.yaml", "--resume")
    assert [other["system"] for other in json.loads(meta.read_text())["earlier_environments"]] == ["another"]


def test_an_alpha_that_was_rounded_to_zero_is_put_back(nare):
    nare.inside("run", nare.config("n: 8\nalpha: 1e-9"))
    [row], notes = report(nare, save(RESULTS, lambda c: f"{float(c):.4f}"))
    assert row["alpha"] == 1e-9
    assert "changed alpha to 0" in notes


def test_a_number_that_is_not_finite_is_an_empty_cell():
    row = sealed({"n": 4, "residual": math.nan, "error": math.inf, "step": -0.0})
    assert (row["residual"], row["error"], repr(row["step"])) == (None, None, "0.0")
