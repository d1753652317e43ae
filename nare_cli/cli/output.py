"""Results go to stdout; notes go to stderr."""

import io
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TextIO

from ..experiments.rows import to_csv, to_json
from ..report import layouts, remarks
from ..report.latex import latex
from ..report.markdown import markdown
from ..report.table import Table


def tolerate_any_console() -> None:
    """Escape what the console's encoding lacks, where Python would raise."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _write(stream: TextIO, text: str) -> None:
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # or Python would complain again at exit
        if not isinstance(error, BrokenPipeError):  # a reader such as `head` may leave when it has enough
            raise


def note(message: str) -> None:
    _write(sys.stderr, message + "\n")


def notes(messages: Iterable[str]) -> None:
    for message in dict.fromkeys(messages):
        note(f"Note: {message}")


def show(form: str, rows: list[dict[str, Any]], tables: Callable[[], list[Table]]) -> None:
    """Print the rows as CSV or JSON, or else their tables."""
    if form in ("csv", "json"):
        text = to_csv(rows, rows[0]) if form == "csv" else to_json(rows)
    elif form == "table":
        from ..report.terminal import render  # loads Rich

        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
        text = render(tables(), width, sys.stdout.encoding or "utf-8")
    else:
        text = latex(tables()) if form == "latex" else markdown(tables())
    _write(sys.stdout, text)


def show_results(form: str, rows: list[dict[str, Any]], display: Mapping[str, Any]) -> None:
    """What the format has no place for goes to stderr."""
    tables, departures = ([], []) if form in ("csv", "json") else layouts.results(rows, display)
    show(form, rows, lambda: tables)
    if form in ("csv", "json", "latex"):
        notes(departures)
        for line in remarks.warnings(rows):
            note(line)
