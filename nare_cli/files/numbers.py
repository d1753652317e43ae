"""A table of numbers from a text file. NumPy reads a large clean one, and the tolerant parser the rest."""

import re
import warnings
from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np

from ..base import memory
from ..base.digits import Digits
from ..base.errors import InputError
from .delimited import NumberTable, content_lines, parse_numbers
from .text import decoded, read_text, size_within

MAX_BYTES = 200_000_000

_HEAD = 1 << 16
# Bytes of memory that the tolerant parser needs for each byte of a file.
_GROWTH = 25


def read_numbers(path: str | PathLike[str]) -> NumberTable:
    if (size := size_within(path, MAX_BYTES)) > _HEAD and (table := _read_clean(path, size)):
        return table
    return parse_numbers(read_text(path, MAX_BYTES, _GROWTH), path)


def digits_of(table: NumberTable, column: slice = slice(None)) -> Digits:
    """From the first rows as written, which show trailing zeros, and from a sample of all."""
    written = Digits.of_texts(text for row in table.texts for text in row[column][:10_000])
    return Digits.finest([written, Digits.of_values(table.values[:, column])])


def _read_clean(path: str | PathLike[str], size: int) -> NumberTable | None:
    """The tolerant parser finds the layout from the first lines, and NumPy must agree with it on those."""
    try:
        with open(path, "rb") as file:
            lines = [file.readline(MAX_BYTES)]
            while sum(map(len, lines)) < _HEAD // 8 or len(lines) < 4:
                lines.append(file.readline(MAX_BYTES))
        if len(lines[0]) > 4 * _HEAD:  # a very long row is judged by its beginning
            lines = [re.sub(rb"[\s,;][^\s,;]*$", b"\n", lines[0][: _HEAD // 8])]
        head = parse_numbers(decoded(b"".join(lines), path), path)
    except (InputError, OSError):
        return None
    memory.require(20 * head.values.size * size / sum(map(len, lines)), f"reading {path}")
    labelled = bool(head.labels)
    options: dict[str, Any] = {"converters": {0: lambda label: 0.0}} if labelled else {}
    try:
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
                **options,
            )[:, labelled:]
    except ValueError:
        return None
    rows, columns = head.values.shape
    whole_rows = values.shape[1] == columns or len(lines) == 1
    if not (
        whole_rows and np.array_equal(values[:rows, :columns], head.values) and np.isfinite(values).all()
    ):
        return None
    return head._replace(values=values, lines=_Lines(path, head.lines[0], len(values)))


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
            number for number, _ in content_lines(read_text(self._path, MAX_BYTES)) if number >= self._first
        ]
