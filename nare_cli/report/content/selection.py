"""From all the stored rows, or histories, to those that a table or a figure shows."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...base.columns import as_row, cells
from ...base.errors import InputError, quoted
from ...base.expressions import evaluate
from ...base.options import bundle_of
from ...base.parameters import Value
from ...experiments.history import ALONG, History
from .best import Search, best_of
from .competitors import resolved, short_names
from .frame import Frame
from .lookup import CLOSE, Lookup, meeting
from .medians import medians_of
from .names import Name
from .speedup import baseline_rows, with_speedup
from .text import Text, listed, plain
from .wording import heading, texts

_MOST_LISTED = 12
# Among alternatives, a value may have this many parts between commas. A long list is then still read quickly.
_MOST_PARTS = 12


class Selection(NamedTuple):
    """The rows to show, and what must be said of how they were chosen."""

    frame: Frame
    sentences: list[Text]  # on the search, for a caption
    details: list[str]  # on the search, where there is room
    notes: list[str]  # for whoever asked


def select_rows(
    everything: Frame,
    conditions: Iterable[str],
    search: Search,
    baseline: str = "",
    median_over: Sequence[Name] = (),
) -> Selection:
    """Apply ``where``, then ``best_over``, then ``median_over``, and then work out the speed-ups."""
    conditions = list(conditions)
    everything = everything.searching(search.options)
    selected = select(everything, conditions)
    frame, indices, sentences, details, notes = best_of(everything, search, selected)
    rivals = []
    if baseline:
        rows = baseline_rows(frame, baseline)
        # If the conditions leave none of the baseline's rows, its best is taken from all of them.
        rivals = sorted(set(rows) & set(indices)) or best_of(everything, search, rows).indices
    if median_over:
        problems, competitors = frame.values("#problem"), frame.values("#competitor")
        met, shown = {problems[k] for k in indices}, {competitors[k] for k in indices}
        together = sorted({*indices, *(k for k in rivals if problems[k] in met)})
        frame, of_medians, more_details = medians_of(frame.take(together), median_over)
        sentences, details = [*sentences, *of_medians], [*details, *more_details]
        rivals = list(range(len(frame)))
        indices = [k for k in rivals if frame.values("#competitor")[k] in shown]
    if baseline:
        frame = with_speedup(frame, baseline, indices, rivals)
    return Selection(
        frame.take(indices), sentences, details, [*left_out(everything, conditions, selected), *notes]
    )


def select(frame: Frame, conditions: Iterable[str]) -> list[int]:
    """Return the indices of the rows that meet the conditions.

    Values after commas, or of a repeated key, are alternatives.
    """
    left = list(range(len(frame)))
    for name, wanted in _alternatives(frame, conditions).items():
        if not (found := meeting(frame, name, wanted, left)):
            raise _nothing_left(frame.take(left), name, wanted)
        left = found
    return left


def left_out(frame: Frame, conditions: Sequence[str], selected: list[int]) -> list[str]:
    """Return notes on the competitors that a condition drops because they lack its option or counter."""
    alternatives, notes = _alternatives(frame, conditions), []
    competitors = frame.values("#competitor")
    kept = {competitors[k] for k in selected}
    for name in (name for name in alternatives if bundle_of(name) in ("options", "counters")):
        lacking = [k for k, x in enumerate(frame.values(name)) if x is None and competitors[k] not in kept]
        for other, wanted in alternatives.items():
            if other != name:
                lacking = meeting(frame, other, wanted, lacking)
        names = short_names(frame)
        if who := list(dict.fromkeys(names[k] for k in lacking)):
            has, title = "has" if len(who) == 1 else "have", plain(heading(frame, name))
            notes.append(f"The condition on {title} leaves out {plain(listed(who))}, which {has} no {title}.")
    return notes + _on_values_in_vain(frame, alternatives)


def _on_values_in_vain(frame: Frame, alternatives: Mapping[Name, list[str]]) -> list[str]:
    """Return a note on each alternative that no row has, as it may be misspelt."""
    notes = []
    for name, wanted in alternatives.items():
        rows_with = Lookup(frame, name, range(len(frame))).rows_with
        if missing := [quoted(text) for text in wanted if text and not rows_with(text)]:
            notes.append(f"No row has {plain(heading(frame, name))} = {' or '.join(missing)}.")
    return notes


def select_histories(histories: Sequence[History], conditions: Iterable[str]) -> list[History]:
    """Return the histories that meet the conditions.

    A condition may be on a run's settings, or on a number that changes along it.
    """
    frame = frame_of(histories)
    on_settings, along = _by_kind(frame, histories, conditions)
    chosen = [histories[k] for k in select(frame, on_settings)]
    for name, wanted in along.items():
        chosen = [part for history in chosen if (part := _lines_with(history, name, wanted)).length]
        if not chosen:
            raise InputError(f"no line is left with {name} = {', '.join(wanted)}", "where")
    return chosen


def best_histories(
    histories: Sequence[History], results: Frame, conditions: Sequence[str], search: Search
) -> tuple[list[History], Selection]:
    """Return the histories of the results that a table would keep, and those results."""
    on_settings, _ = _by_kind(frame_of(histories), histories, conditions)
    best = select_rows(results, on_settings, search)
    wanted = set(map(_run_of, map(cells, best.frame.rows)))
    kept = [history for history in histories if _run_of(history.settings) in wanted]
    if not kept:
        raise InputError("none of the best results has a history here", "best_over")
    if lacking := wanted - {_run_of(history.settings) for history in kept}:
        best.notes.append(f"{len(lacking)} of the {len(wanted)} best results have no history, and no curve.")
    return select_histories(kept, conditions), best


def _run_of(row: Mapping[str, Value]) -> tuple[Value, ...]:
    """Return what a result and its history have in common, and no other run of their file."""
    return row.get("case"), row.get("label"), row.get("variant_id")


def histories_left_out(histories: Sequence[History], conditions: Sequence[str]) -> list[str]:
    """Return notes on the runs that a condition drops because they lack its option."""
    frame = frame_of(histories)
    on_settings, _ = _by_kind(frame, histories, conditions)
    return left_out(frame, on_settings, select(frame, on_settings))


def _by_kind(
    frame: Frame, histories: Sequence[History], conditions: Iterable[str]
) -> tuple[list[str], dict[Name, list[str]]]:
    """Return the conditions on settings, and the wanted values of each number that changes along a run."""
    on_settings = []
    along: dict[Name, list[str]] = {}
    for condition in conditions:
        [(name, wanted)] = _alternatives(frame, [condition]).items()
        if any(name in history.along for history in histories):
            along.setdefault(name, []).extend(wanted)
        else:
            on_settings.append(condition)
    return on_settings, along


def frame_of(histories: Sequence[History], tex: bool = False) -> Frame:
    """A row for each run, with the last of each of its measurements. Other columns that change have none."""
    rows = []
    for history in histories:
        last = history._replace(along={name: values[-1:] for name, values in history.along.items()})
        others = dict.fromkeys(name for name in history.along if not bundle_of(name) and name not in ALONG)
        rows.append(as_row({**next(last.lines()), **others, "iteration": None}))
    return resolved(rows, tex)


def _lines_with(history: History, name: Name, wanted: list[str]) -> History:
    kept = np.zeros(history.length, dtype=bool)
    for text in wanted if name in history.along else ():
        with suppress(InputError):
            kept |= np.isclose(history.along[name], evaluate(text), rtol=CLOSE, atol=0)
    return history._replace(along={key: values[kept] for key, values in history.along.items()})


def _alternatives(frame: Frame, conditions: Iterable[str]) -> dict[Name, list[str]]:
    wanted: dict[Name, list[str]] = {}
    for condition in conditions:
        word, equals, text = condition.partition("=")
        if not equals:
            raise InputError(f"{quoted(condition)}: write it as KEY=VALUE, such as method=nbgs", "where")
        name = frame.resolve(word, "where")
        wanted.setdefault(name, []).extend(_values_in(text, Lookup(frame, name, range(len(frame)))))
    return wanted


def _values_in(text: str, lookup: Lookup) -> list[str]:
    """Return the values between commas. The longest run of parts that some row has is one value."""
    text = text.strip()
    if lookup.rows_with(text):
        return [text]
    is_a_list = text.startswith("[") and text.endswith("]")
    parts, values = (text[1:-1] if is_a_list else text).split(","), []
    while parts:
        runs = range(min(len(parts), _MOST_PARTS), 1, -1)
        count = next((k for k in runs if lookup.rows_with(",".join(parts[:k]).strip())), 1)
        values.append(",".join(parts[:count]).strip())
        del parts[:count]
    return values


def _nothing_left(frame: Frame, name: Name, wanted: list[str]) -> InputError:
    found = list(filter(None, dict.fromkeys(map(plain, texts(frame, name)))))[:_MOST_LISTED]
    condition = f"{plain(heading(frame, name))} = {', '.join(wanted)}"
    return InputError(f"no row is left with {condition}. It is: {', '.join(found) or 'empty'}", "where")
