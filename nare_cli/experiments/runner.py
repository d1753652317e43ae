"""Running a sweep: cases through an executor into a store."""

from collections.abc import Callable
from contextlib import closing
from itertools import accumulate

from ..base import memory
from .case import Case
from .cluster import Cluster
from .config import Config
from .executors import Executor, Pool
from .rows import Row
from .store import Store

# An interpreter with NumPy loaded.
_WORKER_BYTES = 60e6


def choose_executor(
    cases: list[Case], jobs: int, scheduler: str | None, note: Callable[[str], None]
) -> Executor:
    """A pool has the most workers, up to ``jobs``, that could hold the largest cases at the same time."""
    if scheduler is not None:
        return Cluster(scheduler, note)
    if jobs == 1:
        return Executor()
    needs = sorted((case.memory_need + _WORKER_BYTES for case in cases if not case.skip), reverse=True)[:jobs]
    free = memory.available()
    if (fitting := max(1, sum(total <= free for total in accumulate(needs)))) < len(needs):
        note(f"Note: using --jobs {fitting}, because more of these cases would not fit in memory at once.")
    return Pool(fitting)


def run_sweep(
    config: Config, cases: list[Case], executor: Executor, store: Store, on_row: Callable[[int], None]
) -> list[Row]:
    """Compute the cases that the store lacks, and return all rows in the config's order."""
    resolved = {"name": config.name, "source": str(config.path), **config.display}
    store.begin(resolved | {"cases": [case.describe() for case in cases]}, executor.environment())
    missing = {position: case for position, case in enumerate(cases) if position not in store.rows}
    on_row(len(store.rows))
    with closing(executor.run(missing)) as results:
        for position, row in results:
            store.add(position, row)
            on_row(len(store.rows))
    return store.finish()
