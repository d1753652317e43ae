"""A table of numbers from a text file. NumPy reads a large clean one, and the tolerant parser the rest."""

import re
import warnings
from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np

from ...base import memory
from ...base.arrays import Array
from ...base.digits import Digits
from ...base.errors import InputError
from ..text import decoded, read_text, size_within, tidied
from .cells import is_word
from .delimited import SAMPLE_CELLS, SAMPLE_ROWS, NumberTable, parse_numbers
from .grid import content_lines

MAX_BYTES = 200_000_000
# Above this size, NumPy is tried first.
QUICK_FROM = 1 << 16

# The layout is found from this many bytes, and from at least this many lines.
_HEAD_BYTES, _HEAD_LINES = 1 << 13, SAMPLE_ROWS + 2
# A row longer than this is judged by its beginning.
_LONG_ROW = 1 << 18
# Bytes of memory that the tolerant parser needs for each byte of a file.
GROWTH = 40
# A label with none of the characters that comments, quotes and separators are made of.
_PLAIN_LABEL = re.compile(r"[\w.+-]+( [\w.+-]+)*")


def read_numbers(path: str | PathLike[str], semicolons: bool = False) -> NumberTable:
    """Read a text file of numbers.

    ``semicolons`` says that the files beside this one are separated so, and a comma is a decimal mark.
    """
    if size_within(path, MAX_BYTES) > QUICK_FROM and (table := read_quickly(path, semicolons)):
        return table
    return parse_numbers(read_text(path, MAX_BYTES, GROWTH), path, semicolons)


def digits_of(table: NumberTable, column: slice = slice(None)) -> Digits:
    """Return the digits that a table was written with.

    They come from its first rows, which show trailing zeros, and from a sample of all.
    """
    written = Digits.of_texts(text for row in table.texts for text in row[column])
    return Digits.finest([written, Digits.of_values(table.values[:, column])])


def read_quickly(path: str | PathLike[str], semicolons: bool = False) -> NumberTable | None:
    """Read a plain table with NumPy, or return None unless the tolerant parser would surely agree.

    The tolerant parser finds the layout from the first lines. NumPy then reads all rows, and fails on any
    line that is not a plain row of that layout.
    """
    try:
        lines, is_cut = _first_lines(path)
        head = parse_numbers(tidied(decoded(b"".join(lines), path)), path, semicolons)
    except (InputError, OSError):
        return None
    if head.remarks or (is_cut and (head.header or head.comment)) or (semicolons and head.separator != ";"):
        return None
    share_read = sum(map(len, lines)) / size_within(path, MAX_BYTES)
    memory.require(20 * head.values.size / share_read, f"reading {path}")
    try:
        values, labels = _by_numpy(path, head)
    except ValueError:
        return None
    if not (_begins_with(values, head, is_cut) and _are_of_one_kind(labels) and np.isfinite(values).all()):
        return None
    lines_of_rows = _Lines(path, head.lines[0], len(values))

    def locate(cell: str) -> str:
        return f"line {lines_of_rows[labels.index(cell)]}, column 1" if cell in labels else head.locate(cell)

    return head._replace(values=values, labels=labels, lines=lines_of_rows, locate=locate)


def _first_lines(path: str | PathLike[str]) -> tuple[list[bytes], bool]:
    """The lines that show a file's layout, and whether they were cut short."""
    lines: list[bytes] = []
    with open(path, "rb") as file:
        while len(lines) < _HEAD_LINES or sum(map(len, lines)) < _HEAD_BYTES:
            if not (line := file.readline(MAX_BYTES)):
                break
            lines.append(line)
    if max(map(len, lines), default=0) <= _LONG_ROW:
        return lines, False
    first_cells = re.compile(rb"\s*([^\s,;]+[ \t,;]+){%d}" % (SAMPLE_CELLS + 1))
    return [found[0] + b"\n" if (found := first_cells.match(line)) else line for line in lines], True


def _by_numpy(path: str | PathLike[str], head: NumberTable) -> tuple[Array, list[str]]:
    """Return all the numbers and row labels of a file, whose layout is known from its first lines."""
    labels: list[str] = []

    def keep_label(cell: str) -> float:
        labels.append(cell.strip())
        return 0.0

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        values = np.loadtxt(
            path,
            delimiter=head.separator,
            skiprows=head.lines[0] - 1,
            comments=None,  # or a spreadsheet's #N/A would drop its row
            quotechar='"',
            encoding="utf-8-sig",
            ndmin=2,
            converters={0: keep_label} if head.labels else None,
        )
    return values[:, 1:] if head.labels else values, labels


def _begins_with(values: Array, head: NumberTable, is_cut: bool) -> bool:
    rows, columns = head.values.shape
    same_width = is_cut or values.shape[1] == columns
    same_sample = len(head.texts) == min(len(values), SAMPLE_ROWS)
    return same_width and same_sample and np.array_equal(values[:rows, :columns], head.values)


def _are_of_one_kind(labels: list[str]) -> bool:
    """Whether all labels are of the first one's kind. NumPy would take the start of a comment for one."""
    if not labels:
        return True
    if labels[0].isdecimal():
        return all(map(str.isdecimal, labels)) and len(set(labels)) == len(labels)
    return all(_PLAIN_LABEL.fullmatch(label) and is_word(label) for label in labels)


class _Lines(Sequence[int]):
    """The rows' line numbers. Only a message needs them, so they are found on demand."""

    def __init__(self, path: str | PathLike[str], first: int, count: int) -> None:
        self._path, self._first, self._count = path, first, count

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        return self._numbers[index]

    @cached_property
    def _numbers(self) -> list[int]:
        return [
            number for number, *_ in content_lines(read_text(self._path, MAX_BYTES)) if number >= self._first
        ]
