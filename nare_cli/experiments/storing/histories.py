"""NAME.history.csv: every iterate of every case of a run. Until the run ends, lines go to a journal."""

from collections import defaultdict
from pathlib import Path
from typing import cast

from ...base.columns import HISTORY_COLUMNS, HistoryRow, Row
from ...files.atomic import append, holds_something, write_text
from .encoding import to_csv
from .results import read


def beside(results: Path) -> Path:
    return results.with_suffix(".history.csv")


class Histories:
    def __init__(self, results: Path) -> None:
        self.path, self._journal = beside(results), results.with_suffix(".history.partial.csv")
        self._lines: dict[str, list[HistoryRow]] = defaultdict(list)  # by case

    def recover(self) -> None:
        for path in filter(holds_something, (self.path, self._journal)):
            for line in cast(list[HistoryRow], read(path, histories=True).rows):
                if line["iteration"] == 0:  # a case that was run again
                    self._lines[line["case"]] = []
                self._lines[line["case"]].append(line)

    def covers(self, row: Row) -> bool:
        return (
            row["iterations"] is None
            or row["status"] == "failed"
            or len(self._lines[row["case"]]) > row["iterations"]
        )

    def begin(self, rows: list[Row]) -> None:
        write_text(self._journal, self._text(rows))

    def add(self, row: Row, lines: list[HistoryRow]) -> None:
        self._lines[row["case"]] = lines
        append(self._journal, to_csv(lines, HISTORY_COLUMNS, header=False))

    def finish(self, rows: list[Row]) -> None:
        write_text(self.path, self._text(rows))
        self._journal.unlink()

    def _text(self, rows: list[Row]) -> str:
        lines = ({**line, "label": row["label"]} for row in rows for line in self._lines[row["case"]])
        return to_csv(lines, HISTORY_COLUMNS)
