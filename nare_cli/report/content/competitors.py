"""Who competed on what: each row gets its problem and its competitor once, when rows are loaded.

``problem_id`` and ``variant_id`` are the start. Rows that were edited or tuned by hand, or that lack those
ids, are dealt with here too, so that no later step needs to know of them.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Sequence
from itertools import count

from ...base.columns import Row
from ...base.options import bundle_of
from ...base.parameters import Value
from ...experiments.storing.migration.rows import competitor_id, meaning_of_seconds
from ...experiments.storing.repair import is_intact
from .differences import is_of_problem, method_columns, problem_columns, separating
from .frame import Frame, built_in_method
from .look_alikes import ids_of, likely_asked_for
from .names import Found, Name, without
from .text import Text
from .wording import VARIES, described

# Where no method is named, the problem decides between these.
_DEFAULT_METHODS = ("fast", "triplet", "adda")
# What a setting was asked for as, if its value changes with the problem.
ASKED: dict[Name, str] = {"method": "default", "shift": "auto", "stop": "default", "kernel": "auto"}
# What changes by itself with a setting, and so tells no competitors apart while that is searched.
_FOLLOWING: dict[Name, list[Name]] = {"shift": ["eta", "xi", "gamma"], "eta": ["gamma"], "xi": ["gamma"]}
# A competitor has one row for each value of these.
_MEETING: list[Name] = ["#problem", "iteration"]


def resolved(rows: Sequence[Row], tex: bool = False) -> Frame:
    """Return the rows with ``#problem`` and ``#competitor``, and with the other columns that say who met."""
    frame = Frame(rows, tex, {**ids_of(rows), "#seconds_differ": list(map(meaning_of_seconds, rows))})
    frame = frame.with_columns({"#problem_name": _problem_names(frame)})
    frame = frame.with_columns({"#problem": _numbered(frame.keys(["case_label", *problem_columns(frame)]))})

    labels: list[Value] = [None] * len(frame) if is_of_problem(frame, "label") else frame.values("label")
    frame = frame.with_columns({"#competitor": _competitors(frame, labels)})
    frame = _with_tuning_by_hand(frame, labels)
    return frame.with_columns({"#variant_name": _variant_names(frame)})


def merged_over(frame: Frame, options: Sequence[Name]) -> Frame:
    """Return the frame with the competitors that differ only in ``options`` merged into one."""
    following = [name for option in options for name in _FOLLOWING.get(option, [])]
    others = without(method_columns(frame), *options, *following)
    keys = as_asked_for(frame).keys([*_label_of_competitors(frame), *others, "#variant_name"])
    return frame.with_columns({"#competitor": _numbered(keys)})


def _label_of_competitors(frame: Frame) -> list[Name]:
    """Return the column ``label``, unless the labels name problems."""
    return [] if is_of_problem(frame, "label") else ["label"]


def short_names(frame: Frame) -> list[Text]:
    """Return what a sentence calls each row's competitor: its label, or else its method."""
    names_problems = frame.varies("label") and is_of_problem(frame, "label")
    names_several = not frame.varies("label") and frame.varies("method")
    return described(frame, ["method"] if names_problems or names_several else ["label"])


def as_asked_for(frame: Frame, apart_from: Collection[Name] = ()) -> Frame:
    """Return the frame with one value of each setting for each competitor.

    Otherwise a default that changes with the problem would split a competitor in two.
    """
    frame = without_tuned_values(frame, apart_from)
    changed: dict[Name, list[Value]] = {}
    for name in method_columns(frame):
        is_left_alone = name in apart_from or bundle_of(name) in apart_from
        if not is_left_alone and frame.varies(name, ["#competitor"]):
            changed |= _one_value_each(frame, name)
    return frame.with_columns(changed) if changed else frame


def _one_value_each(frame: Frame, name: Name) -> dict[Name, list[Value]]:
    """Return a setting's column, with a word such as "default" where a competitor has several values."""
    identities, values = frame.identities(name), list(frame.values(name))
    formulas = list(frame.values("tolerance_formula"))
    for indices in frame.groups(["#competitor"]).values():
        distinct = {identities[k]: values[k] for k in indices if identities[k] is not None}
        for k in indices:
            if len(distinct) > 1:
                values[k], formulas[k] = ASKED.get(name, VARIES), None
            elif identities[k] is None:  # a case that did not run has no value of its own
                values[k] = next(iter(distinct.values()), None)
    return {name: values, "tolerance_formula": formulas} if name == "tolerance" else {name: values}


def without_tuned_values(frame: Frame, apart_from: Collection[Name] = ()) -> Frame:
    """Return the frame without the values of the options that a competitor sets for each problem.

    Beside a competitor that keeps such an option fixed, they read "tuned".
    """
    tuned = [str(names or "").split() for names in frame.values("#tuned")]
    changed: dict[Name, list[Value]] = {}
    for name in map(Found, dict.fromkeys(name for names in tuned for name in names)):
        if name not in apart_from and bundle_of(name) not in apart_from:
            pairs = list(zip(frame.values(name), tuned, strict=True))
            is_also_fixed = any(value is not None and name not in names for value, names in pairs)
            stand_in = "tuned" if is_also_fixed else None
            changed[name] = [stand_in if name in names else value for value, names in pairs]
    return frame.with_columns(changed) if changed else frame


def _with_tuning_by_hand(frame: Frame, labels: list[Value]) -> Frame:
    """Merge competitors of one label and function that differ only in its options, and never meet."""
    competitors, tuned = list(frame.values("#competitor")), list[Value]([None] * len(frame))
    alike: dict[Hashable, list[int]] = defaultdict(list)
    for k, (row, label, tolerance) in enumerate(
        zip(frame.rows, labels, frame.identities("tolerance"), strict=True)
    ):
        if label:
            alike[label, tolerance, likely_asked_for(row | Row(options=None))].append(k)
    for indices in alike.values():
        part = frame.take(indices)
        never_meet = part.count(_MEETING) == len(part)
        # Two competitors with the same options differ in something else, such as the function's code.
        if never_meet and part.count(["#competitor"]) > 1 and not part.varies("#competitor", ["options"]):
            varying = " ".join(name for name in part.members("options") if part.varies(name))
            for k in indices:
                competitors[k], tuned[k] = competitors[indices[0]], varying
    return frame.with_columns({"#competitor": competitors, "#tuned": tuned})


def _problem_names(frame: Frame) -> list[Value]:
    """Tell apart problems whose settings are alike, by what else differs between them or else by a number."""
    found: list[Value] = [None] * len(frame)
    ids = frame.values("problem_id")
    for indices in frame.groups(problem_columns(frame)).values():
        examples = {ids[k]: frame.rows[k] for k in indices}
        if len(examples) == 1:
            continue
        choices = (
            [f"m = {row.get('m')}" for row in examples.values()],
            [str(row.get("regime")) for row in examples.values()],
            [f"problem {number}" for number in range(1, len(examples) + 1)],
        )
        telling = next(texts for texts in choices if len(set(texts)) == len(texts))
        names = dict(zip(examples, telling, strict=True))
        for k in indices:
            found[k] = names[ids[k]]
    return found


def _competitors(frame: Frame, labels: list[Value]) -> list[Value]:
    """Number the competitors.

    What the user has edited or added may tell more of them apart than the ids do.
    """
    variants = [str(variant) for variant in frame.values("variant_id")]
    keys: list[Hashable] = list(zip(map(competitor_id, variants), labels, _edits(frame), strict=True))
    for indices in _indices_by(keys):
        part = frame.take(indices)
        if part.count(_MEETING) < len(part):  # nobody meets one problem twice
            telling = separating(part, _MEETING, [*method_columns(part), "repeats", *part.own_columns])
            for k, key in zip(indices, part.keys(telling), strict=True):
                keys[k] = keys[k], key
    # Results that are still alike are told apart by their order on each problem.
    seen: Counter[Hashable] = Counter()
    for k, meeting in enumerate(frame.keys(_MEETING)):
        seen[keys[k], meeting] += 1
        keys[k] = keys[k], seen[keys[k], meeting]
    return _numbered(keys)


def _edits(frame: Frame) -> list[Hashable]:
    """Return each row's cells that cannot differ within one competitor, unless the user has changed them."""
    rows = frame.rows
    is_suspect = [bool(row.get("options")) and not is_intact(row) for row in rows]
    # A tool that only rounds a number also spoils the checksum, but leaves the options as they were.
    written = {
        (row.get("variant_id"), row.get("options")) for row, x in zip(rows, is_suspect, strict=True) if not x
    }
    return [
        (
            None if row["method"] in _DEFAULT_METHODS else row["method"],
            None if row.get("alpha") is None else row.get("shift"),
            None if (row.get("variant_id"), row.get("options")) in written else row.get("options"),
        )
        for row in rows
    ]


def _indices_by(keys: Sequence[Hashable]) -> list[list[int]]:
    """Return the indices of each set of equal keys."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for k, key in enumerate(keys):
        groups[key].append(k)
    return list(groups.values())


def _numbered(keys: Sequence[Hashable]) -> list[Value]:
    """Return a number for each key, from 0, which equal keys share."""
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def _variant_names(frame: Frame) -> list[Value]:
    """Number the competitors that look alike, either as they were asked for or as they ran on some problem.

    Two of nare's that never meet are left as one. They are one method, written out for each problem.
    """
    competitors = frame.values("#competitor")
    look = [*_label_of_competitors(frame), *method_columns(frame)]
    asked = as_asked_for(frame)
    of_own_methods = [
        indices for indices in asked.groups(look).values() if built_in_method(frame.rows[indices[0]]) is None
    ]
    meeting = [indices for each in (asked, frame) for indices in each.groups([*look, "#problem"]).values()]
    numbers: dict[Value, int] = {}
    for indices in (*of_own_methods, *meeting):
        alike = list(dict.fromkeys(competitors[k] for k in indices))
        for competitor in alike if len(alike) > 1 else ():
            taken = {numbers.get(other) for other in alike}
            numbers.setdefault(competitor, next(number for number in count(1) if number not in taken))
    return [f"variant {numbers[each]}" if each in numbers else None for each in competitors]
