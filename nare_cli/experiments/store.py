"""The files of one ``nare run``, kept so that neither a kill nor a rerun loses a row.

A first run writes each row to NAME.csv as it ends. If NAME.csv already holds results, the new rows go to
NAME.partial.csv, and only a finished run takes its place. Whatever is replaced moves to ``previous/``.
"""

import os
import shutil
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import FileIO
from itertools import count
from pathlib import Path
from typing import Any

from ..files.atomic import prepare, replacing, write_text
from . import histories, provenance
from .appending import append, open_locked
from .case import Case
from .reading import read_rows
from .rows import Row, to_csv


class Store:
    """Use through ``open_store``. ``rows`` maps a case's position to its row."""

    def __init__(self, path: Path, lock: FileIO, files: ExitStack, history: bool) -> None:
        self.histories = histories.Histories(path) if history else None
        self.path, self._file, self._files = path, lock, files
        self._partial = path.with_suffix(".partial.csv")
        self._occupied = path.stat().st_size > 0
        self.journal = self._partial if self._occupied or self._partial.exists() else path
        self.rows: dict[int, Row] = {}
        self.archived: list[Path] = []
        self._absorbed: Path | None = None  # a file whose every row is among ours
        self._earlier: dict[str, Any] = {}
        self._synced = time.monotonic()

    def recover(self, wanted: list[Case]) -> None:
        """Take over the stored rows whose settings are wanted. A case that died is not a result."""
        source = self._partial if self._partial.exists() else self.path
        if source.stat().st_size == 0:
            return
        if self.histories:
            self.histories.recover()
        stored = defaultdict(list)
        for row in reversed(read_rows(source)):
            if row["status"] != "failed" or row["iterations"] is not None:
                stored[row["case"], row["format"] == 1].append(row)
        any_old = any(old for _, old in stored)
        for position, case in enumerate(wanted):
            described = case.describe()
            found = stored[described["case"], False] or (any_old and stored[case.key_of_format_1(), True])
            if found and (self.histories is None or self.histories.covers(found[-1])):
                names = {name: described.get(name) for name in ("label", "quadrature", "matrices")}
                self.rows[position] = found.pop() | names
        self._absorbed = None if any(stored.values()) else source
        self._earlier = provenance.read(source) if self.rows else {}

    def begin(self, config: dict[str, Any], made_by: dict[str, Any]) -> None:
        if self.journal == self.path:
            append(self._file, to_csv([]))
        else:
            if self._partial.exists():
                self._archive(self._partial)
            write_text(self._partial, to_csv(self.rows.values()))
            self._file = self._files.enter_context(FileIO(self._partial, "a"))
        if self.histories:
            self.histories.begin(list(self.rows.values()))
        provenance.write(self.journal, provenance.record(config, made_by, self._earlier))

    def add(self, position: int, row: Row, history: list[Row]) -> None:
        if self.histories:
            self.histories.add(row, history)
        append(self._file, to_csv([row], header=False))
        self.rows[position] = row
        # A written row survives any kill. Syncing guards against power loss, and is too slow for every row.
        if time.monotonic() - self._synced > 1:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def finish(self) -> list[Row]:
        """Put the rows, in the config's order, into NAME.csv."""
        rows = [self.rows[position] for position in sorted(self.rows)]
        if os.name == "nt":  # which cannot replace an open file
            self._files.close()
        if self._occupied:
            self._archive(self.path)
        if self.histories:
            self.histories.finish(rows)
        write_text(self.path, to_csv(rows))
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


@contextmanager
def open_store(path: Path, history: bool = False) -> Iterator[Store]:
    """The store for ``path``, locked against a second run of the same name."""
    prepare(path, "out")
    with ExitStack() as files:
        yield Store(path, files.enter_context(open_locked(path, wait=False)), files, history)
