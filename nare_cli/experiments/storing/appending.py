"""The CSV files of single solves: a history, and rows added while other processes may be writing too."""

from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...files.atomic import append, holds_something, replacing, write_text
from . import provenance
from .encoding import COLUMNS, COLUMNS_OF_FORMAT_1, HISTORY_COLUMNS, HISTORY_OF_FORMAT_1, Row, to_csv
from .locking import locked
from .parsing import Header, header_of, raw_rows


def existing_header(path: Path, key: str) -> Header | None:
    """None for a new or empty file. Refuses a file that cannot take a row, or be replaced by a history."""
    if not holds_something(path):
        return None
    with open(path, "rb") as file:
        header = header_of(file.readline(1 << 16).decode("utf-8-sig", errors="replace").rstrip())
    if header and header.separator == ",":
        if key == "csv" and set(COLUMNS_OF_FORMAT_1) <= set(header.names):
            return header
        if key == "history" and header.names in (list(HISTORY_OF_FORMAT_1), list(HISTORY_COLUMNS)):
            return header
    raise InputError(
        f"{path} has other columns, separators or encoding than nare writes, and is left as it is. "
        "Choose another file",
        key,
    )


def append_row(path: Path, row: Row, config: dict[str, Any]) -> None:
    """Add one row, in the order of the file's columns. A file of format 1 first gains the new ones."""
    made_by = provenance.environment()
    with locked(path, wait=True):
        header = existing_header(path, "csv")
        earlier = provenance.read(path) if header else {}
        names = header.names if header else list(COLUMNS)
        if lacking := [name for name in COLUMNS if name not in names]:
            _widen(path, names := names + lacking, lacking)
        append(path, to_csv([row], names, header=not header))
        provenance.write(path, provenance.record(earlier.get("config", config), made_by, earlier))


def _widen(path: Path, names: list[str], added: list[str]) -> None:
    """Each line stays as it is, byte for byte, and a whole row gains cells at its end."""
    text = path.read_bytes().decode("utf-8-sig", errors="surrogateescape").replace("\r\n", "\n")
    lines = [to_csv([], names).rstrip("\n")]
    for record in raw_rows(text, path):
        padding = [""] * (len(record.header.names) - len(record.cells))
        cells = padding + ["1" if name == "format" else "" for name in added]
        lines.append(",".join([record.text, *cells]) if record.header.is_whole(record.cells) else record.text)
    with replacing(path) as file:
        file.write("".join(line + "\n" for line in lines).encode(errors="surrogateescape"))


def write_history(path: Path, lines: list[Row], row: Row) -> None:
    write_text(path, to_csv(lines, HISTORY_COLUMNS))
    provenance.write(path, provenance.record({"command": "solve", "settings": row}, provenance.environment()))
