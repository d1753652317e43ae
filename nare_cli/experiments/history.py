"""The history of one run, as arrays."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.columns import HISTORY_COLUMNS, MEASURED, Row, cells
from ..base.options import bare, bundle_of, options_text, whole_if_possible
from ..base.parameters import Value
from ..solving.solution import HistoryLine

# The columns of a history that change from one iterate to the next. The others repeat the run's settings.
ALONG = tuple(name for name, column in HISTORY_COLUMNS.items() if column.role in MEASURED)
_NUMBERS = tuple(name for name in ALONG if name != "counters")


class History(NamedTuple):
    settings: Mapping[str, Value]
    # An entry for each iterate, with NaN for a missing one. A counter has a key such as counters.inner.
    along: Mapping[str, Array]

    @property
    def length(self) -> int:
        return len(self.along["iteration"])

    def lines(self) -> Iterator[dict[str, Value]]:
        """The lines of its file, as rows."""
        blank: dict[str, Value] = {**dict.fromkeys(HISTORY_COLUMNS), **self.settings}
        columns = {name: values.tolist() for name, values in self.along.items() if not bundle_of(name)}
        for k, counters in enumerate(self.counter_texts()):
            line = blank | {name: None if math.isnan(x[k]) else x[k] for name, x in columns.items()}
            yield line | {"iteration": int(columns["iteration"][k]), "counters": counters}

    def counter_texts(self) -> list[str | None]:
        """The cell ``counters`` of each line."""
        counted = {bare(name): values.tolist() for name, values in self.along.items() if bundle_of(name)}
        if not counted:
            return [None] * self.length
        return [
            options_text(
                {name: whole_if_possible(x[k]) for name, x in counted.items() if not math.isnan(x[k])}
            )
            for k in range(self.length)
        ]


def counters_along(counters: Sequence[Mapping[str, Value]]) -> dict[str, Array]:
    """An array for each counter, from those of each line. As in a Counter, one that is not set yet is 0."""
    names = dict.fromkeys(name for line in counters for name in line)
    return {f"counters.{name}": np.array([_number(line.get(name, 0)) for line in counters]) for name in names}


def _number(value: Value) -> float:
    return float(value) if isinstance(value, int | float) else math.nan


def gist_of_warning(row: Row) -> str | None:
    """The first clause of a row's warning. A history repeats it in every line."""
    return row["warning"] and re.split("[:;,.] ", row["warning"])[0]


def history_of(lines: list[HistoryLine], row: Row) -> History:
    """A run's history, with the settings of ``row``, so that histories can be joined and told apart."""
    settings = {name: cells(row).get(name) for name in HISTORY_COLUMNS if name not in ALONG}
    settings["warning"] = gist_of_warning(row)
    along = {name: np.array([getattr(line, name) for line in lines], dtype=float) for name in _NUMBERS}
    if row["flops"] is None:  # it was not asked for
        along["flops"][:] = np.nan
    along |= counters_along([line.counters for line in lines])
    return History(settings, {name: np.where(np.isfinite(x), x + 0.0, np.nan) for name, x in along.items()})
