"""A progress bar on stderr, for work that proves long."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic
from typing import Any

from ..base.activity import listening

# Work that ends sooner shows no bar, and never pays for importing one.
_DELAY = 0.7
_INTERVAL = 0.2


@contextmanager
def progress(unit: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Show a progress bar, and yield a function that takes the count so far.

    What the work announces stands beside it. Nothing is shown unless stderr is a terminal.
    """
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda done: None
        return
    bar, count, activity, due = None, 0, "", monotonic() + _DELAY
    lock, finished = threading.Lock(), threading.Event()

    def draw(done: int | None = None) -> None:
        nonlocal bar, count, due
        with lock:
            count = count if done is None else done
            if monotonic() >= due and not finished.is_set():
                bar = bar or stack.enter_context(_bar(unit, total))
                bar.update(bar.task_ids[0], completed=count, description=activity, refresh=True)
                due = monotonic() + _INTERVAL

    def describe(text: str) -> None:
        nonlocal activity
        activity = text
        draw()

    def animate() -> None:
        while not finished.wait(_INTERVAL):
            draw()

    # The thread keeps the bar moving through long BLAS calls. Many short ones starve it of the
    # interpreter lock, so the caller's updates draw too.
    with ExitStack() as stack, listening(describe):
        threading.Thread(target=animate, daemon=True).start()
        try:
            yield draw
        finally:
            with lock:
                finished.set()


def _bar(unit: str, total: int | None) -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    counter = "{task.completed}" + (f"/{total}" if total else "")
    columns = BarColumn(), f"{counter} {unit}" if unit else "", TimeElapsedColumn(), "{task.description}"
    console = Console(stderr=True)
    bar = Progress(*columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False)
    bar.add_task("", total=total)
    return bar
