"""From stored rows to the text of a table, for ``nare report`` and for Python."""

import warnings
from collections.abc import Iterable, Mapping, Sequence

from ...base.columns import Row, as_row
from ...base.errors import InputError, quoted, suggest
from ...experiments.planning.config import bundled_published
from ...experiments.storing.encoding import AS_STORED, to_csv, to_json
from ...files.digest import digest
from ...files.published import read_published
from ..content.best import Search
from ..content.competitors import resolved
from ..content.published import with_published
from ..content.selection import Selection, histories_left_out, select_histories, select_rows
from ..content.signs import note_on_stand_ins
from ..content.source import AnySource, Conditions, Source, conditions_of, load
from ..content.text import plain
from .latex import latex
from .layouts import describe
from .markdown import markdown
from .options import SIDES, TableOptions, overridden, read_options
from .terminal import render

_FORMATS = ("table", "markdown", "latex", "csv", "json")
_OF_THE_CONTENT = (*SIDES, "cells", "baseline", "best_over", "median_over")
Names = str | Sequence[str] | Mapping[str, str] | None


def chosen(
    source: Source, conditions: Iterable[str], flags: Mapping[str, object], form: str = "table"
) -> tuple[Selection, TableOptions]:
    """Return the rows to show in this format, and what the config and the flags ask of their table."""
    display = source.display
    if source.histories:  # the config's layout and caption are about its results
        display = {"tex": display.get("tex")}
    display, conditions = overridden(display, flags), list(conditions)
    name = _name_of_the_table(source, conditions, flags)
    tex = bool(display.get("tex"))
    if source.histories:
        lines: list[Row] = [
            as_row(line)
            for history in select_histories(source.histories, conditions)
            for line in history.lines()
        ]
        frame = resolved(lines, tex)
        shown = Selection(frame, [], [], histories_left_out(source.histories, conditions))
        return shown, read_options(display, frame, name)
    everything = resolved(source.rows, tex)  # an option may be in none of the rows that are left
    options, notes = read_options(display, everything, name), list[str]()
    if isinstance(published := display.get("published"), list):
        everything, notes = with_published(everything, published)
    elif options.as_the_paper:
        everything, _ = with_published(everything, read_published(bundled_published("table1.csv")))
    search = Search(options.best_over, options.costs)
    if form not in AS_STORED:
        shown = select_rows(everything, conditions, search, options.baseline, options.median_over)
        return shown._replace(notes=[*notes, *shown.notes, *options.on_names]), options
    # A config's layout is about its tables, and leaves the stored rows whole.
    median_over = options.median_over if flags.get("median_over") else ()
    is_searched = flags.get("best_over") or median_over  # a median over all values tried would mean nothing
    shown = select_rows(everything, conditions, search if is_searched else Search(), "", median_over)
    if shown.sentences:
        what = "These rows are medians, and not as stored" if median_over else "Only the best rows are given"
        notes.append(f"{what}. {' '.join(map(plain, shown.sentences))}")
    return shown._replace(notes=[*notes, *shown.notes]), options


def _name_of_the_table(source: Source, conditions: list[str], flags: Mapping[str, object]) -> str:
    """Return the name for LaTeX's label, which differs between the tables that one file gives."""
    asked = [*conditions, *(f"{key}={flags[key]}" for key in _OF_THE_CONTENT if flags.get(key) is not None)]
    parts = [
        source.name,
        "history" if source.histories else "",
        digest(repr(asked).encode())[1:7] if asked else "",
    ]
    return source.name and "-".join(filter(None, parts))


def table(
    source: AnySource,
    *,
    format: str = "table",
    rows: Names = None,
    columns: Names = None,
    cells: Names = None,
    sections: Names = None,
    marks: str | Sequence[str] | None = None,
    where: Conditions | None = None,
    caption: str | None = None,
    label: str | None = None,
    tex: bool | None = None,
    baseline: str | None = None,
    best_over: str | Sequence[str] | None = None,
    median_over: str | Sequence[str] | None = None,
    width: str | float | None = None,
    notes: bool | None = None,
) -> str:
    """Make a table of results or of a history, as ``nare report`` does.

    What is not given is taken from the config that made the file, if there is one.

    Parameters
    ----------
    source : path, list of paths, or list of dict
        Stored results or histories, or rows such as those of `run`.
    format : {"table", "markdown", "latex", "csv", "json"}
        "table" is plain text. The last two give the rows as they are stored.
    rows, columns, sections : str or list of str, optional
        The columns that go down the table, that go across it, and that head its sections.
    cells : str, list of str or dict, optional
        What each cell holds. A dict maps your own headings to columns: ``{"IT": "iterations"}``. In place of
        a column there may be arithmetic over columns, with a format: ``"1000*seconds:.1f"``.
    marks : str or list of str, optional
        Any of "best", "warning" and "estimate", or "none".
    where : str, list of str or dict, optional
        Keep only some rows: ``"n=512"``, or ``{"n": 512, "method": ["si", "nbgs"]}``.
    caption, label : str, optional
        The start of the caption, and the key of LaTeX's ``\\label``.
    tex : bool, optional
        Whether the caption, the labels and the headings are LaTeX.
    baseline : str, optional
        The label or the method that the column "speedup" compares with.
    best_over : str or list of str, optional
        Options, of which only the best values are kept for each problem and competitor, in every format.
    median_over : str or list of str, optional
        Parameters of the problems, such as "seed". Each competitor is shown by its median over them.
    width : str or float, optional
        The printed width in LaTeX, such as "8.4cm", or a number of inches.
    notes : bool, optional
        If False, the caption is yours alone, and the rest goes into comments or warnings.

    Returns
    -------
    str
        The table.

    Raises
    ------
    InputError
        If the source cannot be read, or a name is no column of it.

    Examples
    --------
    >>> from nare_cli import run, table
    >>> rows = run({"n": [32, 64], "method": ["sda", "si"], "shift": "double", "stop": "step", "tol": 1e-10})
    >>> print(table(rows, rows="n", columns="method", cells="iterations"))  # doctest: +ELLIPSIS
    iterations: alpha = 0, c = 1, shift = double
     n  sda  si
    ───────────
    32  *12  65
    64  *13  65
    ...
    """
    if format not in _FORMATS:
        raise InputError(f"{quoted(format)} is unknown. {suggest(format, _FORMATS)}", "format")
    loaded = load(source)
    layout = {"rows": rows, "columns": columns, "cells": cells, "sections": sections, "marks": marks}
    flags = {"caption": caption, "label": label, "tex": tex, "baseline": baseline, "best_over": best_over}
    shown, options = chosen(
        loaded,
        conditions_of(where),
        {**layout, **flags, "median_over": median_over, "width": width, "notes": notes},
        format,
    )
    remarks, stored = [*loaded.notes, *shown.notes], shown.frame.rows
    if format in AS_STORED:
        text = to_csv(stored, stored[0]) if format == "csv" else to_json(stored)
    elif format == "table":
        tables = describe(shown, options).tables
        remarks += [note for each in tables if each.is_bare for note in each.notes]
        text = render(tables, None, "utf-8")
    else:
        text = (latex if format == "latex" else markdown)(describe(shown, options).tables)
    for note in (*remarks, *(note_on_stand_ins(text) if format == "latex" else ())):
        warnings.warn(note, stacklevel=2)
    return text
