"""A chart under the user's style, as a figure and as a file."""

from pathlib import Path

from matplotlib import rcParams
from matplotlib.figure import Figure

from ...files.atomic import prepare, replacing
from .chart import Chart
from .drawing import Drawing
from .style import styled
from .wishes import Styles, Wishes


def render(chart: Chart, wishes: Wishes, styles: Styles, out: Path | None) -> Figure:
    """Draw it, and write it to ``out`` if that is given."""
    if out:
        prepare(out, "out", (".png", ".pdf", ".svg"))
    with styled(styles) as users_settings:
        width, height = wishes.width, wishes.height
        if "figure.figsize" in users_settings and width is None:
            width, height = rcParams["figure.figsize"][0], height or rcParams["figure.figsize"][1]
        figure = Drawing(chart, width, height).draw()
        if out:
            with replacing(out) as file:
                figure.savefig(file, format=out.suffix[1:].lower())
    return figure
