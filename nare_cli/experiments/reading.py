"""Reading results and histories back, also after a spreadsheet has saved them again."""

import csv
import io
import math
import re
from pathlib import Path
from typing import Any

from ..base.errors import InputError, quoted
from ..base.limits import too_large
from ..files.delimited import plain_number
from ..files.text import UNDECODED, read_text
from .rows import COLUMNS, COLUMNS_OF_FORMAT_1, HISTORY_COLUMNS, HISTORY_OF_FORMAT_1, Row, checksum

MAX_BYTES = 500_000_000
_REMEDY = "If a spreadsheet saved the file again, use the original, or run the config again"
_REQUIRED = ("n", "method", "shift", "status", "iteration", "case", "format")


def read_rows(path: Path, histories: bool = False) -> list[Row]:
    """The rows of a results file or, if allowed, of a history. A last line cut short by a kill is dropped."""
    text = read_text(path, MAX_BYTES)
    lines = text.split("\n")
    start = next((k for k, line in enumerate(lines[:20]) if re.search("(?i)method.*[,;|\t]", line)), None)
    if start is None:
        cause = "it has no header with nare's columns" if text.strip() else "it is empty"
        raise InputError(f"{path}: not a results file: {cause}")
    reader = csv.reader(
        io.StringIO("\n".join(lines[start:])),
        delimiter=max(",;\t|", key=lines[start].count),
        skipinitialspace=True,
    )
    try:
        names = [name.strip().lower() for name in next(reader)]
        table = [(start + reader.line_num, cells) for cells in reader if any(cell.strip() for cell in cells)]
    except csv.Error as error:
        raise InputError(f"{path}, line {start + reader.line_num}: {error}") from None
    is_history = "iteration" in names
    if is_history and not histories:
        raise InputError(f"{path}: this is a convergence history, not results. 'nare plot' draws it")
    columns = HISTORY_COLUMNS if is_history else COLUMNS
    if missing := [
        name for name in (HISTORY_OF_FORMAT_1 if is_history else COLUMNS_OF_FORMAT_1) if name not in names
    ]:
        raise InputError(f"{path}: not a whole results file: it lacks the columns {', '.join(missing)}")

    rows = []
    places = {name: names.index(name) for name in columns if name in names}
    for line, cells in table:
        try:
            rows.append(_row(cells, len(names), places, columns))
        except InputError as error:
            cut_short = len(cells) < len(names) or len(cells[-1]) < (9 if names[-1] == "check" else 1)
            if not (line == len(lines) and cut_short and not is_history):
                raise InputError(f"{path}, line {line}: {error}. {_REMEDY}") from None
    return rows


def _row(cells: list[str], width: int, places: dict[str, int], columns: dict[str, type]) -> Row:
    if any(cells[width:]) or (len(cells) <= max(places.values()) and "check" in columns):
        raise InputError(f"the row has {len(cells)} cells, but the header has {width}")
    cells = cells + [""] * (width - len(cells))
    row = dict.fromkeys(columns) | {
        name: _value(name, columns[name], cells[k].strip()) for name, k in places.items()
    }
    if "check" in row and row["format"] is None:
        row["format"] = 1
        if row["status"] == "converged" and row["error"] and row["tolerance"]:
            row["warning"] = too_large(row["error"], row["tolerance"]) or None
    if "check" in row and (row["check"] or "").lower() != checksum(row):
        raise InputError("the numbers no longer match the row's checksum: they were rounded or edited")
    return row


def _value(name: str, kind: type, cell: str) -> Any:
    if not cell:
        if name in _REQUIRED:
            raise InputError("the cell is empty", name)
        return None
    if UNDECODED in cell:
        raise InputError("the text is in a legacy code page, not UTF-8", name)
    if kind is str:
        return cell.removeprefix("'")
    if kind is bool:
        if cell.lower() not in ("true", "false"):
            raise InputError(f"{quoted(cell)} is neither true nor false", name)
        return cell.lower() == "true"
    number = float(plain_number(cell) or "nan")
    if not math.isfinite(number) or (kind is int and not cell.isdigit()):
        raise InputError(f"{quoted(cell)} is not a {'whole ' if kind is int else ''}number", name)
    return kind(number)
