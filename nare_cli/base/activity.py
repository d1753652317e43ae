"""What long work is doing now, for whoever shows progress. With no listener, nothing is said."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .clock import untimed

_LISTENER: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    """Pass on what is announced in this thread."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def announce(text: str) -> None:
    """Say what is being done. An empty text says that it is over."""
    if listener := _LISTENER.get():
        untimed(listener)(text)
