"""Writing a file so that a failure leaves the old one in place."""

import os
import platform
import re
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path
from typing import BinaryIO

from ..base.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A new file that takes the place of ``path`` once it is complete."""
    target = path.resolve()  # a link stays a link
    _remove_what_kills_left(target.parent)
    temporary = target.with_name(f".{target.name}.{_machine()}-{os.getpid()}-{os.urandom(2).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        temporary.unlink(missing_ok=True)


def _machine() -> str:
    """Return a short word for this machine. On a shared disk, a process number alone says nothing."""
    return f"nare{zlib.crc32(platform.node().encode(errors='replace')):08x}"


def _remove_what_kills_left(folder: Path) -> None:
    """Remove the temporary files whose processes have ended."""
    with suppress(OSError):
        for name in os.listdir(folder):
            if name.endswith(".tmp") and (found := re.search(rf"\.{_machine()}-(\d+)-\w+\.tmp$", name)):
                import psutil

                if not psutil.pid_exists(int(found[1])):
                    (folder / name).unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def prepare(path: Path, key: str, suffixes: tuple[str, ...] = ()) -> None:
    """Make sure that ``path`` can be written, before the work that it is to hold."""
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}", key)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file", key)
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a device or a pipe, not a file", key)
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}: {error.filename}", key) from None
    if not os.access(path.parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise InputError(f"cannot write {path}: permission denied", key)


def holds_something(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def append(path: Path, text: str, sync: bool = False) -> None:
    """Add all of ``text``, or none of it. It starts on a new line, even after one that was cut short."""
    with FileIO(path, "a+") as file:
        size, data = file.seek(0, os.SEEK_END), text.encode(errors="backslashreplace")
        file.seek(max(size - 1, 0))
        if size and file.read(1) != b"\n":
            data = b"\n" + data
        try:
            while data:
                data = data[file.write(data) :]
            if sync:
                os.fsync(file.fileno())
        except OSError as error:
            file.truncate(size)
            raise OSError(error.errno, error.strerror, str(path)) from None
