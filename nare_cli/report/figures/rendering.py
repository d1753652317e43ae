"""A chart under the user's style, as a figure and as a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib import rcParams
from matplotlib.figure import Figure

from ...base.errors import InputError
from ...experiments.storing.outputs import FIGURE, Outputs
from ...files.atomic import replacing
from .chart import Chart
from .drawing import Drawing
from .options import FigureOptions, Styles
from .style import make_opaque, settings_now, styled


def render(chart: Chart, options: FigureOptions, styles: Styles, out: Path | None) -> Figure:
    """Draw a chart, and write it to ``out`` if that is given."""
    if out:
        Outputs().claim(out, FIGURE, "out")
    unstyled = settings_now()
    with styled(styles) as users_settings, _blaming_the_limits(options):
        if out and out.suffix.lower() == ".eps":
            make_opaque()
        width, height = options.width, options.height
        if "figure.figsize" in users_settings and width is None:
            width, height = rcParams["figure.figsize"][0], height or rcParams["figure.figsize"][1]
        figure = Drawing(chart, width, height).draw()
        figure.keep_style(unstyled)
        if out:
            with replacing(out) as file:
                figure.savefig(file, format=out.suffix[1:].lower())
    return figure


@contextmanager
def _blaming_the_limits(options: FigureOptions) -> Iterator[None]:
    """Turn an overflow while drawing into an error about the limits of an axis.

    matplotlib places ticks beyond an axis, and overflows if that spans most of the range of a float.
    """
    try:
        yield
    except (ArithmeticError, ValueError) as error:
        limited = [key for key, axis in (("xlim", options.x), ("ylim", options.y)) if any(axis.limits)]
        if isinstance(error, InputError) or not limited:
            raise
        raise InputError(
            "matplotlib cannot draw an axis between these ends. Bring them closer", limited[-1]
        ) from None
