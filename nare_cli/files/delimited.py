"""Tables of numbers as people save them: any common separator, decimal commas, titles and headers."""

import csv
import math
import re
from os import PathLike
from typing import NamedTuple

from ..base.errors import InputError, quoted
from ..base.expressions import MINUS_SIGNS
from .text import read_text

MAX_BYTES = 200_000_000

_PLAIN = str.maketrans({**MINUS_SIGNS, ",": ".", "d": "e", "D": "e"})
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_LOOKS_NUMERIC = re.compile(r"[\s\"']*([+\-−–]?[.,]?\d|[+-]?(nan|inf)\b)", re.IGNORECASE)
# A spreadsheet's #N/A or #DIV/0! is a bad cell, not a comment.
_COMMENT = re.compile(r"^\s*(%|#(?!N/A|[A-Z/0]+[!?])).*|\s#\s.*")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class NumberTable(NamedTuple):
    header: list[str]  # empty if there is none
    rows: list[list[float]]
    texts: list[list[str]]  # the cells as written, with a decimal point
    lines: list[int]


def plain_number(cell: str) -> str | None:
    """The cell in Python's spelling, or None if it is not a number."""
    text = cell.strip().lstrip("'").translate(_PLAIN)
    return text if _NUMBER.fullmatch(text) else None


def read_numbers(path: str | PathLike[str]) -> NumberTable:
    """A rectangular table. Comments, empty rows and lines of text above the numbers are passed over."""
    lines = [
        (number, content)
        for number, line in enumerate(read_text(path, MAX_BYTES).split("\n"), 1)
        if (content := _COMMENT.sub("", line)).strip(" \t,;|\"'")
        and not content.lower().lstrip('"').startswith("sep=")
    ]
    if not lines:
        raise InputError(f"{path}: the file is empty")
    separator = _separator([line for _, line in lines if _LOOKS_NUMERIC.match(line)] or [lines[-1][1]])
    try:
        rows = [(number, _split(line, separator)) for number, line in lines]
    except csv.Error as error:
        raise InputError(f"{path}: not a table of numbers: {error}") from None

    header: list[str] = []
    labelled = False  # pandas and R write row labels under an empty first heading
    while rows and not labelled and not _is_data(rows[0][1]):
        header = rows.pop(0)[1]
        labelled = header[0] == "" and bool(rows) and rows[0][1][0] != ""
    if not rows:
        raise InputError(f"{path}: the file holds no row of numbers")
    if labelled or all(cells[0] == "" for _, cells in rows):
        header, rows = header[1:], [(number, cells[1:]) for number, cells in rows]
    while len(header) > 1 and not any(_LOOKS_NUMERIC.match(c) for _, r in rows for c in r[len(header) - 1 :]):
        header = header[:-1]  # a last column of remarks
        rows = [(number, cells[: len(header)]) for number, cells in rows]
    _check_decimal_marks(path, rows, separator)

    table = NumberTable(header, [], [], [number for number, _ in rows])
    for number, cells in rows:
        texts = [_checked(cell, f"{path}, line {number}", column) for column, cell in enumerate(cells, 1)]
        if len(cells) != len(rows[0][1]):
            raise InputError(
                f"{path}, line {number}: {len(cells)} values, but line {rows[0][0]} has {len(rows[0][1])}"
            )
        table.texts.append(texts)
        table.rows.append([float(text) for text in texts])
    return table


def _is_data(cells: list[str]) -> bool:
    if cells[0] == "":  # an empty margin is data; pandas' ",0,1,2" is a heading
        return bool(_LOOKS_NUMERIC.match(cells[1])) and cells[1:] != [str(k) for k in range(len(cells) - 1)]
    # "n/a, 0.5" and "0.1x" are faulty rows, and must be reported; "8-point rule" is a title.
    if plain_number(cells[0]) or (len(cells) > 1 and all(map(plain_number, cells[1:]))):
        return True
    return bool(_LOOKS_NUMERIC.match(cells[0])) and not any(re.search("[a-z]{4}", c, re.I) for c in cells)


def _separator(lines: list[str]) -> str | None:
    """None stands for runs of white space."""
    for separator in ";|":
        if any(separator in line.rstrip("; ") for line in lines):
            return separator
    words = [line.replace('"', "").replace(";", "").split() for line in lines]
    spaced = all(len(row) > 1 and all(map(plain_number, row)) for row in words[:100])
    if any("," in line for line in lines) and not (spaced and not any(w.endswith(",") for w in words[0])):
        return ","
    return "\t" if all(re.search(r"\S\t\S", line) and " " not in line for line in lines) else None


def _split(line: str, separator: str | None) -> list[str]:
    line = line.rstrip("; ")  # MATLAB ends its rows so
    if separator is None:
        line, separator = " ".join(line.split()), " "
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells


def _check_decimal_marks(
    path: str | PathLike[str], rows: list[tuple[int, list[str]]], separator: str | None
) -> None:
    commas = [(number, cell) for number, cells in rows for cell in cells if "," in cell]
    if not commas:
        return
    point = next((cell for _, cells in rows for cell in cells if "." in cell), None)
    where = f"{path}, line {commas[0][0]}: {quoted(commas[0][1])}"
    if point:
        raise InputError(
            f"{where} has a comma and {quoted(point)} a point. Use one decimal mark, and no grouping"
        )
    if separator != ";" and all(_GROUPED.fullmatch(cell) for _, cell in commas):
        raise InputError(
            f"{where} may have a decimal comma or a thousands separator. Use a point, or neither"
        )


def _checked(cell: str, where: str, column: int) -> str:
    text = plain_number(cell)
    if text is None or not math.isfinite(float(text)):
        what = f"{quoted(cell)} is not a finite number" if cell else "the cell is empty"
        raise InputError(f"{where}, column {column}: {what}")
    return text
