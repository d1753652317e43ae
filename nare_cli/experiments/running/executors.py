"""Where cases run. Each executor yields (position, result) as cases end, in any order."""

from __future__ import annotations

import multiprocessing
import os
import re
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, Union

from ..storing import provenance
from .serialization import result_of, serialized

if TYPE_CHECKING:
    from ..case import Case, RowAndHistory

Results = Generator[tuple[int, "RowAndHistory"], None, None]

# A case's result, or why it could not be run, or None if only the calling program can run it.
_Answer = Union["RowAndHistory", str, None]

# A worker looks this often for its parent. That is too seldom to show in a method's time.
_SECONDS_BETWEEN_LOOKS = 0.5
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class Executor:
    """Runs cases in this process. The subclasses run them elsewhere."""

    def environment(self) -> dict[str, object]:
        return provenance.environment()

    def has_grown(self, environment: Mapping[str, object]) -> bool:
        """Whether workers have joined since ``environment`` was taken."""
        return False

    def run(self, cases: Mapping[int, Case]) -> Results:
        for position, case in cases.items():
            yield position, case.run()


class Pool(Executor):
    """Runs cases in processes on this machine, which share the BLAS threads.

    A shared pool abandons every case when one process dies, and cannot say which case it held. So each job is
    an executor of one worker with one case, and a death costs that case alone.
    """

    def __init__(self, jobs: int, note: Callable[[str], None]) -> None:
        self.jobs, self._note = jobs, note

    def environment(self) -> dict[str, object]:
        return provenance.environment(self.jobs)

    def run(self, cases: Mapping[int, Case]) -> Results:
        kept_here: list[int] = []
        yield from self._in_workers(cases, kept_here)
        if kept_here:
            names = " and ".join(
                dict.fromkeys(cases[position].settings.method.name for position in kept_here)
            )
            self._note(
                f"Note: {names} ran in this process, since workers cannot get all that it uses as it is here."
            )
            yield from super().run({position: cases[position] for position in sorted(kept_here)})

    def _in_workers(self, cases: Mapping[int, Case], kept_here: list[int]) -> Results:
        """Yield the workers' results, and add to ``kept_here`` the cases that no worker can run."""
        waiting = deque(cases)
        workers = [_Job(provenance.blas_threads(self.jobs)) for _ in range(min(self.jobs, len(waiting)))]
        idle, busy = list(workers), dict[Future[_Answer], tuple[_Job, int]]()
        try:
            while waiting or busy:
                while waiting and idle:
                    if (sent := serialized(cases[position := waiting.popleft()])) is None:
                        kept_here.append(position)
                    else:
                        worker = idle.pop()
                        busy[worker.submit(sent)] = worker, position
                for future in wait(busy, return_when=FIRST_COMPLETED).done:
                    worker, position = busy.pop(future)
                    idle.append(worker)
                    answer = worker.answer(future)
                    if answer is None:
                        kept_here.append(position)
                    else:
                        yield position, cases[position].failure(answer) if isinstance(answer, str) else answer
        finally:
            for worker in workers:
                worker.stop()


class _Job:
    """One worker process. It starts with its first case, and again after it has died."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._executor: Any = None

    def submit(self, case: bytes) -> Future[_Answer]:
        from loky import BrokenProcessPool, ProcessPoolExecutor

        if self._executor:
            with suppress(BrokenProcessPool):  # or else it died between two cases
                return self._executor.submit(result_of, case)
        start_method = multiprocessing.get_start_method(allow_none=True)
        with _starting_a_worker(start_method):
            self._executor = ProcessPoolExecutor(
                max_workers=1,
                initializer=_prepare_worker,
                initargs=(os.getpid(), start_method),
                env=dict.fromkeys(_THREAD_VARIABLES, str(self._threads)),
            )
            return self._executor.submit(result_of, case)

    def answer(self, future: Future[_Answer]) -> _Answer:
        """Return what the worker has sent, or else why it died."""
        from loky import BrokenProcessPool

        try:
            return future.result()
        except BrokenProcessPool as error:
            self.stop()
            code = re.search(r"exit codes of the workers are \{(.+?)\}", str(error))
            how = f" with {code[1]}" if code else ""
            return f"the worker died{how}" + (", perhaps for lack of memory" if "SIGKILL" in how else "")

    def stop(self) -> None:
        """End the worker, and any process that a user's method has started there."""
        if self._executor:
            self._executor.shutdown(kill_workers=True)
        self._executor = None


@contextmanager
def _starting_a_worker(start_method: str | None) -> Iterator[None]:
    """Keep Ctrl-C from a new worker, which loky would let print a traceback. This process stops it."""
    with ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():  # a child inherits "ignore"
            restore.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_IGN))
        if start_method is None:  # starting a child would settle the calling program's choice
            restore.callback(multiprocessing.set_start_method, None, force=True)
        yield


def _prepare_worker(parent: int, start_method: str | None) -> None:
    """Make a new worker behave as the first process does towards a user's method."""
    multiprocessing.set_start_method(start_method, force=True)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # which only POSIX systems hand down
    # What a user's method prints is no part of the results, whether from Python or from C.
    sys.stdout = sys.stderr
    with suppress(OSError):
        os.dup2(2, 1)
    _watch(parent)
    if hasattr(os, "register_at_fork"):  # a child that outlived the worker would hide its death from loky
        os.register_at_fork(after_in_child=partial(_watch, os.getpid()))


def _watch(parent: int) -> None:
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    """End this process when its parent ends. loky's worker would go on with its case, however long."""
    import psutil

    with suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
    os._exit(1)
