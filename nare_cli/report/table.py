"""A table that knows nothing of where it will be shown."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..base.expressions import is_finer

# A row, for the layouts, which look every column up by a name that the user may have given.
Row = Mapping[str, Any]

_MARKS = {
    "*": "marks the best for each problem.",
    "!": "marks a result with a warning.",
    "~": "marks an estimate, or a value from a sample of rows.",
    ">": "marks a run that reached its step limit.",
}


class Number(str):
    """A cell that nare formatted from numbers. Any other string is text, and is escaped as such.

    It may begin with ! for a result that has a warning, and with ~ for an estimate.
    """


class Best(Number):
    """The best of those that it competes with."""


class Name(str):
    """The name of one of nare's columns, which may have a symbol."""


class Phrase(str):
    """Text, names and numbers in a row."""

    parts: tuple[str, ...]

    def __new__(cls, *parts: str) -> Phrase:
        phrase = super().__new__(cls, "".join(parts))
        phrase.parts = parts
        return phrase


def joined(separator: str, parts: Iterable[str]) -> Phrase:
    return Phrase(*[piece for part in parts if part for piece in (separator, part)][1:])


@dataclass
class Table:
    """The first ``keys`` columns identify a row, and are repeated if the table has to be split."""

    headers: list[str]
    rows: list[list[str]]
    title: str = ""
    notes: list[str] = field(default_factory=list)  # remarks on the run, which a paper does without
    keys: int = 1
    above: list[list[str]] = field(default_factory=list)  # header lines, in which equal neighbours merge
    legend: list[str] = field(default_factory=list)  # what a reader needs to understand the cells
    caption: str = ""
    narrow: Table | None = None  # the same in fewer columns and more rows

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], Number) for row in self.rows)

    def marks(self) -> dict[str, str]:
        """The marks that the cells bear, with their meanings. * stands for however the best is shown."""
        numbers = [cell for row in self.rows for cell in row if isinstance(cell, Number)]
        used = {mark for cell in numbers for mark in cell[:2]} - {"*"} | {
            "*" for cell in numbers if isinstance(cell, Best)
        }
        return {mark: meaning for mark, meaning in _MARKS.items() if mark in used}

    def spans(self, level: int) -> Iterator[range]:
        """The columns under each cell of a header line."""
        start = 0
        for k in range(1, len(self.headers) + 1):
            if (
                k == len(self.headers)
                or k <= self.keys
                or any(line[k] != line[k - 1] for line in self.above[: level + 1])
            ):
                yield range(start, k)
                start = k

    def widths(self, size: Callable[[str], int], gap: int) -> list[int]:
        widths = [max(map(size, column)) for column in zip(self.headers, *self.rows, strict=True)]
        for level in reversed(range(len(self.above))):
            for span in self.spans(level):
                have = sum(widths[k] + gap for k in span) - gap
                widths[span[0]] += max(0, size(self.above[level][span[0]]) - have)
        return widths

    def width(self, size: Callable[[str], int], gap: int) -> int:
        return sum(self.widths(size, gap)) + gap * (len(self.headers) - 1)

    def split(self, size: Callable[[str], int], gap: int, room: int) -> Iterator[Table]:
        """Parts that fit, each with the key columns. Nothing is ever cropped."""
        if self.width(size, gap) <= room:
            return iter([self])
        table = self
        if sum(self.widths(size, gap)[: self.keys]) + gap * self.keys > room / 2:
            # Too wide to repeat, so row numbers link the parts.
            rows: list[list[str]] = [[Number(k), *row] for k, row in enumerate(self.rows, 1)]
            table = Table(["#", *self.headers], rows, above=[["", *line] for line in self.above])
        keys, count = list(range(table.keys)), len(table.headers)
        # Columns under one heading stay together, if that fits.
        groups = [list(span) for span in table.spans(0) if span[0] >= table.keys] if table.above else []
        if not groups or any(table._only(keys + group).width(size, gap) > room for group in groups):
            groups = [[column] for column in range(table.keys, count)]

        def filled(room: int) -> list[list[int]]:
            parts = [list(keys)]
            for group in groups:
                if parts[-1] != keys and table._only(parts[-1] + group).width(size, gap) > room:
                    parts.append(list(keys))
                parts[-1] += group
            return parts

        parts = filled(room)
        for share in (0.7, 0.8, 0.9):  # as few parts, but more evenly filled
            if len(parts) > 1 and len(even := filled(int(share * room))) == len(parts):
                parts = even
                break
        return map(table._only, parts)

    def _only(self, columns: list[int]) -> Table:
        def pick(lines: list[list[str]]) -> list[list[str]]:
            return [[line[k] for k in columns] for line in lines]

        return replace(self, headers=pick([self.headers])[0], rows=pick(self.rows), above=pick(self.above))


def exact(value: float) -> Number:
    """The shortest text that gives this very number back, such as 0.5 or 1-1e-14."""
    if isinstance(value, int):
        return Number(value)
    if 0.9999 <= value < 1 and 1 - float(gap := f"{1 - value:.0e}") == value:
        return Number(f"1-{gap}")
    if 0 < abs(value) < 1e-3 and float(short := f"{value:.0e}") == value:
        return Number(short)
    return Number(repr(value).removesuffix(".0"))


def rounded(value: float | None, form: str) -> Number:
    return Number("" if value is None else format(value, form))


def albedo(c: float, one_minus_c: float | None) -> Number:
    """Text that gives both c and 1 − c back."""
    if one_minus_c is None or not is_finer(c, one_minus_c) or one_minus_c > 1e-4:
        return exact(c)
    return Number(f"1-{exact(one_minus_c)}")
