"""``nare spectrum``."""

import click

from ..base.columns import PARAMETERS, Role, Row, having_role
from ..base.errors import InputError
from .options import Subcommand, format_option, pairs, parameter_option, parameter_options
from .output import diverting_what_is_printed, notes
from .progress import progress

_SECTIONS = {
    "The problem": "--n --alpha --c --quadrature --matrices --problem --parameter --singular",
    "The shift": "--shift --eta --xi --force-shift --gamma",
    "Output": "--all --format",
}


@click.command(
    "spectrum", cls=Subcommand, sections=_SECTIONS, short_help="Show what a shift does to the eigenvalues."
)
@parameter_options(
    *(name for name in having_role(Role.PROBLEM) if name in PARAMETERS and name != "unchecked"),
    "shift",
    "eta",
    "xi",
    "force_shift",
    "gamma",
)
@parameter_option
@click.option("--all", "everything", is_flag=True, help="List every eigenvalue in the table.")
@format_option
def command(form: str, everything: bool, parameters: tuple[str, ...], **given: object) -> None:
    """Show the eigenvalues of H and M before and after a shift, and SDA's convergence factor.

    In the critical case, also check the paper's statements against the computed eigenvalues.

    \b
    Examples:
      nare spectrum --n 8 --shift double
      nare spectrum --n 32 --eta 1 --xi -1 --force-shift --format json
    """
    from ..contract.equation import M_MATRIX, Reinterpretable
    from ..experiments.case import Case
    from ..experiments.problems import make_problem
    from ..report.tables import spectra
    from ..solving.requirements import require_applicable
    from ..solving.settings import complete, equation_of
    from ..solving.spectrum import analyse, require_room_for_spectrum
    from .showing import show

    with diverting_what_is_printed():
        problem = make_problem(given | {"parameters": pairs("parameters", parameters)})
    equation = equation_of(problem)
    # A general problem has few valid shifts, and the spectrum is asked for to see what the fullest does.
    shift = given["shift"] or ("auto" if isinstance(equation, Reinterpretable) else None)
    settings = complete(equation, given | {"method": "sda", "kernel": "dense", "shift": shift})
    if M_MATRIX not in equation.offers:
        raise InputError("the spectrum is analysed only within the M-matrix theory", "problem")
    require_room_for_spectrum(equation)
    require_applicable(equation, settings)
    notes(problem.notes)
    task = settings.task(equation)
    with progress(""):
        spectrum = analyse(equation, task)
    described = Case(problem, settings).describe() | Row(eta=task.eta, xi=task.xi)
    rows = spectra.eigenvalue_rows(spectrum) if form == "csv" else [spectra.record(spectrum, described)]
    show(form, rows, lambda: spectra.tables(spectrum, described, everything))
