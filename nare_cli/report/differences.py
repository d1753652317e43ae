"""What differs between rows and bears on comparing them. Tables, titles and legends all show this."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from ..base.columns import PARAMETERS, Role, having_role
from ..base.expressions import EPS
from .columns import cells, identity, option_names, setting
from .table import Number, Phrase, Row, exact, joined


def _in_order(first: str, role: Role) -> tuple[str, ...]:
    """All the columns of a role, beginning with those whose place in a table matters."""
    return tuple(dict.fromkeys([*first.split(), *having_role(role)]))


PROBLEM = _in_order("matrices singular quadrature n alpha c", Role.PROBLEM)
RULE = tuple(name for name in having_role(Role.RULE) if name != "max_iter")
# The method's settings, apart from those that are part of its name.
TUNING = tuple(name for name in having_role(Role.METHOD) if name not in ("method", "shift", "options"))
# These have defaults that follow from other settings, and are worth showing only where they depart from that.
_FOLLOW = {
    "eta": (*PROBLEM, "shift"),
    "xi": (*PROBLEM, "shift"),
    "gamma": (*PROBLEM, "shift", "eta", "xi"),
    "max_iter": (*PROBLEM, "method"),
}
UNREMARKABLE = {name: setting.default for name, setting in PARAMETERS.items() if name not in ("alpha", "c")}
UNREMARKABLE |= {"singular": "auto", "kernel": "dense", "stop": "either"}


def varies(rows: Sequence[Row], name: str, within: Iterable[str] = ()) -> bool:
    """Whether a column has several values among rows that agree in the columns ``within``."""
    keys, seen = list(within), defaultdict[Any, set[Any]](set)
    for row in rows:
        seen[tuple(identity(row, key) for key in keys)].add(identity(row, name))
    return any(len(values) > 1 for values in seen.values())


def differing(rows: Sequence[Row]) -> list[str]:
    """The problem's columns first, then the method's, then the stopping rule's."""
    names = [
        name for name in ("label", *PROBLEM, "method", "shift", *option_names(rows)) if varies(rows, name)
    ]
    for name in (*TUNING, *RULE, "max_iter", "repeats"):
        having = rows if name == "repeats" else _having(rows, name)
        departs = varies(having, name, _FOLLOW.get(name, ())) and not (
            name == "tolerance" and _tolerance_formula(rows)
        )
        if departs or (name not in names and _separates(rows, names, name)):
            names.append(name)
    return names


def _separates(rows: Sequence[Row], known: list[str], name: str) -> bool:
    return varies(rows, name, known) and len({identity(row, name) for row in rows} - {None}) > 1


def _having(rows: Sequence[Row], name: str) -> Sequence[Row]:
    """The rows in which a setting has some effect. A direct method has no stopping rule."""
    having = [row for row in rows if row.get(name) is not None]
    if name == "kernel":  # which earlier formats left empty for some iterations
        return [row for row in rows if row.get(name) or row.get("iterations")]
    if name in RULE:
        return [row for row in having if not is_direct(row)] or having
    return having


def is_direct(row: Row) -> bool:
    return row.get("iterations") == 0 and row["status"] == "converged"


def _tolerance_formula(rows: Sequence[Row]) -> str:
    """Where the tolerances are the defaults that follow n, their formula says more than their values."""
    having = _having(rows, "tolerance")
    others = [row for row in having if not (row["n"] > 4096 and row["tolerance"] == 1e-13 and row["gamma"])]
    for cap in (math.inf, 1e-10):
        if others and all(math.isclose(row["tolerance"], min(row["n"] ** 2 * EPS, cap)) for row in others):
            capped = Phrase(" up to ", exact(cap)) if cap < 1 else ""
            beyond = (
                Phrase(" (", exact(1e-13), " for doubling above 4096)") if len(others) < len(having) else ""
            )
            return Phrase(Number("n^2*eps"), capped, beyond)
    return ""


def shared(rows: Sequence[Row]) -> str:
    """The settings that all rows have in common, as a title."""
    parts = []
    for name in (
        "label",
        *PROBLEM,
        "method",
        "shift",
        *option_names(rows),
        "eta",
        "xi",
        *RULE,
        *(name for name in TUNING if name not in ("eta", "xi", "gamma")),
        "repeats",
        "regime",
    ):
        having = _having(rows, name) if name in (*RULE, "kernel") else rows
        if not having or identity(having[0], name) in (None, UNREMARKABLE.get(name)):
            continue
        if not varies(having, name):
            if identity(having[0], name) != 0 or name not in ("eta", "xi"):
                parts.append(setting(name, cells(having[:1], name)[0]))
        elif name == "tolerance":
            parts.append(setting(name, _tolerance_formula(rows)))
    return joined(", ", parts)


def labels(rows: Sequence[Row], keys: list[str]) -> list[str]:
    """For each row, its values of ``keys`` in words."""
    columns = {key: shown(rows, key) for key in keys}

    def words(key: str, cell: str) -> str:
        if key == "shift":
            return f"{cell} shift" if cell != "none" else "" if "method" in keys else "no shift"
        if key in ("eta", "xi") and cell == "0" and "shift" in keys:
            return ""
        return cell if key in ("label", "method", "kernel") else setting(key, cell)

    return [
        joined(", ", (words(key, column[k]) for key, column in columns.items())) for k in range(len(rows))
    ]


def shown(rows: Sequence[Row], name: str, digits: int = 4) -> list[str]:
    """A setting's cells, left empty where it had no effect."""
    column = cells(rows, name, digits)
    if name not in RULE or all(map(is_direct, rows)):
        return column
    return ["" if is_direct(row) else cell for row, cell in zip(rows, column, strict=True)]
