"""The one rule for winning, which tables and profiles share."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...base.columns import Role, Row
from ...base.limits import doubts_the_norm
from ...experiments.storing.old_formats import why_times_differ
from .differences import is_direct
from .frame import Frame
from .names import Name, with_role

TIMES = with_role(Role.TIME)
PASSED_OVER = "A better number is passed over where its result's error is in doubt."


class Contest(NamedTuple):
    """Among the results of one problem, in one cost. Each result is known by its place in the frame."""

    entrants: list[int]
    costs: dict[int, float]  # of those that may win
    passed_over: list[int]  # those that may not, and whose cost is less than any of these
    objection: str = ""  # why some results, or all, are no entrants


def is_in_doubt(row: Row) -> bool:
    return doubts_the_norm(row.get("warning") or "")


def contest(frame: Frame, cost: Name, places: Sequence[int]) -> Contest:
    """A result may win if it converged, and its error in the norm is not in doubt."""
    rows, numbers = frame.rows, frame.numbers(cost)
    entrants = [k for k in places if rows[k]["status"] != "skipped"]
    objection = ""
    if cost == "iterations":
        entrants = [k for k in entrants if not is_direct(rows[k])]
    elif cost in TIMES and (objection := why_times_differ([rows[k] for k in entrants])):
        entrants = []
    finished = {k: x for k in entrants if rows[k]["status"] == "converged" and (x := numbers[k]) is not None}
    costs = {k: number for k, number in finished.items() if not is_in_doubt(rows[k])}
    least = min(costs.values(), default=-math.inf)
    return Contest(entrants, costs, [k for k, number in finished.items() if number < least], objection)
