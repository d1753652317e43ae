"""A generator as a list of transitions: a table of where each leads from, where to, and its rate."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from os import PathLike
from typing import NamedTuple

import numpy as np

from ...base import memory
from ...base.digits import LARGEST_MISS
from ...base.errors import InputError, quoted
from ..state_names import bare_label
from ..text import plain_number
from .cells import is_word, looks_numeric
from .delimited import SAMPLE_CELLS, NumberTable, check_decimal_marks, checked_number
from .grid import TextLine, grid_of, is_surely_a_comment, split
from .separators import LIKELY_SEPARATORS

_HEADINGS = ("from", "to", "rate")
_AS_A_GRAPH_HAS_THEM = {"source": "from", "target": "to", "weight": "rate"}
# Other words for the two ends, which say so if a list has them in the other order.
_FROM = re.compile(r"(from|source|src|origin|start|old|current|von|de)(?![^\W\d_])", re.IGNORECASE)
_TO = re.compile(r"(to|target|dst|dest|destination|end|new|next|nach|vers)(?![^\W\d_])", re.IGNORECASE)
# Whether lines are a list is judged by this many, from the end.
_SAMPLE = 100
# The header stands within this many lines.
_MOST_LINES_ABOVE = 20


class _Transition(NamedTuple):
    line: int
    source: str
    target: str
    rate: str  # in Python's spelling


class Transitions(NamedTuple):
    """A list of transitions, whose states have no order yet."""

    path: str | PathLike[str]
    rows: list[_Transition]
    columns: Sequence[int]  # where from, to and rate stand, from 1
    separator: str | None

    @property
    def states(self) -> list[str]:
        return list(dict.fromkeys(state for row in self.rows for state in (row.source, row.target)))


def read_transitions(lines: Sequence[TextLine], path: str | PathLike[str]) -> Transitions | None:
    """Return the transitions that these lines list, or None if they are no list.

    They are one under the header from,to,rate, and wherever two columns of names stand before one of numbers.
    """
    for k, line in enumerate(lines[:_MOST_LINES_ABOVE]):
        for separator in LIKELY_SEPARATORS if re.search("(?i)rate|weight", line.whole) else ():
            headings = [cell.lower() for cell in split(line.text or line.whole.lstrip("#% "), separator)]
            if "from" not in headings:
                headings = [_AS_A_GRAPH_HAS_THEM.get(heading, heading) for heading in headings]
            if all(headings.count(heading) == 1 for heading in _HEADINGS):
                below = [each for each in lines[k + 1 :] if not is_surely_a_comment(each.whole)]
                return _below_the_header(headings, below, separator, path)
    return _by_its_columns([line for line in lines if not is_surely_a_comment(line.whole)], path)


def _by_its_columns(lines: list[TextLine], path: str | PathLike[str]) -> Transitions | None:
    """Read a list under any other header, or none. An index may stand before its three columns."""
    for separator in LIKELY_SEPARATORS if len(lines) > 1 else ():
        last = split(lines[-1].text or lines[-1].whole, separator)
        if len(last) != 3 + (len(last) == 4 and last[0].isdecimal()) or not plain_number(last[-1]):
            continue
        top = [split(line.text or line.whole, separator) for line in lines[:_MOST_LINES_ABOVE]]
        start = next((k for k, cells in enumerate(top) if len(cells) > 2 and looks_numeric(cells[-1])), None)
        if start is None:
            continue
        ends = [split(line.text or line.whole, separator)[-3:-1] for line in lines[start:][-_SAMPLE:]]
        # A line that names a state is no header or title, but a transition with a fault.
        states = {name for cells in (*ends, *(cells[-3:-1] for cells in top[start:])) for name in cells}
        start = next(k for k, cells in enumerate(top) if k == start or not states.isdisjoint(cells))
        header = top[start - 1][-3:] if start and len(top[start - 1]) > 2 else ["", "", ""]
        says_forwards = bool(_FROM.match(header[0]) and _TO.match(header[1]))
        says_backwards = bool(_TO.match(header[0]) or _FROM.match(header[1]))
        if _hold_states(ends, are_headed=says_forwards or says_backwards):
            headings = ["to", "from", "rate"] if says_backwards else list(_HEADINGS)
            return _below_the_header(headings, lines[start:], separator, path)
    return None


def _hold_states(ends: list[list[str]], are_headed: bool) -> bool:
    """Return whether two columns hold names, or else numbers of states under headings that say so."""
    pairs = [pair for pair in ends if len(pair) == 2]
    if are_headed and all(cell.isdecimal() for pair in pairs for cell in pair):
        return bool(pairs)
    if not all(any(is_word(pair[k]) for pair in pairs) for k in (0, 1)):
        return False
    # A matrix of two states with one faulty cell has a word there too, but not one that names a row.
    return not {pair[0] for pair in pairs}.isdisjoint(pair[1] for pair in pairs)


def _below_the_header(
    headings: list[str], lines: list[TextLine], separator: str | None, path: str | PathLike[str]
) -> Transitions | None:
    """Read the rows of a list. Returns None for a matrix whose states are called from, to and rate."""
    rows = grid_of(lines, separator).rows
    if len(rows) == 3 and {_AS_A_GRAPH_HAS_THEM.get(x, x) for row in rows for x in row.cells[:1]} == set(
        _HEADINGS
    ):
        return None
    if not rows:
        raise InputError(f"{path}: the file has a header but no transitions")
    # R gives the numbers of the rows no heading, and between spaces pandas' empty one cannot be seen.
    shift = int(all(len(row.cells) == len(headings) + 1 for row in rows))
    columns = [headings.index(heading) + shift for heading in _HEADINGS]
    found, rates = [], []
    for row in rows:
        cells = row.cells if len(row.cells) > max(columns) else row.whole or row.cells
        if len(cells) > len(headings) + shift:
            raise InputError(
                f"{path}, line {row.line}: {len(cells)} cells, but the header has {len(headings)}"
            )
        source, target, rate = (cells[k] if k < len(cells) else "" for k in columns)
        if not (source and target):
            raise InputError(
                f"{path}, line {row.line}, column {columns[bool(source)] + 1}: the cell is empty"
            )
        found.append(
            _Transition(row.line, source, target, checked_number(rate, path, row.line, columns[2] + 1))
        )
        rates.append((row.line, rate))
    check_decimal_marks(path, rates, separator)
    return Transitions(path, found, [k + 1 for k in columns], separator)


def as_generator(listed: Transitions, labels: Sequence[str], size: int) -> tuple[NumberTable, list[str]]:
    """Return Q for the ``size`` states of the rates' file, in its order, with notes on the list.

    ``labels`` are that file's. If it has none, the list must number the states.
    """
    labels = labels or _numbering(listed, size)
    index = {bare_label(label): k for k, label in enumerate(labels)} if _stay_distinct(labels) else {}
    exact = {label: k for k, label in enumerate(labels)}
    memory.require(8 * size**2, f"Q, of order {size},")
    q, seen = np.zeros((size, size)), defaultdict[tuple[int, int], list[_Transition]](list)
    for row in listed.rows:
        ends = [exact.get(name, index.get(bare_label(name))) for name in (row.source, row.target)]
        if ends[0] is None or ends[1] is None:
            which, name = (0, row.source) if ends[0] is None else (1, row.target)
            raise InputError(
                f"{listed.path}, line {row.line}, column {listed.columns[which]}: {quoted(name)} is "
                f"not among the states of the rates, which are: {', '.join(labels[:12])}"
            )
        seen[ends[0], ends[1]].append(row)
    for (i, j), rows in seen.items():
        q[i, j] = _sum_of_rates(listed, rows) if i != j else 0.0
    np.fill_diagonal(q, [0.0 - math.fsum(row[row != 0].tolist()) for row in q])

    loops = [
        row for (i, j), rows in seen.items() if i == j for row in rows if _is_a_loop(listed, row, q[i, i])
    ]
    repeats = [rows[1] for (i, j), rows in seen.items() if i != j and len(rows) > 1]
    notes = [
        f"{listed.path}, line {row.line}: a transition from a state to itself changes nothing"
        for row in loops[:1]
    ]
    notes += [
        f"{listed.path}, line {row.line}: the rates of a repeated transition are added" for row in repeats[:1]
    ]
    texts = [[row.rate for row in listed.rows[:SAMPLE_CELLS]]]
    return NumberTable(q, texts, [], labels, labels, separator=listed.separator), notes


def _stay_distinct(labels: Sequence[str]) -> bool:
    return len(set(map(bare_label, labels))) == len(labels)


def _numbering(listed: Transitions, size: int) -> list[str]:
    """Return the numbers from 0, or from 1, that a list gives to states whose rates have no labels."""
    used = set(map(bare_label, listed.states))
    fitting = [
        labels for first in (0, 1) if used <= set(labels := list(map(str, range(first, first + size))))
    ]
    if len(fitting) != 1:
        raise InputError(
            f"{listed.path}: the states of a list of transitions take the order of the rates' file, but that "
            f"does not name them. Give it a column of their names, or number them from 1 to {size}"
        )
    return fitting[0]


def _sum_of_rates(listed: Transitions, rows: list[_Transition]) -> float:
    for row in rows:
        if float(row.rate) < 0:
            place = f"{listed.path}, line {row.line}, column {listed.columns[2]}"
            raise InputError(f"{place}: the rate {quoted(row.rate)} must not be negative")
    return math.fsum(float(row.rate) for row in rows)


def _is_a_loop(listed: Transitions, row: _Transition, diagonal: float) -> bool:
    """Return whether a state's line to itself is a transition. A negative one must be Q's diagonal entry."""
    rate = float(row.rate)
    if rate < 0 and abs(rate - diagonal) > LARGEST_MISS * -rate:
        raise InputError(
            f"{listed.path}, line {row.line}, column {listed.columns[2]}: {quoted(row.rate)} is not minus "
            f"the sum of that state's rates, which is {diagonal:.6g}. Give killing rates in killing.csv"
        )
    return rate > 0
