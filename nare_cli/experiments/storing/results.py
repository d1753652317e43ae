"""Reading results and histories back, in whichever format and by whichever tool they were saved."""

from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ...base.columns import Row, as_row, cells
from ...base.errors import InputError
from ...files.text import tidied
from . import provenance
from .decoding import text_of_results
from .parsing import UNNAMED, Header, marks_missing, raw_rows
from .repair import is_intact, mend, salvage

# A note names this many runs of lines at most.
_MOST_RUNS = 12


class Stored(NamedTuple):
    """The rows that were read from a file.

    A row has all of nare's columns, and then the user's own as text.
    """

    rows: list[Row]
    intact: list[bool]  # whether each still matches its checksum
    notes: list[str]
    complete: bool  # whether the rows hold all that the file does, rows cut short aside


def read(path: Path, histories: bool = False) -> Stored:
    """Return the rows of a stored file, with notes on what was repaired or left out."""
    text = tidied(text_of_results(path, growth=15))
    found = list(raw_rows(text, path))
    headers = list({id(raw.header): raw.header for raw in found}.values())
    for header in headers:
        _require_kind(path, header, histories)
    na_is_missing = any(marks_missing(raw) for raw in found if "NA" in raw.cells)
    planned = cache(lambda: provenance.planned(path))

    rows, intact, remarks = [], [], _Remarks()
    complete = not found or found[0].line == 2  # with no title above the header
    for raw in found:
        row, was_cut, fault = salvage(raw, na_is_missing)
        if was_cut:
            remarks.add(raw.line, "a row that was cut short is left out")
        if fault:
            remarks.add(raw.line, f"left out, because {fault}")
            complete = False
        if row is None:
            continue
        intact.append(is_intact(row))
        if not intact[-1]:
            row, doubts = mend(row, raw.header, planned().get(row["case"], {}))
            remarks.add(raw.line, *doubts)
        rows.append(row)
    return Stored(_with_the_same_own_columns(rows, headers), intact, remarks.notes(path), complete)


def count_rows(path: Path) -> int:
    """Return the number of whole rows in a file without parsing them, or 0 if it holds no results."""
    try:
        return sum(raw.is_whole for raw in raw_rows(tidied(text_of_results(path)), path))
    except InputError:
        return 0


def _require_kind(path: Path, header: Header, histories: bool) -> None:
    if header.is_history and not histories:
        raise InputError(f"{path}: this is a convergence history, not results. 'nare plot' draws it")
    if not header.is_history and "status" not in header.names:
        raise InputError(f"{path}: without the column 'status', there is no telling which rows converged")


def _with_the_same_own_columns(rows: list[Row], headers: list[Header]) -> list[Row]:
    """Each row with every column of the user's, except those that have neither a name nor a cell."""
    named = dict.fromkeys(name for header in headers for name in header.own)
    kept = [name for name in named if not name.startswith(UNNAMED) or any(name in row for row in rows)]
    result = []
    for row in map(cells, rows):
        ours = {name: value for name, value in row.items() if name not in named}
        result.append(as_row(ours | {name: row.get(name) for name in kept}))
    return result


class _Remarks:
    """Each remark once, with the lines that it is about."""

    def __init__(self) -> None:
        self._lines: dict[str, list[int]] = defaultdict(list)

    def add(self, line: int, *remarks: str) -> None:
        for remark in remarks:
            self._lines[remark].append(line)

    def notes(self, path: Path) -> list[str]:
        return [f"{path}, {_in_runs(lines)}: {remark}." for remark, lines in self._lines.items()]


def _in_runs(numbers: list[int]) -> str:
    """Return line numbers in words, such as "lines 2-5, 9"."""
    runs: list[range] = []
    for number in numbers:
        if runs and runs[-1].stop == number:
            runs[-1] = range(runs[-1].start, number + 1)
        else:
            runs.append(range(number, number + 1))
    shown = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:_MOST_RUNS])
    noun = "lines" if len(numbers) > 1 else "line"
    return f"{noun} {shown} and more" if len(runs) > _MOST_RUNS else f"{noun} {shown}"
