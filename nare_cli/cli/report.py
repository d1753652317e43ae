"""``nare report``."""

from pathlib import Path
from typing import Any

import click

from .options import PATH, Subcommand, format_option, where_option
from .output import notes


@click.command("report", cls=Subcommand, short_help="Show stored results again.")
@click.argument("path", metavar="FILE.csv", type=PATH)
@click.option("--rows", metavar="COLUMNS", help="Down the table, such as alpha,c.")
@click.option("--columns", metavar="COLUMNS", help="Across it, such as method.")
@click.option("--cells", metavar="COLUMNS", help="In each cell. Default: iterations,seconds,residual.")
@where_option
@format_option
def command(path: Path, form: str, conditions: tuple[str, ...], **layout: str | None) -> None:
    """Show stored results again, without computing anything.

    \b
    Examples:
      nare report results/table1.csv
      nare report results/methods.csv --where shift=none --rows alpha,c --columns method --format latex
    """
    from ..experiments.storing import provenance
    from ..experiments.storing.results import read
    from ..report.columns import select
    from ..report.pivot import columns_of
    from .showing import show_results, stored_rows

    found = provenance.read(path)
    config: dict[str, Any] = dict(found.config) if found else {}
    planned = len(found.cases) if found else 0
    rows = stored_rows([read(path)], path)
    if len(rows) < planned:
        notes([f"{path} has only {len(rows)} of its {planned} cases. 'nare run --resume' completes it."])
    if asked := {
        part: list(filter(str.strip, text.split(","))) for part, text in layout.items() if text is not None
    }:
        if form in ("csv", "json"):
            notes([f"--format {form} gives the rows as they are stored, and has no layout."])
        kept = config.get("table", {})
        if asked.keys() & {"rows", "columns"}:  # the config's other side may not go with this one
            kept = {part: names for part, names in kept.items() if part == "cells"}
        config = config | {"table": kept | asked}
    everything, rows = rows, select(rows, conditions)
    if "table" in config:  # an option may be in none of the rows that are left
        config = config | {"table": columns_of(config["table"], everything)}
    show_results(form, rows, config)
