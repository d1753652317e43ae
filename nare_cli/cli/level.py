"""``nare level``."""

from __future__ import annotations

import click

from ..base.errors import InputError
from ..base.messages import spelled
from .options import FLAGS, Subcommand, all_numbers, format_option, pairs
from .output import note, notes
from .queues import QUEUE_FLAGS, law_of, queue_options

# The arguments of a level's methods, as the command names them.
_FLAG_FOR = {"p": "tail", "k": "moment"}


_SECTIONS = {
    "The queue": QUEUE_FLAGS,
    "What to compute": "--x --tail --by-state --moment",
    "Output": "--format",
}


@click.command(
    "level",
    cls=Subcommand,
    sections=_SECTIONS,
    short_help="Give a fluid queue's tails, quantiles and moments.",
)
@queue_options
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
    from ..applications.level.api import find_level, level_that_never_rises
    from ..report.tables.level import level_rows, level_table
    from ..solving.solution import ConvergenceError
    from .showing import show_numbers

    asked = all_numbers(levels or ([] if tails else ["0"]), "x")
    chances, powers = all_numbers(tails, "tail"), all_numbers(orders, "moment")
    try:
        given = {**flags, "parameters": pairs("parameters", parameters)}
        level = law_of(given, find_level, level_that_never_rises)
    except ConvergenceError as error:
        raise click.ClickException(f"there is no Psi to find the level from: {error}") from None
    notes(level.notes)
    try:
        rows = level_rows(level, asked, chances, powers, by_state)
    except InputError as error:
        raise InputError(error.reason, _FLAG_FOR.get(error.key or "", error.key)) from None
    show_numbers(form, rows, lambda: [level_table(rows, asked)])
    if level.warning:
        note(f"Warning: {spelled(level.warning, FLAGS)}")
