"""Rows and tables, in the format that was asked for. A command imports this with its numerics."""

from __future__ import annotations

import io
import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.columns import Row
from ..base.errors import InputError
from ..experiments.storing.encoding import to_csv, to_json
from ..report import layouts, remarks
from ..report.latex import latex
from ..report.markdown import markdown
from ..report.table import Table
from .output import note, notes, write

if TYPE_CHECKING:
    from ..experiments.storing.results import Stored


def show(form: str, rows: Sequence[Mapping[str, object]], tables: Callable[[], list[Table]]) -> None:
    """Print the rows as CSV or JSON, or else their tables."""
    if form != "table" and isinstance(sys.stdout, io.TextIOWrapper):  # a file's format, whatever the locale
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    if form in ("csv", "json"):
        text = to_csv(rows, rows[0]) if form == "csv" else to_json(rows)
    elif form == "table":
        from ..report.terminal import render  # loads Rich

        width = shutil.get_terminal_size().columns if sys.stdout and sys.stdout.isatty() else None
        text = render(tables(), width, getattr(sys.stdout, "encoding", None) or "utf-8")
    else:
        text = latex(tables()) if form == "latex" else markdown(tables())
    write(sys.stdout, text)


def show_results(form: str, rows: Sequence[Row], display: Mapping[str, object]) -> None:
    """What the format has no place for goes to stderr."""
    tables, departures = ([], []) if form in ("csv", "json") else layouts.results(rows, display)
    show(form, rows, lambda: tables)
    if form in ("csv", "json", "latex"):
        notes(departures)
        for line in remarks.warnings(rows):
            note(line)


def stored_rows(files: list[Stored], first: Path) -> list[Row]:
    """The rows of files that were read, once their notes are shown."""
    remarks = [remark for stored in files for remark in stored.notes]
    if not (rows := [row for stored in files for row in stored.rows]):
        raise InputError(remarks[0] if remarks else f"{first}: the file has a header but no rows")
    notes(remarks)
    return rows
