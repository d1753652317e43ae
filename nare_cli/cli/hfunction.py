"""``nare hfunction``."""

import click

from ..base.errors import InputError
from ..base.expressions import complement, evaluate
from .options import Subcommand, format_option, numbers_in


@click.command("hfunction", cls=Subcommand, short_help="Evaluate Chandrasekhar's H-function.")
@click.option("--c", "albedos", multiple=True, metavar="LIST", help="Albedos in [0, 1]. Default: 1.")
@click.option("--mu", "cosines", multiple=True, metavar="LIST", help="At least 0. Default: 0 to 1 by 0.1.")
@format_option
def command(albedos: tuple[str, ...], cosines: tuple[str, ...], form: str) -> None:
    """Evaluate Chandrasekhar's H-function for isotropic scattering.

    A LIST is numbers or ranges, separated by commas. A flag may be repeated.

    \b
    Examples:
      nare hfunction --c 0.9 --mu 0.1,0.5,1
      nare hfunction --c 1-1e-12,1 --mu '0 to 1 by 0.05' --format csv
    """
    from ..experiments.planning import ranges
    from ..report.content.numbers import albedo, exact
    from ..report.tables.table import Cell, Table
    from ..transport.hfunction import h_function
    from .showing import show

    cs = [c for text in albedos or ["1"] for c in numbers_in(text, "c")]
    mus = [float(mu) for text in cosines or ["0 to 1 by 0.1"] for mu in numbers_in(text, "mu")]
    if len(cs) * len(mus) > ranges.MAX_CASES:
        raise InputError(f"with --c, this is more than the limit of {ranges.MAX_CASES} values", "mu")
    table = h_function(mus, [[c] for c in cs]).tolist()
    values = [(c, mu, h) for c, line in zip(cs, table, strict=True) for mu, h in zip(mus, line, strict=True)]
    rows = [{"c": float(c), "mu": mu, "H": h} for c, mu, h in values]
    if any(complement(c) != complement(evaluate(repr(c))) for c in cs):  # c's digits would not say it all
        rows = [row | {"one_minus_c": complement(c)} for row, (c, _, _) in zip(rows, values, strict=True)]
    cells = (
        [Cell((albedo(c, complement(c)),)), Cell((exact(mu),)), Cell(h, form="#.15g")] for c, mu, h in values
    )
    show(form, rows, lambda: [Table.of(["c", "mu", "H"], cells, keys=2)])
