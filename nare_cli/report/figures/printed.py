"""The figure that ``plot`` returns. It keeps its style, and shows in a notebook."""

import io
from collections.abc import Mapping
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from .style import settings_now

# Text of 8 points is readable on a screen at this resolution.
_SCREEN_DPI = 150


class PrintedFigure(Figure):
    """A figure that keeps nare's style when it is saved later.

    matplotlib reads settings such as the type of the fonts only when it writes a file.
    """

    _style: Mapping[Any, tuple[object, object]] = {}

    def keep_style(self, unstyled: Mapping[Any, object]) -> None:
        """Remember the style that is in force now. ``unstyled`` has the settings from before it."""
        styled = settings_now()
        self._style = {key: (unstyled[key], x) for key, x in styled.items() if unstyled[key] != x}

    def savefig(self, *args: Any, **keywords: Any) -> None:
        """Write it under its style, except for the settings that the user has changed since."""
        now = matplotlib.rcParams
        with matplotlib.rc_context(
            {key: x for key, (before, x) in self._style.items() if now[key] == before}
        ):
            super().savefig(*args, **keywords)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=_SCREEN_DPI)
        return picture.getvalue()
