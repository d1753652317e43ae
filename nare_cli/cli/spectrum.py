"""``nare spectrum``."""

import click

from ..base.columns import Role, Row, cells, having_role
from .options import Subcommand, format_option, parameter_options
from .output import notes
from .progress import progress


@click.command("spectrum", cls=Subcommand, short_help="Show what a shift does to the eigenvalues.")
@parameter_options(*having_role(Role.PROBLEM), "shift", "eta", "xi", "force_shift", "gamma")
@click.option("--all", "everything", is_flag=True, help="List every eigenvalue in the table.")
@format_option
def command(form: str, everything: bool, **given: object) -> None:
    """Show the eigenvalues of H and M before and after a shift, and SDA's convergence factor.

    In the critical case, also check the paper's statements against the computed eigenvalues.

    \b
    Examples:
      nare spectrum --n 8 --shift double
      nare spectrum --n 32 --eta 1 --xi -1 --force-shift --format json
    """
    from ..experiments.case import Case, make_problem
    from ..report.tables import spectra
    from ..solving.requirements import require_applicable
    from ..solving.settings import complete, equation_of
    from ..solving.spectrum import analyse, require_room_for_spectrum
    from .showing import show

    equation = equation_of(problem := make_problem(given))
    settings = complete(equation, given | {"method": "sda", "kernel": "dense"})
    require_room_for_spectrum(equation)
    require_applicable(equation, settings)
    notes(problem.notes)
    task = settings.task(equation)
    with progress(""):
        spectrum = analyse(equation, task)
    described = cells(Case(problem, settings).describe() | Row(eta=task.eta, xi=task.xi))
    rows = spectra.eigenvalue_rows(spectrum) if form == "csv" else [spectra.record(spectrum, described)]
    show(form, rows, lambda: spectra.tables(spectrum, described, everything))
