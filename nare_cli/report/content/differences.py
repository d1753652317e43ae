"""What differs between rows and bears on comparing them. Tables and figures must hide none of it."""

from collections.abc import Sequence

from ...base.columns import PARAMETERS, Role, Row
from ...base.options import bundle_of
from ...base.parameters import Value
from ...methods.method import PLAIN_OPTIONS
from .frame import Frame, built_in_method
from .names import Name, with_role, without

# These come first, since their places in a table matter.
_FIRST: tuple[Name, ...] = ("problem", "matrices", "singular", "quadrature", "n", "alpha", "c")


_PROBLEM = (*_FIRST, *without(with_role(Role.PROBLEM), *_FIRST, "parameters"))
STOPPING = without(with_role(Role.STOPPING), "max_iter")
# The method's settings, apart from those that are part of its name.
TUNING = without(with_role(Role.METHOD), "method", "shift", "options")
# These have defaults that follow from the problem and from these other settings. They are worth showing
# only where they depart from that.
_FOLLOW: dict[Name, list[Name]] = {
    "eta": ["shift"],
    "xi": ["shift"],
    "gamma": ["shift", "eta", "xi"],
    "max_iter": ["method"],
}
UNREMARKABLE = {name: setting.default for name, setting in PARAMETERS.items() if name not in ("alpha", "c")}
UNREMARKABLE |= {f"options.{name}": value for name, value in PLAIN_OPTIONS.items()} | {"matrices": "matrices"}
UNREMARKABLE |= {"singular": "auto", "kernel": "dense", "stop": "either", "shift": "none", "eta": 0, "xi": 0}


def problem_columns(frame: Frame) -> list[Name]:
    """Return the columns that together tell any two problems apart."""
    return [_PROBLEM[0], *frame.members("parameters"), *_PROBLEM[1:], "#problem_name"]


def method_columns(frame: Frame) -> list[Name]:
    """The settings of a competitor."""
    return ["method", "shift", *frame.members("options"), *TUNING, *STOPPING, "max_iter"]


def is_of_problem(frame: Frame, name: Name) -> bool:
    """Whether a column says which problem a row has. A label may be the problem's, or the method's."""
    if name == "label":
        problem = problem_columns(frame)
        return not frame.varies(name, problem) and frame.count(problem) < len(frame)
    of_the_equation = (*_PROBLEM, *with_role(Role.PROPERTY), "case_label", "parameters", "#problem_name")
    return name in of_the_equation or bundle_of(name) == "parameters"


def differing(frame: Frame) -> list[Name]:
    """Return the columns in which the rows differ.

    The labels come first, then the problem's columns, the method's, and the stopping rule's.
    """
    problem = problem_columns(frame)
    naming = ("case_label", "label", *problem, "method", "shift", *frame.members("options"))
    names = [name for name in naming if frame.varies(name)]
    if "#problem_name" in names and not _needs_its_number(frame, names):
        names.remove("#problem_name")
    for name in (*TUNING, *STOPPING, "max_iter", *with_role(Role.TIMING)):
        follows = [*problem, *_FOLLOW[name]] if name in _FOLLOW else []
        if frame.take(affected_by(frame, name)).varies(name, follows) or _separates(frame, names, name):
            names.append(name)
    # Whatever else tells two results apart comes before a mere number.
    names += separating(frame, [*names, "iteration"], frame.own_columns) if not _are_lines(frame) else []
    of_competitor = [name for name in names if not is_of_problem(frame, name)]
    return [*names, "#variant_name"] if frame.varies("#variant_name", of_competitor) else names


def _are_lines(frame: Frame) -> bool:
    """Return whether the rows are lines of a history, where a column of the user's may be a measurement."""
    return frame.is_history and frame.has("iteration")


def _needs_its_number(frame: Frame, names: Sequence[Name]) -> bool:
    others = [name for name in without(names, "#problem_name") if is_of_problem(frame, name)]
    return frame.varies("#problem_name", others)


def _separates(frame: Frame, known: Sequence[Name], name: Name) -> bool:
    return frame.varies(name, known) and len(set(frame.identities(name)) - {None}) > 1


def affected_by(frame: Frame, name: Name) -> list[int]:
    """The indices of the rows in which a setting has some effect. A direct method has no stopping rule."""
    rows, values = frame.rows, frame.values(name)
    if name == "kernel":  # an iteration whose row does not record it still had one
        return [k for k, row in enumerate(rows) if values[k] or row.get("iterations")]
    if name in with_role(Role.TIMING):
        return list(range(len(rows)))
    having = [k for k, value in enumerate(values) if value is not None]
    return [k for k in having if not is_direct(rows[k])] or having if name in STOPPING else having


def where_it_counts(frame: Frame, name: Name) -> Frame:
    """Return the rows that can differ in a column. A direct method has no stopping rule and no kernel."""
    return frame.take(affected_by(frame, name)) if name in (*STOPPING, "kernel") else frame


def is_direct(row: Row) -> bool:
    """Return whether a result took no iterations: by a direct method of nare's, or by any of the user's."""
    if (method := built_in_method(row)) is None:
        return row.get("status") == "converged" and row.get("iterations") == 0
    return method.family.direct and not row.get("kernel")


def direct_competitors(frame: Frame) -> set[Value]:
    """Return the competitors that are direct wherever they converged. Their failures are not iterations'."""
    pairs = list(zip(frame.values("#competitor"), frame.rows, strict=True))
    iterating = {each for each, row in pairs if row.get("status") == "converged" and not is_direct(row)}
    return {each for each, row in pairs if is_direct(row)} - iterating


def separating(frame: Frame, known: Sequence[Name], candidates: Sequence[Name]) -> list[Name]:
    """The candidates that are needed, besides ``known``, to tell the rows apart."""
    added: list[Name] = []
    for name in candidates:
        if frame.varies(name, [*known, *added]):
            added.append(name)
    return added
