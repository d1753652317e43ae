"""A paper's numbers beside our results. They are for display, and no computation reads them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

from ...base.columns import MEASURED
from ...base.errors import InputError, quoted
from ...base.options import bundle_of
from ...base.parameters import Value
from ...files.published import LINE, MEASURES, abbreviated, is_a_time, measure_in
from .frame import Frame, UnknownColumnError
from .lookup import Lookup
from .names import Name, with_role

# The derived column that holds the published number for each of ours.
THEIRS: dict[Name, Name] = {"iterations": "#iterations", "residual": "#residual", "error": "#error"}
_MOST_LINES_NAMED = 8
# Merged cells are sought in every choice among this many columns that have blanks.
_MOST_MERGED = 5


class _PublishedLine(NamedTuple):
    """One published line."""

    line: str  # its number
    picks: dict[str, str]  # the cells that say which results it is about
    measures: dict[str, str]

    def __str__(self) -> str:
        return f"line {self.line} ({', '.join(f'{key} = {text}' for key, text in self.picks.items())})"


class _Matching(NamedTuple):
    of_rows: dict[int, _PublishedLine]
    unmatched: list[_PublishedLine]
    clashing: list[_PublishedLine]  # those that are about a result that an earlier line has


def with_published(frame: Frame, lines: Sequence[Mapping[str, str]]) -> tuple[Frame, list[str]]:
    """Return the frame with the columns of ``THEIRS``, and notes on whatever of the lines has no place."""
    headings = dict.fromkeys(key for line in lines for key in line if key not in (LINE))
    meanings = {heading: _columns_that_pick(frame, heading) for heading in headings}
    measures = _measures(meanings)
    notes = [
        f"The published column {quoted(heading)} picks out no result, and is passed over."
        for heading in headings
        if not (heading in measures or meanings[heading] or is_a_time(heading))
    ]
    picking = {
        heading: frame.one_of(names, heading, "published")
        for heading, names in meanings.items()
        if names and heading not in measures
    }
    entries = list(_entries(lines, picking, measures, notes))
    matcher = _Matcher(frame, picking)
    found = matcher.match(entries)
    if found.clashing and (merged := _with_merged_cells(matcher, entries)):
        columns, found = merged
        notes.append(
            f"Blank cells under {' and '.join(columns)} are taken to repeat the value above, as merged "
            "cells do. Otherwise published lines would clash."
        )
    notes += _naming(found.unmatched, "match no result")
    notes += _naming(found.clashing, "are about a result that an earlier one has")
    theirs: dict[Name, list[Value]] = {name: [None] * len(frame) for name in THEIRS.values()}
    for k, entry in found.of_rows.items():
        for ours, name in THEIRS.items():
            theirs[name][k] = entry.measures.get(ours)
    return frame.with_columns(theirs), notes


def _columns_that_pick(frame: Frame, heading: str) -> list[Name]:
    try:
        names = [] if heading in MEASURES else frame.meanings(heading, "published")
    except UnknownColumnError:
        return []
    return [name for name in names if name not in with_role(*MEASURED)]


def _measures(meanings: Mapping[str, list[Name]]) -> dict[str, str]:
    """Return the measure under each heading that holds one. An option, or a heading in full, goes first."""
    found = {heading: heading for heading in meanings if heading in MEASURES}
    for heading, names in meanings.items():
        is_the_users = any(bundle_of(name) != "counters" for name in names)
        if (measure := abbreviated(heading)) and measure not in found.values() and not is_the_users:
            found[heading] = measure
    return found


def _entries(
    lines: Sequence[Mapping[str, str]],
    picking: Mapping[str, object],
    measures: dict[str, str],
    notes: list[str],
) -> Iterator[_PublishedLine]:
    """Yield the lines that have a measure, and add a note on each cell that is no number."""
    for line in lines:
        where, numbers = f"Published line {line[LINE]}", {}
        for heading in measures.keys() & line.keys():
            try:
                numbers[measures[heading]] = measure_in(line[heading], measures[heading], where)
            except InputError as error:
                notes.append(f"{error}, and is passed over.")
        if numbers := {name: text for name, text in numbers.items() if text}:
            yield _PublishedLine(
                line[LINE], {key: text for key, text in line.items() if key in picking}, numbers
            )


class _Matcher:
    """Finds the results that lines are about, in a time that grows with the sum of their numbers."""

    def __init__(self, frame: Frame, picking: Mapping[str, Name]) -> None:
        self._everything = set(range(len(frame)))
        self._lookups = {
            heading: cache(Lookup(frame, name, self._everything).rows_with)
            for heading, name in picking.items()
        }

    def match(self, entries: Sequence[_PublishedLine]) -> _Matching:
        found = _Matching({}, [], [])
        for entry in entries:
            if not (indices := self._indices(entry)):
                found.unmatched.append(entry)
            elif not found.of_rows.keys().isdisjoint(indices):
                found.clashing.append(entry)
            for k in indices:
                found.of_rows.setdefault(k, entry)
        return found

    def _indices(self, entry: _PublishedLine) -> set[int]:
        """Return the rows that have every value."""
        indices = self._everything
        for rows in sorted((self._lookups[key](text) for key, text in entry.picks.items()), key=len):
            indices = indices & rows
        return indices


def _with_merged_cells(
    matcher: _Matcher, entries: list[_PublishedLine]
) -> tuple[Sequence[str], _Matching] | None:
    """Return the columns whose blanks end all clashes if they repeat the value above, and that matching."""
    counts = Counter(key for entry in entries for key in entry.picks)
    with_blanks = [key for key, count in counts.items() if count < len(entries)][:_MOST_MERGED]
    choices = (keys for size in range(len(with_blanks)) for keys in combinations(with_blanks, size + 1))
    tried = ((keys, matcher.match(list(_filled_down(entries, keys)))) for keys in choices)
    resolving = [(keys, found) for keys, found in tried if not found.clashing]
    return min(resolving, key=lambda choice: len(choice[1].unmatched), default=None)


def _filled_down(entries: list[_PublishedLine], keys: Sequence[str]) -> Iterator[_PublishedLine]:
    above: dict[str, str] = {}
    for entry in entries:
        above |= {key: entry.picks[key] for key in keys if key in entry.picks}
        yield entry._replace(picks=above | entry.picks)


def _naming(entries: list[_PublishedLine], fault: str) -> list[str]:
    named = "; ".join(map(str, entries[:_MOST_LINES_NAMED]))
    more = " and more" if len(entries) > _MOST_LINES_NAMED else ""
    return [f"These published lines {fault}: {named}{more}."] if entries else []


def count_of_matches(frame: Frame) -> list[str]:
    """Return a sentence on how many counts match the published ones, if there are any."""
    published = {k: str(text) for k, text in enumerate(frame.values("#iterations")) if text}
    matches = sum(_matches(frame, k, text) for k, text in published.items())
    return (
        [f"{matches} of {len(published)} cells match the published iteration count or step limit."]
        if published
        else []
    )


def _matches(frame: Frame, index: int, published: str) -> bool:
    status, steps = frame.statuses[index], frame.numbers("iterations")[index] or 0
    if published.isdecimal():
        return status == "converged" and steps == int(published)
    return status == "max_iter" and steps >= int(published.lstrip("*>") or 0)
