"""``nare report``."""

from pathlib import Path

import click

from ..base.errors import InputError
from .options import PATH, Subcommand, format_option
from .output import notes, show_results


@click.command("report", cls=Subcommand, short_help="Show stored results again.")
@click.argument("path", metavar="FILE.csv", type=PATH)
@format_option
def command(path: Path, form: str) -> None:
    """Show stored results again, without computing anything.

    \b
    Examples:
      nare report results/table1.csv
      nare report results/methods.csv --format latex > methods.tex
    """
    from ..experiments import provenance
    from ..experiments.reading import read_rows

    config = provenance.read(path).get("config", {})
    if not (rows := read_rows(path)):
        raise InputError(f"{path}: the file has a header but no rows")
    if isinstance(planned := config.get("cases"), list) and len(rows) < len(planned):
        notes([f"{path} has only {len(rows)} of its {len(planned)} cases. 'nare run --resume' completes it."])
    show_results(form, rows, config)
