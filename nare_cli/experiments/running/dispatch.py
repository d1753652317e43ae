"""Dealing cases out to the workers of a Dask cluster.

When a worker dies, Dask blames every task that was queued on it, and tries each on several more workers.
So nare deals out the work itself: one batch for each thread, pinned to its worker. The cases of a batch that
is lost run again at the end, each alone on a worker, and only one that is lost again has failed.
"""

import asyncio
import pickle
import queue
import time
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Protocol

from ...base.memory import size_text
from ..case import Case, Result
from .executors import Results

_FETCH_SECONDS = 10
_POLL_SECONDS = 0.5
# A worker hands back what is left of its batch after this long, so that rows reach the disk promptly.
_BATCH_SECONDS = 0.3
_LARGEST_BATCH = 256


@dataclass
class Worker:
    threads: int
    room: float  # bytes, within Dask's limit for it
    batches: dict[Any, list[int]] = field(default_factory=dict)  # positions, by their future


class Roster(Protocol):
    """The cluster, as the dealer sees it."""

    address: str
    client: Any
    patience: float
    note: Callable[[str], None]
    workers: dict[str, Worker]

    def roll_call(self) -> tuple[list[Worker], list[str]]: ...


class GaveUp(Exception):
    """The cluster cannot go on. No case is to blame, so none becomes a failed row."""


class Dispatcher:
    """Deals out the cases of one run."""

    def __init__(self, cluster: Roster, cases: Mapping[int, Case]) -> None:
        self.cluster, self.cases = cluster, cases
        self.needs = {position: case.memory_need for position, case in cases.items()}
        self.waiting, self.suspects, self.retried = deque(cases), list[int](), set[int]()
        self.done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.size = 1  # of a batch: it doubles while batches are finished in time

    def results(self) -> Results:
        workers, called, deserted = self.cluster.workers, time.monotonic(), None
        while self.waiting or self.suspects or any(worker.batches for worker in workers.values()):
            yield from self._deal()
            with suppress(queue.Empty):
                yield from self._collect(self.done.get(timeout=_POLL_SECONDS))
            if time.monotonic() - called < _POLL_SECONDS:
                continue
            called, (gone, faults) = time.monotonic(), self.cluster.roll_call()
            for fault in faults:
                self.cluster.note(f"Note: {fault}. It is not used.")
            for future, batch in (item for worker in gone for item in worker.batches.items()):
                future.cancel()
                yield from self._lost(batch)
            deserted = None if workers or not (self.waiting or self.suspects) else self._wait(deserted)

    def _wait(self, since: float | None) -> float:
        address, patience = self.cluster.address, self.cluster.patience
        if since is None:
            self.cluster.note(f"No worker is left at {address}. Waiting {patience:g} s for one to join.")
        elif time.monotonic() - since > patience:
            raise GaveUp(f"no worker joined {address} within {patience:g} s")
        return since or time.monotonic()

    def _deal(self) -> Results:
        workers = self.cluster.workers
        most = max((worker.room for worker in workers.values()), default=float("inf"))
        for name, worker in workers.items():
            while self.waiting and len(worker.batches) < worker.threads and not self._is_trying(worker):
                room = worker.room - sum(
                    max(self.needs[k] for k in batch) for batch in worker.batches.values()
                )
                share = min(
                    self.size, 1 + len(self.waiting) // (2 * sum(w.threads for w in workers.values()))
                )
                batch: list[int] = []
                while self.waiting and len(batch) < share and not room < self.needs[self.waiting[0]] <= most:
                    if self.needs[position := self.waiting.popleft()] <= most:
                        batch.append(position)
                        continue
                    need, limit = size_text(self.needs[position]), size_text(most)
                    reason = (
                        f"not sent: it needs about {need} of memory, and the workers' limit leaves {limit}"
                    )
                    yield position, self.cases[position].failure(reason)
                if not batch:
                    break
                self._send(name, batch)
        # A suspect may take a worker with it, so all else goes first, and the smallest suspects next.
        if self.suspects and not self.waiting and not any(worker.batches for worker in workers.values()):
            for name in sorted(workers, key=lambda name: workers[name].room)[-1:]:
                self.suspects.sort(key=self.needs.__getitem__)
                self.retried.add(position := self.suspects.pop(0))
                self._send(name, [position])

    def _is_trying(self, worker: Worker) -> bool:
        return any(batch[0] in self.retried for batch in worker.batches.values())

    def _send(self, name: str, batch: list[int]) -> None:
        payload = pickle.dumps([self.cases[position] for position in batch])  # which Dask need not look into
        future = self.cluster.client.submit(_run_batch, payload, workers=[name], pure=False)
        self.cluster.workers[name].batches[future] = batch
        future.add_done_callback(self.done.put)

    def _collect(self, future: Any) -> Results:
        from distributed import KilledWorker

        holder = next((worker for worker in self.cluster.workers.values() if future in worker.batches), None)
        if holder is None:
            return
        try:
            results = future.result(timeout=_FETCH_SECONDS)
        except (
            TimeoutError,
            asyncio.TimeoutError,
        ):  # its worker died with the results, as a roll call will show
            self.done.put(future)
            return
        except KilledWorker:
            yield from self._lost(holder.batches.pop(future))
            return
        except (CancelledError, OSError):
            raise
        except Exception as error:  # a case catches its own
            raise GaveUp(f"a worker could not run nare: {type(error).__name__}: {error}") from None
        batch = holder.batches.pop(future)
        self.waiting.extendleft(reversed(batch[len(results) :]))
        self.size = min(2 * self.size, _LARGEST_BATCH) if len(results) == len(batch) else len(results)
        yield from zip(batch, results, strict=False)

    def _lost(self, batch: list[int]) -> Results:
        if batch[0] in self.retried:
            yield (
                batch[0],
                self.cases[batch[0]].failure("the worker died twice, the second time with this case alone"),
            )
        else:
            self.suspects += batch


def _run_batch(payload: bytes) -> list[Result]:
    results, end = [], time.monotonic() + _BATCH_SECONDS
    for case in pickle.loads(payload):
        results.append(case.run())
        if time.monotonic() > end:
            break
    return results
