"""A saved solution of any format, as today's."""

from collections.abc import Mapping

from ....base.columns import COLUMNS, FORMAT_VERSION, Row, as_row
from ....base.errors import InputError
from ....base.limits import warning_text
from ....base.parameters import Value
from ....contract.iterate import Iterate
from ....solving.caveats import caveats_of
from ....solving.measures import Measures
from ....solving.settings import complete, equation_of
from ....transport.equation import RestoredTransport
from .rows import with_warning_kinds


def saved_row(single: Mapping[str, Value]) -> Row:
    """Return the single values of a saved solution as a row. What its format did not record is None."""
    version = int(single["format_version"] or 0)
    if version > FORMAT_VERSION:
        raise InputError(f"it has format version {version}, from a newer nare. Upgrade nare")
    row = as_row({name: single.get(name) for name in COLUMNS}) | Row(format=version)
    if version == 1 and row["c"] is not None:
        row |= Row(one_minus_c=1 - row["c"], quadrature="custom")
    if row["zero_start"] is not None:  # a .mat file has made a number of it
        row["zero_start"] = bool(row["zero_start"])
    return with_warning_kinds(row)


def with_measures(row: Row, restored: RestoredTransport) -> Row:
    """Return a saved transport solution's row with its residual and error.

    Format 1 saved neither, and they can be found again from the problem.
    """
    if row["format"] > 1:
        return row
    equation = equation_of(restored.problem)
    # Any iteration that is measured in O(n) stands in for the method, whose settings are not known.
    settings = complete(equation, {"method": "newton"})
    measures, iterate = Measures(equation, settings), Iterate(restored.matrix)
    kinds = measures.kinds(iterate)
    measured = Row(residual=measures.residual(iterate), residual_kind=kinds.residual)
    measured |= Row(error=measures.error(iterate), error_kind=kinds.error)
    caveats = caveats_of(iterate, measures) if row["status"] == "converged" else []
    return with_warning_kinds(row | measured | Row(warning=str(warning_text(caveats))))
