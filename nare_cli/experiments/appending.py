"""The CSV files of single solves: a history, and rows added while other processes may be writing too."""

import os
from io import FileIO
from pathlib import Path
from typing import Any

import portalocker

from ..base.errors import InputError
from ..files.atomic import write_text
from . import provenance
from .reading import read_rows
from .rows import COLUMNS, COLUMNS_OF_FORMAT_1, HISTORY_COLUMNS, Row, to_csv


def open_locked(path: Path, wait: bool) -> FileIO:
    """Open ``path`` for appending, and hold it alone until it is closed. A killed holder frees it."""
    flags = portalocker.LOCK_EX if wait else portalocker.LOCK_EX | portalocker.LOCK_NB
    while True:
        file = FileIO(path, "a+")
        try:
            portalocker.lock(file, flags)
        except portalocker.AlreadyLocked:
            file.close()
            raise InputError(
                f"{path} is being written by another nare. Wait, or choose another --out"
            ) from None
        except portalocker.LockException as error:
            file.close()
            raise InputError(f"{path} cannot be locked on this file system: {error}") from None
        if path.exists() and os.path.samestat(path.stat(), os.fstat(file.fileno())):
            return file
        file.close()  # the holder before us replaced the file


def append(file: FileIO, text: str) -> None:
    """Add all of ``text``, or none of it."""
    size, data = file.seek(0, os.SEEK_END), text.encode(errors="backslashreplace")
    try:
        while data:
            data = data[file.write(data) :]
    except OSError as error:
        file.truncate(size)
        raise OSError(error.errno, error.strerror, str(file.name)) from None


def require_columns(path: Path, key: str, columns: dict[str, type]) -> bool:
    """Refuse a file that exists with a header that does not start so. Returns whether nothing follows."""
    if not path.is_file():
        return False
    with open(path, "rb") as file:
        first = file.readline(4096)
    header = first.decode("utf-8-sig", errors="replace").strip().replace('"', "")
    if first and header not in (",".join(columns), ",".join(COLUMNS), ",".join(HISTORY_COLUMNS)):
        raise InputError(
            f"{path} has other columns, separators or encoding than nare writes, and is left as it is. "
            "Choose another file",
            key,
        )
    return header == ",".join(columns)


def append_row(path: Path, row: Row, config: dict[str, Any]) -> None:
    """Add one row, and the header if the file is new. A file of format 1 first gains the new columns."""
    made_by = provenance.environment()
    with open_locked(path, wait=True) as file:
        size = file.seek(0, os.SEEK_END)
        earlier = provenance.read(path) if size else {}
        if require_columns(path, "csv", COLUMNS_OF_FORMAT_1):
            write_text(path, to_csv([*read_rows(path), row]))
        else:
            file.seek(max(size - 1, 0))
            gap = "\n" if size and file.read(1) != b"\n" else ""
            append(file, gap + to_csv([row], header=not size))
        provenance.write(path, provenance.record(earlier.get("config", config), made_by, earlier))


def write_history(path: Path, lines: list[Row], row: Row) -> None:
    write_text(path, to_csv(lines, HISTORY_COLUMNS))
    provenance.write(path, provenance.record({"command": "solve", "settings": row}, provenance.environment()))
