"""One writer at a time for a results file.

The lock is on a file beside it. Windows lets nobody read or replace a locked file, not even its holder.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...base.errors import InputError

# An append takes a few milliseconds, so a waiter looks this often.
_SECONDS_BETWEEN_TRIES = 0.02


@contextmanager
def locked(path: Path, wait: bool) -> Iterator[None]:
    """Hold a lock on a results file.

    A holder that is killed frees the lock, and the next one removes its file.
    """
    import portalocker

    target = path.resolve()
    lock = portalocker.TemporaryFileLock(
        target.with_name(f".{target.name}.lock"),
        timeout=math.inf,
        check_interval=_SECONDS_BETWEEN_TRIES,
        fail_when_locked=not wait,
    )
    try:
        lock.acquire()
    except portalocker.AlreadyLocked:
        raise InputError(f"{path} is being written by another nare. Wait, or choose another --out") from None
    except portalocker.LockException as error:
        raise InputError(f"{path} cannot be locked on this file system: {error}") from None
    try:
        yield
    finally:
        lock.release()
