"""Tables of numbers as people save them: with titles, a header, labels, remarks and decimal commas.

A line is passed over only if it is clearly no row of the table. Any other line is read whole, or refused.
"""

import csv
import math
import re
from collections.abc import Sequence
from os import PathLike
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError, quoted
from .cells import CellRow, content_lines, find_separator, is_missing, is_word, looks_numeric, split
from .text import plain_number

# This many rows, and cells of each, are kept as they were written. They show trailing zeros.
SAMPLE_ROWS, SAMPLE_CELLS = 3, 200

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_UNIT = re.compile(r"|[\[(].*[\])]|-")


class NumberTable(NamedTuple):
    values: Array
    texts: list[list[str]]  # the first rows as written, with a decimal point
    lines: Sequence[int]
    header: Sequence[str] = ()
    labels: Sequence[str] = ()  # of the rows, from their first cells
    announced: int | None = None  # a count on a line of its own above the numbers
    separator: str | None = None
    remarks: Sequence[Sequence[str]] = ()  # the other columns of text


class _Body(NamedTuple):
    header: list[str]
    rows: list[CellRow]
    labelled: bool  # whether each row begins with a label


def parse_numbers(text: str, path: str | PathLike[str], semicolons: bool = False) -> NumberTable:
    """A rectangular table. ``semicolons`` says that the files beside this one are separated so."""
    rows, separator = _split_lines(text, path, semicolons)
    body, announced = _below_header(rows, separator), None
    if _begins_with_a_count(body.rows):
        announced = int(body.rows[0].cells[0])
        body = _below_header(body.rows[1:], separator, body.header)
    if not body.rows:
        raise InputError(f"{path}: the file holds no row of numbers")

    text_columns = _text_columns(body, separator)
    has_margin = body.labelled or all(row.cells[0] == "" for row in body.rows)
    passed_over = [0, *text_columns] if has_margin else text_columns
    texts = _numbers(path, body.rows, passed_over, separator)
    return NumberTable(
        values=np.array(texts, dtype=float),
        texts=[row[:SAMPLE_CELLS] for row in texts[:SAMPLE_ROWS]],
        lines=[row.line for row in body.rows],
        header=_headings(body, passed_over),
        labels=_column(body.rows, 0) if body.labelled else [],
        announced=announced,
        separator=separator,
        remarks=[_column(body.rows, k) for k in text_columns],
    )


def _split_lines(text: str, path: str | PathLike[str], semicolons: bool) -> tuple[list[CellRow], str | None]:
    """The rows of cells, and their separator."""
    if not (lines := content_lines(text)):
        raise InputError(f"{path}: the file is empty")
    separator = find_separator(lines)
    if semicolons and separator == "," and all(plain_number(line.text) for line in lines[1:] or lines):
        separator = ";"  # one column with decimal commas
    try:
        return [CellRow(line.number, split(line.text, separator)) for line in lines], separator
    except csv.Error as error:
        raise InputError(f"{path}: not a table of numbers: {error}") from None


def _headings(body: _Body, passed_over: list[int]) -> list[str]:
    """Those of the columns of numbers."""
    header = body.header
    if 0 in passed_over and len(header) < max(len(row.cells) for row in body.rows):
        header = ["", *header]  # R gives the labels no heading
    return [cell for k, cell in enumerate(header) if k not in passed_over]


def _column(rows: list[CellRow], column: int) -> list[str]:
    return [_cell(row, column) for row in rows]


def _cell(row: CellRow, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _begins_with_a_count(rows: list[CellRow]) -> bool:
    return len(rows) > 1 and len(rows[0].cells) == 1 < len(rows[1].cells) and rows[0].cells[0].isdigit()


def _below_header(rows: list[CellRow], separator: str | None, header: Sequence[str] = ()) -> _Body:
    """Pass over the titles. The last line of text above the numbers is the header."""
    last = next((row.cells for row in reversed(rows) if any(map(plain_number, row.cells))), [])
    # Words at the start of every row of numbers are labels; at the start of some, they are faulty cells.
    worded = len(last) > 1 and is_word(last[0])
    above = list(header)
    for k, (_, cells) in enumerate(rows):
        if _heads_labels(rows, k, worded) and not _are_units(cells, above):
            return _Body(cells, _without_index_name(rows[k + 1 :]), labelled=True)
        if _is_row_of(cells, last, above, separator):
            firsts = [row.cells[0] for row in rows[k:]]
            under_no_heading = len(above) == len(cells) - 1 > 1 and _are_row_numbers(firsts)
            return _Body(above, rows[k:], under_no_heading or (worded and all(map(is_word, firsts))))
        if not _are_units(cells, above):
            above = cells
    return _Body(above, [], labelled=False)


def _are_units(cells: list[str], header: list[str]) -> bool:
    return len(cells) == len(header) > 1 and all(map(_UNIT.fullmatch, cells))


def _are_row_numbers(cells: Sequence[str]) -> bool:
    """In any order, since the rows may have been sorted."""
    return all(cell.isdecimal() for cell in cells) and len(set(cells)) == len(cells)


def _heads_labels(rows: list[CellRow], k: int, worded: bool) -> bool:
    """Whether line k is a header as pandas and R write it, above a column of labels."""
    corner, *headings = rows[k].cells
    if not headings or k + 1 == len(rows):
        return False
    if corner == "":
        no_data = worded or all(cell.isdecimal() or not plain_number(cell) for cell in headings)
        return no_data and all(row.cells[0] != "" for row in rows[k + 1 :])
    # The name of the index, beside numbered columns.
    return is_word(corner) and not worded and len(headings) > 1 and k == 0 and _are_row_numbers(headings)


def _without_index_name(rows: list[CellRow]) -> list[CellRow]:
    """pandas may give the name of the index a line of its own. In a square table, it is one line too many."""
    is_name = len(rows) > 2 and len(rows[0].cells) == 1 and len(rows[1].cells) == len(rows)
    return rows[1:] if is_name and is_word(rows[0].cells[0]) else rows


def _is_row_of(cells: list[str], model: list[str], above: list[str], separator: str | None) -> bool:
    """Whether a line is a row of the table, though perhaps a faulty one. ``model`` is a row with numbers."""
    if _are_units(cells, above):
        return False
    if _begins_like_a_row(cells):
        return True
    is_sentence = separator is None and len(cells) != len(model)
    if cells[0] == "" or is_sentence:
        return False

    where_numbers_go = [cell for cell, other in zip(cells, model, strict=False) if plain_number(other)]
    if any(cell and not is_word(cell) for cell in where_numbers_go):
        # "Table 1 again" is a title, unless the rows too begin with a word.
        is_title = is_word(cells[0]) and plain_number(model[0]) and all(map(_is_word_or_count, cells))
        return not is_title
    return separator is not None and _is_row_of_words(cells, model, above)


def _begins_like_a_row(cells: list[str]) -> bool:
    first, *rest = cells
    if first == "":  # an empty margin
        return looks_numeric(rest[0]) or (bool(rest[0]) and is_missing(rest[0]))
    if plain_number(first) or (rest and all(map(plain_number, rest))):
        return True
    has_a_long_word = any(re.search("[a-z]{4}", cell, re.IGNORECASE) for cell in cells)
    return looks_numeric(first) and not has_a_long_word  # such as "0.1x", but not "8-point rule"


def _is_row_of_words(cells: list[str], model: list[str], above: list[str]) -> bool:
    """Below a true header, a line of words is a faulty row. So is a label without its numbers."""
    below_header = len(above) == len(model) > 1 and not any(" " in cell for cell in above)
    return below_header and cells != above and (len(cells) == len(model) or is_word(model[0]))


def _is_word_or_count(cell: str) -> bool:
    return is_word(cell) or cell.isdecimal()


def _text_columns(body: _Body, separator: str | None) -> list[int]:
    """The columns after the first that hold words and no number.

    Between spaces, such a column needs a heading: it might otherwise be the end of a number, such as a unit.
    """
    width = max(len(row.cells) for row in body.rows)
    if separator is None and len(body.header) < width - body.labelled:
        return []
    found = [k for k in range(1, width) if _is_text(body.rows, k)]
    return found if len(found) + body.labelled < width else []


def _is_text(rows: list[CellRow], column: int) -> bool:
    if any(plain_number(_cell(row, column)) for row in rows):
        return False
    return any(map(is_word, _column(rows, column)))


def _numbers(
    path: str | PathLike[str], rows: list[CellRow], passed_over: list[int], separator: str | None
) -> list[list[str]]:
    """The cells in Python's spelling. A faulty one is named by its place in the file."""
    kept = [
        [(column, cell) for column, cell in enumerate(row.cells, 1) if column - 1 not in passed_over]
        for row in rows
    ]
    texts = []
    for row, cells in zip(rows, kept, strict=True):
        texts.append([checked_number(cell, path, row.line, column) for column, cell in cells])
        if not cells:
            raise InputError(f"{path}, line {row.line}: the row holds no number")
        if len(cells) != len(kept[0]):
            raise InputError(
                f"{path}, line {row.line}: {len(cells)} values, but line {rows[0].line} has {len(kept[0])}"
            )
    as_written = [
        CellRow(row.line, [cell for _, cell in cells]) for row, cells in zip(rows, kept, strict=True)
    ]
    check_decimal_marks(path, as_written, separator)
    return texts


def check_decimal_marks(path: str | PathLike[str], rows: Sequence[CellRow], separator: str | None) -> None:
    """Refuse commas that may group thousands."""
    commas = [(row.line, cell) for row in rows for cell in row.cells if "," in cell]
    if not commas:
        return
    point = next((cell for row in rows for cell in row.cells if "." in cell), None)
    where = f"{path}, line {commas[0][0]}: {quoted(commas[0][1])}"
    if point:
        raise InputError(
            f"{where} has a comma and {quoted(point)} a point. Use one decimal mark, and no grouping"
        )
    if separator != ";" and all(_GROUPED.fullmatch(cell) for _, cell in commas):
        raise InputError(
            f"{where} may have a decimal comma or a thousands separator. Use a point, or neither"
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
