"""Running cases on a Dask cluster whose workers have nare installed."""

import logging
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError
from typing import Any

from ..base.errors import InputError, missing_extra
from . import provenance
from .case import Case
from .executors import Executor, Results

_CONNECT_SECONDS = 10


class Cluster(Executor):
    """Dask moves a dead worker's cases to the others. A case that keeps killing workers is a failed row."""

    def __init__(self, address: str, note: Callable[[str], None]) -> None:
        try:
            from distributed import Client
            from distributed.comm.addressing import get_address_host
        except ImportError:
            raise missing_extra("cluster", "distributed", "scheduler") from None
        logging.disable()  # Dask logs tracebacks for events that are handled, and reported, here
        self.address = address
        try:
            get_address_host(address)  # refuses a malformed address at once
            self.client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}", "scheduler") from None
        if not self.client.nthreads():
            note(f"waiting for a worker to join {address}")
            self.client.wait_for_workers(1)

    def environment(self) -> dict[str, Any]:
        try:
            answers = self.client.run(provenance.environment, on_error="ignore")
        except ImportError:
            answers = {}
        if not answers:
            raise InputError(
                f"the workers at {self.address} cannot import nare. Install it there", "scheduler"
            )
        return provenance.environment() | {"workers": list(answers.values())}

    def run(self, cases: Mapping[int, Case]) -> Results:
        from distributed import KilledWorker, as_completed

        try:
            futures = self.client.map(Case.run, list(cases.values()), pure=False)
            positions = {future.key: position for future, position in zip(futures, cases, strict=True)}
            for future in as_completed(futures, loop=self.client.loop):
                position = positions[future.key]
                try:
                    row = future.result()
                except KilledWorker:
                    row = cases[position].failure("the worker died, each time that this case was tried")
                except (CancelledError, OSError):
                    raise ConnectionError(f"lost the scheduler at {self.address}") from None
                except Exception as error:
                    row = cases[position].failure(f"{type(error).__name__}: {error}")
                yield position, row
                future.release()
        finally:
            self.client.close()
