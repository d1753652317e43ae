"""A paper's figures, from a table with columns that pick out results, and others that hold figures."""

import csv
import re
from os import PathLike

from ..base.errors import InputError, quoted
from .cells import LIKELY_SEPARATORS, content_lines, is_missing, split
from .text import plain_number, read_text

FIGURES = ("iterations", "residual", "error")
# The key under which a line holds its own number. No heading is empty.
LINE = ""
# Papers print a star, or the limit behind this sign, for a run that did not finish.
_LIMIT = re.compile(r"\*|\*? ?\(?> ?(\d+)\)?")
_MAX_BYTES = 1_000_000


def read_published(path: str | PathLike[str]) -> list[dict[str, str]]:
    """Each line's cells that are not empty, by their headings. A count at a step limit reads >LIMIT."""
    lines = content_lines(read_text(path, _MAX_BYTES))
    try:
        place, separator, headings = _header([text for _, text in lines], path)
        found = [(number, split(text, separator)) for number, text in lines[place + 1 :]]
    except csv.Error as error:
        raise InputError(f"{path}: not a table: {error}") from None
    if not found:
        raise InputError(f"{path}: the file has a header but no figures")
    named = [
        {LINE: str(number), **_named(headings, cells, f"{path}, line {number}")}
        for number, cells in found
        if list(map(_heading, cells)) != headings
    ]
    return [line for line in named if line.keys() & FIGURES]  # a line of units or of remarks has none


def _header(lines: list[str], path: str | PathLike[str]) -> tuple[int, str | None, list[str]]:
    """Its place among the lines, its separator and its headings. Titles may stand above it."""
    for place, text in enumerate(lines):
        for separator in LIKELY_SEPARATORS:
            headings = list(map(_heading, split(text, separator)))
            is_a_title = separator is None and not all(map(str.isidentifier, headings))
            if len(headings) > 1 and set(headings) & set(FIGURES) and not is_a_title:
                return place, separator, headings
    raise InputError(f"{path}: no header has one of {', '.join(FIGURES)} beside a column such as n or method")


def _heading(cell: str) -> str:
    word = cell.lower()
    return "iterations" if word in ("steps", "it") else word if word in FIGURES else cell


def _named(headings: list[str], cells: list[str], where: str) -> dict[str, str]:
    if len(cells) > len(headings):
        raise InputError(f"{where}: {len(cells)} cells, but the header has {len(headings)}")
    named = {}
    for heading, cell in zip(headings, cells, strict=False):
        if heading in FIGURES:
            named[heading] = _figure(heading, cell, where)
        elif heading:
            named[heading] = plain_number(cell) or cell
    return {heading: cell for heading, cell in named.items() if cell}


def _figure(name: str, cell: str, where: str) -> str:
    if name == "iterations" and (limit := _LIMIT.fullmatch(cell)):
        return f">{limit[1]}" if limit[1] else "*"
    if is_missing(cell):
        return ""
    number = plain_number(cell)
    if name != "iterations" and number:
        return number
    if (
        number and float(number).is_integer() and not re.search(r"[.,]\d{3}$", cell)
    ):  # which may group thousands
        return str(int(float(number)))
    kind = "a whole number, or a limit such as >1000" if name == "iterations" else "a number"
    raise InputError(f"{where}: its {name}, {quoted(cell)}, is not {kind}")
