"""The files of one ``nare run``, kept so that neither a kill nor a rerun loses a row.

A first run writes each row to NAME.csv as it ends. If NAME.csv already holds results, the new rows go to
NAME.partial.csv, and only a finished run takes its place. Whatever is replaced moves to ``previous/``.
"""

import os
import shutil
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from ...files.atomic import append, holds_something, prepare, replacing, write_text
from ..case import Case
from . import histories, provenance
from .encoding import COLUMNS, Row, to_csv
from .locking import locked
from .results import read


class Store:
    """Use through ``open_store``. ``rows`` maps a case's position to its row."""

    def __init__(self, path: Path, history: bool) -> None:
        self.path, self._partial = path, path.with_suffix(".partial.csv")
        self.histories = histories.Histories(path) if history else None
        self._occupied = holds_something(path)
        self.journal = self._partial if self._occupied or self._partial.exists() else path
        self.rows: dict[int, Row] = {}
        self.archived: list[Path] = []
        self._own: dict[int, Row] = defaultdict(dict)  # the cells that the user has added to each case's row
        self._columns: dict[str, Any] = dict(COLUMNS)
        self._absorbed: Path | None = None  # a file whose every row is among ours
        self._earlier: dict[str, Any] = {}
        self._synced = time.monotonic()

    def recover(self, wanted: list[Case]) -> list[str]:
        """Take over the stored rows whose settings are wanted, and return notes on the file.

        A case that died is not a result, and a row that fails its checksum is not trusted. Both are
        computed again, and keep the user's cells.
        """
        if self.histories:
            self.histories.recover()
        source, notes = self._partial if self._partial.exists() else self.path, []
        for path in filter(holds_something, (self.path, self._partial)):
            stored = read(path)
            matched = _match(wanted, stored.rows)
            self._columns |= {name: None for row in stored.rows[:1] for name in row if name not in COLUMNS}
            for position, k in matched.items():
                own = {name: cell for name, cell in stored.rows[k].items() if name not in COLUMNS and cell}
                self._own[position] |= own
            if path == source:
                notes = stored.notes
                for position, k in matched.items():
                    if stored.intact[k] and self._is_result(row := stored.rows[k], wanted[position]):
                        names = wanted[position].describe()
                        self.rows[position] = row | {
                            name: names.get(name) for name in ("label", "quadrature", "matrices")
                        }
                nothing_lost = stored.complete and all(stored.intact) and len(matched) == len(stored.rows)
                self._absorbed = path if nothing_lost else None
        self.rows = {position: self._with_own(position, row) for position, row in self.rows.items()}
        self._earlier = provenance.read(source) if self.rows else {}
        return notes

    def _is_result(self, row: Row, case: Case) -> bool:
        if not case.may_run(row["method"]):  # a second choice gave it, and now the first one is named
            return False
        died = row["status"] == "failed" and row["iterations"] is None
        return not died and (self.histories is None or self.histories.covers(row))

    def _with_own(self, position: int, row: Row) -> Row:
        return dict.fromkeys(self._columns) | row | self._own[position]

    def begin(self, config: dict[str, Any], made_by: dict[str, Any]) -> None:
        if self._partial.exists():
            self._archive(self._partial)
        write_text(self.journal, to_csv(self.rows.values(), self._columns))
        if self.histories:
            self.histories.begin(list(self.rows.values()))
        self.describe(config, made_by)

    def describe(self, config: dict[str, Any], made_by: dict[str, Any]) -> None:
        provenance.write(self.journal, provenance.record(config, made_by, self._earlier))

    def add(self, position: int, row: Row, history: list[Row]) -> None:
        if self.histories:
            self.histories.add(row, history)
        row = self._with_own(position, row)
        # A written row survives any kill. Syncing guards against power loss, and is too slow for every row.
        if due := time.monotonic() - self._synced > 1:
            self._synced = time.monotonic()
        append(self.journal, to_csv([row], self._columns, header=False), sync=due)
        self.rows[position] = row

    def finish(self) -> list[Row]:
        """Put the rows, in the config's order, into NAME.csv."""
        rows = [self.rows[position] for position in sorted(self.rows)]
        if self._occupied:
            self._archive(self.path)
        if self.histories:
            self.histories.finish(rows)
        write_text(self.path, to_csv(rows, self._columns))
        if self.journal != self.path:
            os.replace(provenance.beside(self.journal), provenance.beside(self.path))
            self.journal.unlink()
        return rows

    def _archive(self, path: Path) -> None:
        if path == self._absorbed:
            return
        folder = path.parent / "previous"
        folder.mkdir(exist_ok=True)
        copy = next(name for k in count(1) if not (name := folder / f"{path.stem}.{k}.csv").exists())
        for source, target in ((path, copy), (provenance.beside(path), provenance.beside(copy))):
            if source.exists():
                with open(source, "rb") as old, replacing(target) as new:
                    shutil.copyfileobj(old, new)
        if path == self.path and histories.beside(path).exists():  # it belongs to the rows that go
            os.replace(histories.beside(path), histories.beside(copy))
        self.archived.append(copy)


def _match(wanted: list[Case], rows: list[Row]) -> dict[int, int]:
    """For each case that has a stored row, that row's index."""
    stored = defaultdict(list)
    for k, row in reversed(list(enumerate(rows))):
        stored[row["case"], row["format"] == 1].append(k)
    any_old, matched = any(old for _, old in stored), {}
    for position, case in enumerate(wanted):
        described = case.describe()
        keys = [
            (described["case"], False),
            *((key, True) for key in (case.keys_of_format_1() if any_old else [])),
        ]
        if found := next((stored[key] for key in keys if stored.get(key)), None):
            # Cases that differ only in their labels keep their own rows, however the file was sorted.
            k = next((k for k in reversed(found) if rows[k]["label"] == described["label"]), found[-1])
            found.remove(k)
            matched[position] = k
    return matched


@contextmanager
def open_store(path: Path, history: bool = False) -> Iterator[Store]:
    """The store for ``path``, locked against a second run of the same name."""
    prepare(path, "out")
    with locked(path, wait=False):
        yield Store(path, history)
