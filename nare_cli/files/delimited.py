"""Tables of numbers as people save them: any common separator, decimal commas, titles and headers."""

import csv
import math
import re
from collections.abc import Sequence
from itertools import pairwise
from os import PathLike
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError, quoted
from .text import plain_number

_LOOKS_NUMERIC = re.compile(r"[\s\"']*([+\-−–]?[.,]?\d|[+-]?(nan|inf)\b)", re.IGNORECASE)
# A spreadsheet's #N/A or #DIV/0! is a bad cell, not a comment.
_COMMENT = re.compile(r"^\s*(%|#(?!N/A|[A-Z/0]+[!?])).*|\s#\s.*")
_MISSING = re.compile(r"|#.*|n/?a|[+-]?(nan|inf\w*)|null|none", re.IGNORECASE)
_MATHEMATICA_PRECISION = re.compile(r"(?<=[\d.])`+[\d.]*")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class NumberTable(NamedTuple):
    values: Array
    texts: list[list[str]]  # the first rows as written, with a decimal point
    lines: Sequence[int]
    header: Sequence[str] = ()
    labels: Sequence[str] = ()  # of the rows
    announced: int | None = None  # a count on a line of its own above the numbers
    separator: str | None = None


def content_lines(text: str) -> list[tuple[int, str]]:
    """The lines that are neither empty nor comments, with their numbers."""
    if "*^" in text or text.lstrip().startswith("{"):  # Mathematica's exponents and lists
        text = re.sub(r"\}[ \t]*,[ \t]*\{", "\n", _MATHEMATICA_PRECISION.sub("", text).replace("*^", "e"))
        text = re.sub(r"\},?|\{", "", text)
    return [
        (number, content)
        for number, line in enumerate(text.split("\n"), 1)
        if (content := _COMMENT.sub("", line) if "#" in line or "%" in line else line).strip(" \t,;|\"'")
        and not content.lower().lstrip('"').startswith("sep=")
    ]


def parse_numbers(text: str, path: str | PathLike[str]) -> NumberTable:
    """A rectangular table. Comments, empty rows and lines of text above the numbers are passed over."""
    if not (lines := content_lines(text)):
        raise InputError(f"{path}: the file is empty")
    numeric = [line for _, line in lines if _LOOKS_NUMERIC.match(line)]
    separator = _separator([line for line in numeric if not line.strip().isdigit()] or [lines[-1][1]])
    try:
        rows = [(number, _split(line, separator)) for number, line in lines]
    except csv.Error as error:
        raise InputError(f"{path}: not a table of numbers: {error}") from None

    header, rows, labelled = _below_header(rows)
    if not rows:
        raise InputError(f"{path}: the file holds no row of numbers")
    announced = None
    if len(rows) > 1 and len(rows[0][1]) == 1 < len(rows[1][1]) and rows[0][1][0].isdigit():
        announced, (header, rows, labelled) = int(rows[0][1][0]), _below_header(rows[1:], header)
    labels = [cells[0] for _, cells in rows] if labelled else []
    if labelled or all(cells[0] == "" for _, cells in rows):
        width = len(rows[0][1]) - 1
        header, rows = header[len(header) > width :], [(number, cells[1:]) for number, cells in rows]
    while len(header) > 1 and not any(_LOOKS_NUMERIC.match(c) for _, r in rows for c in r[len(header) - 1 :]):
        header = header[:-1]  # a last column of remarks
        rows = [(number, cells[: len(header)]) for number, cells in rows]
    _check_decimal_marks(path, rows, separator)

    texts = []
    for number, cells in rows:
        texts.append([_checked(cell, path, number, column) for column, cell in enumerate(cells, 1)])
        if len(cells) != len(rows[0][1]):
            raise InputError(
                f"{path}, line {number}: {len(cells)} values, but line {rows[0][0]} has {len(rows[0][1])}"
            )
    sample = texts[: 1 + 10_000 // max(1, len(texts[0]))]
    numbers = [number for number, _ in rows]
    return NumberTable(np.array(texts, dtype=float), sample, numbers, header, labels, announced, separator)


_Rows = list[tuple[int, list[str]]]


def _below_header(rows: _Rows, header: list[str] | None = None) -> tuple[list[str], _Rows, bool]:
    """The last line of text, the rows below it, and whether each of those begins with a label."""
    header = header or []
    # Words at the start of every row of numbers are labels; at the start of some, they are faulty cells.
    worded = len(rows[-1][1]) > 1 and _is_word(rows[-1][1][0]) and _is_data(rows[-1][1])
    for k, (_, cells) in enumerate(rows):
        below = rows[k + 1][1] if k + 1 < len(rows) else []
        headings = worded or all(cell.isdecimal() or not plain_number(cell) for cell in cells[1:])
        if cells[0] == "" and below and headings and all(row[0] != "" for _, row in rows[k + 1 :]):
            return cells, rows[k + 1 :], True  # pandas and R write the labels under an empty heading
        if _is_data(cells):
            if k == 0 and _is_word(cells[0]) and len(cells) > 2 and are_labels(cells[1:]) and not worded:
                return cells, rows[1:], True  # or under the index's name, beside numbered columns
            shorter = len(header) == len(cells) - 1 > 1 and are_labels([row[0] for _, row in rows[k:]])
            return header, rows[k:], shorter or (worded and all(_is_word(row[0]) for _, row in rows[k:]))
        header = cells
    return header, [], False


def are_labels(cells: Sequence[str]) -> bool:
    """Whether these are whole numbers that ascend, as the numbers of rows or columns do."""
    return all(cell.isdecimal() for cell in cells) and all(int(a) < int(b) for a, b in pairwise(cells))


def _is_word(cell: str) -> bool:
    return not (_LOOKS_NUMERIC.match(cell) or _MISSING.fullmatch(cell))


def _is_data(cells: list[str]) -> bool:
    if cells[0] == "":  # an empty margin
        return bool(_LOOKS_NUMERIC.match(cells[1]))
    # "n/a, 0.5" and "0.1x" are faulty rows, and must be reported; "8-point rule" is a title.
    if plain_number(cells[0]) or (len(cells) > 1 and all(map(plain_number, cells[1:]))):
        return True
    return bool(_LOOKS_NUMERIC.match(cells[0])) and not any(re.search("[a-z]{4}", c, re.I) for c in cells)


def _separator(lines: list[str]) -> str | None:
    """None stands for runs of white space."""
    for separator in ";|":
        if any(separator in line.rstrip("; ") for line in lines):
            return separator
    words = [line.replace('"', "").replace(";", "").split() for line in lines[:100]]
    spaced = all(len(row) > 1 and all(map(plain_number, row)) for row in words)
    if any("," in line for line in lines) and not (spaced and not any(w.endswith(",") for w in words[0])):
        return ","
    return "\t" if all(re.search(r"\S\t\S", line) and " " not in line for line in lines) else None


def _split(line: str, separator: str | None) -> list[str]:
    line = line.rstrip("; ")  # MATLAB ends its rows so
    if separator is None:
        line, separator = " ".join(line.split()), " "
    parts = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        if '"' in line
        else line.split(separator)
    )
    cells = [cell.strip() for cell in parts]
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


def _checked(cell: str, path: str | PathLike[str], line: int, column: int) -> str:
    text = plain_number(cell)
    if text is None or not math.isfinite(float(text)):
        what = f"{quoted(cell)} is not a finite number" if cell else "the cell is empty"
        raise InputError(f"{path}, line {line}, column {column}: {what}")
    return text
