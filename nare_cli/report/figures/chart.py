"""A figure that knows nothing of matplotlib."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ...base.arrays import Array
from ..content.text import Text

Limits = tuple[float | None, float | None]


@dataclass(frozen=True)
class Axis:
    label: Text
    scale: str = "linear"
    limits: Limits = (None, None)
    names: Sequence[Text] = ()  # for a column of words, which stand at 0, 1, 2 and so on
    ticks: Sequence[float] = ()  # where the values are so few that each can have one
    is_whole: bool = False  # whether its ticks must be whole numbers
    linear_below: float = 1.0  # for the scale symlog


class Points(NamedTuple):
    x: Array
    y: Array


@dataclass(frozen=True)
class Series:
    entry: int  # its place in the legend, which decides its look
    points: Points
    kind: Literal["line", "points", "curve", "steps"] = "line"  # a curve has too many points to mark each
    warned: Points | None = None  # those of its points that have a warning
    unconverged: Points | None = None  # these are not among its points


@dataclass(frozen=True)
class Grid:
    """The cells of a heat map.

    ``values[i, j]`` fills the cell between the edges ``y[i : i + 2]`` and ``x[j : j + 2]``.
    """

    edges: Points
    centres: Points
    values: Array  # NaN where there is none
    z: Axis
    warned: Points
    unconverged: Points


@dataclass
class Panel:
    title: Text
    x: Axis
    y: Axis
    series: list[Series] = field(default_factory=list)
    grid: Grid | None = None


@dataclass
class Chart:
    name: str  # for the default file
    bands: list[list[Panel]]  # the panels of a band share their y axis, and each band starts a new row
    legend: list[Text] = field(default_factory=list)
    title: Text = ()
    caveat: Text = ()  # which stands over the legend, whatever the title
    notes: list[str] = field(default_factory=list)  # what a reader should know, and the figure does not say
    warnings: list[str] = field(default_factory=list)  # what its author should know of the rows chosen

    @property
    def panels(self) -> list[Panel]:
        return [panel for band in self.bands for panel in band]
