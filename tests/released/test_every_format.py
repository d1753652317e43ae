"""What any release stored opens whole. Never regenerate the folders beside this file."""

import csv
import io
import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import nare_cli
from nare_cli.base.columns import COLUMNS, FORMAT_VERSION
from nare_cli.experiments.storing.migration.formats import columns_of
from nare_cli.experiments.storing.results import read
from nare_cli.files.containers.archives import read_arrays
from tests.compare import assert_close, close
from tests.released.whole import MARKERS, as_written, assert_whole

HERE = Path(__file__).parent
FORMATS = range(1, 7)
TABLES = sorted(
    str(path.relative_to(HERE))
    for path in HERE.glob("format*/*.csv")
    if path.stem in ("released", "defaults", "appended", "python", "history", "released.history")
)
SAVED = sorted(str(path.relative_to(HERE)) for path in HERE.glob("format6/saved/*"))


def copy(nare, version):
    shutil.copytree(HERE / f"format{version}", nare.folder, dirs_exist_ok=True)


def printed(nare, path):
    result = nare.inside("report", path, "--format", "csv")
    return list(csv.DictReader(result.stdout.splitlines())), result.stderr


@pytest.mark.parametrize("name", TABLES)
def test_every_cell_is_reported(nare, name):
    rows, said = printed(nare, HERE / name)
    assert_whole(rows, HERE / name)
    assert len(rows) == len(as_written(HERE / name))
    assert "Note" not in said


@pytest.mark.parametrize("version", FORMATS)
def test_the_migration_knows_each_header(version):
    assert list(as_written(HERE / f"format{version}/appended.csv")[0]) == columns_of(version)
    assert list(as_written(HERE / f"format{version}/history.csv")[0]) == columns_of(version, is_history=True)


def by_pandas(path):
    pd.read_csv(path).to_csv("again.csv")


def by_a_spreadsheet(path):
    def shown(cell):
        is_a_number = re.fullmatch(r"-?[\d.]+(e[-+]\d+)?", cell)
        return f"{float(cell):.15G}".replace(".", ",") if is_a_number else cell.replace("false", "FALSE")

    with open(path, encoding="utf-8") as old, open("again.csv", "w", encoding="utf-8-sig", newline="") as new:
        csv.writer(new, delimiter=";").writerows([shown(cell) for cell in row] for row in csv.reader(old))


@pytest.mark.parametrize("tool", [by_pandas, by_a_spreadsheet])
@pytest.mark.parametrize("name", TABLES)
def test_and_so_after_another_tool_has_saved_it(nare, name, tool):
    tool(HERE / name)
    original, again = nare.json("report", HERE / name), nare.json("report", "again.csv")
    assert len(again) == len(original)
    for old, new in zip(original, again, strict=True):
        # pandas reads 16 decimals at most.
        assert new == {key: close(x, rel=2e-12) if isinstance(x, float) else x for key, x in old.items()}


@pytest.mark.parametrize("name", TABLES)
def test_a_dataframe_has_no_markers(name):
    [first, *_] = nare_cli.table(pd.read_csv(HERE / name), format="json").splitlines()
    assert not json.loads(first).keys() & MARKERS


@pytest.mark.parametrize("version", FORMATS)
def test_results_and_histories_are_drawn(nare, version):
    copy(nare, version)
    errors = [float(line["error"]) for line in as_written("history.csv")]
    drawn = nare_cli.plot("history.csv", y="error").axes[0].lines[0].get_ydata()
    assert list(drawn[:3]) == errors[:3]
    assert nare_cli.plot("defaults.csv", x="n", y="seconds").axes[0].lines
    nare.inside("solve", "--n", 8, "--method", "sda", "--shift", "double", "--history", "history.csv")
    assert nare.rows("history.csv")[0]["format"] == str(FORMAT_VERSION)


@pytest.mark.parametrize("version", FORMATS)
def test_a_file_takes_an_appended_row(nare, version):
    copy(nare, version)
    stored = nare.json("report", "appended.csv")
    [new] = nare.json("solve", "--n", 12, "--method", "si", "--c", 0.5, "--csv", "appended.csv")
    assert nare.json("report", "appended.csv") == [*stored, new]
    assert_whole(nare.rows("appended.csv"), HERE / f"format{version}/appended.csv")
    assert list(nare.rows("appended.csv")[0]) == list(COLUMNS)
    assert read(Path("appended.csv")).notes == []


@pytest.mark.parametrize("version", FORMATS)
def test_a_row_that_was_cut_is_noticed_before_and_after_an_append(nare, version):
    header, line, *_ = (HERE / f"format{version}/appended.csv").read_text(encoding="utf-8").splitlines()
    ends = range(1, len(line), 7)
    text = "\n".join([header, line, *(line[:end] for end in ends)])
    Path("cut.csv").write_text(text, encoding="utf-8")
    assert len(read(Path("cut.csv")).rows) == 1
    nare.inside("solve", "--n", 12, "--csv", "cut.csv")
    stored = read(Path("cut.csv"))
    assert len(stored.rows) == 2
    assert stored.notes == [f"cut.csv, lines 3-{len(ends) + 2}: a row that was cut short is left out."]


@pytest.mark.parametrize("version", FORMATS)
def test_rows_are_computed_again_and_kept(nare, version):
    copy(nare, version)
    said = nare.inside("run", "released.yaml", "--out", ".", "--resume").stderr
    count = len(as_written(HERE / f"format{version}/released.csv"))
    assert f"{count} stored rows are not kept, since an earlier release" in said
    assert "Resuming: 0 of" in said
    assert {row["format"] for row in nare.rows("released.csv")} == {str(FORMAT_VERSION)}
    for path in (HERE / f"format{version}").glob("released.*csv"):
        assert Path("previous", path.name.replace("released", "released.1")).read_bytes() == path.read_bytes()


@pytest.mark.parametrize(("version", "compete"), [(1, False), (2, False), (5, True), (6, True)])
def test_times_of_two_definitions_do_not_compete(nare, version, compete):
    copy(nare, version)
    old = nare.json("report", "appended.csv")[0]
    c = f"1-{old['one_minus_c']}" if old["one_minus_c"] else old["c"]
    nare.inside(
        "solve", "--n", old["n"], "--alpha", old["alpha"], "--c", c, "--method", "cr", "--csv", "appended.csv"
    )
    table = nare_cli.table("appended.csv", format="markdown", rows="n", columns="method", cells="seconds")
    assert ("Times do not compete" not in table) == compete


@pytest.mark.parametrize("name", SAVED)
def test_a_saved_solution_has_the_equation_that_was_solved(nare, monkeypatch, name):
    saved = nare_cli.load(HERE / name)
    assert saved.problem.regime == read_arrays(HERE / name)["regime"].item()
    assert_close(nare_cli.solve(saved.problem).X, saved.X, rel=1e-12)
    assert nare_cli.MatrixProblem.from_file(HERE / name).digest == saved.problem.digest
    if not saved.problem.unchecked:  # and so it is once it has been saved again, with its reading
        nare.inside("solve", "--matrices", HERE / name, "--save", "again.mat")
        monkeypatch.setattr("nare_cli.general.reading.decision._by_the_rules", None)
        again = nare_cli.load("again.mat").problem
        assert (again.digest, again.rising) == (saved.problem.digest, saved.problem.rising)
        assert_close(nare_cli.solve(again).X, saved.X, rel=1e-12)


def with_own_column(name, column, value):
    rows = as_written(name)
    with open(name, "w", newline="") as file:
        writer = csv.DictWriter(file, [*rows[0], column], lineterminator="\n")
        writer.writeheader()
        writer.writerows(row | {column: value} for row in rows)


@pytest.mark.parametrize("version", [3, 4, 5])
@pytest.mark.parametrize("value", ["mine", "true"])
def test_a_users_zero_start_stays_theirs(nare, version, value):
    copy(nare, version)
    with_own_column("appended.csv", "zero_start", value)
    for source in ("appended.csv", pd.read_csv("appended.csv")):
        assert value in nare_cli.table(source, rows="n", cells="zero_start").lower()
    nare.inside("solve", "--n", 12, "--csv", "appended.csv")
    first, *_, last = nare.rows("appended.csv")
    assert (first["zero_start_own"], first["zero_start"]) == (value, "")
    assert (last["zero_start_own"], last["zero_start"]) == ("", "false")

    with_own_column("released.csv", "zero_start", value)
    nare.inside("run", "released.yaml", "--out", ".", "--resume")
    assert value in {row["zero_start_own"] for row in nare.rows("released.csv")}


def test_a_users_entry_error_in_an_earlier_history_stays_theirs(nare):
    copy(nare, 5)
    with_own_column("history.csv", "entry_error", "0.25")
    lines = pd.read_csv(io.StringIO(nare_cli.table("history.csv", format="csv")))
    assert set(lines["entry_error_own"]) == {0.25}
    assert "0.25" in nare_cli.table("history.csv", cells="entry_error")


@pytest.mark.parametrize("value", ["1", "noon"])
def test_a_column_of_the_users_may_be_called_end(nare, value):
    nare.inside("solve", "--n", 8, "--csv", "rows.csv")
    with_own_column("rows.csv", "end", value)
    nare.inside("solve", "--n", 12, "--csv", "rows.csv")
    assert [row["end"] for row in nare.json("report", "rows.csv")] == [value, None]
