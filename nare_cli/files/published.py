"""A paper's numbers, from a table with columns that pick out results, and others that hold the numbers."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator
from os import PathLike
from typing import NamedTuple

from ..base.errors import InputError, quoted
from .tables.cells import is_missing
from .tables.grid import CellRow, TextLine, content_lines, grid_of, split
from .tables.separators import LIKELY_SEPARATORS
from .tables.typeset import FOOTNOTE_SIGNS, bare_number, rows_of_latex, rows_of_markdown, with_plain_exponents
from .text import plain_number, read_text

MEASURES = ("iterations", "residual", "error")
# The key under which a line holds its own number. No heading is blank.
LINE = ""
# The headings that papers use, in small letters and without signs. A user's option may have such a name.
_ABBREVIATIONS = {
    "iterations": ("it", "its", "iter", "iters", "iteration", "iterations", "niter", "nit", "steps"),
    "residual": ("res", "resid", "residual", "residuals", "nres", "relres"),
    "error": ("err", "error", "errors", "relerr"),
}
_TIME = re.compile(r"(cpu|wall|run|elapsed)?(times?)?(s|secs?|seconds|ms)?")
# Papers print a star, or the limit behind this sign, for a run that did not finish.
_LIMIT = re.compile(r"\*|\*? ?\(?> ?(\d+)\)?")
_FOOTNOTE = re.compile(rf"\^?[{FOOTNOTE_SIGNS}]|(?i:notes?\b)")
_MAX_BYTES = 1_000_000


class _PossibleHeader(NamedTuple):
    position: int  # among the lines
    headings: list[str]
    separator: str | None = None


class _Headings(NamedTuple):
    line: int
    headings: list[str]
    rows: list[CellRow]  # those below it
    by_spaces: bool  # whether only spaces part the cells, so that an empty one cannot be seen


def abbreviated(heading: str) -> str | None:
    """Return the measure that a heading such as "Iter." or "RES" usually stands for, if any."""
    return next((name for name, words in _ABBREVIATIONS.items() if _letters(heading) in words), None)


def is_a_time(heading: str) -> bool:
    letters = _letters(heading)
    return len(letters) > 2 and bool(_TIME.fullmatch(letters))


def _letters(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def read_published(path: str | PathLike[str]) -> list[dict[str, str]]:
    """Return each line's cells that are not empty, by their headings. A count at a step limit reads >LIMIT.

    An abbreviated heading stays as it is, since only the results can tell whether it names an option.
    """
    try:
        header = _header(content_lines(read_text(path, _MAX_BYTES)), path)
    except csv.Error as error:
        raise InputError(f"{path}: not a table: {error}") from None
    _refuse_repeats(header, path)
    rows = [row for row in header.rows if list(map(_heading, row.cells)) != header.headings]
    if not header.rows:
        raise InputError(f"{path}: the file has a header but no numbers")
    lines, strict = [], _must_hold_numbers(header, rows)
    for number, cells, *_ in rows:
        try:
            lines.append({LINE: str(number), **_named(header, strict, cells, f"{path}, line {number}")})
        except InputError:
            if not (
                _FOOTNOTE.match(cells[0]) and len(" ".join(cells).split()) > 2 and not _has_numbers(cells)
            ):
                raise
    # A line of units or of remarks has no measure.
    return [line for line in lines if any(map(abbreviated, line))]


def _has_numbers(cells: list[str]) -> bool:
    """Whether most cells are numbers, as in a row of the table and not in a footnote."""
    return 2 * sum(bool(plain_number(bare_number(cell))) for cell in cells) >= len(cells)


def _header(lines: list[TextLine], path: str | PathLike[str]) -> _Headings:
    """Find the header, and split the lines below it as it is split."""
    typeset = rows_of_latex(lines) or rows_of_markdown(lines)
    found = _likeliest(_headers_in_text(lines) if typeset is None else _headers_among(typeset))
    if found is None:
        raise InputError(
            f"{path}: no header has one of {', '.join(MEASURES)} beside a column such as n or method"
        )
    if typeset is not None:
        return _Headings(typeset[found.position].line, found.headings, typeset[found.position + 1 :], False)
    by_spaces = found.separator is None
    grid = grid_of(lines[found.position + 1 :], found.separator, _without_inner_spaces if by_spaces else None)
    return _Headings(lines[found.position].number, found.headings, grid.rows, by_spaces)


def _likeliest(candidates: Iterator[_PossibleHeader]) -> _PossibleHeader | None:
    """Return the true header. A title may stand above it, and may itself have a word such as "iterations"."""
    found = next(candidates, None)
    if found is None:
        return None
    for header in candidates:
        is_next = header.position == found.position + 1 and header.headings != found.headings
        is_surer = _is_in_full(header.headings) and not _is_in_full(found.headings)
        if not (is_next or is_surer):
            break
        found = header
    return found


def _could_be_a_header(headings: list[str]) -> bool:
    return len(headings) > 1 and any(map(abbreviated, headings)) and not _has_numbers(headings)


def _headers_among(rows: list[CellRow]) -> Iterator[_PossibleHeader]:
    for k, row in enumerate(rows):
        if _could_be_a_header(headings := list(map(_heading, row.cells))):
            yield _PossibleHeader(k, headings)


def _headers_in_text(lines: list[TextLine]) -> Iterator[_PossibleHeader]:
    """Yield each line that could be the header, with the first separator that makes it one."""
    for k, line in enumerate(lines):
        for separator in LIKELY_SEPARATORS:
            text = line.text if separator else _without_inner_spaces(line.text)
            headings = list(map(_heading, split(text, separator)))
            is_prose = not separator and not all(re.fullmatch(r"#?[^\W\d][\w.()/-]*", x) for x in headings)
            if _could_be_a_header(headings) and not is_prose:
                yield _PossibleHeader(k, headings, separator)
                break


def _without_inner_spaces(text: str) -> str:
    """Return a line without the spaces that part no cells, as in "CPU time" or "9.7 × 10−14"."""
    text = re.sub(r"\s+(?=\((?:s|sec|ms|[−-]\d+)\))|(?<=>)\s+", "", with_plain_exponents(text))
    return re.sub(r"(?i)\b(cpu)\s+(time)|(?<=\d)\s+(?=[†‡§¶](?:\s|$))", r"\1\2", text)


def _heading(cell: str) -> str:
    word = cell.lower()
    return "iterations" if word in ("steps", "it") else word if word in MEASURES else cell


def _is_in_full(headings: list[str]) -> bool:
    """Whether some heading is surely a measure's, and so can be no option's."""
    return any(heading in MEASURES for heading in headings)


def _refuse_repeats(header: _Headings, path: str | PathLike[str]) -> None:
    """Raise InputError if a measure has two columns, unless they agree in every line."""
    columns = defaultdict[str, list[int]](list)
    for k, heading in enumerate(header.headings):
        if abbreviated(heading):
            columns[_letters(heading)].append(k)

    def agree(indices: list[int]) -> bool:
        rows = ([*row.cells, *[""] * len(header.headings)] for row in header.rows)
        return all(len({_as_compared(cells[k]) for k in indices}) == 1 for cells in rows)

    if repeated := [header.headings[indices[0]] for indices in columns.values() if not agree(indices)]:
        shown = "IT or iterations" if repeated[0] == "iterations" else repeated[0]
        raise InputError(
            f"{path}, line {header.line}: the heading {shown} is repeated, so it is not clear which result "
            "each column is about. Give each result a line of its own, under a header such as "
            "n,method,shift,IT,RES"
        )


def _as_compared(cell: str) -> float | str:
    return float(number) if (number := plain_number(bare_number(cell))) else _heading(cell)


def _must_hold_numbers(header: _Headings, rows: list[CellRow]) -> dict[str, str]:
    """Return the measure of each column in which anything but a number is a fault.

    A column of words under an abbreviation is an option's. Beside a heading in full, it may be anything.
    """
    found = {heading: heading for heading in header.headings if heading in MEASURES}
    for k, heading in enumerate(header.headings if not found else ()):
        cells = (row.cells[k] for row in rows if len(row.cells) > k)
        if (measure := abbreviated(heading)) and any(re.search(r"\d", cell) for cell in cells):
            found[heading] = measure
    return found


def _named(header: _Headings, measures: dict[str, str], cells: list[str], where: str) -> dict[str, str]:
    """Return the cells of one line by their headings."""
    count = f"{len(cells)} cells, but the header has {len(header.headings)}"
    if any(cells[len(header.headings) :]):
        raise InputError(f"{where}: {count}")
    named = {}
    if header.by_spaces and len(cells) < len(header.headings) and _has_numbers(cells):
        raise InputError(
            f"{where}: {count}, and spaces do not show which is empty. Part the cells with commas"
        )
    for heading, cell in zip(header.headings, cells, strict=False):
        if heading in measures:
            named[heading] = measure_in(cell, measures[heading], where)
        elif heading:
            named[heading] = plain_number(cell) or cell
    return {heading: cell for heading, cell in named.items() if cell}


def measure_in(cell: str, name: str, where: str) -> str:
    """Return a count or another measure in a plain spelling, or nothing if the cell stands for a gap."""
    text = bare_number(cell)
    if name == "iterations" and (limit := _LIMIT.fullmatch(text)):
        return f">{limit[1]}" if limit[1] else "*"
    if is_missing(text) or not text.strip(FOOTNOTE_SIGNS):
        return ""
    number = plain_number(text)
    if name != "iterations" and number:
        return number
    may_group_thousands = re.search(r"[.,]\d{3}$", text)
    if number and float(number).is_integer() and not may_group_thousands:
        return str(int(float(number)))
    kind = "a whole number, or a limit such as >1000" if name == "iterations" else "a number"
    raise InputError(f"{where}: its {name}, {quoted(cell)}, is not {kind}")
