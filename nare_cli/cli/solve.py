"""``nare solve``."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..base.columns import PARAMETERS, Row
from ..base.errors import InputError
from ..base.memory import size_text
from ..base.messages import spelled
from ..files.atomic import replacing
from ..files.inputs import recording_inputs
from .options import (
    FLAGS,
    PATH,
    Output,
    Subcommand,
    fields_option,
    format_option,
    no_header_option,
    output_of,
    pairs,
    parameter_option,
    parameter_options,
)
from .output import diverting_what_is_printed, note, notes
from .progress import progress

if TYPE_CHECKING:
    from ..experiments.case import Case
    from ..report.tables.table import Table
    from ..solving.settings import AnyEquation
    from ..solving.solution import Solution

# This many entries take about 350 MB as text.
_MOST_ENTRIES_AS_TEXT = 4096**2


_SECTIONS = {
    "The problem": "--n --alpha --c --quadrature --matrices --problem --parameter --singular --unchecked",
    "The method": "--method --option --shift --eta --xi --force-shift --gamma --kernel",
    "Stopping and measuring": "--tol --stop --max-iter --residual --reference --repeats --theory",
    "Output": "--format --fields --no-header --label --show --save --csv --history",
}


@click.command("solve", cls=Subcommand, sections=_SECTIONS, short_help="Solve one equation.")
@parameter_options(*PARAMETERS)
@click.option(
    "--option", "options", multiple=True, metavar="KEY=VALUE", help="One of the method's own parameters."
)
@parameter_option
@format_option
@fields_option
@no_header_option
@click.option(
    "--save", type=PATH, metavar="FILE", help="Write the solution to a .npz or .mat file, or X to a .csv."
)
@click.option(
    "--show", "shows_x", is_flag=True, help="Also print X. With --format csv or json, print only X."
)
@click.option("--csv", type=PATH, metavar="FILE", help="Append the row to this file. Safe in parallel.")
@click.option(
    "--history", type=PATH, metavar="FILE", help="Write each iterate's step, residual and error as CSV."
)
def command(
    form: str,
    fields: str | None,
    no_header: bool,
    save: Path | None,
    shows_x: bool,
    csv: Path | None,
    history: Path | None,
    options: tuple[str, ...],
    parameters: tuple[str, ...],
    **flags: str | None,
) -> None:
    """Solve one equation. Exits with 1 if the method does not converge.

    A number may be arithmetic over n, eps and omega1 (the largest node).

    \b
    Examples:
      nare solve --n 256 --method sda --shift double
      nare solve --n 64 --method si --eta '1/(2*omega1)' --history si.csv
      nare solve --n 64 --format csv --fields n,iterations,error --no-header
      nare solve --n 1e6 --c 1-1e-8 --format json --save solution.npz
      nare solve --n 64 --c 0.9 --method mine.py:relaxed --option weight=1.2
      nare solve --matrices queue.mat --save psi.mat --show
      nare solve --problem circulant --n 200 --parameter xi=0.5 --method ali
    """
    from ..proof.enclosure import proof_of
    from ..solving.attempt import solve_with
    from .showing import check_fields

    output = output_of(form, fields, no_header)
    if shows_x and output.fields:
        raise InputError("chooses columns of the row, and with --show only X is printed", "fields")
    with recording_inputs() as inputs:
        equation, case = _case_of(flags, options, parameters)
    check_fields(output, [case])
    if save or csv or history:
        _check_outputs(inputs, save, csv, history, equation.largest_saved)
    if (shows_x and form in ("csv", "json")) or (save and save.suffix.lower() == ".csv"):
        _require_room_as_text(equation.shape, "save" if save else "show")
    notes(equation.problem.notes)
    if case.settings.awaits_a_proof:
        with progress("proofs", 1):
            case.settings = case.settings.with_proof(proof_of(equation))
    unit = "" if case.settings.method.family.direct else "steps"
    with progress(unit) as advance, diverting_what_is_printed():
        solution = solve_with(equation, case.settings, history is not None, advance)
        row = case.row(solution)

    _give_outputs(case, solution, row, output, shows_x, save=save, csv=csv, history=history)
    if not solution.converged:
        raise SystemExit(1)


def _give_outputs(
    case: Case,
    solution: Solution,
    row: Row,
    output: Output,
    shows_x: bool,
    *,
    save: Path | None,
    csv: Path | None,
    history: Path | None,
) -> None:
    """Write the files and print the result. Every output is tried, whichever of the others fails."""
    of_saving: list[str] = []
    with ExitStack() as outputs:  # which runs them in the reverse of this order
        outputs.callback(_tell_diagnosis, solution, of_saving)
        outputs.callback(_show, output, row, solution if shows_x else None)
        if save:
            outputs.callback(_save, solution, row, save, of_saving)
        if csv or history:
            from ..experiments.storing.appending import append_row, write_history

            if history:
                outputs.callback(write_history, history, solution.history, row)
            if csv:
                outputs.callback(append_row, csv, row, case.describe())


def _case_of(
    flags: dict[str, str | None], options: tuple[str, ...], parameters: tuple[str, ...]
) -> tuple[AnyEquation, Case]:
    """Make the problem that the flags describe, and complete their settings for it."""
    from ..experiments.case import Case
    from ..experiments.identity import problem_formula
    from ..experiments.problems import make_problem
    from ..solving.settings import complete, equation_of

    own_options = pairs("options", options)
    given: dict[str, object] = {
        **flags,
        "options": own_options,
        "parameters": pairs("parameters", parameters),
    }
    typed = flags | {f"options.{name}": text for name, text in own_options.items()}
    formulas = {key: problem_formula(text) for key, text in typed.items()}
    with diverting_what_is_printed():
        equation = equation_of(make_problem(given))
        label = flags["label"] and PARAMETERS["label"].word(_as_typed(flags["label"]))
        return equation, Case(equation.problem, complete(equation, given), label, formulas=formulas)


def _show(output: Output, row: Row, shown: Solution | None) -> None:
    """Print the row, and the X of ``shown`` if there is one."""
    from .showing import show_matrix, show_rows

    def tables() -> list[Table]:
        from ..report.tables.single import single

        return [single(row)]

    if shown is None or output.form not in ("csv", "json"):
        show_rows(output, [row], tables)
    if shown is not None:
        show_matrix(output, shown)


def _require_room_as_text(shape: tuple[int, int], key: str) -> None:
    if shape[0] * shape[1] > _MOST_ENTRIES_AS_TEXT:
        raise InputError(f"X is {shape[0]} x {shape[1]}, which is too large for text. Save it as .npz", key)


def _save(solution: Solution, row: Row, path: Path, warnings: list[str]) -> None:
    """Save the solution, and add to ``warnings`` that of the dual equation, if it had to be solved."""
    from ..experiments.storing.outputs import why_not_saved
    from ..experiments.storing.solutions import save_solution
    from ..solving.solution import ConvergenceError

    if objection := why_not_saved(path, row):
        note(f"Nothing was saved to {path}, since {objection}.")
        return
    if path.suffix.lower() == ".csv":
        from ..report.tables.matrix import csv_lines

        with replacing(path) as file:
            file.writelines(line.encode(errors="backslashreplace") for line in csv_lines(solution))
        return
    try:
        warnings.append(save_solution(solution, row, path))
    except ConvergenceError as error:
        raise click.ClickException(f"nothing was saved, as Y did not converge: {error}") from None


def _tell_diagnosis(solution: Solution, further_warnings: list[str]) -> None:
    from ..solving.solution import details_of, warning_of

    for warning in filter(None, [warning_of(solution), *further_warnings]):
        note(f"Warning: {spelled(warning, FLAGS)}")
    message = details_of(solution).message
    if not solution.converged:
        note(f"Not converged: {spelled(message, FLAGS)}")
    elif message:
        notes([message])


def _check_outputs(
    inputs: set[Path], save: Path | None, csv: Path | None, history: Path | None, largest: int
) -> None:
    """Refuse now what would fail, or overwrite the wrong file, after a long solve."""
    from ..experiments.storing.outputs import APPENDED_ROW, HISTORY, SOLUTION, X_AS_TEXT, Outputs
    from ..files.containers.archives import MAT_LIMIT

    outputs = Outputs(inputs)
    if save:
        outputs.claim(save, X_AS_TEXT if save.suffix.lower() == ".csv" else SOLUTION, "save")
    if csv:
        outputs.claim_with_provenance(csv, APPENDED_ROW, "csv")
    if history:
        outputs.claim_with_provenance(history, HISTORY, "history")
    if save and save.suffix.lower() == ".mat" and largest > MAT_LIMIT:
        size, limit = size_text(8 * largest), size_text(8 * MAT_LIMIT)
        sizes = f"an array of {size}, and one in a .mat file may have {limit} at most"
        raise InputError(f"{save}: the solution has {sizes}. Save it as .npz", "save")


def _as_typed(text: str) -> str:
    """Return a flag's text as it was typed.

    In an ASCII locale, Python keeps a flag's other bytes undecoded. They are most likely UTF-8.
    """
    return text.encode(errors="surrogateescape").decode(errors="replace")
