"""A generator with cells left out: zeros that a spreadsheet has left blank, or the whole diagonal."""

import math
from collections.abc import Sequence
from os import PathLike
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.digits import LARGEST_MISS
from ...base.errors import InputError, quoted
from ...base.expressions import EPS
from ..text import plain_number
from .cells import is_missing
from .delimited import NumberTable
from .grid import CellGrid, CellRow
from .numbers import digits_of

# What stands for a cell such as NA, which only the diagonal may have. Its sign shows where it has landed.
_FOR_A_GAP = "-0"


class Blank(NamedTuple):
    """A cell without a number. Its line and column count from 1."""

    line: int
    column: int
    text: str  # such as NA, or nothing


def with_zeros(grid: CellGrid) -> tuple[CellGrid, list[Blank]]:
    """Return the grid with 0 for each cell among its numbers that has none, and those cells."""
    if not any(row.blanks or any(map(_is_a_gap, row.cells)) for row in grid.rows):
        return grid, []
    numeric = [row for row in grid.rows if any(map(plain_number, row.cells))]
    columns = {k for row in numeric for k, cell in enumerate(row.cells) if plain_number(cell)}
    lines, may_have_a_corner = {row.line for row in numeric}, not _lack_their_diagonal(numeric)
    may_fill_words = _have_one_gap_each(numeric)
    headings: set[str] = set()
    rows, filled = [], []
    for row in grid.rows:
        cells = [*row.cells, *[""] * row.blanks][: max(len(row.cells), max(columns, default=0) + 1)]
        is_first = bool(numeric) and row is numeric[0]
        is_a_count = is_first and len(row.cells) == 1 and row.cells[0].isdecimal()
        is_absorbing = len(row.cells) == 1 and row.cells[0] in headings  # and so has only its label
        if (row.line in lines and not is_a_count) or is_absorbing:
            # The first line of numbers may be a header, with an empty corner.
            first = int(is_first and may_have_a_corner)
            gaps = {k for k, cell in enumerate(cells) if k >= first and k in columns and _is_a_gap(cell)}
            gaps = {k for k in gaps if may_fill_words or not cells[k]}
            filled += [Blank(row.line, k + 1, cells[k]) for k in sorted(gaps)]
            if gaps:
                row = row._replace(
                    cells=[(_FOR_A_GAP if x else "0") if k in gaps else x for k, x in enumerate(cells)]
                )
        elif len(row.cells) > 1:
            headings = set(row.cells)
        rows.append(row)
    return grid._replace(rows=rows), filled


def _is_a_gap(cell: str) -> bool:
    return not cell or (not cell[-1].isdigit() and is_missing(cell) and "inf" not in cell.lower())


def _have_one_gap_each(rows: list[CellRow]) -> bool:
    """Return whether cells such as NA stand as a diagonal does. Otherwise they are faults, or names."""
    with_gaps = [row.cells for row in rows if any(cell and _is_a_gap(cell) for cell in row.cells)]
    gaps = [[k for k, cell in enumerate(cells) if cell and _is_a_gap(cell)] for cells in with_gaps]
    if len(gaps) < max(2, len(rows) - 1) or any(len(places) != 1 for places in gaps):
        return False
    # Two gaps may be the name of one state: once in the header, and once beside its row.
    is_a_name = len(gaps) == 2 < len(rows) and with_gaps[0] is rows[0].cells
    return len({places[0] for places in gaps}) == len(gaps) and not is_a_name


def _lack_their_diagonal(rows: list[CellRow]) -> bool:
    """Return whether rows without labels lack their diagonal, and do not begin with a header's corner."""
    if not all(k >= len(row.cells) or _is_a_gap(row.cells[k]) for k, row in enumerate(rows)):
        return False
    across, down = rows[0].cells[1:] if rows else [], [row.cells[0] for row in rows[1:]]
    are_state_numbers = len(set(across)) == len(across) > 1 and all(map(str.isdecimal, across))
    return not (are_state_numbers and set(across) == set(down))


def completed(q: Array, table: NumberTable, filled: Sequence[Blank], path: str | PathLike[str]) -> Array:
    """Return Q with its diagonal, if that was left out. ``table`` is Q before its labels rearranged it.

    Raises InputError if any other cell is NA, or if empty ones are not shown to be zeros by their rows' sums.
    """
    gaps = [blank for blank in filled if blank.text]
    lacks_the_diagonal = q.shape[0] == q.shape[1] and len(filled) >= len(q) and not q.diagonal().any()
    if gaps and not (lacks_the_diagonal and len(gaps) == np.signbit(q.diagonal()).sum()):
        line, column, text = gaps[0]
        raise InputError(
            f"{path}, line {line}, column {column}: {quoted(text)} is not a finite number. Only the whole "
            "diagonal may be left out so"
        )
    if lacks_the_diagonal:
        return q - np.diag([math.fsum(row) for row in q.tolist()])
    _require_zero_sums(table, filled, path)
    return q


def _require_zero_sums(table: NumberTable, filled: Sequence[Blank], path: str | PathLike[str]) -> None:
    size = min(table.values.shape)  # a first row or column may number the states
    q, lines, digits = table.values[-size:, -size:], table.lines[-size:], digits_of(table)
    sizes = np.abs(q).max(axis=1)
    rounding = digits.units(q).sum(axis=1) / 2 if digits.last_place else 0.0  # whole numbers are exact
    allowed = np.minimum(rounding, LARGEST_MISS * sizes) + 4 * size * EPS * sizes
    if faulty := {lines[k] for k in np.flatnonzero(np.abs(q.sum(axis=1)) > allowed).tolist()}:
        line, column, _ = next((cell for cell in filled if cell.line in faulty), filled[0])
        raise InputError(
            f"{path}, line {line}, column {column}: the cell is empty. Empty cells are taken for 0 only if "
            f"every row then sums to zero, and line {line if line in faulty else min(faulty)} does not"
        )
