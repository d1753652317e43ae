"""A general problem as the arrays of a saved solution, and back. docs/formats.md lists them."""

import json
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.columns import Row
from ...base.digits import Digits
from ...base.errors import InputError
from ...base.parameters import Value
from ...contract.iterate import Dense, Dual
from ..reading.sources import RawInput, source_of
from .models import Checked
from .problem import MatrixProblem, checked_model, from_model


def arrays_of(problem: MatrixProblem) -> dict[str, Array | Value]:
    """Return the blocks as they were solved, and what it takes to read the input in the same way again."""
    arrays: dict[str, Array | Value] = dict(zip("ABCD", problem.matrices(), strict=True))
    model = checked_model(problem)
    source, exact_data = model.source, model.exact_data
    written = source.written
    arrays |= {"reading": problem.singular, "precision": written.precision}
    arrays["digits"] = written.digits and np.array(written.digits)
    if not source.is_queue:
        in_order = np.argsort(exact_data.speeds, kind="stable")  # which differs for a dual equation
        return arrays | {"written_diagonal": written.diagonal[in_order]}
    arrays |= {
        "Q": written.rates - np.diag(written.diagonal),
        "rates": exact_data.speeds,
        "killing": exact_data.killing,
        "rates_precision": source.precision_of_rates,
    }
    # As one text, since a .mat file pads the strings of an array, and keeps no numbers among them.
    return arrays | {"states": json.dumps(source.states, default=str) if source.states else None}


class RestoredGeneral(NamedTuple):
    problem: MatrixProblem | None  # None where the file does not record it
    matrix: Dense
    dual: Dual | Callable[[], Dual]


def restored(arrays: Mapping[str, Array], row: Row) -> RestoredGeneral:
    """Return what the arrays of a saved solution, and the row beside them, hold."""
    if "unchecked" in arrays:
        problem = MatrixProblem(*(arrays[name] for name in "ABCD"), unchecked=True)
        return RestoredGeneral(problem, Dense(arrays["X"]), _no_dual)
    if "reading" in arrays:
        model = Checked(_source_in(arrays), str(arrays["reading"].item()))
        known: MatrixProblem | None = from_model(model, "matrices")
    else:
        known = _as_it_was_likely_read(arrays, row) if "A" in arrays else None
    warning = str(arrays["dual_warning"].item()) if "dual_warning" in arrays else ""
    return RestoredGeneral(known, Dense(arrays["X"]), Dual(arrays["Y"], warning))


def _no_dual() -> Dual:
    raise AttributeError("the Y of an unchecked equation is not saved. Solve problem.dual() for it")


def _source_in(arrays: Mapping[str, Array]) -> RawInput:
    """Return the input that a saved solution's arrays record, with the digits that it was written in."""
    digits = Digits(*map(int, arrays["digits"].ravel())) if "digits" in arrays else None
    if "Q" in arrays:
        names = json.loads(str(arrays["states"].item())) if "states" in arrays else ()
        source = source_of(
            {key: arrays[key] for key in ("Q", "rates", "killing")}, digits, tuple(map(_as_name, names))
        )
        of_rates = arrays.get("rates_precision", arrays["precision"])
        source = source._replace(precision_of_rates=float(of_rates.item()))
        written = source.written
    else:
        source = source_of({key: arrays[key] for key in "ABCD"}, digits)
        written = source.written._replace(diagonal=arrays["written_diagonal"].ravel())
    return source._replace(written=written._replace(precision=float(arrays["precision"].item())))


def _as_name(saved: Hashable | list[Hashable]) -> Hashable:
    """Return a state's name. JSON has made a list of one that was a tuple."""
    return tuple(map(_as_name, saved)) if isinstance(saved, list) else saved


def _as_it_was_likely_read(arrays: Mapping[str, Array], row: Row) -> MatrixProblem:
    """Read the blocks of an earlier format under its ``singular``, or else so as to have its ``regime``.

    That column says auto for a test problem, whatever reading the problem brings with it.
    """
    blocks, readings = [arrays[name] for name in "ABCD"], []
    for singular in dict.fromkeys([row["singular"] or "auto", "no", "yes", "auto"]):
        with suppress(InputError):
            readings.append(MatrixProblem(*blocks, singular=singular))
            if row["regime"] in (None, readings[-1].regime):
                return readings[-1]
    return readings[0] if readings else MatrixProblem(*blocks)
