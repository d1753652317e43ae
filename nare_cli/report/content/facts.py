"""Sentences for a caption: what all rows share, and what differs without having a place of its own."""

from collections.abc import Sequence
from typing import NamedTuple

from ...base.options import BUNDLES, bundle_of
from .differences import RULE, TUNING, UNREMARKABLE, affected_by, differing, is_direct, problem_columns
from .frame import Frame, is_numeric
from .names import Name
from .text import Text, joined, listed, plain, words
from .wording import NAMING, Unit, described, heading, setting, texts, unit_heading, unit_texts, units

# With more values than this a sentence gives their range, and with more places it only says what they depend
# on.
_MOST_VALUES, _MOST_PLACES = 6, 8
_NOUNS = {
    "stop": "stopping rule",
    "residual_formula": "residual formula",
    "max_iter": "step limit",
    "repeats": "number of timed runs",
    "matrices": "file",
}
_OTHER_MEASURES = {
    "step": "a relative step",
    "step-norm": "a relative step, in the norm,",
    "error": "a relative error",
}
_RESIDUALS = {
    "relative": "a relative residual",
    "absolute": "an absolute residual",
    "initial": "a residual, relative to the first,",
    "terms": "a residual, relative to its terms,",
    "vector": "a residual of the vector equations",
    "paper": "Chiang and Lin's residual",
}


def shared(frame: Frame, with_rule: bool = False) -> Text:
    """The settings that all rows have in common, unless they go without saying."""
    tuning = [name for name in TUNING if name != "gamma"]
    rule = RULE if with_rule else ()
    method = ["method", "shift", *frame.members("options"), *tuning]
    names = ["case_label", "label", *problem_columns(frame), *method, *rule, "regime"]
    found = []
    for name in names:
        part = _where_it_counts(frame, name)
        if len(part) and not part.varies(name) and part.values(name)[0] not in (None, UNREMARKABLE.get(name)):
            found.append(setting(heading(frame, name), texts(part.only([0]), name)[0]))
    return joined(", ", found)


def _where_it_counts(frame: Frame, name: Name) -> Frame:
    """A direct method has no rule and no kernel, and so does not differ from the others in them."""
    return frame.only(affected_by(frame, name)) if name in (*RULE, "kernel") else frame


def stopping_rule(frame: Frame) -> Text:
    """What the iterations share of their rule. What differs is among the ``differences``."""
    iterating = frame.only(k for k, row in enumerate(frame.rows) if not is_direct(row) and row.get("stop"))
    if not len(iterating):
        return ()
    common = {name: texts(iterating.only([0]), name)[0] for name in RULE if not iterating.varies(name)}
    if not {"stop", "residual_formula"} <= common.keys():
        told = [name for name in common if iterating.values(name)[0] != UNREMARKABLE.get(name)]
        return joined(" ", (_says(name, heading(frame, name), common[name]) for name in told))

    stop, formula = plain(common["stop"]), plain(common["residual_formula"]) or "relative"
    limit = common.get("tolerance") or words("the tolerance")
    measure = _measure(stop, formula)
    if stop in ("step", "either") and iterating.has("regime"):  # which only a general equation has
        measure += ", row by row,"
    sentence = (f"{_who(frame, iterating)} stops at {measure} below ", *limit, ".")
    if stop in _OTHER_MEASURES and formula != "relative":
        return (*sentence, " ", *_says("residual_formula", (), words(formula)))
    return sentence


def _who(frame: Frame, iterating: Frame) -> str:
    if any(map(is_direct, frame.rows)):
        return "Every iteration"
    return "Every method" if iterating.count(["method", "label"]) > 1 else "The method"


def _measure(stop: str, formula: str) -> str:
    residual = _RESIDUALS.get(formula, f"a residual, by {formula.rpartition(':')[2]},")
    return f"{residual} or a relative step" if stop == "either" else _OTHER_MEASURES.get(stop, residual)


def _says(name: Name, title: Text, value: Text) -> Text:
    return ("The ", *_as_a_noun(name, title), " is ", *value, ".")


def timing(frame: Frame) -> Text:
    repeats = frame.values("repeats")[0]
    return words(f"Times are medians of {repeats} runs.") if repeats and not frame.varies("repeats") else ()


class Differences(NamedTuple):
    stated: list[Text]  # which bear on the comparison, and belong in a caption
    noted: Text  # what the user's own labels stand for


def differences(frame: Frame, sides: Sequence[Sequence[Name]], shown: Sequence[Name] = ()) -> Differences:
    """About whatever differs between the rows, besides the columns in ``sides`` and ``shown``."""
    placed = [name for side in sides for name in side]
    others = [name for name in differing(frame) if not _is_shown(name, [*placed, *shown])]
    naming = [name for name in others if name == "method" or bundle_of(name) == "options"]
    behind_labels = [name for name in naming if "label" in placed and not frame.varies(name, ["label"])]
    unplaced = units([name for name in others if name not in behind_labels])
    stated = [_sentence(frame, unit, _determining(frame, unit, sides)) for unit in unplaced]
    return Differences(list(filter(None, stated)), _behind_labels(frame, behind_labels))


def _behind_labels(frame: Frame, names: Sequence[Name]) -> Text:
    """A label that is just the method's name needs no explaining."""
    meanings = dict(zip(texts(frame, "label"), described(frame, names), strict=True))
    told = [
        (*label, ": ", *meaning)
        for label, meaning in meanings.items()
        if label and meaning and plain(label).lower() != plain(meaning).lower()
    ]
    return (*joined("; ", told), ".") if told else ()


def _is_shown(name: Name, shown: Sequence[Name]) -> bool:
    return name in shown or bundle_of(name) in shown or (name == "c" and "one_minus_c" in shown)


def _determining(frame: Frame, unit: Unit, sides: Sequence[Sequence[Name]]) -> list[Name]:
    """The fewest of the table's own columns that fix this one's value."""
    everything = [key for side in sides for key in side]
    part = _where_it_counts(frame, unit[0])
    # An option or a parameter means nothing without its method or problem.
    singles = [
        list(each) for each in reversed(units(everything)) if not (bundle_of(each[0]) or each[0] in BUNDLES)
    ]
    whole_sides = [list(side) for side in sides if not ("parameters" in side and "problem" not in side)]
    choices = [*sorted(singles, key=part.count), *whole_sides]

    def fixes_it(by: Sequence[Name]) -> bool:
        return bool(by) and not any(part.varies(name, by) for name in unit)

    found = next(filter(fixes_it, choices), everything)
    for key in [key for key in reversed(found) if key not in NAMING]:
        fewer = [other for other in found if other != key]
        found = fewer if fixes_it(fewer) else found
    return found


def _sentence(frame: Frame, unit: Unit, by: list[Name]) -> Text:
    """Such as: The shift is double for sda and adda; otherwise none."""
    name, title = unit[0], unit_heading(frame, unit)
    where = _places_of_each_value(frame, unit, by)
    if not where:
        return ()
    if len(where) > _MOST_VALUES and name not in (*NAMING, "shift"):
        return joined(" ", (_range(frame, each, affected_by(frame, name), by) for each in unit))

    usual = _goes_without_places(name, where)
    told = {value: places for value, places in where.items() if value != usual}
    if sum(map(len, told.values())) > _MOST_PLACES and name != "shift":  # which is never left to be guessed
        cause = listed(unit_heading(frame, each) for each in units(by))
        return _says(name, title, (*listed(where, "or"), ", depending on ", *cause))
    clauses = [(*value, " for ", *listed(map(_bracketed, places))) for value, places in told.items()]
    if usual:
        clauses.append(("otherwise ", *usual))
    return _says(name, title, joined("; ", clauses))


def _places_of_each_value(frame: Frame, unit: Unit, by: list[Name]) -> dict[Text, list[Text]]:
    values, places = unit_texts(frame, unit), described(frame, by)
    missing = words("not recorded" if unit == ("kernel",) else "none")
    where: dict[Text, list[Text]] = {}
    for value, place in dict.fromkeys((values[k] or missing, places[k]) for k in affected_by(frame, unit[0])):
        where.setdefault(value, []).append(place)
    return where


def _goes_without_places(name: Name, where: dict[Text, list[Text]]) -> Text:
    """The default or else the commonest value, if saying "otherwise" for it would save words."""
    defaults = [value for value in where if plain(value) == str(UNREMARKABLE.get(name))]
    usual = max(defaults or where, key=lambda value: len(where[value]))
    return usual if len(where) > 1 and len(where[usual]) > 2 and name != "method" else ()


def _as_a_noun(name: Name, title: Text) -> Text:
    if bundle := bundle_of(name):
        return (bundle.removesuffix("s") + " ", title[-1])
    if name in _NOUNS:
        return words(_NOUNS[name])
    return title if isinstance(title[0], str) else ("value of ", *title)


def _bracketed(place: Text) -> Text:
    return ("(", *place, ")") if ", " in place else place


def _range(frame: Frame, name: Name, having: list[int], by: list[Name]) -> Text:
    noun, values, numbers = _as_a_noun(name, heading(frame, name)), texts(frame, name), frame.values(name)
    cause = listed(unit_heading(frame, unit) for unit in units(by))
    ordered = sorted((number, k) for k in having if is_numeric(number := numbers[k]))
    if not ordered:
        return ("The ", *noun, " changes with the ", *cause, ".")
    least, most = values[ordered[0][1]], values[ordered[-1][1]]
    return ("The ", *noun, " changes with ", *cause, ", from ", *least, " to ", *most, ".")
