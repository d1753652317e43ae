"""Results go to stdout; notes go to stderr."""

import errno
import io
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import TextIO


def tolerate_any_console() -> None:
    """Escape what the console's encoding lacks, where Python would raise."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        raise OSError(errno.EBADF, "it is closed", "standard output")
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # or Python would complain again at exit
        if not isinstance(error, BrokenPipeError):  # a reader such as `head` may leave when it has enough
            raise OSError(error.errno, error.strerror, "standard output") from None


def note(message: str) -> None:
    with suppress(OSError):  # no work should be lost for want of a place to remark on it
        write(sys.stderr, message + "\n")


def notes(messages: Iterable[str]) -> None:
    for message in dict.fromkeys(messages):
        note(f"Note: {message}")
