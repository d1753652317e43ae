"""Click options, made from the declared parameters."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from ..base.messages import Spelling
from ..base.parameters import PARAMETERS

Command = TypeVar("Command", bound=Callable[..., Any])

PATH = click.Path(path_type=Path, readable=False)

format_option = click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json", "markdown", "latex"], case_sensitive=False),
    default="table",
    help="How to print the result. json is one object a line.",
)


def flag(key: str) -> str:
    return PARAMETERS[key].flags[0] if key in PARAMETERS else f"--{key}"


FLAGS = Spelling("use", lambda name, value: flag(name) + ("" if value is True else f" {value}"), " ")


def parameter_options(*names: str) -> Callable[[Command], Command]:
    """Values arrive as text, or None if not given; the library parses and checks them."""

    def decorate(command: Command) -> Command:
        for name in reversed(names):
            parameter = PARAMETERS[name]
            text = parameter.help
            if parameter.kind == "switch":
                option = click.option(*parameter.flags, name, is_flag=True, help=text)
            else:
                if parameter.kind == "real" and parameter.bounds:
                    text += f" Range: {parameter.bounds}."
                text += f" Default: {parameter.default}." if parameter.default is not None else ""
                metavar = "|".join(parameter.choices) or parameter.metavar
                option = click.option(*parameter.flags, name, metavar=metavar, help=text)
            command = option(command)
        return command

    return decorate
