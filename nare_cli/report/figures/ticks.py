"""Keeping the labels of ticks apart."""

from itertools import pairwise

from matplotlib.axis import Axis, XAxis
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

# The least space between two labels side by side, in points.
_SPACE = 3


def _in_view(axis: Axis) -> list[tuple[float, Text]]:
    low, high = sorted(axis.get_view_interval())
    labels = axis.get_majorticklabels()
    pairs = zip(axis.get_majorticklocs(), labels, strict=False)
    return [(place, label) for place, label in pairs if low <= place <= high and label.get_text()]


def are_crowded(axis: Axis) -> bool:
    boxes = [label.get_window_extent() for _, label in _in_view(axis)]
    is_turned = any(label.get_rotation() for _, label in _in_view(axis))
    space = _SPACE * axis.figure.dpi / 72 if isinstance(axis, XAxis) and not is_turned else 0
    return any(first.padded(space).overlaps(second) for first, second in pairwise(boxes))


def thin_out(axis: Axis) -> None:
    """Keep every second label, until they are apart."""
    while are_crowded(axis) and len(found := _in_view(axis)) > 1:
        kept = found[::2]
        if isinstance(axis.get_major_locator(), FixedLocator):
            axis.set_ticks([place for place, _ in kept], [label.get_text() for _, label in kept])
        else:
            axis.set_major_locator(FixedLocator([place for place, _ in kept]))
