"""Sentences about what differs between the rows without having a place in their table or figure.

The *sides* of a table are the columns that go across it, down it, and over its sections.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...base.options import BUNDLES, bundle_of
from .competitors import without_tuned_values
from .differences import UNREMARKABLE, affected_by, differing, is_of_problem, where_it_counts
from .frame import Frame, is_numeric
from .names import Found, Name, without
from .text import Text, joined, listed, plain, words
from .wording import (
    NAMING,
    Unit,
    described,
    heading,
    is_sentence,
    noun,
    texts,
    unit_heading,
    unit_texts,
    units,
)

# With more values than this a sentence gives their range. With more places, it only says what they depend on.
_MOST_VALUES, _MOST_PLACES = 6, 8


class HiddenDifferences(NamedTuple):
    for_the_caption: list[Text]  # what bears on the comparison
    for_a_note: Text  # what the user's own labels stand for


def hidden_differences(
    frame: Frame, sides: Sequence[Sequence[Name]], in_cells: Sequence[Name] = ()
) -> HiddenDifferences:
    """Return sentences on the columns that vary, and stand neither on a side nor in the cells."""
    placed = [name for side in sides for name in side]
    by_hand, frame = _on_tuning_by_hand(frame, [*placed, *in_cells]), without_tuned_values(frame, placed)
    missing = [name for name in differing(frame) if not _is_among(name, [*placed, *in_cells])]
    if _size_follows_from_the_problem(frame, placed):
        missing = without(missing, "n")
    notes = []
    for label in (name for name in placed if name in ("label", "case_label")):
        behind_it = [name for name in missing if _is_named_by(frame, name, label)]
        notes.append(_meanings_of_labels(frame, label, behind_it))
        missing = without(missing, *behind_it)
    sentences = [_sentence(frame, unit, _columns_that_fix(frame, unit, sides)) for unit in units(missing)]
    return HiddenDifferences(list(filter(None, [*by_hand, *sentences])), joined(" ", notes))


def _on_tuning_by_hand(frame: Frame, shown: Sequence[Name]) -> list[Text]:
    """Return sentences such as "For SOR, weight varies with the problem." A search has its own."""
    found: dict[Text, None] = {}
    if not frame.has("#tuned"):
        return []
    for label, tuned, searched in zip(
        texts(frame, "label"), frame.values("#tuned"), frame.values("#searched"), strict=True
    ):
        names = [Found(name) for name in str(tuned or "").split() if name not in str(searched).split()]
        if titles := [heading(frame, name) for name in names if not _is_among(name, shown)]:
            verb = " varies" if len(titles) == 1 else " vary"
            found[("For ", *label, ", ", *listed(titles), verb, " with the problem.")] = None
    return list(found)


def _is_among(name: Name, shown: Sequence[Name]) -> bool:
    return name in shown or bundle_of(name) in shown or (name == "c" and "one_minus_c" in shown)


def _size_follows_from_the_problem(frame: Frame, placed: Sequence[Name]) -> bool:
    """Whether the table names each general problem, and none of them comes in two sizes."""
    naming = [
        name
        for name in placed
        if name in ("problem", "matrices", "parameters") or bundle_of(name) == "parameters"
    ]
    return all(frame.values("regime")) and bool(naming) and not frame.varies("n", naming)


def _is_named_by(frame: Frame, name: Name, label: Name) -> bool:
    """Whether a label stands for this column. No label stands for a shift, a kernel or a rule."""
    names_a_method = name == "method" or bundle_of(name) == "options"
    names_a_problem = is_of_problem(frame, name) and name != "label" and all(frame.values("regime"))
    return (names_a_method or names_a_problem) and not frame.varies(name, [label])


def _meanings_of_labels(frame: Frame, label: Name, names: Sequence[Name]) -> Text:
    """Say what each label stands for, as in "Mine: sda, k = 2." A method's own name needs no explaining."""
    meanings = dict(zip(texts(frame, label), described(frame, names), strict=True))
    told = [
        (*text, ": ", *meaning)
        for text, meaning in meanings.items()
        if text and meaning and plain(text).lower() != plain(meaning).lower()
    ]
    return (*joined("; ", told), ".") if told else ()


def _columns_that_fix(frame: Frame, unit: Unit, sides: Sequence[Sequence[Name]]) -> list[Name]:
    """The fewest of the table's own columns from which a reader can tell the unit's value."""
    placed, part = [name for side in sides for name in side], where_it_counts(frame, unit[0])

    def fix_it(names: Sequence[Name]) -> bool:
        return bool(names) and not any(part.varies(name, names) for name in unit)

    # An option or a parameter means nothing without its method or problem.
    singles = [list(x) for x in reversed(units(placed)) if not (bundle_of(x[0]) or x[0] in BUNDLES)]
    whole_sides = [list(side) for side in sides if "problem" in side or "parameters" not in side]
    found = next(filter(fix_it, [*sorted(singles, key=part.count), *whole_sides]), placed)
    for name in [name for name in reversed(found) if name not in NAMING]:
        if fix_it(without(found, name)):
            found = without(found, name)
    return found


def _sentence(frame: Frame, unit: Unit, by: list[Name]) -> Text:
    """Say which value a setting has where, as in "The shift is double for sda and adda; otherwise none."

    The columns ``by`` say where.
    """
    name, places = unit[0], _places_of_each_value(frame, unit, by)
    subject = noun(frame, name) if len(unit) == 1 else ("value of ", *unit_heading(frame, unit))
    if unit == ("stop",):
        subject = words("stopping test")
        places = {_what_is_tested(frame, plain(stop)): where for stop, where in places.items()}
    if not places:
        return ()
    if len(places) > _MOST_VALUES and name not in (*NAMING, "shift"):
        return joined(" ", (_sentence_with_a_range(frame, each, by) for each in unit))
    usual = _value_for_otherwise(name, places)
    exceptions = {value: where for value, where in places.items() if value != usual}
    if sum(map(len, exceptions.values())) > _MOST_PLACES and name != "shift":  # which no reader should guess
        return is_sentence(subject, (*listed(places, "or"), ", depending on ", *_headings(frame, by)))
    clauses = [(*value, " for ", *listed(map(_bracketed, where))) for value, where in exceptions.items()]
    return is_sentence(subject, joined("; ", [*clauses, usual and ("otherwise ", *usual)]))


def _what_is_tested(frame: Frame, stop: str) -> Text:
    step = "the step of each row" if all(frame.values("regime")) else "the step"
    phrases = {"step": step, "either": f"either the residual or {step}", "step-norm": "the step in the norm"}
    phrases["entry-error"] = "the error of the worst entry"
    return words("on " + phrases.get(stop, f"the {stop}"))


def _places_of_each_value(frame: Frame, unit: Unit, by: list[Name]) -> dict[Text, list[Text]]:
    values, descriptions = unit_texts(frame, unit), described(frame, by)
    no_value = words("not recorded" if unit == ("kernel",) else "none")
    places: dict[Text, dict[Text, None]] = {}
    for k in affected_by(frame, unit[0]):
        places.setdefault(values[k] or no_value, {})[descriptions[k]] = None
    return {value: list(where) for value, where in places.items()}


def _value_for_otherwise(name: Name, places: dict[Text, list[Text]]) -> Text:
    """The default or else the commonest value, if saying "otherwise" for it would save words."""
    defaults = [value for value in places if plain(value) == str(UNREMARKABLE.get(name))]
    usual = max(defaults or places, key=lambda value: len(places[value]))
    return usual if len(places) > 1 and len(places[usual]) > 2 and name != "method" else ()


def _sentence_with_a_range(frame: Frame, name: Name, by: list[Name]) -> Text:
    """Say over what range a setting changes, as in "The tolerance changes with n, from 1e-13 to 1e-10"."""
    start = ("The ", *noun(frame, name), " changes with ", *_headings(frame, by))
    values, numbers = texts(frame, name), frame.values(name)
    ordered = sorted((number, k) for k in affected_by(frame, name) if is_numeric(number := numbers[k]))
    if not ordered:
        return (*start, ".")
    (_, least), (_, most) = ordered[0], ordered[-1]
    return (*start, ", from ", *values[least], " to ", *values[most], ".")


def _headings(frame: Frame, names: list[Name]) -> Text:
    return listed(unit_heading(frame, unit) for unit in units(names))


def _bracketed(place: Text) -> Text:
    return ("(", *place, ")") if ", " in place else place
