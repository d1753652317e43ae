"""What makes a row more than its cells: its key, its checksum, and the spelling of its remedies."""

import math
from collections.abc import Iterator, Mapping
from itertools import product

from ..base.columns import COLUMNS, FORMAT_VERSION, MAY_BE_INFINITE, PARAMETERS, Row, as_row, cells
from ..base.messages import Spelling, printable, spelled
from ..base.parameters import Value
from ..files.digest import digest
from .identity import OF_OWN_METHOD

_CHECKED = [name for name, column in COLUMNS.items() if column.checked]
# pandas reads 16 decimals at most, which moves a number near 1e-4 by this share. A spreadsheet moves it less.
_MOVED_BY_READING = 2e-12
# The checksum takes this many digits, so that such a move seldom changes one.
_CHECKED_DIGITS = 10
# These settings change nothing at their defaults, where a key leaves them out.
_OPT_IN = {
    name: PARAMETERS[name].default
    for name in list(COLUMNS)[list(COLUMNS).index("unchecked") :]
    if name in PARAMETERS
}
# What tools write for an empty cell, in lower case.
MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"}


class Verbatim(str):
    """A cell of the user's own column. It goes back into their file as it was, formula or not."""


def plain_text(value: Value) -> str:
    if value is None:
        return ""
    return str(value).lower() if isinstance(value, bool) else str(value)


def _as_key(name: str, value: Value) -> str:
    return f"'{name}: {'null' if value is None else plain_text(value)}'"


# Settings as a config has them. Rows spell their remedies so, whichever command made them.
KEYS = Spelling("set", _as_key, " and ")


def one_line(message: str) -> str | None:
    """A message as a cell."""
    return printable(spelled(message, KEYS)) or None


def case_key(settings: Row, data: str) -> str:
    """What ``--resume`` knows a case by. ``data`` is the fingerprint of its input files.

    Unset values stay out, and so does the default of a setting that is declared later. So adding one leaves
    the keys as they are, and a row that is computed again keeps the user's own cells.
    """
    known = sorted((name, x) for name, x in cells(settings).items() if x not in (None, _OPT_IN.get(name)))
    return digest(repr(known).encode(), data.encode())


def checksums(row: Row) -> Iterator[str]:
    """Yield the checksum of a row's settings and results, and then any other that it may have had.

    There is another only if a number lies so near a tie that reading it may have changed how it rounds.
    """
    filled = ((name, value) for name in _CHECKED if (value := cells(row)[name]) is not None)
    for texts in product(*([f"{name}={text}" for text in _spellings(value)] for name, value in filled)):
        yield digest(repr(texts).encode(), size=4)


def _spellings(value: Value) -> list[str]:
    if not isinstance(value, float):
        return [str(value)]
    nearby = (value, value * (1 - _MOVED_BY_READING), value * (1 + _MOVED_BY_READING))
    return list(dict.fromkeys(f"{x:.{_CHECKED_DIGITS}g}" for x in nearby))


def finite(values: Mapping[str, Value]) -> dict[str, Value]:
    """Return the row with plain Python floats, and with no NaN, nor infinity where that is no result."""
    return {name: _finite(name, x) if isinstance(x, float) else x for name, x in values.items()}


def _finite(name: str, number: float) -> float | None:
    is_kept = math.isfinite(number) or (number == math.inf and name in MAY_BE_INFINITE)
    return float(number) + 0.0 if is_kept else None


def sealed(values: Row) -> Row:
    """A whole row of today's format, with its checksum."""
    row = as_row(dict.fromkeys(COLUMNS) | finite(cells(values)))
    row["format"] = FORMAT_VERSION
    row["check"] = next(checksums(row))
    return row


def variant_label(row: Row) -> str | None:
    """Return a row's label without the part that is its case's."""
    label, of_case = row.get("label"), row.get("case_label")
    if isinstance(label, str) and of_case:
        return label.removeprefix(str(of_case)).removeprefix(", ") or None
    return label


def starts_beyond_zero(row: Row) -> bool:
    """Return whether a row is of an iteration of the user's whose first iterate was not zero."""
    is_own = str(row.get("variant_id")).startswith(OF_OWN_METHOD)
    return is_own and row.get("zero_start") is False and bool(row.get("iterations"))
