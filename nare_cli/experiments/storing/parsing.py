"""A results file as records of cells, whichever tool saved it last, and whatever was appended to it."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ...base.errors import InputError
from .encoding import COLUMNS, COLUMNS_OF_FORMAT_1, HISTORY_COLUMNS

_MOST_LINES_IN_A_CELL = 50
UNNAMED = "column_"
_FIRST_COLUMNS = "n,alpha,c,method,"


class Header(NamedTuple):
    """``names`` are nare's where a column is one of its own, and else the user's. An index has none."""

    names: list[str]
    separator: str

    @property
    def is_history(self) -> bool:
        return "iteration" in self.names and "status" not in self.names

    @property
    def columns(self) -> dict[str, type]:
        return HISTORY_COLUMNS if self.is_history else COLUMNS

    @property
    def own(self) -> list[str]:
        return [name for name in self.names if name and name not in self.columns]

    def split(self, text: str) -> list[str]:
        try:
            return next(
                csv.reader([text], delimiter=self.separator, skipinitialspace=self.separator != " "), []
            )
        except csv.Error:
            return []

    def is_whole(self, cells: list[str]) -> bool:
        """Whether the row reaches the last of nare's columns, which is never empty."""
        if (last := next((name for name in ("format", "check") if name in self.names), None)) is None:
            return True
        k = self.names.index(last)
        return len(cells) > k and (
            len(cells) > k + 1 or len(cells[k].strip()) >= (9 if last == "check" else 1)
        )


class RawRow(NamedTuple):
    line: int
    text: str
    cells: list[str]
    header: Header


def header_of(line: str) -> Header | None:
    if not re.search(r"(?i)\bmethod", line):
        return None
    plain = Header(
        [], max(",;\t| ", key=lambda separator: line.count(separator) / (9 if separator == " " else 1))
    )
    words = [word.strip() for word in plain.split(line)]
    lower, known = [re.sub("[ -]", "_", word.lower()) for word in words], COLUMNS | HISTORY_COLUMNS
    # A join marks the columns that both tables have, and nare's are taken to be the left one's.
    lower = [word[:-2] if word[-2:] in ("_x", ".x") and word[:-2] not in lower else word for word in lower]
    if not {"n", "method"} <= set(lower):
        return None
    later = [word for word in lower if word in COLUMNS and word not in COLUMNS_OF_FORMAT_1]
    taken = set(later) if "check" in lower and "format" not in lower and len(later) < 4 else set()
    names: list[str] = []
    for k, (word, name) in enumerate(zip(words, lower, strict=True)):
        name = name if name in known else word or ("" if k == 0 else f"{UNNAMED}{k + 1}")
        while name and (name in names or name in taken):  # the user's own, under a name that nare has too
            name += "_own"
        names.append(name)
    return plain._replace(names=names)


def raw_rows(text: str, path: Path) -> Iterator[RawRow]:
    """A header that comes again, as it does where files were joined, takes over from there."""
    lines = text.split("\n")
    start = next((k for k, line in enumerate(lines[:20]) if header_of(line)), None)
    if start is None:
        cause = "it has no header with nare's columns" if text.strip() else "it is empty"
        raise InputError(f"{path}: not a results file: {cause}")
    header, k = header_of(lines[start]), start + 1
    assert header
    while k < len(lines):
        number, line, k = k + 1, lines[k], k + 1
        if (glued := line.find(_FIRST_COLUMNS)) > 0 and line[0].isdigit():  # appended to a row that was cut
            yield RawRow(number, line[:glued], header.split(line[:glued]), header)
            line = line[glued:]
        if again := header_of(line):
            header = again
            continue
        if line.count('"') % 2:  # a cell that goes on in the next line, or one that a kill cut short
            ends = (
                j for j in range(k, min(k + _MOST_LINES_IN_A_CELL, len(lines))) if lines[j].count('"') % 2
            )
            if (end := next(ends, None)) is not None and not any(
                _is_row(header, x) for x in lines[k : end + 1]
            ):
                joined = "\n".join(lines[k - 1 : end + 1])
                if len(header.split(joined)) == len(header.names):
                    line, k = joined, end + 1
        if any(map(str.strip, cells := header.split(line))):
            yield RawRow(number, line, cells, header)


def _is_row(header: Header, line: str) -> bool:
    return line.count('"') % 2 == 0 and len(header.split(line)) >= len(header.names) - len(header.own)
