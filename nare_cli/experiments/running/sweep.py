"""Running a sweep: cases through an executor into a store."""

import sys
import warnings
from collections.abc import Callable, Mapping
from contextlib import closing
from itertools import accumulate
from os import PathLike, fspath
from pathlib import Path

from ...base import memory
from ...base.columns import Row
from ...base.errors import AccuracyWarning
from ..case import Case
from ..planning.config import Config, load, locate
from ..planning.plan import plan
from ..storing.store import Store, open_store
from .cluster import Cluster
from .executors import Executor, Pool

# An interpreter with NumPy loaded.
_WORKER_BYTES = 60e6


def choose_executor(
    cases: list[Case], jobs: int, scheduler: str | None, note: Callable[[str], None]
) -> Executor:
    """A pool has the most workers, up to ``jobs``, that could hold the largest cases at the same time."""
    if scheduler is not None:
        return Cluster(scheduler, cases, note)
    if jobs == 1:
        return Executor()
    needs = sorted((case.memory_need + _WORKER_BYTES for case in cases if not case.skip), reverse=True)[:jobs]
    free = memory.shared_room()
    if (fitting := max(1, sum(total <= free for total in accumulate(needs)))) < len(needs):
        note(f"Note: using --jobs {fitting}, because more of these cases would not fit in memory at once.")
    return Pool(min(fitting, 60) if sys.platform == "win32" else fitting)  # which waits on 63 pipes at most


def run_sweep(
    config: Config, cases: list[Case], executor: Executor, store: Store, on_row: Callable[[int], None]
) -> list[Row]:
    """Compute the cases that the store lacks, and return all rows in the config's order."""
    resolved: dict[str, object] = {"name": config.name, "source": str(config.path), **config.display}
    resolved |= {"cases": [case.describe() for case in cases]}
    missing = {position: case for position, case in enumerate(cases) if position not in store.rows}
    store.begin(resolved, made_by := executor.environment(), missing.values())
    on_row(len(store.rows))
    with closing(executor.run(missing)) as results:
        for position, result in results:
            if executor.has_grown(made_by):
                store.describe(resolved, made_by := executor.environment())
            store.add(position, *result)
            on_row(len(store.rows))
    return store.finish()


def run(
    config: str | PathLike[str] | Mapping[str, object], out: str | PathLike[str] | None = None
) -> list[Row]:
    """Run every case of a config, as ``nare run`` does.

    Parameters
    ----------
    config : str, path-like or mapping
        A YAML file, the name of a bundled config, or a dict with the same keys. In a dict, a method may be a
        function, and ``matrices`` a `MatrixProblem`.
    out : str or path-like, optional
        A folder for NAME.csv, its provenance and any history. Without it, nothing is written.

    Returns
    -------
    list of dict
        One row for each case, in the config's order, with the columns of the CSV. A case that fails is a row
        with that ``status``.

    Raises
    ------
    InputError
        If the config is faulty. Nothing has been run by then.

    Warns
    -----
    AccuracyWarning
        For each row that has a warning.
    """
    loaded = load(config if isinstance(config, Mapping) else locate(fspath(config)))
    loaded.history = loaded.history and out is not None
    cases = plan(loaded)
    if out is None:
        rows = [case.run().row for case in cases]
    else:
        with open_store(Path(out) / f"{loaded.name}.csv", loaded.history) as store:
            rows = run_sweep(loaded, cases, Executor(), store, lambda done: None)
    for row in rows:
        if row["warning"]:
            warnings.warn(row["warning"], AccuracyWarning, stacklevel=2)
    return rows
