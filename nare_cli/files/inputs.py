"""Which files a command has read, so that none of its outputs replaces one."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from pathlib import Path

_READ: ContextVar[set[Path] | None] = ContextVar("inputs", default=None)


@contextmanager
def recording_inputs() -> Iterator[set[Path]]:
    """Give a set that gains each file that this thread reads, until the block ends."""
    token = _READ.set(read := set[Path]())
    try:
        yield read
    finally:
        _READ.reset(token)


def note_input(path: str | PathLike[str]) -> None:
    """Record that a file is read, or would be if it were there."""
    if (read := _READ.get()) is not None:
        read.add(Path(path).absolute())
