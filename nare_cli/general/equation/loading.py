"""The model of the equation that a file or a folder holds. One that holds two which differ is refused."""

from collections.abc import Mapping
from os import PathLike

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError, TooLargeError, reworded
from ...base.expressions import EPS
from ...base.messages import Message
from ...files.matrices import Matrices, read_matrices
from ..reading.saved import saved_input
from ..reading.sources import source_of
from .models import Checked, Model, Unchecked

# Two copies of one equation agree to this share of each row's diagonal, if both have all their digits.
_SAME = 1e-12
# A copy as text with at least this many digits may have been rounded. One with fewer was typed.
_PRINTED_FROM = 6


def model_in(path: str | PathLike[str], singular: str, unchecked: bool) -> Model:
    """Read a file or a folder under these settings."""
    found = read_matrices(path)
    rivals, tolerance = found.rivals, _tolerance(found)
    try:
        model = _model_of(found, singular, unchecked)
    except InputError as error:
        raise reworded(error, Message(f"{path}: ", error.reason), error.key or "matrices") from None
    for rival in rivals:
        try:
            theirs = rival.read()
            other = _model_of(theirs, singular, unchecked)
        except TooLargeError:
            raise
        except InputError:  # so it is no second reading
            continue
        if not _agree(model, other, max(tolerance, _tolerance(theirs))):
            raise InputError(f"{path}: {rival.objection}", "matrices")
        if other.states_with(1) and not model.states_with(1):  # a queue says more than its blocks
            model = other
    return model


def saved_model(arrays: Mapping[str, Array], singular: str = "auto") -> Model:
    """Return the equation of a saved solution: as it was solved, unless ``singular`` says otherwise."""
    if "unchecked" in arrays:
        return Unchecked({key: arrays[key] for key in "ABCD"}).read_as(singular)
    source = saved_input(arrays)
    return Checked(source, source.recorded.singular if source.recorded and singular == "auto" else singular)


def _model_of(found: Matrices, singular: str, unchecked: bool) -> Model:
    arrays, notes = found.arrays, tuple(found.notes)
    if unchecked:
        wanted = {key: arrays[key] for key in "ABCD"} if found.is_a_solution else arrays
        return Unchecked(wanted, notes).read_as(singular)
    if found.is_a_solution:
        try:
            return saved_model(arrays, singular)
        except KeyError as error:
            raise InputError(f"the saved solution lacks {error}") from None
    source = source_of(arrays, found.digits, found.states)
    arrays.clear()  # before the work that needs most memory
    return Checked(source, singular, notes)


def _tolerance(found: Matrices) -> float:
    """Return by what share the rounding of these arrays may have moved an entry of M."""
    significant = found.digits.significant if found.digits else 0
    of_text = 10.0 ** (2 - significant) if significant >= _PRINTED_FROM else 0.0
    kinds = (array.dtype for array in found.arrays.values() if hasattr(array, "dtype"))
    of_type = max((float(np.finfo(kind).eps) for kind in kinds if kind.kind == "f"), default=EPS)
    return max(_SAME, of_text, 8 * of_type)


def _agree(first: Model, second: Model, tolerance: float) -> bool:
    if first.shape != second.shape:
        return False
    return bool((np.abs(first.M - second.M) <= tolerance * np.abs(first.M).max(axis=1, keepdims=True)).all())
