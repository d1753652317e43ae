"""Reading results and histories back, also after pandas, R or a spreadsheet has saved them again."""

import math
import re
from collections import defaultdict
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ...base.errors import InputError, quoted
from ...base.limits import too_large
from ...files.text import UNDECODED, plain_number, read_text
from . import provenance
from .encoding import CHECKED, Row, Verbatim, checksum
from .parsing import UNNAMED, Header, RawRow, raw_rows

MAX_BYTES = 500_000_000

_NEEDED = ("n", "method", "status", "iteration")
_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"}
_CHANGED = "rounding has changed {} to {}, which is another problem; it was {}, and is shown so"
_GROUPING = [re.compile(rf"(?<=\d)[{mark} '](?=\d{{3}}(?!\d))") for mark in ",."]
_TRUTH = dict.fromkeys(("true", "1", "1.0", "wahr", "vrai"), True)
_TRUTH |= dict.fromkeys(("false", "0", "0.0", "falsch", "faux"), False)


class Stored(NamedTuple):
    """A row has all of nare's columns, and then the user's own as text."""

    rows: list[Row]
    intact: list[bool]  # whether each still matches its checksum
    notes: list[str]
    complete: bool  # whether the rows hold all that the file does, rows cut short aside


def read(path: Path, histories: bool = False) -> Stored:
    text = read_text(path, MAX_BYTES, growth=15)
    found = list(raw_rows(text, path))
    marks_missing = any("NA" in record.cells[6:30] for record in found)  # as R does, in text too
    rows, intact, remarks = [], [], defaultdict[str, list[int]](list)
    complete = not found or (found[0].line == 2 and UNDECODED not in text)
    planned = cache(lambda: provenance.planned(path))
    headers = {id(record.header): record.header for record in found}.values()
    for header in headers:
        _require_kind(path, header, histories)
    for record in found:
        row, cut, fault = _parsed(record, marks_missing)
        if cut:
            remarks["a row that was cut short is left out"].append(record.line)
        if fault:
            remarks[f"left out, because {fault}"].append(record.line)
            complete = False
        if row is None:
            continue
        rows.append(row)
        intact.append(_is_intact(row))
        if not intact[-1]:
            for remark in _doubts(row, record.header, planned().get(row["case"], {})):
                remarks[remark].append(record.line)
        if UNDECODED in record.text:
            remarks["some text is in a legacy code page, and is lost here. Save the file as UTF-8"].append(
                record.line
            )
    named = dict.fromkeys(name for header in headers for name in header.own)
    own = [name for name in named if not name.startswith(UNNAMED) or any(row.get(name) for row in rows)]
    notes = [f"{path}, {_lines(lines)}: {remark}." for remark, lines in remarks.items()]
    return Stored(
        [
            {name: row[name] for name in row if name not in named} | {name: row.get(name) for name in own}
            for row in rows
        ],
        intact,
        notes,
        complete,
    )


def _require_kind(path: Path, header: Header, histories: bool) -> None:
    if header.is_history and not histories:
        raise InputError(f"{path}: this is a convergence history, not results. 'nare plot' draws it")
    if not header.is_history and "status" not in header.names:
        raise InputError(f"{path}: without the column 'status', there is no telling which rows converged")


def _lines(numbers: list[int]) -> str:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    shown = ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in runs[:12])
    return f"line{'s' * (len(numbers) > 1)} {shown}{' and more' * (len(runs) > 12)}"


def _row(record: RawRow, marks_missing: bool) -> Row:
    names, columns, cells = record.header.names, record.header.columns, record.cells
    if len(cells) == len(names) + 1 and record.text.startswith('"') and cells[-1] and names[0]:
        cells = cells[1:]  # R's write.table gives its row names no heading
    if any(cells[len(names) :]):
        raise InputError(f"it has {len(cells)} cells, but the header has {len(names)}")
    row: Row = dict.fromkeys(columns)
    # Whichever of point and comma is not the decimal mark groups the thousands of a whole number.
    commas = any("," in cell for name, cell in zip(names, cells, strict=False) if columns.get(name) is float)
    grouping = _GROUPING[commas]
    for name, cell in zip(names, cells, strict=False):
        if name in columns:
            cell = "" if marks_missing and cell == "NA" else cell.strip()
            row[name] = _value(name, columns[name], grouping.sub("", cell) if columns[name] is int else cell)
        elif name and cell:
            row[name] = Verbatim(cell)
    if empty := [name for name in _NEEDED if name in columns and row[name] is None]:
        raise InputError(f"its cell '{empty[0]}' is empty")
    if row["format"] is None:
        row["format"] = 2 if row["one_minus_c"] is not None or row["singular"] else 1
    if row["format"] == 1 and row.get("status") == "converged" and row["error"] and row["tolerance"]:
        row["warning"] = too_large(row["error"], row["tolerance"]) or None
    return row


def _is_intact(row: Row) -> bool:
    return "check" not in row or (row["check"] or "").lower() == checksum(row)


def _parsed(record: RawRow, marks_missing: bool) -> tuple[Row | None, bool, str]:
    """The record's row, whether it holds one that was cut short, and why it cannot be read."""
    row, whole, fault = None, record.header.is_whole(record.cells), ""
    try:
        if whole and _is_intact(row := _row(record, marks_missing)):
            return row, False, ""
    except InputError as error:
        fault = str(error)
    # A whole row may have been appended to the very end of a fragment. Its checksum finds it.
    reach = len(record.cells[0]) * (record.header.names[0] == "n") if row else min(len(record.text), 4000)
    for start in range(1, reach if "check" in record.header.names else 0):
        cells = record.header.split(text := record.text[start:])
        if len(cells) == len(record.header.names):
            with suppress(InputError):
                if _is_intact(rest := _row(record._replace(text=text, cells=cells), False)):
                    return rest, True, ""
    return row, not whole, fault


def _value(name: str, kind: type, cell: str) -> Any:
    if kind is str:
        return cell.removeprefix("'") or None
    if cell.lower() in _MISSING:
        return None
    if kind is bool:
        if cell.lower() not in _TRUTH:
            raise InputError(f"its {name}, {quoted(cell)}, is neither true nor false")
        return _TRUTH[cell.lower()]
    number = float(plain_number(cell) or "nan")
    if not math.isfinite(number) or (kind is int and not number.is_integer()):
        raise InputError(f"its {name}, {quoted(cell)}, is not a {'whole ' if kind is int else ''}number")
    return kind(number)


def _doubts(row: Row, header: Header, planned: dict[str, Any]) -> list[str]:
    """What to say of a row that fails its checksum. Where its true α and c are known, they are put back."""
    if not {"check", *CHECKED} <= set(header.names):
        doubts = ["the checksum cannot be tested, since columns are missing"]
    else:
        doubts = ["the numbers no longer match their checksum: they were rounded or edited"]
    gap = row["one_minus_c"] or planned.get("one_minus_c", 1 - planned["c"] if "c" in planned else None)
    if row["c"] is not None and gap and abs(1 - row["c"] - gap) > max(1e-3 * gap, 2e-16):
        doubts.append(_CHANGED.format("c", f"{row['c']:.15g}", f"1-{gap:.3g}"))
        row["c"], row["one_minus_c"] = 1 - gap, gap
    elif row["c"] == 1 and gap is None and (row["one_minus_c"] is None or row["tolerance"] == 0):
        doubts.append("c = 1 may stand for a c just below 1, such as 1-1e-14, which is another problem")
    if row["alpha"] == 0 and planned.get("alpha"):
        doubts.append(_CHANGED.format("alpha", 0, planned["alpha"]))
        row["alpha"] = planned["alpha"]
    if row["tolerance"] == 0:
        doubts.append("small numbers were rounded to 0, so a residual or an error of 0 means nothing")
    return doubts
