"""The ``nare`` command. Each subcommand imports its numerics only when it runs."""

import atexit
import gc
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from ..base.errors import InputError
from ..base.messages import spelled
from ..base.version import __version__
from . import buffer, hfunction, level, methods, plot, problems, report, run, slab, solve, spectrum
from .options import FLAGS, flag
from .output import note, tolerate_any_console


class _Terminated(KeyboardInterrupt):
    """Ends a run as Ctrl-C does: temporary files go, and workers stop."""


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    def unwind(number: int, frame: object) -> None:
        raise _Terminated(number)

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    with ExitStack() as restore:
        for number in numbers if threading.current_thread() is threading.main_thread() else []:
            if signal.getsignal(number) is signal.SIG_DFL:  # nohup stays nohup
                restore.callback(signal.signal, number, signal.signal(number, unwind))
        yield


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Make the garbage collector run rarely, since imports make many objects and no garbage."""
    usual = gc.get_threshold()
    gc.set_threshold(50_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        """Turn every expected failure into one message and an exit code."""
        tolerate_any_console()
        atexit.unregister(gc.freeze)
        atexit.register(gc.freeze)  # a last collection would cost a small solve a tenth of its time
        try:
            with _unwinding_on_signals(), _rare_collections():
                return super().invoke(ctx)
        except InputError as error:
            place = f"{flag(error.key)}: " if error.key else ""
            code, message = 2, f"Error: {place}{spelled(error.reason, FLAGS)}"
        except _Terminated as stop:
            code, message = 128 + stop.args[0], "Terminated."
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


_COMMANDS = [
    module.command
    for module in (solve, run, report, plot, methods, problems, spectrum, hfunction, slab, level, buffer)
]


@click.group(cls=_Commands, commands=_COMMANDS, context_settings={"help_option_names": ["-h", "--help"]})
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
