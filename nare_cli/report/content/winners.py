"""The one rule for winning, which tables and profiles share."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...base.columns import Role, Row
from ...base.limits import doubts_the_norm
from ...base.options import bundle_of
from ...experiments.storing.old_formats import why_times_differ
from ...solving.kernels import CUBIC_DENSE_UP_TO
from .differences import is_direct
from .frame import Frame, built_in_method
from .names import Name, with_role

TIMES = with_role(Role.TIME)
PASSED_OVER = "A better number is passed over where its result's error is in doubt."


_OTHER_KERNEL = (
    f"Above n = {CUBIC_DENSE_UP_TO}, a cubic method that did not run dense does not compete in time with "
    "dense ones."
)


class Contest(NamedTuple):
    """Among the results of one problem, in one cost. Each result is known by its place in the frame."""

    entrants: list[int]
    costs: dict[int, float]  # of those that may win
    passed_over: list[int]  # those that may not, and whose cost is less than any of these
    objection: str = ""  # why some results, or all, are no entrants


def is_a_cost(name: Name) -> bool:
    return name == "iterations" or name in TIMES or bundle_of(name) == "counters"


def is_in_doubt(row: Row) -> bool:
    return bool(row.get("warning")) and doubts_the_norm((row.get("warning_kinds") or "").split())


def contest(frame: Frame, cost: Name, places: Sequence[int]) -> Contest:
    """A result may win if it converged, and its error in the norm is not in doubt."""
    rows, numbers = frame.rows, frame.numbers(cost)
    entrants = [k for k in places if rows[k]["status"] != "skipped"]
    objection = ""
    if cost == "iterations":
        entrants = [k for k in entrants if not is_direct(rows[k])]
    elif bundle_of(cost) == "counters":
        entrants = [k for k in entrants if numbers[k] is not None]
    elif cost in TIMES and (objection := why_times_differ([rows[k] for k in entrants])):
        entrants = []
    elif cost in TIMES and (spared := _spared_the_dense_kernel(frame, entrants)):
        entrants, objection = [k for k in entrants if k not in spared], _OTHER_KERNEL
    finished = {k: x for k in entrants if rows[k]["status"] == "converged" and (x := numbers[k]) is not None}
    costs = {k: number for k, number in finished.items() if not is_in_doubt(rows[k])}
    least = min(costs.values(), default=-math.inf)
    return Contest(entrants, costs, [k for k, number in finished.items() if number < least], objection)


def _spared_the_dense_kernel(frame: Frame, places: list[int]) -> list[int]:
    """Beside a user's method, those of nare's that would have run dense, but for their size."""
    methods = {k: built_in_method(frame.rows[k]) for k in places}
    kernels = frame.values("kernel")
    if all(methods.values()) or all(kernels[k] != "dense" for k in places):
        return []
    return [
        k
        for k, method in methods.items()
        if method
        and (method.dense_form or method).family.cubic
        and kernels[k] != "dense"
        and frame.rows[k]["n"] > CUBIC_DENSE_UP_TO
    ]
