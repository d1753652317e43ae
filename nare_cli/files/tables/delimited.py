"""Tables of numbers as people save them: with titles, a header, labels, remarks and decimal commas.

``grid`` splits the lines, ``layout`` finds which of them are the table's rows, and this file turns their
cells into numbers. A cell that is no number is refused, by its line and column.
"""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError, quoted
from ..state_names import are_a_count_in_some_order
from ..text import plain_number
from .grid import CellGrid, CellRow, grid_of, lines_of, refusing_broken_quotes
from .layout import find_layout
from .separators import find_separator

# This many rows, and cells of each, are kept as they were written. They show trailing zeros.
SAMPLE_ROWS, SAMPLE_CELLS = 3, 200

_GROUPED = re.compile(r"[+\-−]?[1-9]\d{0,2}[,.]\d{3}")


def _nowhere(cell: str) -> str:
    return ""


class NumberTable(NamedTuple):
    values: Array
    texts: list[list[str]]  # the first rows as written, with a decimal point
    lines: Sequence[int]
    header: Sequence[str] = ()
    labels: Sequence[str] = ()  # of the rows, from their first cells
    announced: int | None = None  # a count on a line of its own above the numbers
    separator: str | None = None
    remarks: Sequence[Sequence[str]] = ()  # the other columns of text
    comment: str = ""  # the last one above the numbers, which is where numpy.savetxt puts a header
    locate: Callable[[str], str] = _nowhere  # gives the line and the column of a label, for a message


def parse_numbers(text: str, path: str | PathLike[str], semicolons: bool = False) -> NumberTable:
    """Parse a rectangular table of numbers.

    ``semicolons`` says that the files beside this one are separated so.
    """
    lines = lines_of(text)
    with refusing_broken_quotes(path):
        return numbers_of(grid_of(lines, find_separator(lines, semicolons)), path)


def numbers_of(grid: CellGrid, path: str | PathLike[str]) -> NumberTable:
    """Return the numbers of a grid, with the labels and the remarks around them."""
    if not grid.content:
        raise InputError(f"{path}: the file is empty")
    layout, separator = find_layout(grid), grid.separator
    if not layout.rows:
        raise InputError(f"{path}: the file holds no row of numbers")

    width = layout.width
    rows = [
        row._replace(cells=[*row.cells, *[""] * row.blanks][:width]) if row.blanks else row
        for row in layout.rows
    ]
    texts = _as_numbers(path, rows, layout.not_numbers, separator)
    columns = len(texts) // len(rows)
    starts = range(0, len(texts), columns)[:SAMPLE_ROWS]
    return NumberTable(
        values=np.array(texts, dtype=float).reshape(-1, columns),
        texts=[texts[start : start + min(columns, SAMPLE_CELLS)] for start in starts],
        lines=[row.line for row in layout.rows],
        header=layout.headings_of_numbers,
        labels=layout.column(0) if layout.labelled else [],
        announced=layout.announced,
        separator=separator,
        remarks=[layout.column(k) for k in layout.remarks],
        comment=grid.comment_above(layout.rows[0].line),
        locate=grid.locate,
    )


def _as_numbers(
    path: str | PathLike[str], rows: list[CellRow], passed_over: list[int], separator: str | None
) -> list[str]:
    """Return the cells outside the columns ``passed_over``, row by row, as numbers in Python's spelling."""
    texts: list[str] = []  # flat, since a list for each row would keep the garbage collector busy
    width = 0
    for row in rows:
        before = len(texts)
        for k, cell in enumerate(row.cells):
            if k not in passed_over:
                texts.append(checked_number(cell, path, row.line, k + 1))
        count = len(texts) - before
        if not count:
            raise InputError(f"{path}, line {row.line}: the row holds no number")
        if count != (width := width or count):
            raise InputError(f"{path}, line {row.line}: {count} values, but line {rows[0].line} has {width}")
    if _are_numbered(rows):  # such a column has no decimals, whatever the format of the others
        passed_over = [0, *passed_over]
    as_written = (
        (row.line, cell) for row in rows for k, cell in enumerate(row.cells) if k not in passed_over
    )
    check_decimal_marks(path, as_written, separator)
    return texts


def _are_numbered(rows: list[CellRow]) -> bool:
    first_cells = [row.cells[0] for row in rows]
    return (
        len(rows[0].cells) > 1
        and all(map(str.isdecimal, first_cells))
        and are_a_count_in_some_order(first_cells)
    )


def check_decimal_marks(
    path: str | PathLike[str], cells: Iterable[tuple[int, str]], separator: str | None
) -> None:
    """Refuse commas and points that may group thousands. Each of the cells comes with its line."""
    first: dict[str, str] = {}  # where each mark is first seen
    all_may_group, has_whole_numbers, has_a_needless_zero = True, False, False
    for line, cell in cells:
        mark = "," if "," in cell else "." if "." in cell else ""
        if not mark:
            has_whole_numbers = True
            continue
        if mark not in first:
            first[mark] = f"line {line}: {quoted(cell)}"
        if all_may_group:
            all_may_group = bool(_GROUPED.fullmatch(cell))
            has_a_needless_zero |= cell.endswith("0")
    if len(first) > 1:
        point = first["."].partition(": ")[2]
        raise InputError(
            f"{path}, {first[',']} has a comma and {point} a point. Use one decimal mark, and no grouping"
        )
    # Between semicolons a comma is a decimal mark, unless other numbers lack the three decimals.
    if "," in first and all_may_group and (separator != ";" or has_whole_numbers):
        raise InputError(
            f"{path}, {first[',']} may have a decimal comma or a thousands separator. Use a point, or neither"
        )
    # A point groups thousands only where commas are decimal marks, and so do not separate the cells.
    if (
        "." in first
        and all_may_group
        and separator in (";", "\t")
        and has_whole_numbers
        and has_a_needless_zero
    ):
        raise InputError(
            f"{path}, {first['.']} may have a decimal point or a thousands separator. Give all numbers the "
            f"same "
            "decimals, and no grouping"
        )


def checked_number(cell: str, path: str | PathLike[str], line: int, column: int) -> str:
    """The cell in Python's spelling."""
    text = plain_number(cell)
    if text is not None and math.isfinite(float(text)):
        return text
    what = f"{quoted(cell)} is not a finite number" if cell else "the cell is empty"
    if "," in cell and "." in cell:
        what += ". Use one decimal mark, and no grouping"
    raise InputError(f"{path}, line {line}, column {column}: {what}")
