"""A queue's level as rows, and as a table."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from ...applications.level.law import Level
from ...base import memory
from ..content.numbers import exact
from .matrix import state_title
from .table import Cell, Table

LevelRow = dict[str, object]
# What a row takes while it is a dict, and then cells and text.
_BYTES_FOR_A_ROW = 2000


def level_rows(
    level: Level, levels: Sequence[float], chances: Sequence[float], orders: Sequence[float], by_state: bool
) -> list[LevelRow]:
    """Return a row for each level, and then for the least level that has each of the chances as its tail."""
    moments = {
        f"moment_{k:.0f}": value for k, value in zip(orders, level.moment(orders).tolist(), strict=True)
    }
    xs = [*levels, *level.inverse_tail(chances).tolist()]
    if not by_state:
        # A level of 0 may have a smaller tail than was asked for.
        tails = [*level.tail(levels).tolist(), *np.minimum(chances, level.tail(0)).tolist()]
        return [
            {"x": x, "tail": tail, "mean": level.mean, **moments} for x, tail in zip(xs, tails, strict=True)
        ]
    count = len(xs) * len(level.states)
    memory.require(_BYTES_FOR_A_ROW * count, f"a table of {count:,} rows")
    return [
        {"x": x, "tail": tail, "mean": level.mean, "state": state, **moments}
        for x, of_states in zip(xs, level.tail_by_state(xs).tolist(), strict=True)
        for state, tail in zip(level.states, of_states, strict=True)
    ]


def level_table(rows: Sequence[LevelRow], levels: Sequence[float]) -> Table:
    """Return the rows as a table. The ``levels`` that were asked for are shown as they were given."""
    asked = set(levels)
    columns = sorted(rows[0], key=lambda name: name not in ("x", "state"))

    def cell(name: str, value: object) -> Cell | str:
        if name == "state":
            return state_title(value)
        number = cast(float, value)
        if name == "x" and (number in asked or number == 0):
            return Cell((exact(number),))
        return Cell(number, form=".11e" if name == "tail" else "#.12g")

    return Table.of(columns, ([cell(name, row[name]) for name in columns] for row in rows))
