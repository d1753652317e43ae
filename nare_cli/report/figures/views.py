"""What a figure shows: the columns that were asked for, or else what the rows vary."""

from typing import Literal, NamedTuple

from ...base.errors import InputError
from ...base.options import bare
from ..content.differences import differing, is_direct, is_of_problem, problem_columns
from ..content.frame import Frame, is_numeric
from ..content.names import UNNAMED, Name
from .options import FigureOptions

# With more methods than this, and far more than values of any setting, they go along the axis.
_MANY_METHODS = 6
# A sweep that comes this near to c = 1 is drawn against 1 − c.
_NEAR_ONE = 0.01


class View(NamedTuple):
    """One figure's kind and axes. ``name`` goes into the default file's name."""

    name: str
    kind: Literal["lines", "history", "heat", "profile"]
    x: Name = UNNAMED
    y: Name = UNNAMED  # a history without one shows both the error and the residual
    z: Name = UNNAMED


def choose(frame: Frame, options: FigureOptions) -> View:
    kind, words = options.kind, {"x": options.x.column, "y": options.y.column, "z": options.z}
    x, y, z = (frame.resolve(word, key) if word else UNNAMED for key, word in words.items())
    _refuse_contradictions(frame, kind, x, z)
    if frame.is_history:
        name = f"{y or 'error'}-{x or 'iteration'}" if x or y else "history"
        return View(name, "history", x or "iteration", y)
    if not (kind or x or y or z):
        kind = "profile" if _is_a_collection(frame) else "region" if _is_a_grid_of_shifts(frame) else None
    if kind == "profile":
        return View(f"profile-{_short(y or 'seconds')}", "profile", y=y or "seconds")
    return _heat(frame, x, y, z) if kind == "region" or z else _lines(frame, kind, x, y)


def _refuse_contradictions(frame: Frame, kind: str | None, x: Name, z: Name) -> None:
    if kind == "history" and not frame.is_history:
        raise InputError("this plot needs files from 'nare solve --history' or 'history: true'", "kind")
    if frame.is_history and (z or kind not in (None, "history")):
        raise InputError("this plot needs results, not histories", "z" if z else "kind")
    if z and kind not in (None, "region"):
        raise InputError(f"gives a heat map, and cannot be combined with --kind {kind}", "z")
    if x and kind == "profile":
        raise InputError("a profile's x axis is the ratio to the best. Name its cost with --y", "x")


def _lines(frame: Frame, kind: str | None, x: Name, y: Name) -> View:
    if not x:
        x = "n" if kind else "problem" if _is_a_collection(frame) else _swept(frame)
    is_about_time = x == "n" or all(map(is_direct, frame.rows))
    y = y or ("error" if kind == "error" else "seconds" if is_about_time else "iterations")
    usual = {("n", "seconds"): "time", ("n", "error"): "error"}
    return View(usual.get((x, y), f"{_short(y)}-{_short(x)}"), "lines", x, y)


def _short(name: str) -> str:
    """Return a column's short name, for the name of a figure's file."""
    return {"one_minus_c": "1-c", "iterations": "steps"}.get(name, bare(name))


def _heat(frame: Frame, x: Name, y: Name, z: Name) -> View:
    """Return the view of a heat map. Without x and y, it is over the two shifts."""
    if x and y:
        if x == y:
            raise InputError("a heat map needs two different columns", "y")
        return View("-".join(map(_short, (z or "iterations", y, x))), "heat", x, y, z or "iterations")
    if x or y:
        raise InputError("a heat map needs both --x and --y", "y" if x else "x")
    if not {"eta", "xi"} <= set(differing(frame)):
        reason = (
            "a heat map needs --x and --y, or a sweep over both eta and xi, such as 'nare run shift-region'"
        )
        raise InputError(reason, "z" if z else "kind")
    return View(f"region-{_short(z)}" if z else "region", "heat", "eta", "xi", z or "iterations")


def _is_a_collection(frame: Frame) -> bool:
    """Whether several methods meet several named problems, and no size is swept."""
    has_one_size = not frame.varies("n", ["problem", "parameters"])
    return frame.varies("problem") and has_one_size and frame.count(problem_columns(frame)) < len(frame)


def _is_a_grid_of_shifts(frame: Frame) -> bool:
    known: list[Name] = [*problem_columns(frame), "method", "shift"]
    return frame.varies("eta", [*known, "xi"]) and frame.varies("xi", [*known, "eta"])


def _swept(frame: Frame) -> Name:
    """The setting with the most values, numbers before words."""
    keys = differing(frame)
    known: list[Name] = [*problem_columns(frame), "method", "shift"]

    def count(key: Name) -> int:
        if not is_of_problem(frame, key) and not frame.varies(key, known):
            return 0  # it only follows the others
        return len(
            {
                each
                for each, value in zip(frame.identities(key), frame.values(key), strict=True)
                if is_numeric(value)
            }
        )

    best: Name = max(keys, key=lambda key: (count(key), key == "n", key == "c")) if keys else "n"
    if frame.count(["method"]) > max(2 * count(best), _MANY_METHODS):
        return "method"
    if count(best) < 2:
        return keys[0] if keys else "n"
    is_near_one = best == "c" and min(filter(None, frame.numbers("one_minus_c")), default=1) < _NEAR_ONE
    return "one_minus_c" if is_near_one else best
