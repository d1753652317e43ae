"""``nare report``."""

from pathlib import Path

import click

from .options import (
    PATH,
    Subcommand,
    best_over_option,
    fields_option,
    format_option,
    median_over_option,
    no_header_option,
    output_of,
    tex_option,
    where_option,
)
from .output import notes

_LAYOUT = ("rows", "columns", "sections", "cells")


_SECTIONS = {
    "Which results": "--where --best-over --median-over",
    "The layout": "--rows --columns --sections --cells --baseline --marks --width",
    "The caption": "--caption --label --notes --tex",
    "Output": "--format --fields --no-header",
}


@click.command(
    "report", cls=Subcommand, sections=_SECTIONS, short_help="Show stored results or a history as a table."
)
@click.argument("path", metavar="FILE.csv", type=PATH)
@click.option("--rows", metavar="COLUMNS", help="Down the table, such as alpha,c.")
@click.option("--columns", metavar="COLUMNS", help="Across it, such as method.")
@click.option("--sections", metavar="COLUMNS", help="Heading its sections, such as n.")
@click.option(
    "--cells",
    metavar="COLUMNS",
    help="In each cell, perhaps under your own headings: IT=iterations,CPU=seconds. "
    "Arithmetic and a format work too: ms=1000*seconds:.1f. "
    "Default: iterations,seconds,residual.",
)
@click.option("--marks", metavar="MARKS", help="Any of best, warning and estimate, or none. Default: all.")
@click.option("--caption", metavar="TEXT", help="The start of the caption. Default: the config's.")
@click.option(
    "--label", metavar="KEY", help="For LaTeX's \\label. Default: tab:NAME, with an ending for the flags."
)
@click.option("--baseline", metavar="NAME", help="The label or method that the column speedup compares with.")
@best_over_option
@median_over_option
@click.option("--width", metavar="LENGTH", help="The printed width in LaTeX, such as 8.4cm. Default: 12cm.")
@click.option(
    "--notes/--no-notes",
    default=None,
    help="Without them, the caption is yours alone, and the rest goes into comments or to standard error.",
)
@tex_option
@where_option
@format_option
@fields_option
@no_header_option
def command(
    path: Path,
    form: str,
    fields: str | None,
    no_header: bool,
    conditions: tuple[str, ...],
    **flags: str | bool | None,
) -> None:
    """Show stored results or a history as a table, without computing anything.

    \b
    Examples:
      nare report results/table1.csv
      nare report results/methods.csv --where shift=none --format latex
      nare report results/study.csv --rows alpha,c --columns label
      nare report results/study.history.csv --where c=0.9 --cells error
    """
    from ..report.content.source import load
    from ..report.tables.api import chosen
    from .showing import show_results

    output = output_of(form, fields, no_header)
    source = load(path)
    notes(source.notes)
    if form in ("csv", "json") and any(flags[part] is not None for part in _LAYOUT):
        notes(
            [f"--format {form} gives the rows as they are stored, and has no layout. --fields picks columns."]
        )
    show_results(output, *chosen(source, conditions, flags, form))
