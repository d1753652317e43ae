"""The equation that a saved solution solved. No rule is applied, since the rules may have changed since.

Formats 1 to 6 did not record the reading. They do hold the blocks as they were solved, and their regime, so
the reading is the one that gives those again.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from ...base.arrays import SMALLEST, Array
from ...base.errors import InputError
from ..algebra.chain import Chain
from .decision import interpret, sums_of
from .exact_data import moving_states
from .interpretation import Interpretation, generator, with_killing
from .literal import as_written
from .recorded import reading_in, written_in
from .sources import RawInput, Recorded, source_of
from .sums import WrittenMatrix

# The same arithmetic on another processor gives an entry of M to within this share of its row's diagonal.
_SAME = 1e-12
# A recorded sum is that of its row to within this share, even where v was found in single precision.
_CONSISTENT = 1e-5


def saved_input(arrays: Mapping[str, Array]) -> RawInput:
    """Return the input of a saved solution of a checked equation, with its reading."""
    solved = source_of({key: arrays[key] for key in "ABCD"})
    source = written_in(arrays) if "reading" in arrays else solved
    if "solved_sums" in arrays:
        source = source._replace(recorded=reading_in(arrays, source.written))
        if _misfit(source, solved) > _SAME or not _is_consistent(source):
            raise _changed()
        return source
    return _with_the_reading_that_fits(source, solved, arrays)


def _changed() -> InputError:
    return InputError(
        "its arrays are no longer those of the equation that was solved, so it is not clear which are meant. "
        "Save A to D alone, or Q and rates"
    )


def _is_consistent(source: RawInput) -> bool:
    """Return whether the recorded sums are still those of the rates."""
    assert source.recorded
    reading = source.recorded.interpretation
    leaving = reading.triplet.rates.sum(axis=1) + reading.triplet.killing
    return bool((np.abs(leaving - reading.diagonal) <= _CONSISTENT * leaving + SMALLEST).all())


def _misfit(source: RawInput, solved: RawInput) -> float:
    """Return by how much the M of a reading misses the blocks that were solved, relatively."""
    found, n, _ = source.read("auto")
    wanted = solved.written
    if (n, len(found.rates)) != (int(np.count_nonzero(solved.rates < 0)), len(wanted.rates)):
        return np.inf
    misses = np.maximum(
        np.abs(found.rates - wanted.rates).max(axis=1), np.abs(found.diagonal - wanted.diagonal)
    )
    return float((misses / np.maximum(wanted.diagonal, SMALLEST)).max())


def _with_the_reading_that_fits(source: RawInput, solved: RawInput, arrays: Mapping[str, Array]) -> RawInput:
    """Migrate a file that records no reading."""
    setting = arrays.get("reading", arrays.get("singular"))
    singular = "auto" if setting is None else str(setting.item())
    regime = str(arrays["regime"].item()) if "regime" in arrays else None
    readings = (
        _readings_of_q(source, solved, singular) if source.is_queue else _readings(solved.written, singular)
    )
    for reading in readings:
        found = source._replace(recorded=Recorded(reading._replace(note="", may_be_singular=False), singular))
        of_m, n, _ = found.read("auto")
        has_the_regime = regime is None or bool(Chain(of_m.triplet, n).recurrent) == (regime != "nonsingular")
        if has_the_regime and _misfit(found, solved) <= _SAME:
            return found
    if (
        source.is_queue and not source.rates.all()
    ):  # censoring has mixed the sums, and only the blocks are sure
        return _with_the_reading_that_fits(solved, solved, arrays)
    raise _changed()


def _readings(written: WrittenMatrix, singular: str) -> Iterator[Interpretation]:
    """Yield the readings that ignore the digits: what the user said, and then with and without the noise."""
    for each in dict.fromkeys([singular, "auto", "no", "yes"]):
        with suppress(InputError):
            found = (
                as_written(sums_of(written), "auto")
                if each == "auto"
                else interpret(sums_of(written, each), each)
            )
            if found:
                yield found


def _readings_of_q(source: RawInput, solved: RawInput, singular: str) -> Iterator[Interpretation]:
    """Yield those readings of Q, and the ones that take all of its sums, or some of them, for rounding."""
    yield from _readings(source.written, singular)
    [sums] = sums_of(source.written)
    yield generator(sums)
    speeds, losses = source.rates.ravel(), np.maximum(sums.values, 0)
    is_kept, moving = ~sums.may_be_rounding, moving_states(speeds)
    yield with_killing(sums, losses * is_kept)
    if moving.size == solved.rates.size:
        in_the_blocks = (
            sums_of(solved.written)[0].exact * np.abs(speeds[moving]) - source.killing.ravel()[moving]
        )
        is_kept[moving] = in_the_blocks > losses[moving] / 2
        yield with_killing(sums, losses * is_kept)
