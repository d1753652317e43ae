"""A general problem as the arrays of a saved solution, and back. docs/formats.md lists them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ...base.arrays import Array
from ...base.parameters import Value
from ...contract.iterate import Dense, Dual
from ..reading.recorded import record_of
from .loading import saved_model
from .problem import MatrixProblem, checked_model, from_model


def arrays_of(problem: MatrixProblem) -> dict[str, Array | Value]:
    """Return the blocks as they were solved, the input, and how that was read."""
    arrays: dict[str, Array | Value] = dict(zip("ABCD", problem.matrices(), strict=True))
    model = checked_model(problem)
    return arrays | record_of(model.source, model.exact_data, model.singular)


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
