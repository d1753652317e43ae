"""Histories to text and back, one run at a time.

The lines of one run differ only in a few numbers. So a run's settings are encoded or parsed once, and a file
is streamed. One that another tool has saved goes through the reader of results instead, which knows more.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.columns import HISTORY_COLUMNS, cells
from ...base.errors import InputError
from ...base.options import parse_options
from ...base.parameters import Value
from ...files.text import plain_number
from ..history import ALONG, History, counters_along
from ..row import Verbatim
from .encoding import to_csv
from .migration.formats import is_history_header
from .parsing import RawRow, header_of, parse_row
from .results import read

HEADER = to_csv([], HISTORY_COLUMNS)

_Line = Mapping[str, Value]

_LONGEST_HEADER = 1 << 12
# A line begins with these cells. The others that change along a run stand among the settings, in this order.
_LEADING = ("iteration", "step", "residual", "error")
_INNER = ("seconds", "counters", "entry_error", "flops")
# No cell can hold a control character, so this one can stand for those.
_PLACE = "\x01"


class NotAsWrittenError(Exception):
    """A file that cannot be streamed: it is no history, or not as nare wrote it."""


class _Pattern:
    """The text that all lines of one run share: the settings, around the inner cells that its file has."""

    def __init__(self, settings: Mapping[str, Value], names: Sequence[str]) -> None:
        line = {**settings, **dict.fromkeys(_INNER, _PLACE)}
        self.pieces = to_csv([line], names[len(_LEADING) :], header=False, is_own_file=True).split(_PLACE)
        # It stands around every cell of a line, or around none.
        self.quote = '"' if self.pieces[0].startswith('"') else ""

    def inner_cells(self, rest: str) -> list[str] | None:
        """Return the inner cells of a line that lacks its leading ones, or None if it is another run's."""
        if len(self.pieces) == 1:  # the file has no inner cells
            return [""] * len(_INNER) if rest == self.pieces[0] else None
        start, *between, end = self.pieces
        if not (rest.startswith(start) and rest.endswith(end)):
            return None
        found = [rest[len(start) : len(rest) - len(end)]]
        for piece in between:
            cell, has_it, following = found.pop().partition(piece)
            if not has_it:
                return None
            found += cell, following
        return found + [""] * (len(_INNER) - len(found))


def text_of_history(history: History) -> str:
    """Return a history as lines of CSV, without a header."""
    pattern = _Pattern(history.settings, list(HISTORY_COLUMNS))
    (start, after_time, after_counters, after_error, end), quote = pattern.pieces, pattern.quote
    comma = f"{quote},{quote}"
    counts = history.along["iteration"].astype(int).tolist()
    columns = [
        _texts(history.along[name])
        for name in ("step", "residual", "error", "seconds", "entry_error", "flops")
    ]
    return "".join(
        f"{quote}{k}{comma}{step}{comma}{residual}{comma}{error}{quote},"
        f"{start}{seconds}{after_time}{counters or ''}{after_counters}{entry_error}{after_error}{flops}{end}"
        for k, step, residual, error, seconds, entry_error, flops, counters in zip(
            counts, *columns, history.counter_texts(), strict=True
        )
    )


def _texts(values: Array) -> list[str]:
    return ["" if math.isnan(x) else repr(x) for x in values.tolist()]


def stream(path: Path, may_be_cut: bool = False) -> Iterator[History]:
    """Yield each run of a history file. With ``may_be_cut``, an unfinished last line is passed over."""
    if not path.is_file():  # a pipe could not be read a second time
        raise NotAsWrittenError
    try:
        with open(path, encoding="utf-8") as file:
            first = file.readline(_LONGEST_HEADER).rstrip("\n")
            if not is_history_header(first.split(",")):
                raise NotAsWrittenError
            lines = (line for line in file if line.endswith("\n")) if may_be_cut else file
            yield from _runs(lines, first)
    except (ValueError, OSError):
        raise NotAsWrittenError from None


def _runs(lines: Iterator[str], header_line: str) -> Iterator[History]:
    """Yield the history of each run in a file's lines."""
    settings: dict[str, Value] = {}
    numbers: list[list[str]] = []
    pattern = None
    for line in lines:
        *leading, rest = line.split(",", len(_LEADING))
        others = pattern.inner_cells(rest) if pattern and leading[:1] not in (["0"], ['"0"']) else None
        if others is None:  # another run begins
            if numbers:
                yield _history(settings, numbers)
            (settings, pattern), numbers = _start_of_a_run(line, header_line), []
            if (others := pattern.inner_cells(rest)) is None:
                raise NotAsWrittenError
        numbers.append(leading + others)
    if numbers:
        yield _history(settings, numbers)


def _start_of_a_run(line: str, header_line: str) -> tuple[dict[str, Value], _Pattern]:
    """Return the settings in the first line of a run, and the text that its other lines must share."""
    text = line.rstrip("\n")
    header = header_of(header_line, [text])
    if header is None or header.own:
        raise NotAsWrittenError
    raw = RawRow(0, text, header.split(text), header)
    try:
        row = cells(parse_row(raw))
    except InputError:
        raise NotAsWrittenError from None
    if len(raw.cells) != len(header.names) or not raw.is_whole:
        raise NotAsWrittenError
    as_written = {name: Verbatim(cell) for name, cell in zip(header.headings, raw.cells, strict=True)}
    return {name: value for name, value in row.items() if name not in ALONG}, _Pattern(
        as_written, header.headings
    )


def _history(settings: Mapping[str, Value], numbers: list[list[str]]) -> History:
    columns = dict(zip((*_LEADING, *_INNER), zip(*numbers, strict=True), strict=True))
    counters = columns.pop("counters")
    along = {name: np.array([float(x.strip('"') or "nan") for x in texts]) for name, texts in columns.items()}
    if np.isinf(list(along.values())).any() or (along["iteration"] % 1 != 0).any():
        raise NotAsWrittenError
    return History(
        settings, along | (counters_along(list(map(parse_options, counters))) if any(counters) else {})
    )


def histories_of(lines: Sequence[_Line]) -> list[History]:
    """Make histories from their lines, in any order.

    A column of the user's may be a setting, or a measurement.
    """
    groups = _by_run(lines)
    own = [name for name in lines[0] if name not in HISTORY_COLUMNS] if lines else []
    measured = [name for name in own if any(len({line[name] for line in group}) > 1 for group in groups)]
    along = [*ALONG, *measured]
    return [
        History(
            {name: value for name, value in group[0].items() if name not in along},
            {
                name: np.array([_number(line.get(name)) for line in group])
                for name in along
                if name != "counters"
            }
            | counters_along([parse_options(str(line.get("counters") or "")) for line in group]),
        )
        for group in groups
    ]


def _by_run(lines: Sequence[_Line]) -> list[list[_Line]]:
    """Split a history's lines into runs.

    Among lines with the same settings, an iteration that comes again begins another run.
    """
    settings = [name for name in HISTORY_COLUMNS if name not in ALONG]
    runs: dict[tuple[Value, ...], list[dict[Value, _Line]]] = defaultdict(list)
    for line in lines:
        alike = runs[tuple(line.get(name) for name in settings)]
        if not alike or line["iteration"] in alike[-1]:
            alike.append({})
        alike[-1][line["iteration"]] = line
    return [[run[k] for k in sorted(run, key=_number)] for alike in runs.values() for run in alike]


def _number(value: Value) -> float:
    if isinstance(value, str):
        return float(plain_number(value) or "nan")
    return math.nan if value is None else float(value)


def read_slowly(path: Path) -> list[History]:
    return histories_of([cells(line) for line in read(path, histories=True).rows])
