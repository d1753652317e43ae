"""The first step of reading results: from text to rows of typed cells, whichever tool saved the file last."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, takewhile
from pathlib import Path
from typing import NamedTuple

from ...base.columns import COLUMNS, HISTORY_COLUMNS, Column, Row, as_row
from ...base.errors import InputError, quoted
from ...base.parameters import Value
from ...files.text import plain_number
from ..row import MISSING, Verbatim
from .migration import formats
from .migration.rows import migrated

UNNAMED = "column_"

_MOST_LINES_IN_A_CELL = 50
# The header may stand below a title, within this many lines.
_MOST_LINES_ABOVE = 20
# A line with spaces in its names still has far fewer of them than one that is separated by spaces.
_SPACES_TO_A_SEPARATOR = 9
_START_OF_A_HEADER = "n,alpha,c,method,"
_NEEDED = ("n", "method", "status", "iteration")
_TRUTH = dict.fromkeys(("true", "1", "1.0", "wahr", "vrai"), True)
_TRUTH |= dict.fromkeys(("false", "0", "0.0", "falsch", "faux"), False)
_GROUPED_BY = {mark: re.compile(rf"(?<=\d)[{mark} '](?=\d{{3}}(?!\d))") for mark in ",."}


@dataclass(frozen=True)
class Header:
    """The header line of a file of results.

    ``names`` are nare's where a column is one of its own, and else the user's. An index has none, and nor has
    a column that is dropped. ``headings`` has nare's columns alone, with those that are dropped.
    """

    names: tuple[str, ...]
    separator: str
    headings: tuple[str, ...] = ()

    @property
    def is_history(self) -> bool:
        return "iteration" in self.names and "status" not in self.names

    @cached_property
    def columns(self) -> Mapping[str, Column]:
        return HISTORY_COLUMNS if self.is_history else COLUMNS

    @property
    def own(self) -> list[str]:
        return [name for name in self.names if name and name not in self.columns]

    def split(self, text: str) -> list[str]:
        reader = csv.reader([text], delimiter=self.separator, skipinitialspace=self.separator != " ")
        try:
            return next(reader, [])
        except csv.Error:
            return []


class RawRow(NamedTuple):
    line: int
    text: str
    cells: list[str]
    header: Header

    @property
    def is_whole(self) -> bool:
        """Whether the line reaches the last column that is never empty."""
        return formats.is_whole(self.header.headings, self.cells, self.header.is_history)


def header_of(line: str, below: Iterable[str] = ()) -> Header | None:
    """Read a line as a header, or return None if it is no header of results or of a history.

    The lines ``below`` it show whether a column with one of nare's names is the user's own.
    """
    if not re.search(r"(?i)\bmethod", line):
        return None
    counts = {separator: float(line.count(separator)) for separator in ",;\t| "}
    counts[" "] /= _SPACES_TO_A_SEPARATOR
    separator = max(counts, key=counts.__getitem__)
    words = [word.strip() for word in Header((), separator).split(line)]
    tidy = _as_nare_writes_them(words)
    if not {"n", "method"} <= set(tidy):
        return None

    plain = Header(tuple(tidy), separator)
    lines = takewhile(lambda cells: cells != words, map(plain.split, below))
    rows = (_by_name(tidy, cells) for cells in lines if len(cells) == len(tidy))
    renamed = formats.renamings(tidy, rows, plain.is_history)
    names: list[str] = []
    for k, (word, name) in enumerate(zip(words, tidy, strict=True)):
        if name in renamed and name not in tidy[:k]:
            name = renamed[name]
        elif name not in COLUMNS and name not in HISTORY_COLUMNS:
            name = word or (f"{UNNAMED}{k + 1}" if k else "")
        while name and name in names:  # the user's own, under a name that nare has too
            name += "_own"
        names.append(name)
    headings = (x if renamed.get(x) == "" or x == name else "" for x, name in zip(tidy, names, strict=True))
    return Header(tuple(names), separator, tuple(headings))


def _by_name(names: list[str], cells: list[str]) -> dict[str, str]:
    """Return a line's cells by their headings. Of two with one heading, the first counts."""
    return dict(zip(reversed(names), reversed(cells), strict=True))


def _as_nare_writes_them(words: list[str]) -> list[str]:
    """Return headings without the marks that a join has added.

    A join marks the columns that both tables have. Those of the left one are taken to be nare's.
    """
    lower = [re.sub("[ -]", "_", word.lower()) for word in words]
    unmarked = [re.sub(r"[_.]x$", "", word) for word in lower]
    return [word if bare in lower else bare for word, bare in zip(lower, unmarked, strict=True)]


def raw_rows(text: str, path: Path) -> Iterator[RawRow]:
    """Yield each line's cells with its header.

    A header that comes again, as it does where files were joined, takes over from there.
    """
    lines = text.split("\n")
    header, k = first_header(lines, path)
    while k < len(lines):
        number, line, k = k + 1, lines[k], k + 1
        glued = line.find(_START_OF_A_HEADER)
        if glued > 0 and line[0].isdigit():  # a header was appended to a row that was cut
            yield RawRow(number, line[:glued], header.split(line[:glued]), header)
            line = line[glued:]
        if again := header_of(line, islice(lines, k, None)):
            header = again
            continue
        if line.count('"') % 2 and (end := _end_of_cell(header, lines, k)):
            line, k = "\n".join(lines[k - 1 : end]), end
        if any(map(str.strip, cells := header.split(line))):
            yield RawRow(number, line, cells, header)


def first_header(lines: list[str], path: Path) -> tuple[Header, int]:
    """The header, and the index of the line below it."""
    for k, line in enumerate(lines[:_MOST_LINES_ABOVE]):
        if header := header_of(line, islice(lines, k + 1, None)):
            return header, k + 1
    cause = "it has no header with nare's columns" if any(map(str.strip, lines)) else "it is empty"
    raise InputError(f"{path}: not a results file: {cause}")


def _end_of_cell(header: Header, lines: list[str], k: int) -> int | None:
    """Return the index after the line that closes an open quote of line k − 1, or None if a kill cut it."""
    for end, line in enumerate(lines[k : k + _MOST_LINES_IN_A_CELL], k + 1):
        if line.count('"') % 2:
            whole = header.split("\n".join(lines[k - 1 : end]))
            return end if len(whole) == len(header.names) else None
        if len(header.split(line)) >= len(header.names) - len(header.own):  # a row of its own
            return None
    return None


def marks_missing(raw: RawRow) -> bool:
    """Whether the row writes NA for a missing number, as R does. Then NA in text is missing too."""
    columns = raw.header.columns
    named = zip(raw.header.names, raw.cells, strict=False)
    return any(cell == "NA" and name in columns and columns[name].type is not str for name, cell in named)


def parse_row(raw: RawRow, na_is_missing: bool = False) -> Row:
    """All of nare's columns, and then the user's own as text. Raises InputError for a faulty cell."""
    columns = raw.header.columns
    named = list(zip(raw.header.names, _without_row_name(raw), strict=False))
    # Whichever of point and comma is not the decimal mark groups the thousands of a whole number.
    has_decimal_commas = any(
        "," in cell and name in columns and columns[name].type is float for name, cell in named
    )
    grouping = _GROUPED_BY["." if has_decimal_commas else ","]

    values: dict[str, Value] = dict.fromkeys(columns)
    for name, cell in named:
        if name not in columns:
            values |= {name: Verbatim(cell)} if name and cell else {}
        elif not (na_is_missing and cell == "NA"):
            column = columns[name]
            values[name] = _value(
                column, grouping.sub("", cell.strip()) if column.type is int else cell.strip()
            )
    if empty := [name for name in _NEEDED if name in columns and values[name] is None]:
        raise InputError(f"its cell '{empty[0]}' is empty")
    return migrated(as_row(values))


def _without_row_name(raw: RawRow) -> list[str]:
    """Return a line's cells without the row name that R's write.table puts under no heading."""
    names, cells = raw.header.names, raw.cells
    if len(cells) == len(names) + 1 and raw.text.startswith('"') and cells[-1] and names[0]:
        return cells[1:]
    if any(cells[len(names) :]):
        raise InputError(f"it has {len(cells)} cells, but the header has {len(names)}")
    return cells


def _value(column: Column, cell: str) -> Value:
    """Return a cell as a value of its column's type."""
    if column.type is str:
        return cell.removeprefix("'") or None
    if cell.lower() in MISSING:
        return None
    if column.type is bool:
        if cell.lower() not in _TRUTH:
            raise InputError(f"its {column.name}, {quoted(cell)}, is neither true nor false")
        return _TRUTH[cell.lower()]
    if column.may_be_infinite and cell.lower() in ("inf", "infinity"):
        return math.inf
    number = float(plain_number(cell) or "nan")
    if column.type is float and math.isfinite(number):
        return number
    if column.type is int and number.is_integer():
        return int(number)
    kind = "whole number" if column.type is int else "number"
    raise InputError(f"its {column.name}, {quoted(cell)}, is not a {kind}")
