"""The input of a problem and its reading, as the arrays of a saved solution. docs/formats.md lists them."""

import json
from collections.abc import Hashable, Mapping

import numpy as np

from ...base.arrays import Array
from ...base.digits import Digits
from ...base.parameters import Value
from ...contract.task import Triplet
from .exact_data import ExactData
from .interpretation import Interpretation
from .sources import RawInput, Recorded, source_of
from .sums import WrittenMatrix


def record_of(source: RawInput, data: ExactData, singular: str) -> dict[str, Array | Value]:
    """Return the input as it was written, and how its sums were read."""
    written, of_sums = source.written, data.triplet
    # The blocks of a dual equation are saved with the states in another order.
    order = np.arange(data.speeds.size) if source.is_queue else np.argsort(data.speeds, kind="stable")
    arrays: dict[str, Array | Value] = {
        "reading": singular,
        "precision": written.precision,
        "digits": written.digits and np.array(written.digits),
        "solved_diagonal": data.diagonal[order],
        "solved_sums": of_sums.killing[order],
        "solved_scale": of_sums.scale[order],
        "solved_anchors": np.isin(order, data.anchors).astype(float),
        "solved_by_columns": int(of_sums.transposed),
        "solved_accuracy": of_sums.accuracy,
    }
    if not source.is_queue:
        return arrays | {"written_diagonal": written.diagonal[order]}
    return arrays | {
        "Q": written.rates - np.diag(written.diagonal),
        "rates": data.speeds,
        "killing": data.killing,
        "rates_precision": source.precision_of_rates,
        # As one text, since a .mat file pads the strings of an array, and keeps no numbers among them.
        "states": json.dumps(source.states, default=str) if source.states else None,
    }


def written_in(arrays: Mapping[str, Array]) -> RawInput:
    """Return the input that the arrays record, with the digits that it was written in."""
    digits = Digits(*map(int, arrays["digits"].ravel())) if "digits" in arrays else None
    precision = float(arrays["precision"].item())
    if "Q" not in arrays:
        source = source_of({key: arrays[key] for key in "ABCD"}, digits)
        diagonal = arrays["written_diagonal"].ravel()
        return source._replace(written=source.written._replace(diagonal=diagonal, precision=precision))
    names = json.loads(str(arrays["states"].item())) if "states" in arrays else ()
    source = source_of(
        {key: arrays[key] for key in ("Q", "rates", "killing")}, digits, tuple(map(_as_name, names))
    )
    return source._replace(
        written=source.written._replace(precision=precision),
        precision_of_rates=float(arrays.get("rates_precision", arrays["precision"]).item()),
    )


def _as_name(saved: Hashable | list[Hashable]) -> Hashable:
    """Return a state's name. JSON has made a list of one that was a tuple."""
    return tuple(map(_as_name, saved)) if isinstance(saved, list) else saved


def reading_in(arrays: Mapping[str, Array], written: WrittenMatrix) -> Recorded:
    """Return the reading that the arrays record."""
    killing, scale, diagonal, anchors = (
        arrays[f"solved_{name}"].ravel() for name in ("sums", "scale", "diagonal", "anchors")
    )
    by_columns = bool(arrays["solved_by_columns"].item())
    rates = (written.rates.T if by_columns else written.rates) * scale / scale[:, None]
    triplet = Triplet(
        np.ascontiguousarray(rates), killing, scale, by_columns, (), arrays["solved_accuracy"].item()
    )
    interpretation = Interpretation(
        written.rates, diagonal, triplet, anchors=tuple(np.flatnonzero(anchors).tolist())
    )
    return Recorded(interpretation, str(arrays["reading"].item()))
