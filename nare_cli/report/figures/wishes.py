"""What the user has asked of a figure, by flags or from Python."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike

from ...base.errors import InputError, quoted, suggest
from ...base.expressions import evaluate
from ..content.text import Text, words
from .chart import Limits

Styles = str | PathLike[str] | Sequence[str | PathLike[str]] | None

KINDS = ("history", "time", "error", "region", "profile")
_SCALES = ("linear", "log", "symlog")
_IN_AN_INCH = {"cm": 2.54, "mm": 25.4, "in": 1.0, "pt": 72.27}
# From a stamp to a poster, in inches. Anything else is a slip of the unit.
_SMALLEST, _LARGEST = 1.0, 50.0


@dataclass(frozen=True)
class AxisWishes:
    column: str | None = None
    label: Text | None = None
    scale: str | None = None
    limits: Limits = (None, None)


@dataclass(frozen=True)
class FigureWishes:
    """None leaves a choice to nare."""

    kind: str | None = None
    x: AxisWishes = AxisWishes()
    y: AxisWishes = AxisWishes()
    z: str | None = None
    title: Text | None = None
    width: float | None = None  # in inches
    height: float | None = None


def read_wishes(flags: Mapping[str, object], tex: bool) -> FigureWishes:
    """``flags`` are the keywords of ``plot``."""

    def text(key: str) -> Text | None:
        return None if flags.get(key) is None else words(str(flags[key]), tex)

    def axis(name: str) -> AxisWishes:
        scale = _choice(flags.get(f"{name}scale"), _SCALES, f"{name}scale")
        limits = _limits(flags.get(f"{name}lim"), f"{name}lim")
        return AxisWishes(_word(flags.get(name)), text(f"{name}label"), scale, limits)

    width, height = (_inches(flags.get(key), key) for key in ("width", "height"))
    kind = _choice(flags.get("kind"), KINDS, "kind")
    return FigureWishes(kind, axis("x"), axis("y"), _word(flags.get("z")), text("title"), width, height)


def _word(value: object) -> str | None:
    return str(value) if value else None


def _choice(value: object, choices: Sequence[str], key: str) -> str | None:
    if value is not None and str(value).lower() not in choices:
        raise InputError(f"{quoted(value)} is unknown. {suggest(str(value), choices)}", key)
    return None if value is None else str(value).lower()


def _inches(value: object, key: str) -> float | None:
    """A number from Python is in inches, as in matplotlib. Text needs its unit."""
    if value is None:
        return None
    if isinstance(value, int | float):
        inches = float(value)
    elif found := re.fullmatch(r"(\d+[.,]?\d*|\.\d+)\s*(cm|mm|in|pt)", str(value).strip().lower()):
        inches = float(found[1].replace(",", ".")) / _IN_AN_INCH[found[2]]
    else:
        raise InputError(f"{quoted(value)} is no length. Give it in cm, mm, in or pt, such as 8.4cm", key)
    if not _SMALLEST <= inches <= _LARGEST:
        raise InputError(f"{quoted(value)} is out of range: it must be from 2.54cm to 127cm", key)
    return inches


def _limits(value: object, key: str) -> Limits:
    if value is None:
        return None, None
    ends = value.strip("[]() ").split(",") if isinstance(value, str) else value
    if not isinstance(ends, Sequence) or len(ends) != 2:
        raise InputError(f"{quoted(value)}: write it as LOW,HIGH, such as 0,30. Either may be left out", key)
    try:
        low, high = (
            None if end is None or not str(end).strip() else float(evaluate(str(end))) for end in ends
        )
    except InputError as error:
        raise InputError(error.reason, key) from None
    if low is not None and low == high:
        raise InputError(f"{quoted(value)} leaves no room: its two ends are equal", key)
    return low, high
