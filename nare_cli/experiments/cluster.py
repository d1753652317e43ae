"""Running cases on a Dask cluster whose scheduler and workers have this nare installed.

When a worker dies, Dask blames every task that was queued on it, and tries each on several more workers.
So nare deals out the work itself: one batch for each thread, pinned to its worker. The cases of a batch that
is lost run again at the end, each alone on a worker, and only one that is lost again has failed.
"""

import asyncio
import logging
import os
import pickle
import pkgutil
import queue
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from ..base.errors import InputError, missing_extra
from ..base.memory import size_text
from ..base.parameters import Parameter
from ..base.version import __version__
from . import provenance
from .case import Case, Result
from .executors import Executor, Results

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.5
# A worker hands back what is left of its batch after this long, so that rows reach the disk promptly.
_BATCH_SECONDS = 0.3
_LARGEST_BATCH = 256
_PATIENCE = Parameter("NARE_WORKER_WAIT", "real", "Seconds to wait for a worker, once all are gone.")


@dataclass
class _Worker:
    threads: int
    room: float  # bytes, within Dask's limit for it
    batches: dict[Any, list[int]] = field(default_factory=dict)  # positions, by their future


class Cluster(Executor):
    def __init__(self, address: str, cases: list[Case], note: Callable[[str], None]) -> None:
        try:
            from distributed import Client
            from distributed.comm.addressing import get_address_host
        except ImportError:
            raise missing_extra("cluster", "distributed", "scheduler") from None
        logging.disable()  # Dask logs tracebacks for events that are handled, and reported, here
        self.address, self.note = address, note
        try:
            self.patience = _PATIENCE.parse(os.environ.get(_PATIENCE.name) or 60)
        except InputError as error:
            raise InputError(str(error)) from None
        own = {case.settings.method.name: case.settings.method for case in cases}
        self._own_methods = pickle.dumps([method.iterates for method in own.values() if method.fingerprint])
        self.workers: dict[str, _Worker] = {}
        self._seen: set[str] = set()
        self._environments: list[dict[str, Any]] = []
        try:
            get_address_host(address)  # refuses a malformed address at once
            self.client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}", "scheduler") from None
        try:
            with self._connected():
                self._check_set_up()
        except BaseException:
            self.client.close()
            raise

    def environment(self) -> dict[str, Any]:
        return provenance.environment() | {"workers": list(self._environments)}

    def has_grown(self, environment: dict[str, Any]) -> bool:
        return len(self._environments) > len(environment["workers"])

    def run(self, cases: Mapping[int, Case]) -> Results:
        try:
            with self._connected():
                yield from _Dealer(self, cases).results()
        finally:
            self.client.close()

    def roll_call(self) -> tuple[list[_Worker], list[str]]:
        """Take on new workers. Returns those that have gone, and why any new one cannot be used."""
        present, faults = self.client.nthreads(), []
        gone = [self.workers.pop(name) for name in list(self.workers) if name not in present]
        for name in sorted(present.keys() - self._seen):
            self._seen.add(name)
            with suppress(OSError):  # it has gone again
                if fault := self._fault(
                    lambda *call, name=name: self.client.run(*call, workers=[name])[name]
                ):
                    faults.append(f"the worker {name} {fault}")
                    continue
                fault, room, environment = self.client.run(_prepare, self._own_methods, workers=[name])[name]
                if fault:
                    faults.append(f"the worker {name} cannot load your method: {fault}")
                    continue
                self.workers[name] = _Worker(present[name], room)
                self._environments.append(environment)
        return gone, faults

    def _check_set_up(self) -> None:
        if fault := self._fault(self.client.run_on_scheduler):
            raise InputError(f"the scheduler at {self.address} {fault}", "scheduler")
        if not self.client.nthreads():
            self.note(f"waiting for a worker to join {self.address}")
            self.client.wait_for_workers(1)
        if faults := self.roll_call()[1]:
            raise InputError(faults[0], "scheduler")

    @staticmethod
    def _fault(run: Callable[..., Any]) -> str:
        """Asked through the standard library, which is there even if nare is not."""
        try:
            version = run(pkgutil.resolve_name, "nare_cli:__version__")
        except (ImportError, AttributeError) as error:
            return f"cannot import nare ({error}). Install nare {__version__} there"
        return (
            ""
            if version == __version__
            else f"has nare {version}, but this is {__version__}. Install the same"
        )

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except _GaveUp as error:
            raise ConnectionError(str(error)) from None
        except (CancelledError, OSError, RuntimeError, AttributeError) as error:
            if self.client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise ConnectionError(f"lost the scheduler at {self.address}") from None


class _GaveUp(Exception):
    """The cluster cannot go on. No case is to blame, so none becomes a failed row."""


class _Dealer:
    """Deals out the cases of one run."""

    def __init__(self, cluster: Cluster, cases: Mapping[int, Case]) -> None:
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
            raise _GaveUp(f"no worker joined {address} within {patience:g} s")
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

    def _is_trying(self, worker: _Worker) -> bool:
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
            results = future.result(timeout=_CONNECT_SECONDS)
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
            raise _GaveUp(f"a worker could not run nare: {type(error).__name__}: {error}") from None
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


def _prepare(methods: bytes, dask_worker: Any) -> tuple[str, float, dict[str, Any]]:
    """On a worker: why it cannot load a user's method, its free memory, and its set-up."""
    import psutil

    fault = ""
    try:
        for method in pickle.loads(methods):
            method.load()
    except InputError as error:
        fault = str(error)
    environment, limit = provenance.environment(), dask_worker.memory_manager.memory_limit
    # Dask's nanny kills a worker at 95% of its limit.
    return (
        fault,
        max(0.95 * limit - psutil.Process().memory_info().rss, 1e6) if limit else float("inf"),
        environment,
    )


def _run_batch(payload: bytes) -> list[Result]:
    results, end = [], time.monotonic() + _BATCH_SECONDS
    for case in pickle.loads(payload):
        results.append(case.run())
        if time.monotonic() > end:
            break
    return results
