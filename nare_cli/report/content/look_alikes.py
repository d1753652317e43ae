"""Who competed on what, in rows that lack their ids. Such a row is taken for the rows that look like it."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from ...base.columns import Role, Row, cells, having_role
from ...base.options import parse_options
from ...base.parameters import Value
from .names import Name

_OF_A_PROBLEM = [*(name for name in having_role(Role.PROBLEM) if name != "parameters"), "m", "regime"]


def ids_of(rows: Sequence[Row]) -> dict[Name, list[Value]]:
    """Return ``problem_id`` and ``variant_id`` for every row."""
    problems: list[Value] = [row.get("problem_id") for row in rows]
    variants: list[Value] = [row.get("variant_id") for row in rows]
    if not (all(problems) and all(variants)):
        problems = _filled(problems, list(map(_look_of_problem, rows)))
        variants = _filled(variants, list(map(likely_asked_for, rows)))
    return {"problem_id": problems, "variant_id": variants}


def one_minus_c(row: Row) -> float | None:
    """Return a row's 1 − c. Where that is not recorded, it is what was most likely typed."""
    recorded, c = row.get("one_minus_c"), row.get("c")
    if recorded is not None or not isinstance(c, int | float):
        return recorded
    if c < 0.9999:
        return float(f"{1 - c:.15g}")
    shortest_first = (float(f"{1 - c:.{digits}e}") for digits in range(17))
    return next((gap for gap in shortest_first if 1 - gap == c), 1 - c)


def likely_asked_for(row: Row) -> Hashable:
    """Return a row's settings that the problem did not decide, as a general one does shift and stop."""
    of_transport = (row.get("shift"), row.get("stop")) if row.get("alpha") is not None else ()
    return row["method"], row.get("options"), row.get("residual_formula"), of_transport


def _look_of_problem(row: Row) -> Hashable:
    """Return all that a row's cells say of its problem."""
    parameters = parse_options(row.get("parameters")).items()
    by_name = frozenset((name, x if isinstance(x, Hashable) else str(x)) for name, x in parameters)
    return tuple(map(cells(row).get, _OF_A_PROBLEM)), one_minus_c(row), by_name


def _filled(ids: list[Value], looks: Sequence[Hashable]) -> list[Value]:
    """Give each row without an id that of the rows that look like it, if they agree, and else a new one."""
    known: dict[Hashable, set[Value]] = defaultdict(set)
    for found, look in zip(ids, looks, strict=True):
        known[look] |= {found} - {None}
    guessed = {
        look: found.pop() if len(found) == 1 else f"guess {k}"
        for k, (look, found) in enumerate(known.items())
    }
    return [found or guessed[look] for found, look in zip(ids, looks, strict=True)]
