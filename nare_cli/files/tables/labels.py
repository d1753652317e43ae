"""The third step: a folder's tables, as arrays whose rows and columns have the states in one order.

An array has two *sides*, its rows and its columns, and each belongs to the states of A, of D or of Q. Of the
sides that have labels, one sets the order of those states, and the others are rearranged to match it.
"""

import csv
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError, quoted
from ..state_names import (
    SQUARES,
    STATES,
    VECTORS,
    are_a_count,
    are_a_count_in_some_order,
    bare_label,
    permutation,
    repeated_name,
)
from .delimited import NumberTable
from .grid import split
from .separators import LIKELY_SEPARATORS

_ROWS, _COLUMNS = 0, 1
# A message lists this many states at most.
_MOST_NAMED = 12


class _LabelledSide(NamedTuple):
    key: str  # the array
    axis: int
    labels: Sequence[str]
    remarks: Sequence[Sequence[str]]  # columns of text, one of which may hold the true labels
    may_be_a_title: bool  # words between spaces above the numbers need not be a header
    locate: Callable[[str], str]  # gives the line and the column of a label
    is_a_comment: bool = False


class InOneOrder(NamedTuple):
    arrays: dict[str, Any]
    states: Sequence[str]  # the names of Q's, if the files have any
    notes: list[str]


def in_one_order(
    tables: Mapping[str, NumberTable], others: Mapping[str, Any], files: Mapping[str, Path]
) -> InOneOrder:
    """Return all the arrays, rearranged by their labels. ``others`` are those that cannot have any."""
    found = InOneOrder(dict(others), (), [])
    sizes = {key: np.shape(array)[0] for key, array in others.items() if np.shape(array)}
    sides: list[_LabelledSide] = []
    for key in (key for key in STATES if key in tables):  # the square ones first, which tell the sizes
        table = _with_numbering_as_labels(key, tables[key], sizes)
        if table is not tables[key] and _may_be_decimal_commas(key, tables[key], sizes):
            raise InputError(
                f"{files[key]}: {quoted(','.join(tables[key].texts[0]))} may be one number with a decimal "
                f"comma, "
                "or two cells, of which some number the states. Write a decimal point, or add a header such "
                "as "
                "state,rate"
            )
        found.arrays[key], sizes[key] = table.values, len(table.values)
        sides += _labelled_sides(key, table)

    for square in (square for square in SQUARES if sizes.get(square, 0) > 1):
        own = [
            side
            for side in sides
            if STATES[side.key][side.axis] == square
            and found.arrays[side.key].shape[side.axis] == sizes[square]
        ]
        leader = _align(found, square, _with_comments_confirmed(own), files)
        if square == "Q" and leader:
            found = found._replace(states=list(leader))
    return found


def _align(
    found: InOneOrder, square: str, sides: list[_LabelledSide], files: Mapping[str, Path]
) -> Sequence[str]:
    """Rearrange the sides that belong to one square array's states, and return their names, if any."""
    leader = _side_that_sets_the_order(sides, square)
    if leader is None:
        return ()
    if not leader.may_be_a_title and (name := repeated_name(leader.labels)) is not None:
        raise InputError(f"{files[leader.key]}: two states have the name {quoted(name)}. Give each its own")
    aligned = {leader.key}
    for side in sides:
        if (order := _order_to_match(side, leader, files)) is not None:
            aligned.add(side.key)
            if order != sorted(order):
                found.arrays[side.key] = np.take(found.arrays[side.key], order, axis=side.axis)
    unnamed = [
        files[key].name
        for key, array in found.arrays.items()
        if square in STATES[key] and key not in aligned and np.prod(np.shape(array)) > 1
    ]
    if unnamed and not are_a_count(leader.labels):
        found.notes.append(_on_positions(files[leader.key], unnamed, leader.labels))
    return leader.labels if _are_surely_names(leader, sides) else ()


def _on_positions(named: Path, unnamed: list[str], labels: Sequence[str]) -> str:
    shown = ", ".join(labels[:_MOST_NAMED]) + (" and so on" if len(labels) > _MOST_NAMED else "")
    return (
        f"{named} names its states, and {' and '.join(unnamed)} {'do' if unnamed[1:] else 'does'} not, so "
        f"positions decide. The order is taken to be: {shown}"
    )


def _with_comments_confirmed(sides: list[_LabelledSide]) -> list[_LabelledSide]:
    """Return the sides without those from comments whose words no other side has.

    Two comments confirm each other only if nothing else names the states, since both may be the same remark.
    """
    written = [side for side in sides if not side.is_a_comment]
    witnesses = written if any(side.remarks or not are_a_count(side.labels) for side in written) else sides

    def is_confirmed(side: _LabelledSide) -> bool:
        others = (other for other in witnesses if other is not side)
        return any(
            permutation(words, side.labels) for other in others for words in (other.labels, *other.remarks)
        )

    return [side for side in sides if not side.is_a_comment or is_confirmed(side)]


def _are_surely_names(leader: _LabelledSide, sides: list[_LabelledSide]) -> bool:
    """Whether labels name the states: they are more than positions, and no title."""
    if list(leader.labels) == list(map(str, range(len(leader.labels)))):
        return False
    others = (side for side in sides if side is not leader)
    return not leader.may_be_a_title or any(permutation(side.labels, leader.labels) for side in others)


def states_of_vector(table: NumberTable) -> tuple[Sequence[str], int]:
    """Return the labels of a vector whose length is not known beforehand, if it has any, and that length."""
    rows, columns = table.values.shape
    if columns == 2 and rows > 2 and not table.labels and (numbers := _as_state_numbers(table.values[:, 0])):
        return numbers, rows
    size = max(rows, columns)
    candidates = (table.labels, table.header, *table.remarks, _distinct_words(table.comment, size))
    fitting = [labels for labels in candidates if len(set(labels)) == len(labels) == size]
    return min(fitting, key=are_a_count, default=()), size


def can_have_its_shape(key: str, table: NumberTable, sizes: Mapping[str, int]) -> bool:
    """Return whether a table has its array's shape, perhaps after a numbering of the states is taken off.

    Where ``sizes`` lacks the order of a square array, any shape will do.
    """
    if key not in SQUARES and not set(STATES[key]) <= sizes.keys():
        return True
    return _has_its_shape(key, _with_numbering_as_labels(key, table, sizes).values, sizes)


def _has_its_shape(key: str, values: Array, sizes: Mapping[str, int]) -> bool:
    """Return whether a table has the shape that its array needs. ``sizes`` are the square arrays' orders."""
    rows, columns = (sizes.get(square, 1) for square in STATES[key])
    if key in SQUARES:
        return values.size > 0 and values.shape[0] == values.shape[1]
    if key not in VECTORS:
        return values.shape == (rows, columns)
    if values.shape == (rows, columns):  # a diagonal matrix, though perhaps with its rows in another order
        return bool((np.count_nonzero(values, axis=0) <= 1).all() and np.count_nonzero(values) <= rows)
    return values.shape in ((rows, 1), (1, rows), (1, 1))


def _with_numbering_as_labels(key: str, table: NumberTable, sizes: Mapping[str, int]) -> NumberTable:
    """Move a first row or column of state numbers to the labels, if only that gives the array its shape."""
    values, header, labels = table.values, table.header, table.labels
    readings = [table]
    if not header and (numbers := _as_state_numbers(values[0])):
        readings.append(table._replace(values=values[1:], labels=labels[1:], header=numbers))
    if not labels and (numbers := _as_state_numbers(values[:, 0])):
        readings.append(table._replace(values=values[:, 1:], labels=numbers, header=header[1:]))
    return next((reading for reading in readings if _has_its_shape(key, reading.values, sizes)), table)


def _may_be_decimal_commas(key: str, table: NumberTable, sizes: Mapping[str, int]) -> bool:
    """Return whether a table of two columns would fit its array as one column with decimal commas."""
    if key in SQUARES or table.separator != "," or table.labels or len(table.header) > 1:
        return False
    are_digits = all(
        len(row) == 2 and row[0].lstrip("+-").isdecimal() and row[1].isdecimal() for row in table.texts
    )
    if not (are_digits and (table.values % 1 == 0).all() and (table.values[:, 1] >= 0).all()):
        return False
    return _has_its_shape(key, table.values[:, :1], sizes)


def _as_state_numbers(values: Array) -> list[str]:
    """The values as labels, if they are distinct whole numbers, and otherwise none."""
    could_be = (values >= 0).all() and (values % 1 == 0).all() and np.unique(values).size == values.size
    return [f"{value:.0f}" for value in values.tolist()] if could_be else []


def _labelled_sides(key: str, table: NumberTable) -> list[_LabelledSide]:
    """Return a table's sides that have labels, or that a comment may be the header of."""
    may_be_a_title = table.separator is None and not table.labels
    (rows, columns), sides = table.values.shape, []
    if len(table.labels) == rows > 1 or table.remarks:
        sides.append(_LabelledSide(key, _ROWS, table.labels, table.remarks, may_be_a_title, table.locate))
    if len(table.header) == columns > 1:
        sides.append(_LabelledSide(key, _COLUMNS, table.header, (), may_be_a_title, table.locate))
    # A vector is written down a column, under a header that goes across.
    axis = _ROWS if key in VECTORS and columns == 1 else _COLUMNS
    words = _distinct_words(table.comment, table.values.shape[axis])
    if words and not any(side.axis == axis and side.labels for side in sides):
        sides.append(_LabelledSide(key, axis, words, (), False, table.locate, is_a_comment=True))
    return sides


def _distinct_words(comment: str, count: int) -> list[str]:
    """Return a comment's words if it has this many, all distinct, whatever parts them. Otherwise none."""
    for separator in LIKELY_SEPARATORS if count > 1 else ():
        with suppress(csv.Error):
            words = split(comment.lstrip(separator), separator)
            if len(words) == len(set(words)) == count and all(words):
                return words
    return []


def _side_that_sets_the_order(sides: list[_LabelledSide], square: str) -> _LabelledSide | None:
    """Return the side that the others are aligned with.

    That is the first whose labels name the states, or else the first of all. The square array's come first.
    """
    labelled = [side for side in sides if side.labels]
    rows_have_labels = any((side.key, side.axis) == (square, _ROWS) for side in labelled)
    if not rows_have_labels and (found := _labelled_by_remarks(sides, square)):
        return found
    if not labelled:
        return None
    first = labelled[0]
    if first.key != square and are_a_count_in_some_order(first.labels):  # which number the square's states
        return first._replace(labels=sorted(first.labels, key=lambda label: int(bare_label(label))))
    if _may_name_states(first):
        return first
    for side in labelled[1:]:
        if permutation(side.labels, first.labels) is not None:
            if not are_a_count(side.labels):
                return first
        elif _may_name_states(side):
            return side if side.key == square or not are_a_count_in_some_order(side.labels) else first
    return first


def _labelled_by_remarks(sides: list[_LabelledSide], square: str) -> _LabelledSide | None:
    """The rows of the square array, if another side has the words of one of its columns of text."""
    others = [side for side in sides if (side.key, side.axis) != (square, _ROWS)]
    elsewhere = [words for side in others for words in (side.labels, *side.remarks)]
    for side in sides:
        for remarks in side.remarks if side.key == square else ():
            if len(set(remarks)) == len(remarks) and any(permutation(x, remarks) for x in elsewhere):
                return side._replace(labels=remarks)
    return None


def _may_name_states(side: _LabelledSide) -> bool:
    return not (are_a_count(side.labels) or side.may_be_a_title)


def _order_to_match(
    side: _LabelledSide, leader: _LabelledSide, files: Mapping[str, Path]
) -> list[int] | None:
    """Return where each of the leader's states stands in a side, or None if that names none.

    Raises InputError if its labels name other states.
    """
    for labels in (side.labels, *side.remarks):
        if labels and (order := permutation(labels, leader.labels)) is not None:
            return order

    states, labels = set(map(bare_label, leader.labels)), side.labels
    if not labels or are_a_count(labels):
        labels = next(iter(side.remarks), ())
        if states.isdisjoint(map(bare_label, labels)):  # they are true remarks
            return None
    if side.may_be_a_title or leader.may_be_a_title:
        return None
    if are_a_count(leader.labels) and are_a_count_in_some_order(labels):  # one from 0, and one from 1
        return np.argsort([int(bare_label(label)) for label in labels]).tolist()

    strangers = [label for label in labels if bare_label(label) not in states]
    faulty = strangers[0] if strangers else Counter(labels).most_common(1)[0][0]
    where = side.locate(faulty)
    cause = f"{quoted(strangers[0])} is not among" if strangers else "its labels repeat, and so are not"
    raise InputError(
        f"{files[side.key]}: in its {('rows', 'columns')[side.axis]}, {cause} the states of the "
        f"{('rows', 'columns')[leader.axis]} of {files[leader.key].name}, which are: "
        f"{', '.join(leader.labels[:_MOST_NAMED])}. Use the same labels in all files, or none"
        + (where and f". See {where}")
    )
