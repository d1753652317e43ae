"""The history of one run, as arrays."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.columns import HISTORY_COLUMNS, MEASURED, Row, cells
from ..base.parameters import Value
from ..solving.solution import HistoryLine

# The columns of a history that change from one iterate to the next. The others repeat the run's settings.
ALONG = tuple(name for name, column in HISTORY_COLUMNS.items() if column.role in MEASURED)


class History(NamedTuple):
    settings: Mapping[str, Value]
    along: Mapping[str, Array]  # an entry for each iterate, with NaN for a missing one

    @property
    def length(self) -> int:
        return len(self.along["iteration"])

    def lines(self) -> Iterator[dict[str, Value]]:
        """The lines of its file, as rows."""
        blank: dict[str, Value] = {**dict.fromkeys(HISTORY_COLUMNS), **self.settings}
        for numbers in zip(*(values.tolist() for values in self.along.values()), strict=True):
            found = dict(zip(self.along, numbers, strict=True))
            line = blank | {name: None if math.isnan(x) else x for name, x in found.items()}
            yield line | {"iteration": int(found["iteration"])}


def gist_of_warning(row: Row) -> str | None:
    """The first clause of a row's warning. A history repeats it in every line."""
    return row["warning"] and re.split("[:;,.] ", row["warning"])[0]


def history_of(lines: list[HistoryLine], row: Row) -> History:
    """A run's history, with the settings of ``row``, so that histories can be joined and told apart."""
    settings = {name: cells(row).get(name) for name in HISTORY_COLUMNS if name not in ALONG}
    settings["warning"] = gist_of_warning(row)
    along = {name: np.array([getattr(line, name) for line in lines], dtype=float) for name in ALONG}
    return History(settings, {name: np.where(np.isfinite(x), x + 0.0, np.nan) for name, x in along.items()})
