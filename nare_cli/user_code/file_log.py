"""Which files a user's code reads, as Python's audit hook tells of them, with a digest of each."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import source_from_cache
from typing import Any

from ..base.clock import untimed
from ..files.digest import file_digest
from ..files.inputs import note_input
from .paths import is_the_users

# What stands for a digest: the file was not there; the code wrote it; it changed between two readings.
MISSING, WRITTEN, CHANGED = "missing", "written", "changed"

# These hold the system's state or a library's cache, and nobody's data.
_OF_THE_SYSTEM = ("/proc/", "/sys/")
_CACHES = (".nbi", ".nbc")  # numba's
_REPLACING = os.O_WRONLY | os.O_TRUNC | os.O_APPEND


def state_of(path: str) -> str:
    """Return a file's digest as it is now."""
    return file_digest(path) or MISSING


class FileLog:
    """The user's files that one Python file has opened, each with its digest when it was first read."""

    def __init__(self) -> None:
        self._states: dict[str, str] = {}
        self._may_write: set[str] = set()  # those that were opened for both reading and writing
        # What the program's own threads open meanwhile is none of that file's business.
        self._other_threads = set(threading.enumerate())
        self._thread = threading.current_thread()

    def states(self) -> dict[str, str]:
        """Return the digest of each file, or what stands for it."""
        return dict(self._states)

    @property
    def is_current(self) -> bool:
        return all(state == WRITTEN or state == state_of(path) for path, state in self._states.items())

    @property
    def is_in_its_thread(self) -> bool:
        """Whether this thread runs the file's code, or may have been started by it."""
        thread = threading.current_thread()
        return thread is self._thread or thread not in self._other_threads

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Record what is opened, until the block ends."""
        _add_the_hook()
        self._thread, writes_no_bytecode = threading.current_thread(), sys.dont_write_bytecode
        _ACTIVE.append(self)
        try:
            yield
        finally:
            _ACTIVE.pop()
            sys.dont_write_bytecode = writes_no_bytecode
            for path in list(self._may_write):
                if self._states[path] != state_of(path):
                    self._states[path] = WRITTEN

    def note(self, name: str, flags: int = os.O_RDONLY) -> None:
        """Record a file that is about to be opened with these flags."""
        path = os.path.abspath(name)
        if not is_the_users(path) or path.startswith(_OF_THE_SYSTEM) or path.endswith(_CACHES):
            return
        if "__pycache__" in path:
            self._note_bytecode(path, flags)
        elif flags & _REPLACING:
            self._states[path] = WRITTEN
        elif self._states.get(path) != WRITTEN and (os.path.isfile(path) or not os.path.exists(path)):
            note_input(path)
            now = state_of(path)
            if flags & os.O_RDWR:
                self._may_write.add(path)
            if self._states.setdefault(path, now) != now:
                self._states[path] = WRITTEN if path in self._may_write else CHANGED

    def _note_bytecode(self, path: str, flags: int) -> None:
        """Record the source of a module that another loader than nare's looks for in Python's cache.

        That cache misses an edit which keeps a file's size and its second, so none is written from here on.
        """
        with suppress(ValueError):  # it is another cache
            if path.endswith(".pyc") and not flags & _REPLACING:
                self.note(source_from_cache(path))
                sys.dont_write_bytecode = True


_ACTIVE: list[FileLog] = []
_IN_THE_HOOK = threading.local()


@cache
def _add_the_hook() -> None:
    """Add it once, when a file first runs. Python cannot take it away, so it is idle between runs."""
    sys.addaudithook(_hook)


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if _ACTIVE and event in ("open", "os.rename") and not getattr(_IN_THE_HOOK, "is_so", False):
        _IN_THE_HOOK.is_so = True  # since the digest opens the file too
        try:
            _note(*((arguments[0], arguments[2]) if event == "open" else (arguments[1], os.O_WRONLY)))
        finally:
            _IN_THE_HOOK.is_so = False


@untimed
def _note(file: str | bytes | os.PathLike[str] | int, flags: int) -> None:
    for log in _ACTIVE[-1:]:
        if not isinstance(file, int) and log.is_in_its_thread:
            with suppress(OSError, ValueError):  # the code's own call will report that
                log.note(os.fsdecode(file), flags)
