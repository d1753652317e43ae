"""The second step of reading results: rows that a kill cut short, and numbers that a tool has rounded."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from ...base.columns import COLUMNS, Row, cells
from ...base.errors import InputError
from .migration.rows import checked_columns, matches_its_checksum
from .parsing import Header, RawRow, parse_row

# A fragment that a whole row was appended to is sought within this many characters.
_LONGEST_FRAGMENT = 4000
# Rounding has made it another problem if 1 − c is off by this share, and by more than a float near 1 can
# tell.
_ANOTHER_PROBLEM, _FLOAT_SPACING = 1e-3, 2e-16
_CHANGED = "rounding has changed {} to {}, which is another problem; it was {}, and is shown so"


class Salvaged(NamedTuple):
    row: Row | None
    was_cut: bool = False  # whether the line holds a row that was cut short, which is left out
    fault: str = ""  # why it cannot be read


def is_intact(row: Row) -> bool:
    """Whether the row still matches its checksum. A history has none."""
    return "check" not in row or (matches_its_checksum(row) and not _c_was_rounded(row, row["one_minus_c"]))


def salvage(raw: RawRow, na_is_missing: bool) -> Salvaged:
    """The row that a line holds, even at the very end of a fragment of another."""
    row, fault = None, ""
    if raw.is_whole:
        try:
            row = parse_row(raw, na_is_missing)
        except InputError as error:
            fault = str(error)
    if row is not None and is_intact(row):
        return Salvaged(row)

    if row is None:
        reach = min(len(raw.text), _LONGEST_FRAGMENT)
    else:  # all its cells are in place, so a fragment can only be part of the first
        reach = len(raw.cells[0]) if raw.header.names[0] == "n" else 0
    if appended := _appended_row(raw, reach):
        return Salvaged(appended, was_cut=True)
    if _lost_the_end_of_a_switch(raw):
        return Salvaged(None, was_cut=True)
    return Salvaged(row, not raw.is_whole, fault)


def _lost_the_end_of_a_switch(raw: RawRow) -> bool:
    """Return whether "true" or "false" in its last cell would make a row match its checksum.

    That proves a cut. Where a row has lost anything else, it is only known not to match.
    """
    *earlier, last = raw.header.names
    if last not in COLUMNS or COLUMNS[last].type is not bool or "check" not in earlier:
        return False
    left = "".join(raw.cells[len(earlier) :])
    for word in ("true", "false"):
        with suppress(InputError):
            completed = raw._replace(cells=[*raw.cells[: len(earlier)], word])
            if word.startswith(left) and completed.is_whole and is_intact(parse_row(completed)):
                return True
    return False


def _appended_row(raw: RawRow, reach: int) -> Row | None:
    """A whole row at the end of a fragment. Its checksum tells where it begins."""
    if "check" not in raw.header.names:
        return None
    for start in range(1, reach):
        rest = raw._replace(text=raw.text[start:], cells=raw.header.split(raw.text[start:]))
        if len(rest.cells) == len(raw.header.names):
            with suppress(InputError):
                if is_intact(row := parse_row(rest)):
                    return row
    return None


class Mended(NamedTuple):
    row: Row
    doubts: list[str]


def mend(row: Row, header: Header, planned: Mapping[str, object]) -> Mended:
    """Repair a row that fails its checksum, by putting back its true α and c where those are known.

    ``planned`` are the settings that its provenance has for it.
    """
    if {"check", *checked_columns(row)} <= set(header.names):
        doubts = ["the numbers no longer match their checksum: they were rounded or edited"]
        if cells(row)[last := list(COLUMNS)[-1]] is None and last in checked_columns(row):
            doubts[0] += ", or the row was cut short"
    else:
        doubts = ["the checksum cannot be tested, since columns are missing"]

    row, c, gap = row.copy(), row["c"], _true_gap(row, planned)
    if gap and _c_was_rounded(row, gap):
        doubts.append(_CHANGED.format("c", f"{c:.15g}", f"1-{gap:.3g}"))
        row["c"], row["one_minus_c"] = 1 - gap, gap
    elif c == 1 and gap is None and (row["one_minus_c"] is None or row["tolerance"] == 0):
        doubts.append("c = 1 may stand for a c just below 1, such as 1-1e-14, which is another problem")
    if row["alpha"] == 0 and (alpha := _number(planned, "alpha")):
        doubts.append(_CHANGED.format("alpha", 0, alpha))
        row["alpha"] = alpha
    if row["tolerance"] == 0:
        doubts.append("small numbers were rounded to 0, so a residual or an error of 0 means nothing")
    return Mended(row, doubts)


def _c_was_rounded(row: Row, gap: float | None) -> bool:
    """Return whether a row's c is that of another problem than the one whose 1 − c is ``gap``."""
    if row["c"] is None or not gap:
        return False
    return abs(1 - row["c"] - gap) > max(_ANOTHER_PROBLEM * gap, _FLOAT_SPACING)


def _true_gap(row: Row, planned: Mapping[str, object]) -> float | None:
    """1 − c, from a column that rounding to a few digits leaves alone, or else from the provenance."""
    if row["one_minus_c"]:
        return row["one_minus_c"]
    if "one_minus_c" in planned:
        return _number(planned, "one_minus_c")
    c = _number(planned, "c")
    return None if c is None else 1 - c


def _number(planned: Mapping[str, object], name: str) -> float | None:
    value = planned.get(name)
    return value if isinstance(value, int | float) else None
