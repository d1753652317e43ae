"""A progress bar on stderr, for work that proves long."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

# Work that ends sooner shows no bar, and never pays for importing one.
_DELAY = 0.7
_INTERVAL = 0.2


@contextmanager
def progress(unit: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Call the result with the count so far. Nothing is shown unless stderr is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    bar, finished = _Bar(unit, total), threading.Event()

    def animate() -> None:
        while not finished.wait(_INTERVAL):
            bar.draw()

    # The thread keeps the bar moving through long BLAS calls. Many short ones starve it of the
    # interpreter lock, so the caller's updates draw too.
    thread = threading.Thread(target=animate, daemon=True)
    thread.start()
    try:
        yield bar.draw
    finally:
        finished.set()
        thread.join()
        if bar.shown:
            bar.shown.stop()


class _Bar:
    def __init__(self, unit: str, total: int | None) -> None:
        self.unit, self.total, self.count = unit, total, 0
        self.shown: Progress | None = None
        self.due, self.lock = monotonic() + _DELAY, threading.Lock()

    def draw(self, count: int | None = None) -> None:
        with self.lock:
            self.count = self.count if count is None else count
            if monotonic() < self.due:
                return
            if self.shown is None:
                self.shown = self._start()
            self.shown.update(self.shown.task_ids[0], completed=self.count, refresh=True)
            self.due = monotonic() + _INTERVAL

    def _start(self) -> Progress:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TimeElapsedColumn

        counter = "{task.completed}" + (f"/{self.total}" if self.total else "")
        columns = BarColumn(), f"{counter} {self.unit}" if self.unit else "", TimeElapsedColumn()
        bar = Progress(
            *columns, console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
        )
        bar.add_task("", total=self.total, completed=self.count)
        bar.start()
        return bar
