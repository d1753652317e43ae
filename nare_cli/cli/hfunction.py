"""``nare hfunction``."""

import re

import click

from ..base.errors import InputError
from ..base.expressions import evaluate
from ..experiments import ranges
from ..report.table import Table, exact, rounded
from .options import format_option
from .output import show


@click.command("hfunction", short_help="Evaluate Chandrasekhar's H-function.")
@click.option("--c", "albedos", default="1", metavar="LIST", help="Albedos in [0, 1]. Default: 1.")
@click.option(
    "--mu", "cosines", default="0 to 1 by 0.1", metavar="LIST", help="In [0, 1]. Default: 0 to 1 by 0.1."
)
@format_option
def command(albedos: str, cosines: str, form: str) -> None:
    """Evaluate Chandrasekhar's H-function for isotropic scattering.

    A LIST is numbers or ranges, separated by commas.

    \b
    Examples:
      nare hfunction --c 0.9 --mu 0.1,0.5,1
      nare hfunction --c 1-1e-12,1 --mu '0 to 1 by 0.05' --format csv
    """
    from ..transport.hfunction import h_function

    cs, mus = _numbers(albedos, "c"), _numbers(cosines, "mu")
    if len(cs) * len(mus) > ranges.MAX_CASES:
        raise InputError(f"with --c, this is more than the limit of {ranges.MAX_CASES} values", "mu")
    rows = [
        {"c": c, "mu": mu, "H": float(h)} for c in cs for mu, h in zip(mus, h_function(mus, c), strict=True)
    ]
    cells: list[list[str]] = [[exact(row["c"]), exact(row["mu"]), rounded(row["H"], ".14f")] for row in rows]
    show(form, rows, lambda: [Table(["c", "mu", "H"], cells, keys=2)])


def _numbers(text: str, key: str) -> list[float]:
    values = []
    try:
        if comma := re.search(r"(?<![\d.])0,(?!1(?!\d))\d+(?![\d.eEdD/])", text):  # 0,1 is two values
            cause = f"{comma[0]!r} looks like a decimal comma"
            raise InputError(f"{cause}. Write a point; commas separate values")
        for item in text.strip("[] ").split(","):
            parts = ranges.from_text(item)
            values += ranges.expand(parts, {}) if parts else [evaluate(item)]
    except InputError as error:
        raise InputError(error.reason, key) from None
    return values
