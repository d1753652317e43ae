"""What a plot shows: the columns that were asked for, or else what the rows vary."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .columns import heading, identity, resolve, value
from .differences import PROBLEM, differing, is_direct, varies
from .table import Row


class View(NamedTuple):
    """``name`` goes into the default file's name. A region has no ``x`` or ``y``."""

    name: str
    x: str = ""
    y: str = ""


def choose(rows: Sequence[Row], kind: str | None, x: str | None, y: str | None) -> View:
    """What is not asked for follows what the rows vary."""
    x, y = (word and resolve(word, rows, key) for word, key in ((x, "x"), (y, "y")))
    if "iteration" in rows[0]:
        return View(
            "history" if not (x or y) else f"{y or 'error'}-{x or 'iteration'}", x or "iteration", y or ""
        )
    keys = differing(rows)
    if kind == "region" or (not (kind or x or y) and {"eta", "xi"} <= set(keys) and _is_grid(rows)):
        return View("region")
    x = x or ("n" if kind else _swept(rows, keys))
    y = y or (
        "error" if kind == "error" else "seconds" if x == "n" or all(map(is_direct, rows)) else "iterations"
    )
    usual = {("n", "seconds"): "time", ("n", "error"): "error"}
    return View(usual.get((x, y), f"{heading(y)}-{heading(x)}"), x, y)


def _is_grid(rows: Sequence[Row]) -> bool:
    return varies(rows, "eta", [*PROBLEM, "method", "shift", "xi"]) and varies(
        rows, "xi", [*PROBLEM, "method", "shift", "eta"]
    )


def _swept(rows: Sequence[Row], keys: list[str]) -> str:
    """The setting with the most values, numbers before words."""

    def count(key: str) -> int:
        if key not in PROBLEM and not varies(rows, key, [*PROBLEM, "method", "shift"]):
            return 0  # it only follows the others
        return len({identity(row, key) for row in rows if is_number(value(row, key))})

    methods = len({row["method"] for row in rows})
    best = max(keys, key=lambda key: (count(key), key == "n", key == "c"), default="n")
    if methods > 2 * count(best) and methods > 6:
        return "method"
    if count(best) < 2:
        return keys[0] if keys else "n"
    near_one = (
        best == "c" and min(filter(None, (value(row, "one_minus_c") for row in rows)), default=1) < 0.01
    )
    return "one_minus_c" if near_one else best


def is_number(x: Any) -> bool:
    return isinstance(x, int | float) and not isinstance(x, bool)
