"""The files of one ``nare run``, kept so that neither a kill nor a rerun loses a row.

A first run writes each row to NAME.csv as it ends. If NAME.csv already holds results, the new rows go to
NAME.partial.csv, and only a finished run takes its place. Whatever is replaced moves to ``previous/``.

Histories go to a journal until the run ends. That journal belongs to NAME.partial.csv if there is one, and
otherwise to the NAME.csv of a first run. Files are written in an order that keeps this true at every moment.
"""

import os
import shutil
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from ...base.columns import COLUMNS, Row, as_row, cells
from ...base.parameters import Value
from ...files.atomic import append, holds_something, replacing, write_text
from ..case import Case
from ..history import History
from . import history_file, provenance
from .encoding import to_csv
from .locking import locked
from .matching import match, notes_on_replaced, renamed, why_unmatched
from .migration.rows import objection_to_resuming
from .outputs import Outputs
from .provenance import JsonObject
from .results import Stored, count_rows, read

# A written row survives any kill. Syncing guards against power loss, and is too slow for every row.
_SECONDS_BETWEEN_SYNCS = 1


class Store:
    """The results file of a sweep, as ``open_store`` gives it. ``rows`` maps a case's position to its row."""

    def __init__(self, path: Path, history: bool) -> None:
        self.path, self._partial = path, path.with_suffix(".partial.csv")
        self.history_file = history_file.HistoryFile(path) if history else None
        self._history_journal, self._previous = history_file.journal_of(path), path.parent / "previous"
        self._occupied = holds_something(path)
        self.journal = self._partial if self._occupied or self._partial.exists() else path
        self.rows: dict[int, Row] = {}
        self.archived: list[Path] = []
        self._own: dict[int, dict[str, Value]] = defaultdict(dict)  # the user's cells in each case's row
        self._columns = list(COLUMNS)
        self._absorbed: Path | None = None  # a file whose every row is among ours
        self._earlier: provenance.Provenance | None = None
        self._synced = time.monotonic()

    def recover(self, wanted: list[Case]) -> list[str]:
        """Take over the stored rows that still hold, and return notes on the files and on the other rows.

        A row that is computed again keeps the user's cells.
        """
        source = self._partial if self._partial.exists() else self.path
        if self.history_file:
            self.history_file.recover(self._history_of(source))
        files = {path: read(path) for path in (self.path, self._partial) if holds_something(path)}
        matches = {path: match(wanted, stored.rows) for path, stored in files.items()}
        for path, stored in files.items():
            self._keep_own_cells(stored, matches[path])
        if source not in files:
            return []

        stored = files[source]
        reasons = self._take_over(stored, matches[source], wanted)
        if source != self.path and self.path in files:
            carried_on = set(map(_as_computed, stored.rows))
            replaced = [row for row in files[self.path].rows if _as_computed(row) not in carried_on]
            reasons += ["an unfinished run had begun to replace the results"] * len(replaced)
        self._absorbed = source if self._keeps_all_of(stored) else None
        self._earlier = provenance.read(source) if self.rows else None
        return [*stored.notes, *notes_on_replaced(reasons, self._previous)]

    def notes_on_starting_anew(self) -> list[str]:
        """Return a note on the stored rows, for a run that keeps none of them."""
        stored = sum(count_rows(path) for path in (self.path, self._partial) if holds_something(path))
        return notes_on_replaced(["this run does not resume"] * stored, self._previous)

    def missing(self, cases: list[Case]) -> dict[int, Case]:
        """Return the cases that have no row yet, by their positions."""
        return {position: case for position, case in enumerate(cases) if position not in self.rows}

    def _history_of(self, results: Path) -> Path:
        """Return where the histories of NAME.csv or of NAME.partial.csv lie, if it has any."""
        if results == self._partial:
            return self._history_journal
        finished = history_file.beside(self.path)
        is_a_first_run = not (self._partial.exists() or finished.exists())
        return self._history_journal if is_a_first_run and self._history_journal.exists() else finished

    def _keeps_all_of(self, stored: Stored) -> bool:
        """Whether this run's files will hold all that the stored ones do, so that no copy is needed."""
        drops_histories = self.history_file is None and self._history_journal.exists()
        return stored.complete and len(self.rows) == len(stored.rows) and not drops_histories

    def _keep_own_cells(self, stored: Stored, matched: dict[int, int]) -> None:
        own = [name for name in stored.rows[0] if name not in COLUMNS] if stored.rows else []
        self._columns += [name for name in own if name not in self._columns]
        for position, k in matched.items():
            row = cells(stored.rows[k])
            self._own[position] |= {name: row[name] for name in own if row[name]}

    def _take_over(self, stored: Stored, matched: dict[int, int], wanted: list[Case]) -> list[str]:
        """Keep the rows that still hold, and return for each other one why it does not."""
        own_methods = {case.settings.method.name for case in wanted if case.settings.method.is_own}
        positions, reasons = {k: position for position, k in matched.items()}, []
        for k, row in enumerate(stored.rows):
            if objection := objection_to_resuming(row):
                reasons.append(objection)
            elif (position := positions.get(k)) is None:
                reasons.append(why_unmatched(row, own_methods))
            elif objection := self._objection(row, stored.intact[k], wanted[position]):
                reasons.append(objection)
            else:
                self.rows[position] = self._with_own(position, renamed(row, wanted[position].describe()))
        return reasons

    def _objection(self, row: Row, is_intact: bool, case: Case) -> str:
        """Return why a case must be computed again although it has a stored row, if so."""
        if not is_intact:
            return "the checksum does not match"
        if row["status"] == "failed" and row["iterations"] is None:
            return "an exception or a dead worker left no result"
        if change := case.change_since(row):
            return change
        return "no history is stored" if self.history_file and not self.history_file.covers(row) else ""

    def _with_own(self, position: int, row: Row) -> Row:
        return as_row({**dict.fromkeys(self._columns), **cells(row), **self._own[position]})

    def begin(self, config: JsonObject, made_by: JsonObject, coming: Iterable[Case]) -> None:
        """Start this run's files with the rows that are kept. ``coming`` are the cases yet to run."""
        self._make_way()
        write_text(self.journal, to_csv(self.rows.values(), self._columns, is_own_file=True))
        if self.history_file:
            self.history_file.begin(self.rows, [case.ids["variant_id"] for case in coming if not case.skip])
        self.describe(config, made_by)

    def _make_way(self) -> None:
        """Put out of harm's way what an unfinished run has left, and a history whose results are gone."""
        finished = history_file.beside(self.path)
        if self._history_of(self.path) == self._history_journal:
            self._move_history(self._history_journal, finished)
        if finished.exists() and not self._occupied:
            self._archive(self.path)
        if self._partial.exists():
            self._archive(self._partial)
        else:  # a journal that is still there has lost its rows, and must not pass for that of the new ones
            self._history_journal.unlink(missing_ok=True)

    def describe(self, config: JsonObject, made_by: JsonObject) -> None:
        provenance.write(self.journal, config, made_by, self._earlier)

    def add(self, position: int, row: Row, history: History | None) -> None:
        if self.history_file and history:
            self.history_file.add(position, history)
        row = self._with_own(position, row)
        if due := time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
            self._synced = time.monotonic()
        append(self.journal, to_csv([row], self._columns, header=False, is_own_file=True), sync=due)
        self.rows[position] = row
        if self.history_file and history:
            self.history_file.require_room(position, row["variant_id"])

    def finish(self) -> list[Row]:
        """Put the rows, in the config's order, into NAME.csv."""
        rows = [self.rows[position] for position in sorted(self.rows)]
        if self._occupied:
            self._archive(self.path)
        write_text(self.path, to_csv(rows, self._columns, is_own_file=True))
        if self.history_file:
            self.history_file.finish()
        if self.journal != self.path:
            os.replace(provenance.beside(self.journal), provenance.beside(self.path))
            self.journal.unlink()
        self._history_journal.unlink(missing_ok=True)
        return rows

    def _archive(self, path: Path) -> None:
        """Copy a results file to ``previous/``, and move its histories there."""
        if path == self._absorbed:
            return
        self._previous.mkdir(exist_ok=True)
        names = (self._previous / f"{path.stem}.{k}.csv" for k in count(1))
        copy = next(name for name in names if not (name.exists() or history_file.beside(name).exists()))
        for source, target in ((path, copy), (provenance.beside(path), provenance.beside(copy))):
            if source.exists():
                with open(source, "rb") as old, replacing(target) as new:
                    shutil.copyfileobj(old, new)
        histories = self._history_journal if path == self._partial else history_file.beside(path)
        if histories.exists():
            self._move_history(histories, history_file.beside(copy))
        self.archived.append(copy if copy.exists() else history_file.beside(copy))

    def _move_history(self, source: Path, target: Path) -> None:
        os.replace(source, target)
        if self.history_file and self.history_file.source == source:
            self.history_file.source = target


def _as_computed(row: Row) -> tuple[str, str, float | None]:
    """Return what tells a row from every other computation, and stays the same when it is resumed."""
    return row["case"], row["check"], row["seconds"]


@contextmanager
def open_store(path: Path, history: bool = False, inputs: Iterable[Path] = ()) -> Iterator[Store]:
    """The store for ``path``, locked against a second run. It replaces none of ``inputs``."""
    Outputs(inputs).claim_sweep(path, "out")
    with locked(path, wait=False):
        yield Store(path, history)
