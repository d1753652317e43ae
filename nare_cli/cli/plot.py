"""``nare plot``."""

import re
from importlib.util import find_spec
from pathlib import Path

import click

from ..base.errors import InputError, missing_extra
from ..files.atomic import prepare
from .options import PATH, Subcommand, where_option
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
@click.option("--x", metavar="COLUMN", help="Any column, an option, or 1-c. Default: what the sweep varies.")
@click.option(
    "--y", metavar="COLUMN", help="Default: seconds against n, else iterations; for a history, error."
)
@where_option
def command(
    paths: tuple[Path, ...],
    kind: str | None,
    out: Path | None,
    x: str | None,
    y: str | None,
    conditions: tuple[str, ...],
) -> None:
    """Draw any column of stored results or histories against any other. Needs the extra 'plot'.

    \b
    Examples:
      nare plot results/scaling.csv --y error --out error.pdf
      nare plot results/near-critical.csv --x 1-c --y seconds --where shift=double
      nare plot results/study.history.csv --x seconds --y error
      nare plot none.csv single.csv double.csv --out histories.svg
    """
    if find_spec("matplotlib") is None:
        raise missing_extra("plot", "matplotlib")
    from ..experiments.storing.histories import beside
    from ..experiments.storing.results import read
    from ..report.columns import select
    from ..report.plots import draw
    from ..report.views import choose
    from .showing import stored_rows

    if kind == "history" or x == "iteration":  # a run keeps them beside its results
        paths = tuple(beside(path) if beside(path).is_file() else path for path in paths)
    rows = stored_rows([read(path, histories=True) for path in paths], paths[0])
    history = kind == "history" if kind else "iteration" in rows[0]
    if any(("iteration" in row) != history for row in rows):
        wanted = (
            "files from 'nare solve --history' or 'history: true'" if history else "results, not histories"
        )
        raise InputError(f"this plot needs {wanted}", "kind" if kind else None)
    if kind == "region" and (x or y):
        raise InputError("a region is drawn over eta and xi, and takes no --x or --y", "kind")
    rows = select(rows, conditions)
    view = choose(rows, kind, x, y)
    name = re.sub(r"[^\w.-]", "_", view.name)
    out = out or paths[0].with_name(f"{paths[0].stem.removesuffix('.history')}-{name}.png")
    prepare(out, "out", (".png", ".pdf", ".svg"))
    draw(rows, view, out)
    note(f"Wrote {out}")
