"""A paper's figures beside our results. They are for display, and no computation reads them."""

from collections.abc import Mapping, Sequence

from ...base.columns import MEASURED
from ...base.errors import quoted
from ...base.parameters import Value
from ...files.published import FIGURES, LINE
from .frame import Frame, UnknownColumnError
from .names import Name, with_role
from .selection import meeting

# The derived column that holds the published figure of each of ours.
THEIRS: dict[Name, Name] = {"iterations": "#iterations", "residual": "#residual", "error": "#error"}
_MOST_LINES_NAMED = 8


def with_published(frame: Frame, lines: Sequence[Mapping[str, str]]) -> tuple[Frame, list[str]]:
    """The frame with the columns of ``THEIRS``, and notes on whatever of the figures has no place."""
    headings = dict.fromkeys(key for line in lines for key in line if key not in (*FIGURES, LINE))
    meanings = {heading: _columns_that_pick(frame, heading) for heading in headings}
    notes = [
        f"The published column {quoted(x)} picks out no result, and is passed over."
        for x in headings
        if not meanings[x]
    ]
    columns: dict[Name, list[Value]] = {name: [None] * len(frame) for name in THEIRS.values()}
    taken: set[int] = set()
    unmatched, repeated = [], []
    for line in lines:
        places = list(range(len(frame)))
        for heading in (heading for heading in line if meanings.get(heading)):
            found = (meeting(frame, name, [line[heading]], places) for name in meanings[heading])
            places = next(filter(None, found), [])
        if not places:
            unmatched.append(_in_words(line))
        elif taken.intersection(places):
            repeated.append(_in_words(line))
        for k in set(places) - taken:
            for ours, theirs in THEIRS.items():
                columns[theirs][k] = line.get(ours)
        taken.update(places)
    for found_lines, fault in (
        (unmatched, "match no result"),
        (repeated, "are about a result that an earlier one has"),
    ):
        if found_lines:
            more = " and more" if len(found_lines) > _MOST_LINES_NAMED else ""
            notes.append(
                f"These published lines {fault}: {'; '.join(found_lines[:_MOST_LINES_NAMED])}{more}."
            )
    return frame.having(columns), notes


def _columns_that_pick(frame: Frame, heading: str) -> list[Name]:
    try:
        return [name for name in frame.meanings(heading, "published") if name not in with_role(*MEASURED)]
    except UnknownColumnError:
        return []


def _in_words(line: Mapping[str, str]) -> str:
    picks = ", ".join(f"{key} = {text}" for key, text in line.items() if key not in (*FIGURES, LINE))
    return f"line {line[LINE]} ({picks})"


def count_of_matches(frame: Frame) -> list[str]:
    """A sentence, if there are published counts."""
    published = {k: str(text) for k, text in enumerate(frame.values("#iterations")) if text}
    matches = sum(_matches(frame, k, text) for k, text in published.items())
    return (
        [f"{matches} of {len(published)} cells match the published iteration count or step limit."]
        if published
        else []
    )


def _matches(frame: Frame, place: int, published: str) -> bool:
    status, steps = frame.statuses[place], frame.numbers("iterations")[place] or 0
    if published.isdecimal():
        return status == "converged" and steps == int(published)
    return status == "max_iter" and steps >= int(published.lstrip("*>") or 0)
