"""The columns that each format brought, and what they say of a file's header.

Formats 1 to 6 are those of the releases cdf2b24, e3c8464, 25dcc7b, f85fd7d, fa5e65b and 47a5724.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence

from ....base.columns import CLOSING, COLUMNS, FORMAT_VERSION, HISTORY_COLUMNS
from ....files.text import plain_number
from ...row import MISSING

# The last column that each format brought to results, and to histories. Today's brought all the later ones.
_LAST_OF_RESULTS = {1: "check", 2: "format", 3: "end", 4: "end_4", 5: "end_5", 6: "zero_start"}
_LAST_OF_HISTORIES = _LAST_OF_RESULTS | {1: "label"}
# Columns that always held 1, and only showed that a row was whole. Each has the column that it followed.
_MARKERS = {"end": "parameters", "end_4": "unchecked", "end_5": "warning_kinds"}
_MARKERS_OF_HISTORIES = _MARKERS | {"end_5": "reference"}
_LAST_WITH_MARKERS = 6
# A history has no checksum, so its lines end in a column that is never empty.
_ENDS_OF_A_HISTORY = ("zero_start", list(HISTORY_COLUMNS)[-1])
_LENGTH_OF_A_CHECKSUM = 9
# Up to this format, a header ends in a column that shows its format. Later, only the rows show theirs.
_LAST_SHOWN_BY_THE_HEADER = 5
# Fewer of the later columns than this are the user's own, which only happen to have those names. An author's
# script may well have added four of those that came after format 3.
_COINCIDENCES = {1: 4, 2: 4, 3: 6, 4: 4}


def _formats_of(
    columns: Iterable[str], markers: Mapping[str, str], last: Mapping[int, str]
) -> dict[str, int]:
    """Return every column that any format had, in order, with the format that brought it."""
    names = list(columns)
    for marker, before in markers.items():
        names.insert(names.index(before) + 1, marker)
    ends = {version: names.index(name) for version, name in last.items()}
    return {
        name: next((version for version, end in ends.items() if place <= end), FORMAT_VERSION)
        for place, name in enumerate(names)
    }


_OF_RESULTS = _formats_of(COLUMNS, _MARKERS, _LAST_OF_RESULTS)
_OF_HISTORIES = _formats_of(HISTORY_COLUMNS, _MARKERS_OF_HISTORIES, _LAST_OF_HISTORIES)


def columns_of(version: float, is_history: bool = False) -> list[str]:
    """Return the header that a format wrote."""
    brought = _OF_HISTORIES if is_history else _OF_RESULTS
    dropped = _MARKERS if version > _LAST_WITH_MARKERS else ()
    return [name for name, since in brought.items() if since <= version and name not in dropped]


def is_results_header(names: Collection[str]) -> bool:
    """Whether a file has all the columns of some format, and so can take more rows."""
    return set(columns_of(1)) <= set(names)


def is_history_header(names: Sequence[str]) -> bool:
    return any(list(names) == columns_of(k, is_history=True) for k in range(1, FORMAT_VERSION + 1))


def renamings(
    names: Collection[str], rows: Iterable[Mapping[str, object]], is_history: bool
) -> dict[str, str]:
    """Return today's name for each of a file's columns that must have another.

    A marker has none, and is dropped. A column of the user's whose name nare has since taken gains "_own".
    """
    brought = _OF_HISTORIES if is_history else _OF_RESULTS
    undecided = {
        name for name in names if name in _MARKERS or brought.get(name, 0) > _LAST_SHOWN_BY_THE_HEADER
    }
    own = _later_than_the_header(names, brought) | _filled_by_the_user(undecided, rows, brought)
    return {name: "" for name in _MARKERS if name in names and name not in own} | {
        name: f"{name}_own" for name in own if name not in _MARKERS
    }


def _later_than_the_header(names: Collection[str], brought: Mapping[str, int]) -> set[str]:
    """Return the few columns of a header that came only after the format which it otherwise has."""
    for version in reversed(_COINCIDENCES):
        # Today's header has the last columns of formats 1 and 2 as well, so for those all must be there.
        last = _LAST_OF_RESULTS[version]
        signs = {last} if last in _MARKERS else {last, *(x for x in brought if brought[x] <= version)}
        if signs <= set(names) and _LAST_OF_RESULTS[version + 1] not in names:
            later = {name for name in names if brought.get(name, 0) > version}
            return later if len(later) < _COINCIDENCES[version] else set()
    return set()


def _filled_by_the_user(
    names: set[str], rows: Iterable[Mapping[str, object]], brought: Mapping[str, int]
) -> set[str]:
    """Return those of these columns whose first filled cell cannot be nare's, in a row of its format."""
    undecided, own = set(names), set()
    for row in rows:
        version = stated_version(row.get("format"))
        for name in list(undecided):
            cell = str(row.get(name)).strip().lower()
            is_filled = cell not in MISSING
            if name in _MARKERS:
                is_ours = float(plain_number(cell) or 0) == 1 and not _LAST_WITH_MARKERS < version < math.inf
            else:
                is_ours = version >= brought[name]
            if is_filled and not is_ours:
                own.add(name)
            if is_filled or is_ours:
                undecided.remove(name)
        if not undecided:
            break
    return own


def stated_version(cell: object) -> float:
    """Return the format that a row's cell states, or infinity if it states none."""
    return float(plain_number(str(cell)) or math.inf)


def is_whole(headings: Sequence[str], cells: Sequence[str], is_history: bool) -> bool:
    """Return whether a line reaches the last column that a row of its format always fills.

    The checksum tells whether a result has the columns beyond that one.
    """
    states_it = "format" in headings[: len(cells)]
    version = stated_version(cells[headings.index("format")]) if states_it else math.inf
    if version == math.inf and "format" in headings and len(cells) >= len(headings):
        return True  # a row of format 1, in a file that has been joined with a later one
    always_filled = ("check", "format", *_MARKERS, CLOSING, *(_ENDS_OF_A_HISTORY if is_history else ()))
    wanted = [name for name in columns_of(version, is_history) if name in always_filled]
    if not (places := [headings.index(name) for name in wanted if name in headings]):
        return True
    if (last := max(places)) + 1 != len(cells):
        return last < len(cells)
    if headings[last] == CLOSING:
        return not any(word[:-1].startswith(cells[last].strip()) for word in ("true", "false"))
    return len(cells[last].strip()) >= (_LENGTH_OF_A_CHECKSUM if headings[last] == "check" else 1)
