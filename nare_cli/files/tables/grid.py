"""The first step of every reader of tables: from text to lines, and from those to a grid of cells."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from typing import NamedTuple

from ...base.errors import InputError

# What a spreadsheet shows for a bad cell, in several languages: #N/A, #NV, #DIV/0!, #¡VALOR! and #####.
_BAD_CELL = r"N/[A-Z]\b|NV\b|[¡¿]?[A-ZÀ-Ý/0]+[!?]|#{2,}[,;\t]"
_COMMENT = re.compile(rf"^\s*(%|#(?!{_BAD_CELL})).*|\s#\s.*")
_MATHEMATICA_PRECISION = re.compile(r"(?<=[\d.])`+[\d.]*")


class TextLine(NamedTuple):
    """A line that is not empty."""

    number: int
    text: str  # without its comment. It is empty if the line is only a comment.
    whole: str  # with it


class CellRow(NamedTuple):
    """A line as cells, without the empty ones at its end."""

    line: int
    cells: list[str]
    whole: list[str] | None = None  # if it has a comment: the cells with that, since # may be part of a label
    blanks: int = 0  # how many empty cells it has at its end


class CellGrid(NamedTuple):
    """A text as rows of cells. A line that is only a comment is a row without cells."""

    rows: list[CellRow]
    separator: str | None  # None stands for runs of white space
    comments: Sequence[tuple[int, str]] = ()  # the lines that are only comments, with their numbers

    @property
    def content(self) -> list[CellRow]:
        return [row for row in self.rows if row.cells]

    def comment_above(self, line: int) -> str:
        """Return the last comment above a line, without its sign, or nothing."""
        above = [comment for number, comment in self.comments if number < line]
        return re.sub(r"^\s*[#%]+", "", above[-1]).strip() if above else ""

    def locate(self, cell: str) -> str:
        """Return "line 3, column 1" for the last cell that has this text, or nothing if none has."""
        row = next((row for row in reversed(self.rows) if cell in row.cells), None)
        return f"line {row.line}, column {row.cells.index(cell) + 1}" if row else ""


def lines_of(text: str) -> list[TextLine]:
    """Return the lines that hold anything, with their comments set apart."""
    text = unicodedata.normalize("NFC", text)  # so that a name is the same however its accents were typed
    if "*^" in text or text.lstrip().startswith("{"):
        text = _without_mathematica(text)
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        content = _COMMENT.sub("", line) if "#" in line or "%" in line else line
        names_the_separator = content.lower().lstrip('"').startswith("sep=")  # as Excel allows
        if content.strip(" \t,;|\"'") and not names_the_separator:
            lines.append(TextLine(number, content, line))
        elif content != line:
            lines.append(TextLine(number, "", line))
    return lines


def is_surely_a_comment(text: str) -> bool:
    """Return whether a line begins with # or % and a space. Without the space, it may begin with a label."""
    return bool(re.match(r"\s*[#%]+(\s|$)", text))


def content_lines(text: str) -> list[TextLine]:
    """Return the lines that are neither empty nor comments."""
    return [line for line in lines_of(text) if line.text]


def _without_mathematica(text: str) -> str:
    """Mathematica's exponents as Python's, and its nested lists as lines."""
    text = _MATHEMATICA_PRECISION.sub("", text).replace("*^", "e")
    text = re.sub(r"\}[ \t]*,[ \t]*\{", "\n", text)
    return re.sub(r"\},?|\{", "", text)


def split(text: str, separator: str | None) -> list[str]:
    """Return the cells of one line, without empty ones at its end."""
    text = text.rstrip("; ")  # MATLAB ends its rows so
    if separator is None:
        text, separator = " ".join(text.split()), " "
    if '"' in text:
        parts = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    else:
        parts = text.split(separator)
    cells = [cell.strip() for cell in parts]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells


def grid_of(
    lines: Sequence[TextLine], separator: str | None, tidy: Callable[[str], str] | None = None
) -> CellGrid:
    """Split each line into its cells. ``tidy`` may first take out of a line what would part one cell."""
    rows = []
    for number, text, whole in lines:
        cells = split(tidy(text) if tidy else text, separator) if text else []
        blanks = text[len(text.rstrip(f"{separator} ")) :].count(separator) if separator else 0
        rows.append(CellRow(number, cells, None if whole == text else split(whole, separator), blanks))
    return CellGrid(rows, separator, [(line.number, line.whole) for line in lines if not line.text])


@contextmanager
def refusing_broken_quotes(path: str | PathLike[str]) -> Iterator[None]:
    """Turn what the module csv raises, while lines of this file are split, into an InputError."""
    try:
        yield
    except csv.Error as error:
        raise InputError(f"{path}: not a table of numbers: {error}") from None
