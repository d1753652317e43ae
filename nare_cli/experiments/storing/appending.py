"""The CSV files of single solves: a history, and rows added while other processes may be writing too."""

from pathlib import Path

from ...base.columns import COLUMNS, Row
from ...files.atomic import append, holds_something, write_text
from ...solving.solution import HistoryLine
from ..history import history_of
from ..row import Verbatim
from . import provenance
from .decoding import text_of_results
from .encoding import to_csv
from .history_text import HEADER, text_of_history
from .locking import locked
from .parsing import Header, RawRow, first_header, header_of, raw_rows
from .repair import salvage


def append_row(path: Path, row: Row, requested: Row) -> None:
    """Add one row, in the order of the file's columns. A file that lacks some of nare's first gains them."""
    made_by = provenance.environment()
    with locked(path, wait=True):
        header = _header_of(path) if holds_something(path) else None
        earlier = provenance.read(path) if header else None
        names = list(header.names if header else COLUMNS)
        has_todays_columns = header and set(COLUMNS) <= set(names) and len(_kept(header)) == len(names)
        if header and (
            not has_todays_columns or _would_mix_encodings(path, to_csv([row], names, header=False))
        ):
            names = _with_todays_columns(path)
        append(path, to_csv([row], names, header=not header))
        config = earlier.config if earlier else {"command": "solve", "settings": requested}
        provenance.write(path, config, made_by, earlier)


def _would_mix_encodings(path: Path, line: str) -> bool:
    """Return whether a line has characters that this file, as a spreadsheet saved it, has as other bytes."""
    return not line.isascii() and text_of_results(path).encode() != path.read_bytes()


def _header_of(path: Path) -> Header | None:
    with open(path, encoding="utf-8-sig", errors="replace") as file:
        return header_of(file.readline().rstrip(), map(str.rstrip, file))


def _with_todays_columns(path: Path) -> list[str]:
    """Write a file again in UTF-8, with all of nare's columns, and return their order.

    Each cell stays as it is.
    """
    text = text_of_results(path).replace("\r\n", "\n")
    rows = list(raw_rows(text, path))
    headers = dict.fromkeys([first_header(text.split("\n"), path)[0], *(raw.header for raw in rows)])
    names = list(dict.fromkeys([*(name for header in headers for name in _kept(header).values()), *COLUMNS]))
    lines = [to_csv([], names, is_own_file=True), *(_under(names, raw) for raw in rows)]
    write_text(path, "".join(lines))
    return names


def _kept(header: Header) -> dict[int, str]:
    """Return the names of a header by their places, without those that are dropped. An index stays."""
    return {k: name for k, name in enumerate(header.names) if name or not header.headings[k]}


def _under(names: list[str], raw: RawRow) -> str:
    """Return a line for a file that has these columns."""
    # Cells beyond the header's are those of a fragment that the row was appended to.
    surplus = max(0, len(raw.cells) - len(raw.header.names))
    fragment, cells = raw.cells[:surplus], raw.cells[surplus:]
    if salvage(raw._replace(cells=cells), na_is_missing=False).was_cut:
        # As one cell, since under another header its length would no longer show that it was cut.
        return to_csv([{"line": Verbatim(raw.text)}], ["line"], header=False, is_own_file=True)
    row = {name: Verbatim(cells[k]) for k, name in _kept(raw.header).items() if k < len(cells)}
    return "".join(cell + "," for cell in fragment) + to_csv([row], names, header=False, is_own_file=True)


def write_history(path: Path, history: list[HistoryLine], row: Row) -> None:
    write_text(path, HEADER + text_of_history(history_of(history, row)))
    provenance.write(path, {"command": "solve", "settings": row}, provenance.environment())
