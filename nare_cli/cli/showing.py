"""Rows and tables, in the format that was asked for. A command imports this with its numerics."""

from __future__ import annotations

import io
import math
import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from ..base.columns import Row
from ..experiments.storing.encoding import AS_STORED, to_csv, to_json
from ..methods.method import COUNTERS
from .options import Output
from .output import note, notes, write

if TYPE_CHECKING:
    from ..experiments.case import Case
    from ..report.content.names import Name
    from ..report.content.selection import Selection
    from ..report.tables.options import TableOptions
    from ..report.tables.table import Table
    from ..solving.solution import Solution


def show(
    form: str, rows: Sequence[Mapping[str, object]], tables: Callable[[], list[Table]], is_prose: bool = False
) -> None:
    """Print the rows as CSV or JSON, or else their tables. A table of prose is folded even in a pipe."""
    if form != "table":
        _in_utf_8()
    if form in AS_STORED:
        write(sys.stdout, to_csv(rows, rows[0]) if form == "csv" else to_json(rows))
    else:
        write(sys.stdout, _rendered(form, tables(), is_prose))


def show_numbers(form: str, rows: Sequence[Mapping[str, object]], tables: Callable[[], list[Table]]) -> None:
    """Print rows as ``show`` does. None has an empty cell, so in JSON null can stand for infinity."""
    if form == "json" and any(math.inf in row.values() for row in rows):
        notes(["JSON has no infinity, so null stands for it."])
        rows = [{name: None if value == math.inf else value for name, value in row.items()} for row in rows]
    show(form, rows, tables)


def show_rows(
    output: Output, rows: Sequence[Row], tables: Callable[[], list[Table]], searched: Sequence[Name] = ()
) -> None:
    """Print results as ``show`` does, with only the fields and the header that were asked for."""
    shown: Sequence[Mapping[str, object]] = rows
    if output.fields:
        from ..report.content.fields import only_fields

        shown = only_fields(rows, output.fields, searched)
    if output.form == "csv" and not output.has_header:
        _in_utf_8()
        write(sys.stdout, to_csv(shown, shown[0], header=False))
    else:
        show(output.form, shown, tables)


def check_fields(output: Output, cases: Sequence[Case]) -> None:
    """Refuse a field that these cases will not have, before they run. Only a run can show its counters."""
    if output.fields and not any(COUNTERS in case.settings.method.options for case in cases):
        from ..report.content.fields import only_fields

        only_fields([case.foreseen() for case in cases], output.fields)


def _rendered(form: str, tables: list[Table], is_prose: bool) -> str:
    """Return the tables as text in this format."""
    if form != "table":
        from ..report.content.signs import note_on_stand_ins
        from ..report.tables.latex import latex
        from ..report.tables.markdown import markdown

        if form != "latex":
            return markdown(tables)
        notes(note_on_stand_ins(text := latex(tables)))
        return text
    from ..report.tables.terminal import render  # loads Rich

    in_a_pipe = 80 if is_prose else None
    width = shutil.get_terminal_size().columns if sys.stdout and sys.stdout.isatty() else in_a_pipe
    return render(tables, width, getattr(sys.stdout, "encoding", None) or "utf-8")


def show_results(output: Output, shown: Selection, display_options: TableOptions) -> None:
    """Print stored results. What the format has no place for goes to standard error."""
    from ..report.tables.layouts import Report, describe
    from ..report.tables.remarks import warning_line

    notes(shown.notes)
    form = output.form
    frame, report = shown.frame, Report([], []) if form in AS_STORED else describe(shown, display_options)
    show_rows(output, frame.rows, lambda: report.tables, frame.searched)
    if form == "table":
        notes(note for table in report.tables if table.is_bare for note in table.notes)
    if form in (*AS_STORED, "latex"):
        notes(report.departures)
        if warning := warning_line(frame):
            note(warning)


def show_matrix(output: Output, solution: Solution) -> None:
    """Print X: whole as CSV or JSON, and otherwise its corners, below what has been printed."""
    from ..report.tables.matrix import corners, csv_lines, json_rows

    if (form := output.form) == "csv":
        _in_utf_8()
        for line in csv_lines(solution, output.has_header):
            write(sys.stdout, line)
    elif form == "json":
        show(form, json_rows(solution), list)
    else:
        write(sys.stdout, "\n")
        show(form, [], lambda: [corners(solution)])


def _in_utf_8() -> None:
    """Make standard output UTF-8, as a file's format is in any locale."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
