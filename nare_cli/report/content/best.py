"""``best_over``: of the values of an option, only the best for each problem and competitor."""

from collections.abc import Sequence

from ...base.parameters import Value
from .competitors import as_asked_for, contest_columns
from .differences import method_columns
from .frame import Frame, is_numeric
from .names import Name, without
from .text import Text
from .winners import contest
from .wording import described, heading, texts

# What changes by itself with a setting, and so tells no competitors apart while that is searched.
_FOLLOWING: dict[Name, list[Name]] = {"shift": ["eta", "xi", "gamma"], "eta": ["gamma"], "xi": ["gamma"]}


def merged_over(frame: Frame, option: Name) -> Frame:
    """With one competitor for all those that differ only in this option."""
    others = without(method_columns(frame), option, *_FOLLOWING.get(option, []))
    labels: list[Name] = [] if "label" in contest_columns(frame) else ["label"]
    competitors: list[Value] = [None] * len(frame)
    for number, places in enumerate(as_asked_for(frame).groups([*labels, *others, "#variant"]).values()):
        for k in places:
            competitors[k] = number
    return frame.having({"#competitor": competitors})


def best_rows(frame: Frame, option: Name, costs: Sequence[Name], among: Sequence[int]) -> list[int]:
    """The rows to keep. The first of ``costs`` that a competitor has decides, and ties go to the first."""
    part, kept = merged_over(frame, option).only(among), []
    for places in part.groups([*contest_columns(frame), "#competitor"]).values():
        contests = (contest(part, cost, places).costs for cost in (*costs, "iterations"))
        found = next(filter(None, contests), {})
        that_ran = [k for k in places if part.rows[k]["status"] != "skipped"]
        kept.append(min(found, key=found.__getitem__) if found else (that_ran or places)[0])
    return [among[k] for k in sorted(kept)]


def sentences_on_the_search(frame: Frame, option: Name) -> list[Text]:
    """Such as "SORALI shows the best of 6 values of weight, from 0.75 to 2." """
    labels: list[Name] = [] if "label" in contest_columns(frame) else ["label"]
    names, values, shown = described(frame, labels or ["method"]), frame.values(option), texts(frame, option)
    searches: dict[Text, set[Text]] = {}
    for places in merged_over(frame, option).groups([*contest_columns(frame), "#competitor"]).values():
        if len(places) > 1:
            search: Text = (f"{len(places)} values of ", *heading(frame, option))
            numbers = sorted((number, k) for k in places if is_numeric(number := values[k]))
            if len(numbers) == len(places):
                search = (*search, ", from ", *shown[numbers[0][1]], " to ", *shown[numbers[-1][1]])
            searches.setdefault(names[places[0]], set()).add(search)
    unlike = ("several values of ", *heading(frame, option))
    return [
        (*name, " shows the best of ", *(found.pop() if len(found) == 1 else unlike), ".")
        for name, found in searches.items()
    ]
