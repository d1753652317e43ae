"""``nare problems``."""

import click

from ..base.options import options_text
from .options import Subcommand, format_option


@click.command("problems", cls=Subcommand, short_help="List the test problems.")
@format_option
def command(form: str) -> None:
    """List each test problem with its parameters, its regime and its source.

    \b
    Examples:
      nare problems
      nare solve --problem circulant --n 200 --parameter xi=0.5 --method ali
    """
    from ..base.keywords import keywords_of
    from ..general.catalogue.collection import COLLECTION
    from ..report.tables.table import Table
    from .showing import show

    rows = [
        {
            "problem": name,
            "parameters": options_text(keywords_of(entry.function)) or "",
            "ranges": ", ".join(parameter.bounds for parameter in entry.ranges.values()),
            "regime": entry.regime,
            "source": entry.source,
        }
        for name, entry in COLLECTION.items()
    ]

    cells = [[row["problem"], row["parameters"], f"{row['regime']} ({row['source']})"] for row in rows]
    table = Table.of(["problem", "parameters, with defaults", "regime (source)"], cells)
    table.notes = [
        "For block-tridiagonal, n is a square. --format csv also gives each parameter's range. "
        "The definitions were not checked against the papers."
    ]
    show(form, rows, lambda: [table], is_prose=True)
