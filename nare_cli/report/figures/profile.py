"""Dolan and Moré's performance profile.

For each method, it shows the share of the problems that it solves within a factor τ of the least cost.
"""

from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.columns import Role
from ...base.errors import InputError
from ...base.expressions import EPS
from ..content.competitors import as_asked_for
from ..content.differences import differing, direct_competitors, is_direct, is_of_problem
from ..content.frame import Frame
from ..content.names import UNNAMED, Name, with_role, without
from ..content.text import Text, joined, plain, words
from ..content.winners import (
    PASSED_OVER,
    Contest,
    contest,
    is_counted,
    is_in_doubt,
    on_starts,
    won_by_a_start,
)
from ..content.wording import heading
from .axes import axis_for, label_of
from .chart import Chart, Limits, Panel, Points, Series
from .grouping import MOST_LINES, explain, named_groups, variant_columns
from .options import AxisOptions, FigureOptions
from .views import View

# The axis runs on by this power of the largest ratio, so that the last step shows.
_MARGIN = 1.08
_TOP = 1.03  # so that a line at 1 stands clear of the frame


def profile(frame: Frame, view: View, options: FigureOptions) -> Chart:
    """Return a performance profile. A result that may not win has not solved its problem."""
    frame, notes = _with_the_cost(frame, view.y)
    asked = as_asked_for(frame)
    keys = without(differing(asked), view.y)
    problems = [key for key in keys if is_of_problem(frame, key)]
    variants = variant_columns(asked, without(keys, *problems), problems)
    if asked.count([*problems, *variants]) < len(frame):
        notes.append("Some rows have the very same settings, and of those the last counts.")
    labels, methods = _that_ran(asked, variants)
    contests, caveat = _fair_contests(frame, view.y)
    floor = EPS if view.y in with_role(Role.ACCURACY) else 0.0
    by_a_start = (
        [k for each in contests for k in won_by_a_start(frame, each)] if view.y == "iterations" else []
    )
    for each in contests:
        _add_the_hidden_step(each, by_a_start)
    panel = _panel(_ratios(_costs(contests, methods, floor)), label_of(frame, view.y), options)
    caveats = joined(" ", [words(caveat), on_starts(frame, by_a_start)])
    chart = Chart(view.name, [[panel]], labels, caveat=caveats, notes=notes)
    return explain(chart, frame, [variants, problems], options, [view.y])


def _add_the_hidden_step(found: Contest, by_a_start: list[int]) -> None:
    """Make a tie of a lead that one of these results has only by the step that its start may hide."""
    for k in found.costs.keys() & by_a_start:
        found.costs[k] = min(cost for other, cost in found.costs.items() if other != k)


def _with_the_cost(frame: Frame, cost: Name) -> tuple[Frame, list[str]]:
    """Return the rows of the methods that have this cost, and notes on those left out or in doubt."""
    notes: list[str] = []
    if cost == "iterations":
        frame, notes = _without_direct_results(frame)
    if is_counted(cost) and len(counting := _that_keep(frame, cost)) < len(frame):
        frame = frame.take(counting)
        notes.append("Methods that do not keep this counter are left out.")
    if doubtful := sum(map(is_in_doubt, frame.rows)):
        notes.append(f"Results whose error is in doubt count as unsolved: {doubtful} of {len(frame)}.")
    numbers = [number for number in frame.numbers(cost) if number is not None]
    if min(numbers, default=-1) < 0:
        name = plain(heading(frame, cost))
        raise InputError(f"a profile needs a positive cost, which {name} does not hold", "y")
    return frame, notes


def _without_direct_results(frame: Frame) -> tuple[Frame, list[str]]:
    """Return the rows that can be compared in iterations, and notes on the others.

    Where an iteration of the user's started at the solution, it has neither won nor failed. That problem is
    left out for all.
    """
    notes = []
    if direct := direct_competitors(frame):
        frame = frame.take(k for k, each in enumerate(frame.values("#competitor")) if each not in direct)
        notes.append("Direct methods have no iterations, and are left out.")
    problems = frame.values("#problem")
    if unfair := {problems[k] for k, row in enumerate(frame.rows) if is_direct(row)}:
        frame = frame.take(k for k, each in enumerate(problems) if each not in unfair)
        notes.append(f"Problems that a method of yours solved in 0 iterations are left out: {len(unfair)}.")
    return frame, notes


def _fair_contests(frame: Frame, cost: Name) -> tuple[list[Contest], str]:
    """Return a contest for each problem whose results can be compared, and what a reader must be told."""
    contests = [contest(frame, cost, indices) for indices in frame.groups(["#problem"]).values()]
    objections = list(dict.fromkeys(each.objection for each in contests if each.objection))
    fair = [each for each in contests if not each.objection]
    if not fair:
        raise InputError(f"no problem is left. {objections[0]}".rstrip("."), "y")
    caveats = [f"{objection} Those problems are left out." for objection in objections]
    if any(each.passed_over for each in fair):
        caveats.append(PASSED_OVER)
    return fair, " ".join(caveats)


def _that_keep(frame: Frame, counter: Name) -> list[int]:
    """The rows of the competitors that have this counter on some problem."""
    competitors, values = frame.values("#competitor"), frame.values(counter)
    keeping = {each for each, value in zip(competitors, values, strict=True) if value is not None}
    return [k for k, each in enumerate(competitors) if each in keeping]


def _that_ran(frame: Frame, variants: list[Name]) -> tuple[list[Text], list[list[int]]]:
    """The label and the rows of each method, unless all its cases were skipped."""
    labels, methods = [], []
    for label, indices in named_groups(frame, variants, MOST_LINES):
        if any(frame.rows[k]["status"] != "skipped" for k in indices):
            labels.append(label)
            methods.append(indices)
    return labels, methods


def _panel(ratios: Array, cost: Text, options: FigureOptions) -> Panel:
    end = max(2.0, ratios.max(initial=1.0, where=np.isfinite(ratios))) ** _MARGIN
    series = [Series(entry, _steps(row, end), "steps") for entry, row in enumerate(ratios)]
    x_options, y_options = _or(options.x, "log", (1.0, end)), _or(options.y, "linear", (None, _TOP))
    x_axis = axis_for(UNNAMED, (*cost, ", as a multiple of the best"), np.array([1.0, end]), x_options, "x")
    y_axis = axis_for(UNNAMED, words(f"share of {ratios.shape[1]} problems"), np.array([0.5]), y_options, "y")
    return Panel((), x_axis, y_axis, series)


def _or(options: AxisOptions, scale: str, limits: Limits) -> AxisOptions:
    """Return the options for an axis, with this scale and these limits where the user has asked for none."""
    low, high = (
        usual if asked is None else asked for asked, usual in zip(options.limits, limits, strict=True)
    )
    return replace(options, scale=options.scale or scale, limits=(low, high))


def _costs(contests: list[Contest], methods: list[list[int]], floor: float) -> Array:
    """Return the cost of each method on each problem. It is infinite where the problem was not solved.

    Below ``floor``, a cost is luck.
    """
    method_of = {k: i for i, indices in enumerate(methods) for k in indices}
    costs = np.full((len(methods), len(contests)), np.inf)
    for j, found in enumerate(contests):
        for k, cost in found.costs.items():
            costs[method_of[k], j] = max(cost, floor)
    return costs


def _ratios(costs: Array) -> Array:
    """Return each cost as a multiple of the best for its problem.

    Where the best took no step at all, its start counts as one, and so does that of the others.
    """
    costs = costs + (costs.min(axis=0) == 0)
    best = costs.min(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.isinf(costs), np.inf, np.where(costs == best, 1.0, costs / best))


def _steps(ratios: Array, end: float) -> Points:
    """Return the corners of a profile's line. Each share holds from its point up to the next."""
    corners = np.unique(np.concatenate([[1.0, end], ratios[np.isfinite(ratios)]]))
    return Points(corners, np.searchsorted(np.sort(ratios), corners, side="right") / ratios.size)
