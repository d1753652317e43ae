"""An axis for a column: its label, its scale, and where each row stands on it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Array
from ...base.columns import COLUMNS, Role
from ...base.errors import InputError
from ..content.frame import Frame, is_numeric
from ..content.names import Name, with_role
from ..content.text import Text, joined, words
from ..content.wording import described, heading, unit_texts
from .chart import Axis, Limits
from .options import AxisOptions

ACCURACIES = with_role(Role.ACCURACY)
_OFTEN_LOGARITHMIC = ("n", "tolerance", "one_minus_c", "condition", *with_role(Role.ACCURACY, Role.TIME))
# An axis is logarithmic if its values span more than these factors: for the columns above, for the
# iterations of a history, whose curves are read by their slopes, and for any other.
_SMALL_SPAN, _SPAN_OF_A_HISTORY, _USUAL_SPAN = 3, 300, 30
_FEW_SIZES = 6


def label_of(frame: Frame, name: Name) -> Text:
    is_relative = name == "residual" and set(frame.values("residual_formula")) <= {"relative", None}
    if name in ("error", "step") or is_relative:
        return words(f"relative {name}")
    return words("relative error of the worst entry") if name == "entry_error" else heading(frame, name)


def placed(
    frame: Frame, name: Name, riders: Sequence[Name] = (), as_words: bool = False
) -> tuple[Array, list[Text]]:
    """Each row's place on an axis. For a column of words, also the name of each place."""
    values = frame.values(name)
    if not as_words and all(is_numeric(value) for value in values):
        return np.array(values, dtype=float), []
    groups = list(frame.groups([name, *riders]).values())
    if all(is_numeric(value) for value in values):
        groups.sort(key=lambda group: frame.numbers(name)[group[0]] or 0.0)
    positions = np.empty(len(frame))
    for position, group in enumerate(groups):
        positions[group] = position
    own, riding = unit_texts(frame, (name,)), described(frame, riders)
    return positions, [joined(", ", [own[group[0]], riding[group[0]]]) for group in groups]


def axis_for(
    name: Name, label: Text, values: Array, options: AxisOptions, which: str, names: Sequence[Text] = ()
) -> Axis:
    """Make the axis for these values. A scale or a limit that was asked for is followed, or refused.

    Otherwise it is logarithmic where the values span decades.
    """
    label = label if options.label is None else options.label
    if names:
        if options.scale not in (None, "linear"):
            raise InputError(f"the axis holds words, which have no {options.scale} scale", f"{which}scale")
        return Axis(label, limits=options.limits, names=names)
    values = values[np.isfinite(values)]
    visible = values[within(values, options.limits)]
    visible = visible if visible.size else values
    positive = visible[visible > 0]
    reaches_zero = any(end is not None and end <= 0 for end in options.limits)
    if options.scale == "log" and (reaches_zero or not positive.size):
        raise InputError("a logarithmic axis needs positive values and limits", f"{which}scale")
    scale = options.scale or ("linear" if reaches_zero else _natural_scale(name, visible))
    is_whole = bool((values % 1 == 0).all()) and (name not in COLUMNS or COLUMNS[name].type is int)
    least = 1.0 if is_whole or not positive.size else float(positive.min())
    sizes = np.unique(visible).tolist() if name == "n" else []
    ticks = sizes if len(sizes) <= _FEW_SIZES else []
    return Axis(label, scale, options.limits, ticks=ticks, is_whole=is_whole, linear_below=least)


def within(values: Array, limits: Limits) -> NDArray[np.bool_]:
    low, high = -np.inf if limits[0] is None else limits[0], np.inf if limits[1] is None else limits[1]
    return (values >= min(low, high)) & (values <= max(low, high))


def _natural_scale(name: Name, values: Array) -> str:
    positive = values[values > 0]
    if not positive.size or values.min() < 0:
        return "linear"
    least_span = _SMALL_SPAN if name in _OFTEN_LOGARITHMIC else _USUAL_SPAN
    if name == "iteration":
        least_span = _SPAN_OF_A_HISTORY
    if positive.max() <= least_span * positive.min():
        return "linear"
    # An error of exactly 0 is luck, and is left out. Any other 0 needs a place.
    return "log" if positive.size == values.size or name in ACCURACIES else "symlog"
