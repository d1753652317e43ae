"""A general problem from the arrays of a saved solution. docs/formats.md lists them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ...base.arrays import Array
from ...contract.iterate import Dense, Dual
from .loading import saved_model
from .problem import MatrixProblem, from_model


class RestoredGeneral(NamedTuple):
    problem: MatrixProblem | None  # None where the file does not record it
    matrix: Dense
    dual: Dual | Callable[[], Dual]


def restored(arrays: Mapping[str, Array]) -> RestoredGeneral:
    """Return what the arrays of a saved solution hold."""
    problem = from_model(saved_model(arrays), "matrices") if "A" in arrays else None
    if problem and problem.unchecked:
        return RestoredGeneral(problem, Dense(arrays["X"]), _no_dual)
    warning = str(arrays["dual_warning"].item()) if "dual_warning" in arrays else ""
    return RestoredGeneral(problem, Dense(arrays["X"]), Dual(arrays["Y"], warning))


def _no_dual() -> Dual:
    raise AttributeError("the Y of an unchecked equation is not saved. Solve problem.dual() for it")
