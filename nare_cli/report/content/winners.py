"""The one rule for winning, which tables and profiles share."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...base.columns import Row
from ...base.limits import doubts_the_norm
from ...base.options import bundle_of
from ...experiments.row import starts_beyond_zero
from ...solving.kernels import CUBIC_DENSE_UP_TO
from .competitors import short_names
from .differences import is_direct
from .frame import Frame, built_in_method, is_numeric
from .names import TIMES, Name
from .text import Text, listed
from .wording import texts

PASSED_OVER = "A better number is passed over where its result's error is in doubt."

WITHIN_NOISE = "A time is not marked where its lead may be noise."

# One method's times differ by up to this factor, with where its arrays lie and what else the machine does.
_NOISE = 1.5
# A single run may also lose the processor for about this many seconds. Of several, some will not.
_INTERRUPTION = 0.01

_OTHER_KERNEL = (
    f"Above n = {CUBIC_DENSE_UP_TO}, a cubic method that did not run dense does not compete in time with "
    "dense ones."
)


class Contest(NamedTuple):
    """Who entered and who may win, when one problem's results are compared in one cost.

    Each result is known by its index in the frame.
    """

    entrants: list[int]
    finished: dict[int, float]  # the costs of those that converged
    costs: dict[int, float]  # and of those among them that may win
    objection: str = ""  # why some results, or all, are no entrants

    @property
    def passed_over(self) -> list[int]:
        """The results that may not win, although their cost is less than that of any that may."""
        least = min(self.costs.values(), default=-math.inf)
        return [k for k, cost in self.finished.items() if cost < least]


def is_a_cost(name: Name) -> bool:
    return name in ("iterations", "flops") or name in TIMES or bundle_of(name) == "counters"


def is_counted(name: Name) -> bool:
    """Whether a cost is one that only some methods have."""
    return name == "flops" or bundle_of(name) == "counters"


def is_in_doubt(row: Row) -> bool:
    return bool(row.get("warning")) and doubts_the_norm((row.get("warning_kinds") or "").split())


def contest(frame: Frame, cost: Name, indices: Sequence[int]) -> Contest:
    """Compare these results in one cost. One may win if it converged and its error is in no doubt."""
    rows, numbers = frame.rows, frame.values(cost)
    entrants = [k for k in indices if rows[k]["status"] != "skipped" and _has_the_cost(frame, cost, k)]
    entrants, objection = _with_comparable_times(frame, entrants) if cost in TIMES else (entrants, "")
    converged = (k for k in entrants if rows[k]["status"] == "converged")
    finished = {k: x for k in converged if is_numeric(x := numbers[k]) and x < math.inf}
    is_unsolved = frame.values("#mostly_unsolved")
    costs = {k: number for k, number in finished.items() if not (is_in_doubt(rows[k]) or is_unsolved[k])}
    return Contest(entrants, finished, costs, objection)


def _has_the_cost(frame: Frame, cost: Name, index: int) -> bool:
    """Whether a result has this cost at all. A direct method has no iterations, for example."""
    if cost == "iterations":
        return not is_direct(frame.rows[index])
    return not is_counted(cost) or frame.values(cost)[index] is not None


def _with_comparable_times(frame: Frame, indices: list[int]) -> tuple[list[int], str]:
    """Return the results whose times were taken alike, and why any others were not."""
    if len(meanings := {str(frame.values("#seconds_differ")[k]) for k in indices}) > 1:
        return [], f"Times do not compete where some {min(meanings - {''})}."
    spared = _spared_the_dense_kernel(frame, indices)
    return [k for k in indices if k not in spared], _OTHER_KERNEL if spared else ""


def _spared_the_dense_kernel(frame: Frame, indices: list[int]) -> list[int]:
    """Return those of nare's results that would have run dense beside a user's method, but for their size."""
    methods = {k: built_in_method(frame.rows[k]) for k in indices}
    kernels = frame.values("kernel")
    if all(methods.values()) or all(kernels[k] != "dense" for k in indices):
        return []
    return [
        k
        for k, method in methods.items()
        if method
        and (method.dense_form or method).family.cubic
        and kernels[k] != "dense"
        and (frame.rows[k]["n"] or 0) > CUBIC_DENSE_UP_TO
    ]


def leads_beyond_noise(frame: Frame, cost: Name, found: Contest) -> bool:
    """Return whether the least time would still be the least, had it taken as much longer as noise can."""
    if not found.costs:
        return True
    leader = min(found.costs, key=found.costs.__getitem__)
    least = frame.numbers("seconds_min" if cost == "seconds" else cost)
    for rival in found.costs.keys() - {leader}:
        if (frame.numbers("repeats")[rival] or 1) > 1:
            at_best = min(found.costs[rival], least[rival] or math.inf)
        else:
            at_best = found.costs[rival] - _INTERRUPTION
        if not _NOISE * found.costs[leader] < at_best:
            return False
    return True


def won_by_a_start(frame: Frame, found: Contest) -> list[int]:
    """Return the user's results that would lead in iterations only by the step that their start may hide.

    A method whose first iterate is not zero may have left X₀ out. That decides if it wins alone by one step,
    or ties with a rival that did start at zero.
    """
    least = min(found.costs.values(), default=math.inf)
    leaders = [k for k, cost in found.costs.items() if cost == least]
    if len(leaders) == 1:
        is_close = any(least < cost <= least + 1 for cost in found.costs.values())
    else:
        is_close = any(frame.rows[k].get("zero_start") for k in leaders)
    return [k for k in leaders if is_close and starts_beyond_zero(frame.rows[k])]


def on_starts(frame: Frame, indices: Sequence[int]) -> Text:
    """Return a sentence for a caption on the results that ``won_by_a_start`` has found, if any."""
    if not indices:
        return ()
    names, methods = short_names(frame), texts(frame, "method")
    who = listed(dict.fromkeys(names[k] or methods[k] for k in indices))
    return (
        "The first iterate of ",
        *who,
        " is not zero and counts as step 0, so it does not win by one step.",
    )
