"""Running a sweep: cases through an executor into a store."""

from collections.abc import Callable
from contextlib import closing
from itertools import accumulate

from .. import memory
from ..settings import memory_need
from .case import Case
from .config import Config
from .executors import Executor
from .rows import Row
from .store import Store

# An interpreter with NumPy loaded.
_WORKER_BYTES = 60e6


def jobs_that_fit(cases: list[Case], jobs: int) -> int:
    """The most workers, up to ``jobs``, that could hold the largest cases at the same time."""
    needs = sorted(
        (memory_need(case.problem, case.settings) for case in cases if not case.skip), reverse=True
    )
    free = memory.available()
    return max(1, sum(total <= free for total in accumulate(need + _WORKER_BYTES for need in needs[:jobs])))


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
