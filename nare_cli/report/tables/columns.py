"""The cells of one column, before any comparison. A single solve needs no more, and so starts quickly."""

import math

from ...base.columns import COLUMNS
from ...base.options import bundle_of
from ..content.differences import STOPPING, affected_by
from ..content.frame import Frame
from ..content.names import TIMES, Found, Name, without
from ..content.text import Math
from ..content.wording import texts
from .table import Cell, Mark


def column_cells(frame: Frame, name: Name, digits: int = 4) -> list[Cell]:
    """Return the cells of one column. Results are rounded. A setting is left empty where it had no effect."""
    if name == "#speedup" or bundle_of(name) == "counters":
        form = ".2f" if name == "#speedup" else ".4g"
        return [_number_cell(x, "d" if isinstance(x, int) else form) for x in frame.numbers(name)]
    if name not in COLUMNS or not COLUMNS[name].format:
        having = set(affected_by(frame, name)) if name in STOPPING else range(len(frame))
        return [Cell(text if k in having else ()) for k, text in enumerate(texts(frame, name, digits))]
    numbers = frame.numbers(name)
    form = _time_form(numbers) if name in TIMES else COLUMNS[name].format
    cells = [_number_cell(x, form) for x in numbers]
    is_exact = [kind in ("exact", "proved", None) for kind in frame.values(Found(f"{name}_kind"))]
    return [
        cell if exact or cell.value == () else cell.marked(Mark.ESTIMATE)
        for cell, exact in zip(cells, is_exact, strict=True)
    ]


def _number_cell(number: float | None, form: str) -> Cell:
    """Return the cell of a number. A median may be infinite, or halfway between two counts."""
    if number is None:
        return Cell()
    if number == math.inf:
        return Cell((Math("inf", r"\infty"),))
    return Cell(number, form=".1f" if form == "d" and isinstance(number, float) else form)


def _time_form(values: list[float | None]) -> str:
    """Return the format for some times: four decimals, or five where the quickest would have one digit."""
    return ".5f" if min(filter(None, values), default=1) < 1e-3 else ".4f"


def counts(frame: Frame) -> list[Name]:
    """Return the flops, if any row has them, and the counters besides that one."""
    counters = frame.members("counters")
    return ["flops", *without(counters, Found("counters.flops"))] if frame.has("flops") else counters
