"""Fitting a table into a width. It is split by columns, and every part repeats the labels of the lines."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .table import Cell, Table


class Ruler(NamedTuple):
    """How a format measures: in characters, or in points."""

    size: Callable[[Cell], int]
    gap: int  # between columns
    room: int


def widths(table: Table, ruler: Ruler, folded_to: int | None = None) -> list[int]:
    """With ``folded_to``, a column of words that is wider is folded to that."""
    found = [max(map(ruler.size, {Cell(title), *table.column(k)})) for k, title in enumerate(table.headers)]
    if folded_to is not None:
        found = [x if x <= folded_to or table.has_numbers(k) else folded_to for k, x in enumerate(found)]
    for level in reversed(range(len(table.above))):
        for span in table.spans(level):
            lacking = ruler.size(Cell(table.above[level][span[0]])) - total([found[k] for k in span], ruler)
            found[span[0]] += max(0, lacking)
    return found


def total(sizes: Sequence[int], ruler: Ruler) -> int:
    return sum(sizes) + ruler.gap * (len(sizes) - 1)


def fits(table: Table, ruler: Ruler) -> bool:
    return total(widths(table, ruler), ruler) <= ruler.room


def fold_width(table: Table, ruler: Ruler) -> int | None:
    """What long words are folded to, if the table is too wide.

    That is as much as lets all of it fit, or else a quarter of the room, or else what lets one part fit.
    """
    natural, quarter = widths(table, ruler), ruler.room // 4
    if total(natural, ruler) <= ruler.room:
        return None
    is_words = [not table.has_numbers(k) for k in range(len(natural))]

    def folded(limit: int) -> list[int]:
        return [min(x, limit) if can else x for x, can in zip(natural, is_words, strict=True)]

    for limit in range(min(max(natural), ruler.room), quarter, -1):
        if total(folded(limit), ruler) <= ruler.room:
            return limit
    for limit in range(quarter, quarter // 3, -1):
        sizes = folded(limit)
        if total([*sizes[: table.keys], max(sizes[table.keys :], default=0)], ruler) <= ruler.room:
            return limit
    return quarter // 3


def split(table: Table, ruler: Ruler, folded_to: int | None) -> list[Table]:
    """Parts that fit. Nothing is cropped: a part has at least one column of values, however wide."""
    sizes = widths(table, ruler, folded_to)
    if total(sizes, ruler) <= ruler.room or table.keys == len(sizes):
        return [table]
    keys = list(range(table.keys))
    spare = ruler.room - total(sizes[: table.keys], ruler)

    def width(columns: Sequence[int]) -> int:
        return sum(sizes[k] + ruler.gap for k in columns)

    # Columns under one heading stay together, if that fits.
    groups = [list(span) for span in table.spans(0) if span[0] >= table.keys] if table.above else []
    if not groups or any(width(group) > spare for group in groups):
        for line in table.above:  # a heading may then have to stand over any one of its columns
            sizes = [max(size, ruler.size(Cell(title))) for size, title in zip(sizes, line, strict=True)]
        groups = [[k] for k in range(table.keys, len(sizes))]

    def filled(room: float) -> list[list[int]]:
        parts: list[list[int]] = []
        for group in groups:
            if not parts or width(parts[-1] + group) > room:
                parts.append([])
            parts[-1] += group
        return parts

    fewest = len(filled(spare))
    evenly = next(parts for share in (0.6, 0.7, 0.8, 0.9, 1) if len(parts := filled(share * spare)) == fewest)
    return [table.only(keys + part) for part in evenly]
