"""The cells of results: their values, and the marks that they have earned."""

import math
from collections.abc import Sequence

from ...base.columns import Role
from ...base.options import bundle_of
from ..content.frame import Frame
from ..content.names import TIMES, Name, with_role
from ..content.published import THEIRS
from ..content.tex import in_latex
from ..content.text import Measured, Term, Text, plain, words
from ..content.winners import (
    PASSED_OVER,
    WITHIN_NOISE,
    Contest,
    contest,
    is_a_cost,
    leads_beyond_noise,
    on_starts,
    won_by_a_start,
)
from ..content.wording import status_text
from .columns import column_cells
from .quantities import Quantity
from .table import Cell, Mark

_ACCURACIES = with_role(Role.ACCURACY)
# Measured columns that a result may well lack. It then has a dash.
_SOMETIMES: tuple[Name, ...] = (
    "observed_rate",
    "observed_order",
    "predicted_rate",
    "condition",
    "flops",
    "#speedup",
)
NOT_APPLICABLE = Cell((Measured("-"),))
# A relative residual or error below this is a few hundred roundings, and says nothing about the method.
_ROUNDING_LEVEL = 1e-13
# One that is at that level wins only if all others are above it by this factor.
_CLEARLY = 10
# What the word means that stands in the cell of a run that did not converge.
_FAILURES = {
    "failed": "stalled, raised an error or reached another solution",
    "breakdown": "met a singular system or overflowed",
    "max_iter": "reached its step limit",
}


def with_warnings(frame: Frame, cells: list[Cell]) -> list[Cell]:
    pairs = zip(cells, frame.values("warning"), strict=True)
    return [cell.marked(Mark.WARNING) if warning else cell for cell, warning in pairs]


def keeping(marks: frozenset[Mark], cells: list[Cell]) -> list[Cell]:
    return [cell._replace(marks=cell.marks & marks) for cell in cells]


def quantity_cells(frame: Frame, quantity: Quantity) -> list[Cell]:
    """Return a quantity's cell for each row, before any comparison."""
    if quantity.column and quantity.column in THEIRS.values():
        return [Cell((Measured(str(text)),) if text else ()) for text in frame.values(quantity.column)]
    usual = column_cells(frame, quantity.column) if quantity.column else [Cell()] * len(frame)
    if not (quantity.form or quantity.arithmetic):
        return usual
    numbers = [None if x == math.inf else x for x in quantity.numbers(frame)]
    are_whole = all(x is None or float(x).is_integer() for x in numbers)
    form = quantity.form or ("d" if are_whole else ".4g")
    return [
        cell if x is None else Cell(round(x) if form.endswith("d") else float(x), cell.marks, form)
        for x, cell in zip(numbers, usual, strict=True)
    ]


def compared_cells(
    frame: Frame, quantities: Sequence[Quantity], rivals: Sequence[list[int]], marks: frozenset[Mark]
) -> tuple[list[list[Cell]], list[Text]]:
    """Return the cells of each quantity, for a table that has no column of the status, and sentences on them.

    ``rivals`` are the groups of rows that compete.
    """
    columns = [quantity_cells(frame, quantity) for quantity in quantities]
    if frame.is_history:
        return columns, []
    _mark_the_warnings(frame, quantities, columns)
    columns = [keeping(marks, column) for column in columns]

    sentences: list[Text] = []
    by_a_start = []
    for quantity, column in zip(quantities, columns, strict=True):
        if quantity.column and can_win(quantity):
            for group in rivals:
                found = contest(frame, quantity.column, group)
                late = won_by_a_start(frame, found) if quantity.column == "iterations" else []
                is_noise = quantity.column in TIMES and not leads_beyond_noise(frame, quantity.column, found)
                shown = marks - {Mark.BEST} if late or is_noise else marks
                told = _mark_the_winners(found, column, quantity.column in _ACCURACIES, shown)
                sentences += map(words, [*told, WITHIN_NOISE if is_noise and Mark.BEST in marks else ""])
                by_a_start += late
    sentences.append(on_starts(frame, by_a_start))

    for k, status in enumerate(frame.statuses):
        cells = _as_its_status_demands(quantities, [column[k] for column in columns], str(status))
        sentences += _on_a_failure(quantities, cells, str(status))
        for column, cell in zip(columns, cells, strict=True):
            column[k] = cell
    return columns, list(filter(None, dict.fromkeys(sentences)))


def _mark_the_warnings(frame: Frame, quantities: Sequence[Quantity], columns: list[list[Cell]]) -> None:
    """Mark one cell of each result that has a warning."""
    for k, warning in enumerate(frame.values("warning")):
        if warning:
            column = columns[_bearer(quantities, [column[k] for column in columns])]
            column[k] = column[k].marked(Mark.WARNING)


def _as_its_status_demands(quantities: Sequence[Quantity], cells: list[Cell], status: str) -> list[Cell]:
    """Return one result's cells, with its failure shown, and a dash for each number that does not apply."""
    if status != "converged":
        cells = _unconverged(quantities, cells, status)
    if status not in ("converged", "max_iter"):  # such a row has no numbers at all
        return cells
    return [
        NOT_APPLICABLE if cell.value == () and may_not_apply(quantity) else cell
        for quantity, cell in zip(quantities, cells, strict=True)
    ]


def _on_a_failure(quantities: Sequence[Quantity], cells: list[Cell], status: str) -> list[Text]:
    """Return the sentence that explains a status, if that stands in place of a number in these cells."""
    pairs = zip(quantities, cells, strict=True)
    entries = [plain(cell.text) for quantity, cell in pairs if quantity.column != "status"]
    if status not in _FAILURES or status not in entries:
        return []
    entry = Term(f"'{status}'", f"“{in_latex(status_text(status))}”")
    return [("An entry ", entry, f" is a run that {_FAILURES[status]}.")]


def _bearer(quantities: Sequence[Quantity], cells: list[Cell]) -> int:
    """Return which of a result's cells takes the mark of its warning: the error, or else the first result."""

    def rank(q: int) -> tuple[bool, bool, bool]:
        return cells[q].value == (), quantities[q].column != "error", not can_win(quantities[q])

    return min(range(len(cells)), key=rank)


def can_win(quantity: Quantity) -> bool:
    """Whether less of it is better."""
    return quantity.column is not None and (is_a_cost(quantity.column) or quantity.column in _ACCURACIES)


def _mark_the_winners(
    found: Contest, cells: list[Cell], is_an_accuracy: bool, marks: frozenset[Mark]
) -> list[str]:
    """Mark the winners of a contest, and return what a reader must be told of it."""
    winners, sentences = _winners(found, cells, is_an_accuracy), [found.objection]
    for k in winners if Mark.BEST in marks else ():
        cells[k] = cells[k].marked(Mark.BEST)
    # Whatever the marks, a reader must see why the least number is not the winner.
    for k in found.passed_over:
        if _as_displayed(cells[k]) < min(_as_displayed(cells[j]) for j in found.costs) and (
            winners or not is_an_accuracy
        ):
            cells[k] = cells[k].marked(Mark.WARNING)
            sentences.append(PASSED_OVER)
    return sentences


def may_not_apply(quantity: Quantity) -> bool:
    """Whether only some methods, or some runs, have it."""
    return quantity.column is None or bool(bundle_of(quantity.column)) or quantity.column in _SOMETIMES


def _is_measured(quantity: Quantity) -> bool:
    name = quantity.column
    return name is None or is_a_cost(name) or name in (*_ACCURACIES, *_SOMETIMES)


def _unconverged(quantities: Sequence[Quantity], cells: list[Cell], status: str) -> list[Cell]:
    """The cells of one result, changed so that it cannot pass for a success."""
    pairs = list(zip(quantities, cells, strict=True))
    if status == "max_iter":
        marked = [
            x.marked(Mark.LIMIT) if q.column and is_a_cost(q.column) and x.value != () else x
            for q, x in pairs
        ]
        says_so = marked != cells or any(q.column == "status" for q in quantities)
        if says_so:
            return marked
    else:
        cells = [Cell() if _is_measured(quantity) else cell for quantity, cell in pairs]
    # The word goes where a number was expected, and not among the options.
    index = next((q for q, each in enumerate(quantities) if can_win(each) and not may_not_apply(each)), 0)
    return [*cells[:index], Cell(status_text("-" if status == "skipped" else status)), *cells[index + 1 :]]


def _as_displayed(cell: Cell) -> float:
    return float(plain(cell.text).replace(",", "").rstrip("%"))


def _winners(found: Contest, cells: list[Cell], is_an_accuracy: bool) -> list[int]:
    """Return the indices of the winners, judged by the numbers as they are displayed."""
    shown = {k: _as_displayed(cells[k]) for k in found.costs}
    if not shown:
        return []
    least, *others = sorted(shown.values())
    stands_clear = bool(others) and others[0] > _CLEARLY * _ROUNDING_LEVEL
    if is_an_accuracy and least < _ROUNDING_LEVEL and not stands_clear:
        return []
    winners = [k for k, value in shown.items() if value == least]
    return winners if 2 * len(winners) <= len(found.entrants) else []  # where most tie, a mark says little
