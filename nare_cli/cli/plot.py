"""``nare plot``."""

from importlib.util import find_spec
from pathlib import Path

import click

from ..base.errors import InputError, missing_extra
from ..files.atomic import prepare
from .options import PATH, Subcommand
from .output import note


@click.command("plot", cls=Subcommand, short_help="Draw stored results or convergence histories.")
@click.argument("paths", metavar="FILE.csv...", type=PATH, nargs=-1, required=True)
@click.option(
    "--kind",
    type=click.Choice(["history", "time", "error", "region"], case_sensitive=False),
    help="Convergence, time or error against n, or iterations over (eta, xi). Default: what suits the file.",
)
@click.option(
    "--out", "-o", type=PATH, metavar="FILE", help="A .png, .pdf or .svg. Default: a PNG beside the input."
)
def command(paths: tuple[Path, ...], kind: str | None, out: Path | None) -> None:
    """Draw results from 'nare run', or histories from 'nare solve --history'. Needs the extra 'plot'.

    \b
    Examples:
      nare plot results/scaling.csv --kind error --out error.pdf
      nare plot results/shift-region.csv
      nare plot none.csv single.csv double.csv --out histories.svg
    """
    if find_spec("matplotlib") is None:
        raise missing_extra("plot", "matplotlib")
    from ..experiments.reading import read_rows
    from ..report.plots import default_kind, draw

    if not (rows := [row for path in paths for row in read_rows(path, histories=True)]):
        raise InputError(f"{paths[0]}: the file has a header but no rows")
    kind = kind or default_kind(rows)
    out = out or paths[0].with_name(f"{paths[0].stem}-{kind}.png")
    prepare(out, "out", (".png", ".pdf", ".svg"))
    draw(rows, kind, out)
    note(f"Wrote {out}")
