"""The tables of text in a folder, one for each array, read with their labels.

Each file is split into a grid once. The names of the states are found by their places in the square matrices,
and are marked wherever they stand. Each grid then gives its numbers, and the labels align those.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .containers.archives import blaming
from .state_names import SQUARES, STATES, VECTORS
from .tables.blanks import Blank, completed, with_zeros
from .tables.cells import is_word
from .tables.delimited import NumberTable, numbers_of
from .tables.grid import CellGrid, TextLine, grid_of, lines_of, refusing_broken_quotes
from .tables.labels import can_have_its_shape, in_one_order, states_of_vector
from .tables.numbers import GROWTH, MAX_BYTES, QUICK_FROM, read_quickly
from .tables.separators import separator_among_labels
from .tables.states import names_in_square, names_in_vector, names_with_spaces, with_labels, with_names_joined
from .tables.transitions import Transitions, as_generator, read_transitions
from .text import plain_number, read_text, size_within

# The names of the states of Q, or of A and of D.
_Names = dict[str, Sequence[str]]


class Folder(NamedTuple):
    arrays: dict[str, Any]
    tables: dict[str, NumberTable]  # that some of them came from
    states: Sequence[str]  # the names of Q's, if the files have any
    notes: list[str]


def read_tables(files: Mapping[str, Path], others: Mapping[str, Any]) -> Folder:
    """Read the text files of a folder, one for each array. ``others`` are the arrays of its other files."""
    sizes = {key: len(np.atleast_2d(array)) for key, array in others.items() if key in SQUARES}
    split = _Split(sizes)
    for key in (key for key in STATES if key in files and key not in others):  # the square ones first
        with blaming(files[key]), refusing_broken_quotes(files[key]):
            split.add(key, files[key])

    tables, notes = dict(split.tables), list[str]()
    if split.transitions:
        sizes["Q"] = len(split.names["Q"])
    for key, grid in split.grids.items():
        with blaming(files[key]):
            tables[key] = numbers_of(_labelled(key, grid, split.names, sizes), files[key])
        if key in SQUARES:
            sizes[key] = min(tables[key].values.shape)
    if split.transitions:
        labels, size = (
            states_of_vector(tables["rates"]) if "rates" in tables else ((), np.size(others["rates"]))
        )
        tables["Q"], notes = as_generator(split.transitions, labels, size)
    arrays, states, on_order = in_one_order(tables, others, files)
    if split.blanks:
        arrays["Q"] = completed(arrays["Q"], tables["Q"], split.blanks, files["Q"])
    return Folder(arrays, tables, states, notes + on_order)


class _Split:
    """The files of a folder that have been split so far, and the names that they show."""

    def __init__(self, sizes: dict[str, int]) -> None:
        self.grids: dict[str, CellGrid] = {}
        self.tables: dict[str, NumberTable] = {}  # the large ones that NumPy could read, with no grid
        self.transitions: Transitions | None = None  # if Q is a list of those
        self.blanks: list[Blank] = []  # the cells of Q that have no number
        self.names: _Names = {}
        self._sizes, self._semicolons = sizes, False

    def add(self, key: str, file: Path) -> None:
        """Split one more file. The square matrices must come before the others."""
        if table := _by_numpy(key, file, self._sizes, self._semicolons):
            self.tables[key], separator = table, table.separator
            names = table.labels or (table.header if separator else ())
            self._sizes |= {key: min(table.values.shape)} if key in SQUARES else {}
        else:
            lines = lines_of(read_text(file, MAX_BYTES, GROWTH))
            if key == "Q" and (listed := read_transitions(lines, file)):
                self.transitions, separator, names = listed, listed.separator, listed.states
            else:
                grid = self.grids[key] = (self._square if key in SQUARES else self._other)(key, lines)
                separator = grid.separator
                names = (
                    names_in_square(grid)
                    if key in SQUARES
                    else names_in_vector(grid)
                    if key == "rates"
                    else ()
                )
        self._semicolons |= separator == ";" and key != "D"  # A, or else B, shows it wherever it matters
        # The rates name the states where Q does not. They may also have some that a list never mentions.
        if key in SQUARES or (key == "rates" and names and (self.transitions or not self.names.get("Q"))):
            self.names[STATES[key][0]] = names

    def _square(self, key: str, lines: list[TextLine]) -> CellGrid:
        grid = grid_of(lines, separator_among_labels(lines, self._semicolons, least=2))
        if key == "Q":
            grid, self.blanks = with_zeros(grid)
        return with_names_joined(grid, names_with_spaces(grid))

    def _other(self, key: str, lines: list[TextLine]) -> CellGrid:
        expected = [name for square in STATES[key] for name in self.names.get(square, ())]
        grid = grid_of(lines, separator_among_labels(lines, self._semicolons, least=1, names=expected))
        return with_names_joined(grid, expected)


def _by_numpy(key: str, file: Path, sizes: Mapping[str, int], semicolons: bool) -> NumberTable | None:
    """Return a large file's table, if its rows are plain and it can have the shape of its array."""
    table = read_quickly(file, semicolons) if size_within(file, MAX_BYTES) > QUICK_FROM else None
    return table if table and can_have_its_shape(key, table, sizes) else None


def _labelled(key: str, grid: CellGrid, names: _Names, sizes: Mapping[str, int]) -> CellGrid:
    """Return an array's grid with the names of its states marked.

    Names that are numbers are marked only where the array has numbers to spare, since its own may equal them.
    """
    down, across = (names.get(square, ()) for square in STATES[key])
    if key not in SQUARES:
        has_a_spare_column, has_a_spare_row = _numbers_to_spare(
            key, grid, [sizes.get(x, 1) for x in STATES[key]]
        )
        down = down if has_a_spare_column or not all(map(plain_number, down)) else ()
        across = across if has_a_spare_row or not all(map(plain_number, across)) else ()
    return with_labels(grid, down, across)


def _numbers_to_spare(key: str, grid: CellGrid, shape: Sequence[int]) -> tuple[bool, bool]:
    """Return whether a grid has more columns of numbers than its array needs, and whether more rows."""
    rows = [numbers for row in grid.rows if (numbers := list(filter(None, map(plain_number, row.cells))))]
    width = len(rows[-1]) if rows else 0
    rows = [numbers for numbers in rows if len(numbers) >= min(width, shape[1])]
    if key not in VECTORS:
        return width > shape[1], len(rows) > shape[0]
    off_diagonal = (float(x) for i, row in enumerate(rows) for j, x in enumerate(row) if i != j)
    has_headings = grid.separator and any(
        len(row.cells) == 2 and all(map(is_word, row.cells)) for row in grid.rows
    )
    is_diagonal = [len(rows), width] == list(shape) and not any(off_diagonal) and not has_headings
    if is_diagonal or 1 in (len(rows), width):
        return False, False
    is_headed_matrix = len(rows) > shape[0] and width == shape[1]
    return not is_headed_matrix, len(rows) == 2 or len(rows) > shape[0]
