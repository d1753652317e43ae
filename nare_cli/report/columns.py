"""The columns of stored rows as a reader sees them: their names, their values and their cells."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, TypeVar

from ..base.columns import COLUMNS, HISTORY_COLUMNS, Role, canonical, having_role
from ..base.errors import InputError, quoted, suggest
from ..base.expressions import complement, evaluate
from ..base.options import OPTION, parse_options
from ..experiments.row import Verbatim
from ..files.text import plain_number
from .table import Name, Number, Phrase, Row, albedo, exact, rounded

TIMES = tuple(having_role(Role.TIME))
# Measured columns, for each of which less is better.
COSTS = tuple(having_role(Role.COST, Role.ACCURACY, Role.TIME))

_R = TypeVar("_R", bound=Row)
_ALIASES = {"1-c": "one_minus_c", "1−c": "one_minus_c", "steps": "iterations", "time": "seconds"}
_HEADINGS = {"one_minus_c": "1-c", "iterations": "steps"}
_options = lru_cache(maxsize=4096)(parse_options)


def value(row: Row, name: str) -> Any:
    if name.startswith(OPTION):
        return _options(row.get("options")).get(name.removeprefix(OPTION))
    if name == "one_minus_c" and row.get(name) is None and row.get("c") is not None:
        return float(f"{1 - row['c']:.15g}") if row["c"] < 0.9999 else _gap(row["c"])
    found = row.get(name)
    if isinstance(found, Verbatim) and (number := plain_number(found)):  # in a column of the user's own
        return int(number) if number.isdecimal() else float(number)
    return found


def _gap(c: float) -> float:
    """1 − c as it was most likely typed."""
    return next(gap for digits in range(17) if 1 - (gap := float(f"{1 - c:.{digits}e}")) == c)


def identity(row: Row, name: str) -> Any:
    """What tells two values apart. For c that includes 1 − c, which its float may have lost."""
    return (
        (row["c"], value(row, "one_minus_c"))
        if name == "c" and row.get("c") is not None
        else value(row, name)
    )


def option_names(rows: Iterable[Row]) -> list[str]:
    texts = dict.fromkeys(row.get("options") for row in rows)
    return list(dict.fromkeys(OPTION + name for text in texts for name in _options(text)))


def resolve(word: str, rows: Sequence[Row], key: str) -> str:
    """The column that a user means: one of nare's, an option, or one that was added to the file."""
    options, word = option_names(rows), word.strip()
    own = [name for name in rows[0] if name not in COLUMNS and name not in HISTORY_COLUMNS]
    lower = word.lower().replace(" ", "")
    for name in (word, OPTION + word, _ALIASES.get(lower), lower, canonical(word)):
        if name in rows[0] or name in options or (name == word and word.startswith(OPTION)):
            return str(name)
    known = [
        *(name for name in rows[0] if name not in own),
        "1-c",
        *(n.removeprefix(OPTION) for n in options),
        *own,
    ]
    raise InputError(f"there is no column {quoted(word)}. {suggest(word, known)}", key)


def heading(name: str) -> Name:
    return Name(_HEADINGS.get(name, name.removeprefix(OPTION)))


def cells(rows: Sequence[Row], name: str, digits: int = 4) -> list[str]:
    """Results are rounded. Settings have as many digits as tell them apart, and n, α and c have all."""
    values = [value(row, name) for row in rows]
    if name in COSTS:
        form = _time_form(values) if name in TIMES else COLUMNS[name].format
        marks = ["~" * (row.get(f"{name}_kind") not in ("exact", None)) for row in rows]
        return [
            Number("" if x is None else mark + rounded(x, form))
            for x, mark in zip(values, marks, strict=True)
        ]
    if name == "c":
        return [
            "" if c is None else albedo(c, row.get("one_minus_c"))
            for c, row in zip(values, rows, strict=True)
        ]
    if name == "method":
        return _methods(values)
    numbers = {x for x in values if isinstance(x, float)}
    digits = next(d for d in range(digits, 18) if len({f"{x:.{d}g}" for x in numbers}) == len(numbers))

    def cell(x: Any) -> str:
        if isinstance(x, bool):
            return str(x).lower()
        if isinstance(x, int | float):
            short = (
                float(f"{x:.{digits}g}")
                if isinstance(x, float) and name not in ("alpha", "one_minus_c")
                else x
            )
            return exact(short)
        return "" if x is None else str(x)

    return [cell(x) for x in values]


def errors(rows: Sequence[Row]) -> list[str]:
    """The cells of ``error``, marked where the row has a warning."""
    marks = ("!" * bool(row["warning"]) for row in rows)
    return [Number(mark + cell) for mark, cell in zip(marks, cells(rows, "error"), strict=True)]


def _time_form(values: list[float | None]) -> str:
    """Four decimals, or five where the quickest would have one digit."""
    return ".5f" if min(filter(None, values), default=1) < 1e-3 else ".4f"


def _methods(names: list[str]) -> list[str]:
    """FILE.py:NAME is shown as NAME, unless another method has that name."""
    short = {name: name.rpartition(":")[2] for name in names}
    taken = list(short.values())
    return [short[name] if taken.count(short[name]) == 1 else name for name in names]


def setting(name: str, cell: str) -> str:
    return Phrase(heading(name), " = ", cell) if cell else ""


def select(rows: list[_R], conditions: Iterable[str]) -> list[_R]:
    """The rows that meet each KEY=VALUE. Values after commas, or of a repeated key, are alternatives."""
    wanted: dict[str, list[str]] = {}
    for condition in conditions:
        word, equals, text = condition.partition("=")
        if not equals:
            raise InputError(f"{quoted(condition)}: write it as KEY=VALUE, such as method=nbgs", "where")
        wanted.setdefault(resolve(word, rows, "where"), []).extend({text, *text.strip("[]").split(",")})
    for name, texts in wanted.items():
        verdicts = {identity(row, name): row for row in rows}
        meeting = {
            key for key, row in verdicts.items() if any(_is(row, name, text.strip()) for text in texts)
        }
        if not meeting:
            found = ", ".join(filter(None, list(dict.fromkeys(cells(rows, name)))[:12])) or "empty"
            raise InputError(
                f"no row is left with {heading(name)} = {max(texts, key=len)}. It is: {found}", "where"
            )
        rows = [row for row in rows if identity(row, name) in meeting]
    return rows


def _is(row: Row, name: str, text: str) -> bool:
    found = value(row, name)
    if isinstance(found, int | float) and not isinstance(found, bool):
        with suppress(InputError):
            number = evaluate(text)
            if name == "c":
                return number == found and abs(
                    complement(number) - value(row, "one_minus_c")
                ) <= 1e-3 * complement(number)
            return abs(number - found) <= 1e-12 * abs(number)
        return False
    shown = "" if found is None else str(found)
    if name == "label":
        return text == shown
    return text.lower() in (shown.lower(), shown.lower().rpartition(":")[2] if name == "method" else None)
