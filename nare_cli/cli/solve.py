"""``nare solve``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..errors import ConvergenceError, InputError
from ..parameters import PARAMETERS
from .options import PATH, format_option, parameter_options
from .output import note, notes, show
from .progress import progress


@click.command("solve", short_help="Solve one equation.")
@parameter_options(*PARAMETERS)
@format_option
@click.option("--save", type=PATH, metavar="FILE", help="Write the solution to a .npz or .mat file.")
@click.option("--csv", type=PATH, metavar="FILE", help="Append the row to this file. Safe in parallel.")
@click.option(
    "--history", type=PATH, metavar="FILE", help="Write each iterate's step, residual and error as CSV."
)
def command(form: str, save: Path | None, csv: Path | None, history: Path | None, **given: Any) -> None:
    """Solve one equation. Exits with 1 if the method does not converge.

    A number may be arithmetic over n, eps and omega1 (the largest node).

    \b
    Examples:
      nare solve --n 256 --method sda --shift double
      nare solve --n 64 --method si --eta '1/(2*omega1)' --history si.csv
      nare solve --n 1e6 --c 1-1e-8 --format json --save solution.npz
      nare solve --matrices queue.mat --save psi.mat
    """
    from ..experiments.case import Case, make_problem
    from ..settings import complete
    from ..solver import solve_with

    problem = make_problem(given)
    label = given["label"] and PARAMETERS["label"].parse(given["label"])
    case = Case(problem, complete(problem, given), label)
    if save or csv or history:
        _check_outputs({"save": save, "csv": csv, "history": history}, given)
    notes(problem.notes)
    with progress("" if case.settings.family.direct else "steps") as advance:
        solution = solve_with(problem, case.settings, history is not None, advance)
        row = case.row(solution)

    def tables() -> list[Any]:
        from ..report.layouts import single

        return [single(row)]

    show(form, [row], tables)
    if solution.warning:
        note(f"Warning: {solution.warning}")
    if not solution.converged:
        note(f"Not converged: {solution.message}")
    if csv:
        from ..experiments.appending import append_row

        append_row(csv, row, {"command": "solve", "settings": case.describe()})
    if history:
        from ..experiments.history import write_history

        write_history(history, solution.history, row)
    if save:
        from ..files.saved import save_solution

        try:
            save_solution(solution, save)
        except ConvergenceError as error:
            raise click.ClickException(f"nothing was saved, as Y did not converge: {error}") from None
    if not solution.converged:
        raise SystemExit(1)


def _check_outputs(outputs: dict[str, Path | None], given: dict[str, Any]) -> None:
    """Refuse now what would fail, or overwrite the wrong file, after a long solve."""
    from ..files.atomic import prepare
    from ..files.saved import SUFFIXES

    taken = {Path(given[key]).resolve(): key for key in ("matrices", "quadrature") if given[key]}
    for key, path in outputs.items():
        if path is None:
            continue
        prepare(path, key, SUFFIXES if key == "save" else ())
        if (other := taken.setdefault(path.resolve(), key)) != key:
            raise InputError(f"{path} is also the file of --{other}. Choose another", key)
        if key != "save":
            from ..experiments.appending import require_columns
            from ..experiments.rows import COLUMNS, HISTORY_COLUMNS

            require_columns(path, key, COLUMNS if key == "csv" else HISTORY_COLUMNS)
