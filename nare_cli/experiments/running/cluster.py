"""Running cases on a Dask cluster whose scheduler and workers have this nare installed."""

import logging
import math
import os
import pickle
import pkgutil
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from ...base.errors import InputError, missing_extra
from ...base.parameters import Parameter
from ...base.version import __version__
from ..case import Case
from ..storing import provenance
from .dispatch import Dispatcher, GaveUp, RollCall, Worker
from .executors import Executor, Results

_CONNECT_SECONDS = 10
_PATIENCE = Parameter("real", "Seconds to wait for a worker, once all are gone.", 60, "NARE_WORKER_WAIT")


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
            self.patience = _PATIENCE.number(os.environ.get(_PATIENCE.name) or _PATIENCE.default)
        except InputError as error:
            raise InputError(str(error)) from None
        own = {code.name: (key, code) for case in cases for key, code in case.settings.user_code.items()}
        self._own_code = pickle.dumps(list(own.values()))
        self.workers: dict[str, Worker] = {}
        self._seen: set[str] = set()
        self._environments: list[Mapping[str, object]] = []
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

    def environment(self) -> dict[str, object]:
        return provenance.environment() | {"workers": list(self._environments)}

    def has_grown(self, environment: Mapping[str, object]) -> bool:
        return self._environments != environment["workers"]

    def run(self, cases: Mapping[int, Case]) -> Results:
        try:
            with self._connected():
                yield from Dispatcher(self, cases).results()
        finally:
            self.client.close()

    def roll_call(self) -> RollCall:
        """Take on new workers, and drop those that have gone."""
        present, faults = self.client.nthreads(), []
        gone = [self.workers.pop(name) for name in list(self.workers) if name not in present]
        self._seen &= present.keys()  # a worker that comes back at the same address is a new one
        for name in sorted(present.keys() - self._seen):
            with suppress(OSError):  # it has gone again, or does not answer yet, and will be asked again
                if fault := self._take_on(name, present[name]):
                    faults.append(f"the worker {name} {fault}")
                self._seen.add(name)
        return RollCall(gone, faults)

    def _take_on(self, name: str, threads: int) -> str:
        """Check a new worker, and add it. Returns why it cannot be used, if so."""
        if fault := self._fault(lambda *call: self.client.run(*call, workers=[name])[name]):
            return fault
        fault, room, environment = self.client.run(_prepare, self._own_code, workers=[name])[name]
        if fault:
            return fault
        self.workers[name] = Worker(threads, room)
        self._environments.append(environment)
        return ""

    def _check_set_up(self) -> None:
        if fault := self._fault(self.client.run_on_scheduler):
            raise InputError(f"the scheduler at {self.address} {fault}", "scheduler")
        if not self.client.nthreads():
            self.note(f"waiting for a worker to join {self.address}")
            self.client.wait_for_workers(1)
        if faults := self.roll_call().faults:
            raise InputError(faults[0], "scheduler")

    @staticmethod
    def _fault(run: Callable[..., object]) -> str:
        """Return why a worker cannot run cases, if so.

        It is asked through the standard library, which is there even if nare is not.
        """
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
        except GaveUp as error:
            raise ConnectionError(str(error)) from None
        except (CancelledError, OSError, RuntimeError, AttributeError) as error:
            if self.client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise ConnectionError(f"lost the scheduler at {self.address}") from None


class _Prepared(NamedTuple):
    fault: str  # why the worker cannot load a user's method
    room: float  # its free memory
    environment: Mapping[str, object]


def _prepare(own_code: bytes, dask_worker: Any) -> _Prepared:
    """Prepare a worker for its cases. This function runs on that worker."""
    import psutil

    fault = ""
    for key, code in pickle.loads(own_code):
        try:
            with code.running():
                pass
        except InputError as error:
            fault = fault or f"cannot load your {key.removesuffix('_formula')}: {error}"
    environment, limit = provenance.environment(), dask_worker.memory_manager.memory_limit
    if not limit:
        return _Prepared(fault, math.inf, environment)
    # Dask's nanny kills a worker at 95% of its limit.
    room = 0.95 * limit - psutil.Process().memory_info().rss
    return _Prepared(fault, max(room, 1e6), environment)
