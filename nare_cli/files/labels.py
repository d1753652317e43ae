"""The tables of a folder as arrays whose rows and columns are in one order of the states.

Where files label their rows or columns, the labels decide that order.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError, quoted
from .delimited import NumberTable

# Which states the rows and the columns of each array belong to, named after the square array that has them.
# A vector has them down or across, whichever way it is written.
_STATES = {"A": "AA", "D": "DD", "Q": "QQ", "B": "AD", "C": "DA", "rates": "QQ", "killing": "QQ"}
_VECTORS = ("rates", "killing")
# What R, pandas and MATLAB put before the number of a row or a column that has no name.
_COUNTED = re.compile(r"(?:v|x|r|c|var|row|col|column|state|unnamed)?(\d+)")
_DIRECTION = re.compile(r"^(from|to)[\W_]+", re.IGNORECASE)


class _Labels(NamedTuple):
    """Those of one side of one array."""

    key: str
    axis: int
    names: Sequence[str]
    may_be_a_title: bool = False


class _Labelled(NamedTuple):
    values: Array
    down: Sequence[str]
    across: Sequence[str]


def in_one_order(
    tables: Mapping[str, NumberTable], others: Mapping[str, Any], files: Mapping[str, Path]
) -> dict[str, Any]:
    """All the arrays. ``others`` are those from files that have no labels."""
    arrays, sizes = (
        dict(others),
        {key: np.shape(array)[0] for key, array in others.items() if np.shape(array)},
    )
    sides: dict[str, list[_Labels]] = {"A": [], "D": [], "Q": []}
    remarks: dict[str, Sequence[Sequence[str]]] = {}
    for key in (key for key in _STATES if key in tables):  # the square ones first, which tell the shapes
        table = tables[key]
        arrays[key], down, across = _without_numbering(key, table, sizes)
        sizes[key], remarks[key] = len(arrays[key]), table.remarks
        may_be_a_title = table.separator is None and not down
        for axis, names in enumerate((down, across)):
            if len(names) == arrays[key].shape[axis] > 1 or (axis == 0 and table.remarks):
                sides[_STATES[key][axis]].append(_Labels(key, axis, names, may_be_a_title))

    for square, labelled in sides.items():
        fitting = [side for side in labelled if arrays[side.key].shape[side.axis] == sizes.get(square)]
        states = _states(fitting, square)
        for side in fitting:
            order = _order(side, remarks[side.key] if side.axis == 0 else (), states, files)
            if order is not None:
                arrays[side.key] = np.take(arrays[side.key], order, axis=side.axis)
    return arrays


def _without_numbering(key: str, table: NumberTable, sizes: Mapping[str, int]) -> _Labelled:
    """Numbered rows or columns look like data, and only the shape tells them apart."""
    values, header, labels = table.values, table.header, table.labels
    readings = [_Labelled(values, labels, header)]
    if not header and _are_numbers_of_states(values[0]):
        readings.append(_Labelled(values[1:], labels[1:], _as_labels(values[0])))
    if not labels and _are_numbers_of_states(values[:, 0]):
        readings.append(_Labelled(values[:, 1:], _as_labels(values[:, 0]), header[1:]))
    return next((reading for reading in readings if _fits(key, reading.values, sizes)), readings[0])


def _are_numbers_of_states(values: Array) -> bool:
    return bool((values >= 0).all() and (values % 1 == 0).all()) and np.unique(values).size == values.size


def _as_labels(values: Array) -> list[str]:
    return [f"{value:.0f}" for value in values.tolist()]


def _fits(key: str, values: Array, sizes: Mapping[str, int]) -> bool:
    rows, columns = (sizes.get(square, 1) for square in _STATES[key])
    if key in ("A", "D", "Q"):
        return values.size > 0 and values.shape[0] == values.shape[1]
    if key not in _VECTORS:
        return values.shape == (rows, columns)
    if values.shape == (rows, columns):  # a diagonal matrix, though perhaps with its rows in another order
        return bool((np.count_nonzero(values, axis=0) <= 1).all() and np.count_nonzero(values) <= rows)
    return values.shape in ((rows, 1), (1, rows), (1, 1))


def _keys(names: Sequence[str]) -> list[str]:
    """The names without what tools add to them: R writes "state 1" as "state.1", and "1" as "X1"."""
    keys = []
    for name in names:
        bare = re.sub(r"^(\d+)\.0$", r"\1", _DIRECTION.sub("", name).casefold())
        bare = re.sub(r"[\W_]+", ".", bare).strip(".")
        counted = _COUNTED.fullmatch(re.sub(r"(?<=[a-z])\.", "", bare))
        keys.append(str(int(counted[1])) if counted else bare)
    return keys


def _only_count(names: Sequence[str]) -> bool:
    """Whether the names are 0, 1, 2, … or 1, 2, 3, …, and so say no more than the order does."""
    keys = _keys(names)
    return any(keys == [str(k) for k in range(first, first + len(keys))] for first in (0, 1))


def _states(sides: list[_Labels], square: str) -> _Labels | None:
    """The labels that set the order: the first that name the states, or else the first of all."""
    labelled = [side for side in sides if side.names]
    if not labelled:
        return None
    first = labelled[0]
    if first.key != square and all(key.isdecimal() for key in _keys(first.names)):
        in_order = sorted(first.names, key=lambda name: int(_keys([name])[0]))
        if _only_count(in_order):  # then the square array's states are numbered in its own order
            return first._replace(names=in_order)
    if not (_only_count(first.names) or first.may_be_a_title):
        return first
    for side in labelled[1:]:
        if _permutation(side.names, first.names) is not None:
            if not _only_count(side.names):
                return first
        elif not (_only_count(side.names) or side.may_be_a_title):
            return side if side.key == square or not _is_shuffled_count(side.names) else first
    return first


def _is_shuffled_count(names: Sequence[str]) -> bool:
    keys = _keys(names)
    return all(key.isdecimal() for key in keys) and _only_count(sorted(keys, key=int))


def _permutation(names: Sequence[str], states: Sequence[str]) -> list[int] | None:
    """Where in ``names`` each state stands, if they are the same states."""
    if list(names) == list(states):
        return list(range(len(names)))
    for ours, wanted in ((names, states), (_keys(names), _keys(states))):
        places = {name: k for k, name in enumerate(ours)}
        if len(places) == len(ours) == len(wanted) and places.keys() == set(wanted):
            return [places[name] for name in wanted]
    return None


def _order(
    side: _Labels, remarks: Sequence[Sequence[str]], states: _Labels | None, files: Mapping[str, Path]
) -> list[int] | None:
    """How to reorder one side, or None to leave it. The labels may also stand in a column of remarks."""
    if states is None:
        return None
    for names in (side.names, *remarks):
        if names and (order := _permutation(names, states.names)) is not None:
            return None if order == sorted(order) else order
    names = side.names if side.names and not _only_count(side.names) else next(iter(remarks), ())
    if names is not side.names and not set(_keys(names)) & set(_keys(states.names)):
        return None  # no labels but a count, and remarks that name no state
    if side.may_be_a_title or states.may_be_a_title:
        return None
    if _only_count(states.names) and _is_shuffled_count(names):  # one counts from 0, and the other from 1
        return np.argsort([int(key) for key in _keys(names)]).tolist()

    known = set(_keys(states.names))
    stranger = next((name for name, key in zip(names, _keys(names), strict=True) if key not in known), None)
    cause = (
        f"{quoted(stranger)} is not among" if stranger is not None else "its labels repeat, and so are not"
    )
    raise InputError(
        f"{files[side.key]}: in its {('rows', 'columns')[side.axis]}, {cause} the states of the "
        f"{('rows', 'columns')[states.axis]} of {files[states.key].name}, which are: "
        f"{', '.join(states.names[:12])}. Use the same labels in all files, or none"
    )
