"""The result row: its columns, and its CSV and JSON forms."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ...base.messages import Spelling
from ...files.digest import digest

FORMAT_VERSION = 2

Row = dict[str, Any]

# Settings as a config has them. Rows spell their remedies so, whichever command made them.
KEYS = Spelling("set", lambda name, value: f"'{name}: {'null' if value is None else _cell(value)}'", " and ")

COLUMNS_OF_FORMAT_1: dict[str, type] = {
    "n": int,
    "alpha": float,
    "c": float,
    "method": str,
    "shift": str,
    "eta": float,
    "xi": float,
    "tolerance": float,
    "status": str,
    "iterations": int,
    "residual": float,
    "error": float,
    "seconds": float,
    "residual_kind": str,
    "error_kind": str,
    "gamma": float,
    "max_iter": int,
    "stop": str,
    "residual_formula": str,
    "force_shift": bool,
    "quadrature": str,
    "matrices": str,
    "m": int,
    "regime": str,
    "drift": float,
    "label": str,
    "message": str,
    "case": str,
    "check": str,
}
# New columns go after the old ones, because shell loops cut by position. The last one is a single digit
# that is never missing, so a row that has it is whole.
COLUMNS = COLUMNS_OF_FORMAT_1 | {
    "warning": str,
    "one_minus_c": float,
    "singular": str,
    "kernel": str,
    "options": str,
    "step": float,
    "repeats": int,
    "seconds_min": float,
    "seconds_max": float,
    "cpu_seconds": float,
    "format": int,
}
# These come from a Solution's attributes of the same names.
MEASURED = (
    *("iterations", "step", "residual", "residual_kind", "error", "error_kind"),
    *("seconds", "seconds_min", "seconds_max", "cpu_seconds"),
)

HISTORY_OF_FORMAT_1: dict[str, type] = {
    "iteration": int,
    "step": float,
    "residual": float,
    "error": float,
} | {name: COLUMNS[name] for name in ("n", "alpha", "c", "method", "shift", "eta", "xi", "label")}
_IN_HISTORIES = (
    "seconds one_minus_c kernel options quadrature matrices singular tolerance stop residual_formula"
)
HISTORY_COLUMNS = HISTORY_OF_FORMAT_1 | {
    name: COLUMNS[name] for name in (*_IN_HISTORIES.split(), "gamma", "max_iter", "case", "format")
}

# A spreadsheet shows c = 1 − 1e-14 as 1, and saves what it shows. The checksum of these catches that.
CHECKED = (
    *("n", "m", "alpha", "c", "method", "shift", "eta", "xi", "gamma", "tolerance", "max_iter"),
    *("status", "iterations", "residual", "error", "drift"),
)
_CHECKED_SINCE_2 = ("one_minus_c", "options")
# A spreadsheet would run text that starts so. The apostrophe that guards it needs guarding too.
_FORMULA_STARTS = ("=", "+", "-", "@", "'")
_REMARKS = ("message", "warning")
_SPLIT = re.compile(r";\s*[=+@-]")


class Verbatim(str):
    """A cell of the user's own column. It is written back just as it was, formula or not."""


def checksum(row: Row) -> str:
    later = [row[name] for name in _CHECKED_SINCE_2 if row["format"] > 1]
    return digest(repr([*(row[name] for name in CHECKED), *later]).encode(), size=4)


def finite(row: Row) -> Row:
    numbers = {name: value for name, value in row.items() if isinstance(value, float)}
    return row | {name: float(x) + 0.0 if math.isfinite(x) else None for name, x in numbers.items()}


def sealed(row: Row) -> Row:
    """The row with plain Python floats, nothing infinite or NaN, and its checksum."""
    row = finite(row)
    return row | {"check": checksum(row)}


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if (
        isinstance(value, str)
        and not isinstance(value, Verbatim)
        and value.lstrip().startswith(_FORMULA_STARTS)
    ):
        return "'" + value
    return str(value)


def to_csv(rows: Iterable[Row], columns: Iterable[str] = COLUMNS, header: bool = True) -> str:
    names: Sequence[str] = list(columns)
    text = io.StringIO()
    # A spreadsheet that splits at semicolons sees quotes only if the row starts with one. A row with the
    # user's text gets them, but not one that only has a warning: shell loops cut its numbers out.
    plain, quoting = (
        csv.writer(text, lineterminator="\n", quoting=q) for q in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    )
    if header:
        plain.writerow(names)
    for row in rows:
        cells = [_cell(row.get(name)) for name in names]
        risky = (
            _SPLIT.search(cell) if name in _REMARKS else ";" in cell
            for name, cell in zip(names, cells, strict=True)
        )
        (quoting if any(risky) else plain).writerow(cells)
    return text.getvalue()


def to_json(rows: Iterable[Row]) -> str:
    """One object a line."""
    return "".join(json.dumps(row, allow_nan=False) + "\n" for row in rows)
