"""The cells of results: their values, and the marks that they have earned."""

from collections.abc import Sequence
from itertools import product

from ...base.columns import COLUMNS, Role
from ..content.differences import RULE, affected_by
from ..content.frame import Frame
from ..content.names import Found, Name, with_role
from ..content.text import plain, words
from ..content.winners import PASSED_OVER, TIMES, Contest, contest
from ..content.wording import texts
from .table import Cell, Mark

_ACCURACIES = with_role(Role.ACCURACY)
# Measured columns, for each of which less is better.
COSTS = with_role(Role.COST, Role.ACCURACY, Role.TIME)
# A relative residual or error below this is a few hundred roundings, and says nothing about the method.
_ROUNDING_LEVEL = 1e-13
# One that is at that level wins only if all others are above it by this factor.
_CLEARLY = 10
# The words that stand in the cell of a run that did not converge.
_FAILURES = {
    "failed": "An entry 'failed' is a run that stalled, raised an error or reached another solution.",
    "breakdown": "An entry 'breakdown' is a run that met a singular system or overflowed.",
    "max_iter": "An entry 'max_iter' is a run that reached its step limit.",
}


def column_cells(frame: Frame, name: Name, digits: int = 4) -> list[Cell]:
    """Results are rounded. A setting is left empty where it had no effect."""
    if name not in COLUMNS or not COLUMNS[name].format:
        having = set(affected_by(frame, name)) if name in RULE else range(len(frame))
        return [Cell(text if k in having else ()) for k, text in enumerate(texts(frame, name, digits))]
    numbers = frame.numbers(name)
    form = _time_form(numbers) if name in TIMES else COLUMNS[name].format
    cells = [Cell() if x is None else Cell(x, form=form) for x in numbers]
    is_exact = [kind in ("exact", None) for kind in frame.values(Found(f"{name}_kind"))]
    return [
        cell if exact or cell.value == () else cell.marked(Mark.ESTIMATE)
        for cell, exact in zip(cells, is_exact, strict=True)
    ]


def _time_form(values: list[float | None]) -> str:
    """Four decimals, or five where the quickest would have one digit."""
    return ".5f" if min(filter(None, values), default=1) < 1e-3 else ".4f"


def with_warnings(frame: Frame, cells: list[Cell]) -> list[Cell]:
    pairs = zip(cells, frame.values("warning"), strict=True)
    return [cell.marked(Mark.WARNING) if warning else cell for cell, warning in pairs]


def keeping(marks: frozenset[Mark], cells: list[Cell]) -> list[Cell]:
    return [cell._replace(marks=cell.marks & marks) for cell in cells]


def compared_cells(
    frame: Frame, quantities: Sequence[Name], rivals: Sequence[list[int]], marks: frozenset[Mark]
) -> tuple[dict[Name, list[Cell]], list[str]]:
    """For a table that has no column of the status: its cells, and sentences that explain them.

    ``rivals`` are the groups of rows that compete.
    """
    cells = {name: column_cells(frame, name) for name in quantities}
    if frame.is_history:
        return cells, []
    bearer = "error" if "error" in quantities else quantities[0]
    cells[bearer] = with_warnings(frame, cells[bearer])
    cells = {name: keeping(marks, column) for name, column in cells.items()}
    sentences = []
    for name, group in product([name for name in quantities if name in COSTS], rivals):
        column, found = cells[name], contest(frame, name, group)
        winners = _winners(found, column, name in _ACCURACIES)
        for k in winners if Mark.BEST in marks else ():
            column[k] = column[k].marked(Mark.BEST)
        # Whatever the marks, a reader must see why the least number is not the winner.
        for k in found.passed_over if winners else ():
            if _as_displayed(column[k]) < _as_displayed(column[winners[0]]):
                column[k] = column[k].marked(Mark.WARNING)
                sentences.append(PASSED_OVER)
        sentences.append(found.objection)
    for k, status in enumerate(frame.statuses):
        if status != "converged":
            for name, cell in _unconverged(
                {name: cells[name][k] for name in quantities}, str(status)
            ).items():
                cells[name][k] = cell
                sentences.append(_FAILURES.get(plain(cell.text), ""))
    return cells, list(filter(None, dict.fromkeys(sentences)))


def _unconverged(cells: dict[Name, Cell], status: str) -> dict[Name, Cell]:
    """The cells of one result, changed so that it cannot pass for a success."""
    first = next(iter(cells))
    if status == "max_iter":
        bounds = {
            name: cell.marked(Mark.LIMIT) for name, cell in cells.items() if name in ("iterations", *TIMES)
        }
        return bounds or ({} if "status" in cells else {first: Cell(words(status))})
    emptied = {name: Cell() for name in cells if name in COSTS}
    return emptied | {first: Cell(words("-" if status == "skipped" else status))}


def _as_displayed(cell: Cell) -> float:
    return float(format(cell.value, cell.form))


def _winners(found: Contest, cells: list[Cell], is_an_accuracy: bool) -> list[int]:
    """As the numbers are displayed."""
    shown = {k: _as_displayed(cells[k]) for k in found.costs}
    if not shown:
        return []
    least, *others = sorted(shown.values())
    stands_clear = bool(others) and others[0] > _CLEARLY * _ROUNDING_LEVEL
    if is_an_accuracy and least < _ROUNDING_LEVEL and not stands_clear:
        return []
    winners = [k for k, value in shown.items() if value == least]
    return winners if 2 * len(winners) <= len(found.entrants) else []  # where most tie, a mark says little
