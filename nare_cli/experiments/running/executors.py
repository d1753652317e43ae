"""Where cases run. Each executor yields (position, result) as cases end, in any order."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator, Mapping
from contextlib import suppress
from multiprocessing.connection import wait
from typing import TYPE_CHECKING, Any

from ..storing import provenance

if TYPE_CHECKING:
    from ..case import Case, Result

Results = Generator[tuple[int, "Result"], None, None]

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class Executor:
    """This process. The subclasses run cases elsewhere."""

    def environment(self) -> dict[str, object]:
        return provenance.environment()

    def has_grown(self, environment: Mapping[str, object]) -> bool:
        """Whether workers have joined since ``environment`` was taken."""
        return False

    def run(self, cases: Mapping[int, Case]) -> Results:
        for position, case in cases.items():
            yield position, case.run()


class Pool(Executor):
    """Processes on this machine, which share the BLAS threads.

    The standard pools abandon every case when one process dies, and cannot say which case it held. Here
    each worker has its own pipe and one case, so a death costs that case alone.
    """

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs

    def environment(self) -> dict[str, object]:
        return provenance.environment(self.jobs)

    def run(self, cases: Mapping[int, Case]) -> Results:
        threads = provenance.blas_threads(self.jobs)
        waiting = deque(cases)
        busy: dict[Any, tuple[_Worker, int]] = {}  # by its pipe, whose type differs between systems

        def assign(worker: _Worker) -> None:
            position = waiting.popleft()
            busy[worker.pipe] = worker, position
            with suppress(OSError):  # a dead worker shows when its answer is read
                worker.pipe.send(cases[position])

        try:
            for worker in [_Worker(threads) for _ in range(min(self.jobs, len(waiting)))]:
                assign(worker)
            while busy:
                ready: list[Any] = wait(list(busy))
                for pipe in ready:
                    worker, position = busy[pipe]
                    try:
                        row = pipe.recv()
                    except (EOFError, OSError):
                        row = cases[position].failure(worker.cause_of_death())
                    yield position, row
                    del busy[pipe]
                    if waiting and worker.process.is_alive():
                        assign(worker)
                        continue
                    worker.stop()
                    if waiting:
                        assign(_Worker(threads))
        finally:
            for worker, _ in busy.values():
                worker.stop()


class _Worker:
    def __init__(self, threads: int) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, threads), daemon=True)
        # Ctrl-C reaches the whole process group. The child inherits "ignore", and the parent stops it.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self.process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        theirs.close()

    def cause_of_death(self) -> str:
        self.process.join()
        code = self.process.exitcode or 0
        how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
        return f"the worker died: it {how}" + (", perhaps for lack of memory" if code == -9 else "")

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _serve(pipe: Any, threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # which only POSIX systems hand down
    # NumPy is not loaded until the first case arrives, so its BLAS will read these.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(threads)))
    # What a user's method prints is no part of the results, whether from Python or from C.
    sys.stdout = sys.stderr
    with suppress(OSError):
        os.dup2(2, 1)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(pipe.recv().run())


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
