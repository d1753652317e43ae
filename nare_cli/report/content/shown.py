"""From all the stored rows to those that a table or a figure shows."""

from collections.abc import Iterable
from typing import NamedTuple

from .best import Search, best_of
from .frame import Frame
from .selection import left_out, select
from .speedup import baseline_rows, with_speedup
from .text import Text


class Shown(NamedTuple):
    frame: Frame
    sentences: list[Text]  # on the search, for a caption
    details: list[str]  # on the search, where there is room
    notes: list[str]  # for whoever asked


def shown_rows(everything: Frame, conditions: Iterable[str], search: Search, baseline: str = "") -> Shown:
    """Apply ``where``, then ``best_over``, and then work out the speed-ups."""
    conditions = list(conditions)
    selected = select(everything, conditions)
    frame, places, sentences, details = best_of(everything, search, selected)
    if baseline:
        rows = baseline_rows(frame, baseline)
        # If the conditions leave none of the baseline's rows, its best is taken from all of them.
        rivals = sorted(set(rows) & set(places)) or best_of(everything, search, rows).places
        frame = with_speedup(frame, baseline, places, rivals)
    return Shown(frame.only(places), sentences, details, left_out(everything, conditions, selected))
