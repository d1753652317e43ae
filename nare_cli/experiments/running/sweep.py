"""Running a sweep: cases through an executor into a store."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing, suppress
from itertools import accumulate

from ...base import memory
from ...base.columns import Row
from ...base.errors import TooLargeError
from ...proof.enclosure import proof_of
from ...solving.settings import equation_of
from ..case import Case
from ..modules import OneVersion
from ..planning.config import Config
from ..planning.plan import own_functions
from ..storing.store import Store
from .cluster import Cluster
from .executors import Executor, Pool, Results

# An interpreter with NumPy loaded.
_WORKER_BYTES = 60e6


def choose_executor(
    cases: list[Case], jobs: int, scheduler: str | None, note: Callable[[str], None]
) -> Executor:
    """Choose where the cases run.

    A pool has the most workers, up to ``jobs``, that could hold the largest cases at the same time.
    """
    if scheduler is not None:
        return Cluster(scheduler, cases, note)
    if jobs == 1:
        return Executor()
    needs = sorted((case.memory_need + _WORKER_BYTES for case in cases if not case.skip), reverse=True)[:jobs]
    free = memory.shared_room()
    if (fitting := max(1, sum(total <= free for total in accumulate(needs)))) < len(needs):
        note(f"Note: using --jobs {fitting}, because more of these cases would not fit in memory at once.")
    return Pool(fitting, note)


def awaiting_proofs(cases: Iterable[Case]) -> list[list[Case]]:
    """Return the cases whose errors are to be proved, in a list for each problem."""
    by_problem: dict[str, list[Case]] = {}
    for case in cases:
        if case.settings.awaits_a_proof and not case.skip:
            by_problem.setdefault(case.exact_id, []).append(case)
    return list(by_problem.values())


def prove(groups: list[list[Case]], on_proof: Callable[[int], None] = lambda done: None) -> None:
    """Prove each problem once, in this process and before any clock runs. Its cases take the proof along."""
    for done, cases in enumerate(groups, 1):
        with suppress(TooLargeError):  # each case then meets that itself, and becomes a failed row
            proof = proof_of(equation_of(cases[0].problem))
            for case in cases:
                case.settings = case.settings.with_proof(proof)
        on_proof(done)


def results_of(cases: list[Case], done: Mapping[int, Row], executor: Executor) -> Results:
    """Yield the result of each case that is not done, for as long as the user's files keep one version."""
    versions = OneVersion(own_functions(cases))
    for position, row in done.items():
        versions.require(row["modules"], cases[position].settings.user_code)
    missing = {position: case for position, case in enumerate(cases) if position not in done}
    with closing(executor.run(missing)) as results:
        for position, result in results:
            versions.require(result[0]["modules"], cases[position].settings.user_code)
            yield position, result


def run_sweep(
    config: Config, cases: list[Case], executor: Executor, store: Store, on_row: Callable[[int], None]
) -> list[Row]:
    """Compute the cases that the store lacks, and return all rows in the config's order."""
    resolved: dict[str, object] = {"name": config.name, "source": str(config.path), **config.display}
    resolved |= {"cases": [case.describe() for case in cases]}
    missing = store.missing(cases)
    store.begin(resolved, made_by := executor.environment(), missing.values())
    on_row(len(store.rows))
    with closing(results_of(cases, store.rows, executor)) as results:
        for position, result in results:
            if executor.has_grown(made_by):
                store.describe(resolved, made_by := executor.environment())
            store.add(position, *result)
            on_row(len(store.rows))
    return store.finish()
