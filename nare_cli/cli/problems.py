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
    from ..general.collection import COLLECTION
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

    def table(*names: str) -> Table:
        return Table.of(names, ([row[name] for name in names] for row in rows))

    tables = [
        table("problem", "parameters", "source"),
        table("problem", "regime"),
        table("problem", "ranges"),
    ]
    tables[-1].notes = [
        "The parameters are shown with their defaults. For block-tridiagonal, n is a square. "
        "The definitions were not checked against the papers."
    ]
    show(form, rows, lambda: tables)
