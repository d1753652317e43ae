"""The layout of Chiang and Lin's table, with their figures beside ours."""

from ...base.columns import Row
from ..content.frame import Frame
from ..content.names import Name
from ..content.text import Measured, plain, words
from ..content.wording import heading, texts
from ..published import STEP_LIMIT, TABLE1
from .results import column_cells, keeping, with_warnings
from .table import Cell, Line, Mark, Table

AXES: tuple[Name, ...] = ("method", "shift", "n")
_THEIR_PROBLEM = (0, (1, 0), "composite")

_Published = tuple[float, int] | None


def paper(frame: Frame, marks: frozenset[Mark]) -> list[Table]:
    """A table for each method: rows n, columns shift, cells residual (iterations)."""
    is_theirs = set(frame.keys(["alpha", "c", "quadrature"])) == {_THEIR_PROBLEM}
    known: dict[object, _Published] = {key: cell for key, cell in TABLE1.items() if is_theirs}
    published = {k: known[key] for k, key in enumerate(frame.keys(AXES)) if key in known}
    tables = []
    for places in frame.groups(["method"]).values():
        theirs = {j: published[k] for j, k in enumerate(places) if k in published}
        tables.append(_of_one_method(frame.only(places), theirs, marks))
    legend = (
        "Each entry is the residual, with the iterations in brackets, or * at the step limit. The error is "
        "the true relative one."
    )
    tables[-1].legend = [words(legend)]
    if published:
        matches = sum(_matches(frame.rows[k], cell) for k, cell in published.items())
        tables[-1].notes = [
            f"{matches} of {len(published)} cells match the published iteration count or step limit."
        ]
    return tables


def _of_one_method(frame: Frame, published: dict[int, _Published], marks: frozenset[Mark]) -> Table:
    method, shifts, sizes = str(frame.values("method")[0]), frame.values("shift"), texts(frame, "n")
    kinds = {
        "nare": dict(enumerate(map(_ours, frame.rows, keeping(marks, column_cells(frame, "residual"))))),
        "paper": {k: _theirs(cell) for k, cell in published.items()},
        "error": dict(enumerate(keeping(marks, with_warnings(frame, column_cells(frame, "error"))))),
    }
    across, lines = list(dict.fromkeys(shifts)), []
    for places in frame.groups(["n"]).values():
        for kind, cells in kinds.items():
            if found := {shifts[k]: cells[k] for k in places if k in cells}:
                labels = [Cell(sizes[places[0]] if kind == "nare" else ()), Cell(words(kind))]
                lines.append(
                    Line([*labels, *(found.get(x, Cell()) for x in across)], opens_group=kind == "nare")
                )
    headers = [words(f"{method.upper()}, {'no' if shift == 'none' else shift} shift") for shift in across]
    return Table([heading(frame, "n"), (), *headers], lines, keys=2, label=plain(texts(frame, "method")[0]))


def _ours(row: Row, residual: Cell) -> Cell:
    if row["status"] == "max_iter":
        return Cell((Measured(f"* (>{_steps(row)})"),))
    if row["status"] != "converged":
        return Cell(words(str(row["status"])))
    return Cell((Measured(f"{plain(residual.text)} ({row['iterations']})"),), residual.marks)


def _steps(unfinished: Row) -> int:
    return unfinished.get("max_iter") or unfinished["iterations"] or 0


def _theirs(cell: _Published) -> Cell:
    return Cell((Measured(f"* (>{STEP_LIMIT})" if cell is None else f"{cell[0]:.1e} ({cell[1]})"),))


def _matches(row: Row, cell: _Published) -> bool:
    if cell is None:
        return row["status"] == "max_iter" and _steps(row) >= STEP_LIMIT
    return row["status"] == "converged" and row["iterations"] == cell[1]
