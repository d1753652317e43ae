"""``nare level``."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

import click

from ..base.columns import PARAMETERS
from ..base.errors import InputError
from ..base.messages import spelled
from .options import FLAGS, Subcommand, format_option, numbers_in, pairs, parameter_option, parameter_options
from .output import diverting_what_is_printed, note, notes
from .progress import progress

if TYPE_CHECKING:
    from ..applications.level.law import Level
    from ..general.equation.problem import MatrixProblem

# The arguments of a level's methods, as the command names them.
_FLAG_FOR = {"p": "tail", "k": "moment"}


_SECTIONS = {
    "The queue": "--matrices --problem --parameter --singular",
    "What to compute": "--x --tail --by-state --moment",
    "Output": "--format",
}


@click.command(
    "level",
    cls=Subcommand,
    sections=_SECTIONS,
    short_help="Give a fluid queue's tails, buffer sizes and moments.",
)
@click.option(
    "--matrices", metavar="FILE", help="Q and rates, in a folder, a .npz or .mat file, or a saved solution."
)
@parameter_options("problem", "singular")
@parameter_option
@click.option("--x", "levels", multiple=True, metavar="LIST", help="The levels. Default: 0.")
@click.option(
    "--tail", "tails", multiple=True, metavar="LIST", help="Find the least levels with these tails."
)
@click.option("--by-state", is_flag=True, help="Split each tail by the state of the chain.")
@click.option("--moment", "orders", multiple=True, metavar="LIST", help="Add the moments of these orders.")
@format_option
def command(
    levels: tuple[str, ...],
    tails: tuple[str, ...],
    by_state: bool,
    orders: tuple[str, ...],
    parameters: tuple[str, ...],
    form: str,
    **flags: str | None,
) -> None:
    """Give the probability that a fluid queue's stationary level exceeds x, and its mean.

    A LIST is numbers or ranges, separated by commas. Its flag may be repeated.

    \b
    Examples:
      nare level --matrices queue.mat --x '0 to 10 by 2' --format csv
      nare level --matrices queue.mat --tail 1e-9 --by-state
      nare level --problem on-off --parameter sources=20 --moment 2
    """
    from ..report.tables.level import level_rows, level_table
    from .showing import show

    asked = _numbers(levels or ([] if tails else ["0"]), "x")
    chances, powers = _numbers(tails, "tail"), _numbers(orders, "moment")
    level = _level({**flags, "parameters": pairs("parameters", parameters)})
    notes(level.notes)
    try:
        rows = level_rows(level, asked, chances, powers, by_state)
    except InputError as error:
        raise InputError(error.reason, _FLAG_FOR.get(error.key or "", error.key)) from None
    if form == "json" and any(math.inf in row.values() for row in rows):
        notes(["JSON has no infinity, so null stands for it."])
        rows = [{name: None if value == math.inf else value for name, value in row.items()} for row in rows]
    show(form, rows, lambda: [level_table(rows, asked)])
    if level.warning:
        note(f"Warning: {spelled(level.warning, FLAGS)}")


def _numbers(lists: Sequence[str], key: str) -> list[float]:
    from ..experiments.planning.ranges import MAX_CASES

    values = [float(x) for text in lists for x in numbers_in(text, key)]
    if len(values) > MAX_CASES:
        raise InputError(f"has more than the limit of {MAX_CASES} values", key)
    return values


def _level(given: dict[str, object]) -> Level:
    """Return the level of the queue that the flags name."""
    from ..applications.level.api import find_level, level_that_never_rises
    from ..general.reading.sources import NeverRisesError
    from ..solving.solution import ConvergenceError

    try:
        with diverting_what_is_printed():
            problem = _queue(given)
    except NeverRisesError as error:
        singular = str(given["singular"] or error.singular)
        return level_that_never_rises(error.source, PARAMETERS["singular"].word(singular))
    try:
        with progress(""):
            return find_level(problem)
    except ConvergenceError as error:
        raise click.ClickException(f"there is no Psi to find the level from: {error}") from None
    except InputError:
        notes(problem.notes)  # which may say why
        raise


def _queue(given: dict[str, object]) -> MatrixProblem:
    """Return the problem that the flags name."""
    from ..experiments.problems import make_problem

    if given["matrices"] is None and given["problem"] is None:
        raise InputError(
            "is missing. Give a folder with Q.csv and rates.csv, or a file that holds both", "matrices"
        )
    return cast("MatrixProblem", make_problem(given))
