"""Which stored row belongs to which case, and what the user is told of the rows that are not kept."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

from ...base.columns import Row, as_row, cells
from ..case import Case

# These only name a case or say how it was asked for, and may have changed since its row was made.
_NAMES = ("label", "case_label", "quadrature", "matrices", "tolerance_formula", "variant_id")
# Another tool may have moved the last digits of these, and then the row would not meet its like in a table.
_EXACT = ("alpha", "c", "one_minus_c", "tolerance")


def renamed(row: Row, described: Row) -> Row:
    """A stored row, in the words of today's config."""
    return row | as_row({name: cells(described).get(name) for name in (*_NAMES, *_EXACT)})


def _likeness(row: Row, case: Case) -> tuple[bool, bool, bool]:
    """Rank the rows of one key, so that each case keeps its own, however the file was sorted.

    Two closures of one function have one key, and so have cases that differ only in their labels.
    """
    return not case.change_since(row), row["label"] == case.label, row["variant_id"] == case.ids["variant_id"]


def match(wanted: list[Case], rows: list[Row]) -> dict[int, int]:
    """For each case that has a stored row, that row's index."""
    by_key: dict[str, list[int]] = defaultdict(list)
    for k, row in enumerate(rows):
        by_key[row["case"]].append(k)

    matched = {}
    for position, case in enumerate(wanted):
        if found := by_key.get(case.describe()["case"]):
            matched[position] = (
                max(found, key=lambda k: _likeness(rows[k], case)) if len(found) > 1 else found[0]
            )
            found.remove(matched[position])
    return matched


def why_unmatched(row: Row, own_methods: set[str]) -> str:
    """Return why no case has a stored row's key. ``own_methods`` are the names of those that are to run."""
    if row["method"] in own_methods:
        return f"the function {row['method']} has changed, or the settings or the input files have"
    return "no case has the same settings and input files"


def notes_on_replaced(reasons: Iterable[str], folder: Path) -> list[str]:
    """Return a note for each reason that stored rows are not kept, with their number."""
    return [
        f"1 stored row is not kept, since {reason}. It goes to {folder}."
        if count == 1
        else f"{count} stored rows are not kept, since {reason}. They go to {folder}."
        for reason, count in Counter(reasons).items()
    ]
