"""The ``nare`` command. Each subcommand imports its numerics only when it runs."""

import os
from importlib import import_module
from typing import Any

import click

from .. import __version__
from ..errors import InputError
from ..parameters import PARAMETERS
from .output import note, tolerate_any_console

_COMMANDS = ("solve", "run", "report", "plot", "methods", "spectrum", "hfunction")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f".{cmd_name}", __name__).command if cmd_name in _COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        """Turn every expected failure into one message and an exit code."""
        tolerate_any_console()
        try:
            return super().invoke(ctx)
        except InputError as error:
            flag = PARAMETERS[error.key].flags[0] if error.key in PARAMETERS else f"--{error.key}"
            code, message = 2, f"Error: {flag}: {error.reason}" if error.key else f"Error: {error.reason}"
        except KeyboardInterrupt as interrupt:
            code, message = 130, f"Interrupted. {interrupt}".strip()
        except BrokenPipeError:
            raise  # from --help; Click handles it
        except OSError as error:
            place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
            code, message = 1, f"Error: {place}{error.strerror or error}"
        except MemoryError:
            code, message = 1, "Error: out of memory"
        note(message)
        ctx.exit(code)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="nare", message="%(prog)s %(version)s")
def main() -> None:
    """Solve the Riccati equation XCX - XD - AX + B = 0 of transport theory, and compare methods for it.

    \b
    Examples:
      nare run table1
      nare solve --n 256 --method sda --shift double
      nare solve --n 1e7 --alpha 0.5 --c 1-1e-8 --save solution.npz
      nare solve --matrices queue.mat
    """
