"""``nare buffer``."""

import click

from ..base.errors import InputError
from .options import Subcommand, all_numbers, format_option, pairs, require_few
from .output import notes
from .progress import progress
from .queues import QUEUE_FLAGS, law_of, queue_options

_SECTIONS = {"The queue": QUEUE_FLAGS, "What to compute": "--size --loss --x", "Output": "--format"}


@click.command(
    "buffer",
    cls=Subcommand,
    sections=_SECTIONS,
    short_help="Give a finite buffer's loss, or the size for a loss.",
)
@queue_options
@click.option("--size", "sizes", multiple=True, metavar="LIST", help="Sizes of the buffer. One may be inf.")
@click.option(
    "--loss", "losses", multiple=True, metavar="LIST", help="Find the least sizes with these losses."
)
@click.option("--x", "levels", multiple=True, metavar="LIST", help="Add the tails at these levels.")
@format_option
def command(
    sizes: tuple[str, ...],
    losses: tuple[str, ...],
    levels: tuple[str, ...],
    parameters: tuple[str, ...],
    form: str,
    **flags: str | None,
) -> None:
    """Give the fluid that a queue with a finite buffer loses in a unit of time, and its mean level.

    A LIST is numbers or ranges, separated by commas. Its flag may be repeated.

    \b
    Examples:
      nare buffer --matrices queue.mat --size '0 to 50 by 10' --format csv
      nare buffer --problem on-off --loss 1e-9 --x 10
    """
    from ..applications.finite.buffer import buffer_that_never_fills, queue_buffer
    from ..report.tables.finite import buffer_rows, finite_table
    from .showing import show_numbers

    asked = {
        "size": all_numbers(sizes, "size", may_be_infinite=True),
        "loss": all_numbers(losses, "loss"),
        "x": all_numbers(levels, "x"),
    }
    if not (sizes or losses):
        raise InputError("is missing. Give sizes, or else losses with --loss", "size")
    require_few((len(asked["size"]) + len(asked["loss"])) * len(asked["x"]), "x")
    given = {**flags, "parameters": pairs("parameters", parameters)}
    buffer = law_of(given, queue_buffer, buffer_that_never_fills)
    notes(buffer.notes)
    with progress(""):
        rows = buffer_rows(buffer, *asked.values())
    show_numbers(form, rows, lambda: [finite_table(rows, {"size": asked["size"], "x": asked["x"]})])
