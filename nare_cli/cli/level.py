"""``nare level``."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import click

from ..base.errors import InputError
from ..base.messages import spelled
from .options import FLAGS, Subcommand, format_option, numbers_in, pairs, parameter_option, parameter_options
from .output import diverting_what_is_printed, note, notes

if TYPE_CHECKING:
    from ..general.equation.problem import MatrixProblem


@click.command("level", cls=Subcommand, short_help="Give a fluid queue's tail probabilities and mean level.")
@click.option(
    "--matrices", metavar="FILE", help="Q and rates, in a folder, a .npz or .mat file, or a saved solution."
)
@click.option("--x", "levels", multiple=True, metavar="LIST", help="The levels. Default: 0.")
@parameter_options("problem", "singular")
@parameter_option
@format_option
def command(levels: tuple[str, ...], parameters: tuple[str, ...], form: str, **flags: str | None) -> None:
    """Give the probability that a fluid queue's stationary level exceeds x, and its mean.

    A LIST is numbers or ranges, separated by commas. The flag may be repeated.

    \b
    Examples:
      nare level --matrices configs/buffer --x '0 to 10 by 2'
      nare level --problem on-off --parameter sources=20 --x 1,10,100 --format csv
    """
    from ..experiments.planning.ranges import MAX_CASES
    from ..report.content.numbers import exact
    from ..report.tables.table import Cell, Table
    from ..solving.level import find_level
    from ..solving.solution import ConvergenceError
    from .showing import show

    xs = [float(x) for text in levels or ["0"] for x in numbers_in(text, "x")]
    if len(xs) > MAX_CASES:
        raise InputError(f"has more than the limit of {MAX_CASES} values", "x")
    with diverting_what_is_printed():
        problem = _queue({**flags, "parameters": pairs("parameters", parameters)})
    notes(problem.notes)
    try:
        level = find_level(problem)
    except ConvergenceError as error:
        raise click.ClickException(f"Psi did not converge: {error}") from None
    rows = [
        {"x": x, "tail": tail, "mean": level.mean}
        for x, tail in zip(xs, level.tail(xs).tolist(), strict=True)
    ]
    cells = (
        [Cell((exact(row["x"]),)), Cell(row["tail"], form=".11e"), Cell(level.mean, form="#.12g")]
        for row in rows
    )
    show(form, rows, lambda: [Table.of(["x", "tail", "mean"], cells)])
    if level.warning:
        note(f"Warning: {spelled(level.warning, FLAGS)}")


def _queue(given: dict[str, object]) -> MatrixProblem:
    """Return the problem that the flags name. A saved solution has it under the reading that was solved."""
    from ..experiments.problems import make_problem
    from ..experiments.storing.solutions import is_a_saved_solution, load

    path = given["matrices"]
    if path is None and given["problem"] is None:
        raise InputError(
            "is missing. Give a folder with Q.csv and rates.csv, or a file that holds both", "matrices"
        )
    if path and given["problem"] is None and is_a_saved_solution(str(path)):
        given = {**given, "matrices": load(str(path)).problem}
        if not hasattr(given["matrices"], "read_as"):
            raise InputError(f"{path}: the saved solution holds no queue", "matrices")
    return cast("MatrixProblem", make_problem(given))
