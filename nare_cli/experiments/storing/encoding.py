"""Rows as the text of a CSV file or as JSON."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping

from ...base.columns import COLUMNS, Role, having_role
from ...files.text import plain_number
from ..row import Verbatim, plain_text

# The formats that give the rows as they are stored, and have no layout.
AS_STORED = ("csv", "json")
# A spreadsheet would run text that starts so. The apostrophe that guards it needs guarding too.
_FORMULA_STARTS = ("=", "+", "-", "@", "'")
_FORMULA_AFTER_A_SEMICOLON = re.compile(r";\s*[=+@-]")
_OWN_SENTENCES = frozenset(having_role(Role.VERDICT))


def to_csv(
    rows: Iterable[Mapping[str, object]],
    columns: Iterable[str] = COLUMNS,
    header: bool = True,
    is_own_file: bool = False,
) -> str:
    """Return rows as CSV, in which no text can pass for a formula.

    With ``is_own_file``, they go back to the file that they came from, and the user's cells stay as they
    were.
    """
    names, text = list(columns), io.StringIO()
    plain = csv.writer(text, lineterminator="\n")
    quoting = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    if header:
        plain.writerow(_cell(Verbatim(name), is_own_file) for name in names)
    for row in rows:
        line = [_cell(row.get(name), is_own_file) for name in names]
        (quoting if any(map(_needs_quotes, names, line)) else plain).writerow(line)
    return text.getvalue()


def guarded(text: str) -> str:
    """Return the text behind an apostrophe, if a spreadsheet would take it for a formula."""
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text


def _cell(value: object, is_own_file: bool) -> str:
    if isinstance(value, Verbatim):
        is_harmless = value.startswith("'") or plain_number(value)
        return value if is_own_file or is_harmless else guarded(value)
    if isinstance(value, str):
        return guarded(value)
    return plain_text(value) if value is None or isinstance(value, bool) else str(value)


def _needs_quotes(name: str, cell: str) -> bool:
    """Return whether this cell makes it necessary to quote its whole row.

    A spreadsheet that splits at semicolons sees quotes only if the row starts with one. So a row with a
    semicolon in the user's text is quoted throughout. One that only has a warning is not, because shell loops
    cut its numbers out.
    """
    if ";" not in cell:
        return False
    return name not in _OWN_SENTENCES or bool(_FORMULA_AFTER_A_SEMICOLON.search(cell))


def to_json(rows: Iterable[Mapping[str, object]]) -> str:
    """Return the rows as JSON, with one object a line."""
    return "".join(_json_object(row) + "\n" for row in rows)


def _json_object(row: Mapping[str, object]) -> str:
    """Return a row as JSON, which has no word for infinity. Its readers take 1e999 for that."""
    if math.inf not in row.values():
        return json.dumps(row, allow_nan=False)
    texts = ("1e999" if x == math.inf else json.dumps(x, allow_nan=False) for x in row.values())
    return "{" + ", ".join(f"{json.dumps(name)}: {text}" for name, text in zip(row, texts, strict=True)) + "}"
