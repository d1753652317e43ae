"""``nare slab``."""

from typing import TYPE_CHECKING, cast

import click

from ..base.errors import InputError
from .options import Subcommand, all_numbers, format_option, parameter_options, require_few
from .output import notes
from .progress import progress

if TYPE_CHECKING:
    from ..transport.problem import TransportProblem

_SECTIONS = {
    "The matter": "--n --alpha --c --quadrature",
    "What to compute": "--thickness --mu",
    "Output": "--format",
}


@click.command(
    "slab", cls=Subcommand, sections=_SECTIONS, short_help="Give what a slab reflects, transmits and absorbs."
)
@parameter_options("n", "alpha", "c", "quadrature")
@click.option(
    "--thickness", "thicknesses", multiple=True, metavar="LIST", help="Optical ones. One may be inf."
)
@click.option(
    "--mu", "cosines", multiple=True, metavar="LIST", help="The beams' cosines, above alpha. Default: 1."
)
@format_option
def command(thicknesses: tuple[str, ...], cosines: tuple[str, ...], form: str, **flags: str | None) -> None:
    """Give the shares of a beam that a slab of finite thickness reflects, transmits and absorbs.

    A LIST is numbers or ranges, separated by commas. Its flag may be repeated.

    \b
    Examples:
      nare slab --n 32 --c 0.9 --thickness 0.1,1,10,inf
      nare slab --n 16 --thickness 2 --mu '0.1 to 1 by 0.1' --format csv
    """
    from ..applications.finite.slab import slab
    from ..experiments.problems import make_problem
    from ..report.tables.finite import finite_table, slab_rows
    from .showing import show_numbers

    depths, mus = (
        all_numbers(thicknesses, "thickness", may_be_infinite=True),
        all_numbers(cosines or ["1"], "mu"),
    )
    if not depths:
        raise InputError("is missing. Give optical thicknesses, such as 0.1,1,10", "thickness")
    require_few(len(depths) * len(mus), "mu")
    problem = cast("TransportProblem", make_problem(flags))
    slabs = [slab(problem, depth) for depth in depths]  # which checks them all before any work
    notes(problem.notes)
    with progress(""):
        rows = [row for each in slabs for row in slab_rows(each, mus)]
    show_numbers(form, rows, lambda: [finite_table(rows, {"thickness": depths, "mu": mus})])
