"""``best_over``: one step from rows to rows, which keeps the best value of some options."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ...base.errors import InputError, quoted
from ...base.options import bundle_of
from ...base.parameters import Value
from .competitors import merged_over, short_names
from .differences import method_columns
from .frame import Frame, is_numeric
from .names import Name
from .text import Text, joined, listed, plain
from .winners import contest
from .wording import heading, texts


class Search(NamedTuple):
    """The options to search over, and the costs to go by. The first cost that a competitor has decides."""

    options: Sequence[Name] = ()
    costs: Sequence[Name] = ()


class Best(NamedTuple):
    """What a search found."""

    frame: Frame  # all the rows, with one competitor for those that differ only in the options
    indices: list[int]  # those that are kept
    sentences: list[Text]  # for a caption
    details: list[str]  # the ranges, where the caption has no room for them
    notes: list[str]  # for whoever asked


def searched_options(frame: Frame, typed: Sequence[str]) -> list[Name]:
    """Return the columns that ``best_over`` names."""
    if typed and frame.is_history:
        raise InputError("needs results, not a history", "best_over")
    found = []
    for word in typed:
        settings = [name for name in frame.meanings(word, "best_over") if name in method_columns(frame)]
        if not settings:
            raise InputError(f"{quoted(word)} is no option or setting of a method", "best_over")
        found.append(frame.one_of(settings, word, "best_over"))
    return list(dict.fromkeys(found))


def best_of(frame: Frame, search: Search, among: Sequence[int]) -> Best:
    """Keep one of the rows ``among`` for each problem and competitor.

    That is the one of least cost among those that may win, or else among those that converged. Ties go to the
    first. If none converged, a run that ended stands for all, and shows no value of the options.
    """
    if not search.options:
        return Best(frame, list(among), [], [], [])
    frame = merged_over(frame, search.options).searching(search.options)
    meetings: dict[object, list[int]] = defaultdict(list)
    for k, key in zip(among, frame.take(among).keys(["#problem", "#competitor"]), strict=True):
        meetings[key].append(k)

    kept, costs, unsolved, ends = [], list[Name](), [], list[_End]()
    searches = [indices for indices in meetings.values() if len(indices) > 1]
    for indices in meetings.values():
        tied, cost = _best_indices(frame, indices, search.costs)
        kept.append(tied[0])
        if len(indices) > 1 and cost:
            costs.append(cost)
            ends += _ends_reached(frame, search.options, indices, tied)
        elif len(indices) > 1 and frame.statuses[tied[0]] != "skipped":
            unsolved.append(tied[0])
    tuned = _tuned_competitors(frame, search.options, searches)
    sentences, details = _in_words(frame, tuned, list(dict.fromkeys(costs)))
    sentences += _on_failures(frame, searches, unsolved)
    notes = _on_ends(frame, searches, ends)
    return Best(_recorded(frame, search.options, searches, unsolved), sorted(kept), sentences, details, notes)


def _best_indices(frame: Frame, indices: list[int], costs: Sequence[Name]) -> tuple[list[int], Name | None]:
    """Return the best of one competitor's rows on one problem, with any that tie, and the cost that chose."""
    for cost in (*costs, "iterations", "seconds"):
        found = contest(frame, cost, indices)
        if candidates := found.costs or found.finished:
            least = min(candidates.values())
            return [k for k, value in candidates.items() if value == least], cost
    order = ["converged", "max_iter", "failed", "breakdown", "skipped"]
    return [min(indices, key=lambda k: order.index(frame.rows[k]["status"]))], None


class _End(NamedTuple):
    """A best result whose option has the least or the largest value that was tried."""

    row: int
    option: Name
    which: str  # "least" or "largest"


def _ends_reached(frame: Frame, options: Sequence[Name], indices: list[int], best: list[int]) -> list[_End]:
    """Return the options whose best value lies at an end. One that ties with another value does not."""
    found = []
    for option in options:
        values = frame.values(option)
        tried = {value for k in indices if is_numeric(value := values[k])}
        for which, end in (("least", min), ("largest", max)) if len(tried) > 1 else ():
            if all(values[k] == end(tried) for k in best):
                found.append(_End(best[0], option, which))
    return found


def _on_ends(frame: Frame, searches: list[list[int]], ends: list[_End]) -> list[str]:
    """Return a note for each competitor, option and end of its range that a best value lies at."""
    names, methods = short_names(frame), texts(frame, "method")
    problems = Counter(names[indices[0]] for indices in searches)
    alike = defaultdict[tuple[Text, Name, str], list[int]](list)
    for end in ends:
        alike[names[end.row], end.option, end.which].append(end.row)
    notes = []
    for (name, option, which), rows in alike.items():
        shown = texts(frame, option)
        values = plain(listed(dict.fromkeys(shown[k] for k in rows), "or"))
        share = f" on {len(rows)} of {problems[name]} problems" if problems[name] > 1 else ""
        notes.append(
            f"For {plain(name or methods[rows[0]])}, the best {plain(heading(frame, option))} lies at the "
            f"end of its range{share}: {values} is the {which} that was tried. A wider range may do better."
        )
    return notes


def _varied(frame: Frame, options: Sequence[Name], indices: list[int]) -> list[Name]:
    """Return those of the options that have several values in these rows."""
    return [name for name in options if len({frame.identities(name)[k] for k in indices}) > 1]


def _recorded(frame: Frame, options: Sequence[Name], searches: list[list[int]], unsolved: list[int]) -> Frame:
    """Return the frame with each searched competitor's options in ``#tuned`` and ``#searched``."""
    competitors, of_competitor = frame.values("#competitor"), defaultdict[Value, set[str]](set)
    for indices in searches:
        of_competitor[competitors[indices[0]]].update(_varied(frame, options, indices))
    searched: list[Value] = [" ".join(sorted(of_competitor[each])) or None for each in competitors]
    both = zip(frame.values("#tuned"), searched, strict=True)
    columns: dict[Name, list[Value]] = {
        "#searched": searched,
        "#tuned": [" ".join(map(str, filter(None, pair))) or None for pair in both],
    }
    for k in unsolved:
        for name in filter(bundle_of, options):
            if name in of_competitor[competitors[k]]:
                columns.setdefault(name, list(frame.values(name)))[k] = None
    return frame.with_columns(columns)


def _on_failures(frame: Frame, searches: list[list[int]], unsolved: list[int]) -> list[Text]:
    """Return sentences such as "For SOR, no value converged on 2 of 5 problems." """
    names = short_names(frame)
    problems, failures = (
        Counter(names[indices[0]] for indices in searches),
        Counter(names[k] for k in unsolved),
    )
    return [
        (
            "For ",
            *name,
            ", no value converged",
            f" on {count} of {problems[name]} problems." if problems[name] > 1 else ".",
        )
        for name, count in failures.items()
    ]


class _Tuned(NamedTuple):
    """One competitor's searches, on all problems."""

    name: Text
    options: list[Name]  # those that it was run with several values of
    searches: list[list[int]]  # for each problem, the rows that were compared

    @property
    def indices(self) -> list[int]:
        return [k for indices in self.searches for k in indices]


def _tuned_competitors(frame: Frame, options: Sequence[Name], searches: list[list[int]]) -> list[_Tuned]:
    """Return the searches by their competitors' names, without those whose rows only repeat."""
    names, by_name = short_names(frame), defaultdict[Text, list[list[int]]](list)
    for indices in searches:
        by_name[names[indices[0]]].append(indices)
    found = []
    for name, own in by_name.items():
        varied = {option for indices in own for option in _varied(frame, options, indices)}
        if varied:
            found.append(_Tuned(name, [option for option in options if option in varied], own))
    return found


def _in_words(frame: Frame, tuned: list[_Tuned], costs: list[Name]) -> tuple[list[Text], list[str]]:
    """Return a sentence such as "By iterations, SOR shows the best of 6 values of weight, from 1 to 2."

    Of several searches, the ranges go into a note instead, which is returned beside it.
    """
    if not tuned:
        return [], []
    by = ("By ", *listed((heading(frame, cost) for cost in costs), "or"), ", ") if costs else ()
    sentence = (*by, *_who_shows_what(frame, tuned))
    searched = [(each, option) for each in tuned for option in each.options]
    if len(searched) == 1:
        [(each, option)] = searched
        return [(*joined(", ", [sentence, _range(frame, option, each.indices)]), ".")], []

    ranges = []
    for each, option in searched:
        if span := _range(frame, option, each.indices):
            ranges.append((*heading(frame, option), " of ", *each.name, " ", *span))
    notes = [f"The search took {plain(listed(ranges))}."] if ranges else []
    return [(*sentence, ".")], notes


def _who_shows_what(frame: Frame, tuned: list[_Tuned]) -> Text:
    """Return "SOR and JOR show the best of 6 values of weight, and AA of 3 values of depth"."""
    names_by_search = defaultdict[Text, list[Text]](list)
    for each in tuned:
        names_by_search[_size_of_search(frame, each)].append(each.name)
    (size, names), *others = names_by_search.items()
    verb = " shows" if len(names) == 1 else " show"
    clauses = [(*listed(names), f"{verb} the best of ", *size)]
    clauses += [(*listed(names), " of ", *size) for size, names in others]
    return joined(", and ", clauses)


def _size_of_search(frame: Frame, tuned: _Tuned) -> Text:
    """Return "6 values of weight", or "several choices of depth and weight"."""
    counts = set(map(len, tuned.searches))
    count = str(min(counts)) if len(counts) == 1 else "several"
    noun = " values of " if len(tuned.options) == 1 else " choices of "
    return (count, noun, *listed(heading(frame, option) for option in tuned.options))


def _range(frame: Frame, option: Name, indices: list[int]) -> Text:
    """Return "from 1 to 2" for an option in these rows, or nothing if some of its values are no numbers."""
    values, shown = frame.values(option), texts(frame, option)
    numbers = sorted((number, k) for k in indices if is_numeric(number := values[k]))
    if len(numbers) < len(indices):
        return ()
    (_, least), (_, most) = numbers[0], numbers[-1]
    return ("from ", *shown[least], " to ", *shown[most])
