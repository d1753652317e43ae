"""What ``nare level`` and ``nare buffer`` share: the flags of a queue, and the queue that they name."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TypeVar, cast

import click

from ..base.columns import PARAMETERS
from ..base.errors import InputError
from .options import Command, parameter_option, parameter_options
from .output import diverting_what_is_printed, notes
from .progress import progress

if TYPE_CHECKING:
    from ..general.equation.problem import MatrixProblem
    from ..general.reading.sources import RawInput

_Law = TypeVar("_Law")

QUEUE_FLAGS = "--matrices --problem --parameter --singular"


def queue_options(command: Command) -> Command:
    """Add the flags that name a queue."""
    text = "Q and rates, in a folder, a .npz or .mat file, or a saved solution."
    command = parameter_options("problem", "singular")(parameter_option(command))
    return click.option("--matrices", metavar="FILE", help=text)(command)


def law_of(
    given: Mapping[str, object],
    of_a_problem: Callable[[MatrixProblem], _Law],
    if_it_never_rises: Callable[[RawInput, str], _Law],
) -> _Law:
    """Return what one of the two functions makes of the queue that the flags name."""
    from ..experiments.problems import make_problem
    from ..general.reading.sources import NeverRisesError

    if given["matrices"] is None and given["problem"] is None:
        raise InputError(
            "is missing. Give a folder with Q.csv and rates.csv, or a file that holds both", "matrices"
        )
    try:
        with diverting_what_is_printed():
            problem = cast("MatrixProblem", make_problem(given))
    except NeverRisesError as error:
        singular = str(given["singular"] or error.singular)
        return if_it_never_rises(error.source, PARAMETERS["singular"].word(singular))
    try:
        with progress(""):
            return of_a_problem(problem)
    except InputError:
        notes(problem.notes)  # which may say why
        raise
