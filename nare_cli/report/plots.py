"""Pictures of stored results and histories. Needs matplotlib."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ..base.errors import InputError
from ..base.options import OPTION
from ..files.atomic import replacing
from .columns import TIMES, cells, heading, identity, value
from .differences import PROBLEM, differing, labels, shared, varies
from .region import heat_map
from .table import Name, Row
from .views import View, is_number

_MOST_SERIES = 40
_MOST_PANELS = 12
_WORDS = {
    "alpha": "α",
    "eta": "η",
    "xi": "ξ",
    "gamma": "γ",
    "one_minus_c": "1 − c",
    "iterations": "iterations",
}
_DEPENDENT = ("eta", "xi", "gamma", "tolerance", "max_iter", "kernel")
_ACCURACIES = ("residual", "error", "step")
_LOGARITHMIC = ("n", *_ACCURACIES, "tolerance", "one_minus_c", *TIMES)


def draw(rows: Sequence[Row], view: View, path: Path) -> None:
    # A user's text is never read as mathematics, and the axis labels here are plain Unicode.
    with rc_context({"svg.hashsalt": "nare", "pdf.fonttype": 42}):
        figure = Figure(layout="constrained")
        (_region if view.name == "region" else _lines)(figure, rows, view)
        figure.suptitle(textwrap.fill(_greek(shared(rows)), 90), fontsize=10, parse_math=False)
        with replacing(path) as file:
            figure.savefig(file, format=path.suffix[1:].lower(), dpi=150)


def _greek(text: str) -> str:
    if hasattr(text, "parts"):
        return "".join(map(_greek, text.parts))
    return _WORDS.get(text, text) if isinstance(text, Name) else text


def _groups(rows: Sequence[Row], keys: list[str], most: int) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row, label in zip(rows, labels(rows, keys), strict=True):
        groups[_greek(label)].append(row)
    if len(groups) > most:
        raise InputError(
            f"the rows differ in {', '.join(map(heading, keys))}: {len(groups)} kinds, over the limit of "
            f"{most}. Choose some with --where"
        )
    return groups


def _panels(figure: Figure, count: int, width: float, height: float, **sharing: Any) -> list[Axes]:
    across = count if count <= 3 else 2 if count == 4 else 3
    down = math.ceil(count / across)
    figure.set_size_inches(max(width * across, 5) + 2, max(height * down, 4) + 0.4)
    panels = list(figure.subplots(down, across, squeeze=False, **sharing).flat)
    for spare in panels[count:]:
        spare.remove()
    return panels[:count]


def _region(figure: Figure, rows: Sequence[Row], view: View) -> None:
    placed = [row for row in rows if row["eta"] is not None and row["xi"] is not None]
    if not {"eta", "xi"} <= set(keys := differing(placed)):
        raise InputError(
            "a region plot needs a sweep over both eta and xi, such as 'nare run shift-region'", "kind"
        )
    groups = _groups(placed, [key for key in keys if key not in ("eta", "xi", "shift")], _MOST_PANELS)
    for axes, (label, group) in zip(_panels(figure, len(groups), 4.2, 4), groups.items(), strict=True):
        heat_map(axes, group)
        axes.set_title(label, fontsize=10, parse_math=False)
    figure.supxlabel("blank: skipped      ×: did not converge", fontsize=9)


def _lines(figure: Figure, rows: Sequence[Row], view: View) -> None:
    """A line for each variant of a method, in a panel for each problem."""
    x, y, history = view.x, view.y or "error", "iteration" in rows[0]
    rows = [
        row for row in rows if row.get("status") != "skipped" and None not in (value(row, x), value(row, y))
    ]
    if not rows:
        raise InputError(f"no row has values of both '{heading(x)}' and '{heading(y)}' to draw")
    along = {x, y, *["c"] * ("one_minus_c" in (x, y))}
    keys = [key for key in differing(rows) if key not in along]
    # What only follows the x axis, as α follows c through a list of pairs, is named there.
    riders = [
        key
        for key in keys
        if not history and (key in PROBLEM) == (x in (*PROBLEM, "one_minus_c")) and not varies(rows, key, [x])
    ]
    keys = [key for key in keys if key not in riders]
    # What changes along a line without splitting it, as η = 1/ω₁ does with n, is named by its range.
    drifting = [
        key
        for key in keys
        if key in _DEPENDENT
        and varies(rows, key, rest := [k for k in keys if k not in _DEPENDENT])
        and not varies(rows, key, [*rest, x])
    ] * (not history)
    keys = [key for key in keys if key not in drifting]
    problems, variants = [key for key in keys if key in PROBLEM], [key for key in keys if key not in PROBLEM]
    if not variants:
        problems, variants = [], problems
    elif len({tuple(identity(row, key) for key in problems) for row in rows}) > _MOST_PANELS:
        problems, variants = [], keys
    series, panels = _groups(rows, variants, _MOST_SERIES), _groups(rows, problems, _MOST_PANELS)
    styles = _styles(series)
    words = {
        name: _ticks(rows, name, riders if name == x else [])
        for name in (x, y)
        if not all(is_number(value(row, name)) for row in rows)
    }
    if history and words:
        raise InputError(
            f"a history needs numbers on both axes, which {heading(next(iter(words)))} does not hold"
        )
    all_axes = _panels(figure, len(panels), 3.3, 2.9, sharey=True, sharex=not history)
    for axes, (title, panel) in zip(all_axes, panels.items(), strict=True):
        inside = set(map(id, panel))
        for label, group in series.items():
            chosen = [row for row in group if id(row) in inside]
            if history:
                _history(axes, chosen, x, view.y, styles[label])
            else:
                _points(axes, chosen, (x, y), words, styles[label])
        axes.set_title(title, fontsize=9, parse_math=False)
        axes.grid(alpha=0.3)
        _scale(axes, "x", x, panel if history else rows, words)
        _scale(axes, "y", y, rows, words)
    following = (
        f" ({', '.join(_word(key) for key in riders)} varies with it)" if riders and x not in words else ""
    )
    hollow = "; hollow: did not converge" * any(row.get("status", "converged") != "converged" for row in rows)
    figure.supxlabel(_word(x) + following + hollow, fontsize=10, parse_math=False)
    figure.supylabel(_word(view.y) or "error (solid) and residual (dashed)", fontsize=10, parse_math=False)
    if any(series) or drifting:
        handles = [Line2D([], [], **style) for style in styles.values()]
        legend = figure.legend(
            handles, ["x"] * len(handles), loc="outside right center", fontsize=8, frameon=False
        )
        for text, (label, group) in zip(legend.get_texts(), series.items(), strict=True):
            label = ", ".join(filter(None, [label, *(_range(group, key) for key in drifting)]))
            text.set(text=textwrap.fill(label, 32), parse_math=False)


def _ticks(rows: Sequence[Row], name: str, riders: list[str]) -> dict[Any, tuple[int, str]]:
    """For a column of words: each one's place on the axis, and its label."""
    texts = zip(cells(rows, name), labels(rows, riders), strict=True)
    found = {
        identity(row, name): ", ".join(filter(None, map(_greek, pair)))
        for row, pair in zip(rows, texts, strict=True)
    }
    return {key: (place, text) for place, (key, text) in enumerate(found.items())}


def _range(rows: Sequence[Row], name: str) -> str:
    ends = [cell for cell in dict.fromkeys(cells(rows, name)) if cell not in ("", "0")]
    return f"{_word(name)} = {' to '.join(dict.fromkeys([ends[0], ends[-1]]))}" if ends else ""


def _word(name: str) -> str:
    return "relative error" if name == "error" else _WORDS.get(name, name.removeprefix(OPTION))


def _styles(series: dict[str, list[Row]]) -> dict[str, dict[str, Any]]:
    """Colour and marker both change, so that the lines stay apart in print."""
    looks = zip(series, cycle(range(10)), cycle("os^Dv<>"), strict=False)
    return {
        label: {"color": f"C{colour}", "marker": marker, "markersize": 4} for label, colour, marker in looks
    }


def _points(
    axes: Axes, rows: Sequence[Row], names: tuple[str, str], words: dict[str, Any], style: dict[str, Any]
) -> None:
    def places(name: str) -> list[float]:
        if name not in words:
            return [value(row, name) for row in rows]
        return [words[name][identity(row, name)][0] for row in rows]

    points = sorted(
        zip(places(names[0]), places(names[1]), (row["status"] == "converged" for row in rows), strict=True)
    )
    for converged in (True, False):
        chosen = [point for point in points if point[2] == converged]
        look: dict[str, Any] = style | {"linestyle": "-" if converged and not words else ""}
        look |= {} if converged else {"markerfacecolor": "none"}
        axes.plot([point[0] for point in chosen], [point[1] for point in chosen], **look)


def _history(axes: Axes, rows: Sequence[Row], x: str, y: str, style: dict[str, Any]) -> None:
    def curve(name: str) -> tuple[list[float], list[float]]:
        """NaN between two runs with the same settings keeps their lines from being joined."""
        points = []
        for before, row in zip([None, *rows], rows, strict=False):
            points += [(math.nan, math.nan)] * bool(before and before["iteration"] >= row["iteration"])
            points.append((value(row, x), value(row, name) or math.nan))
        return [point[0] for point in points], [point[1] for point in points]

    axes.plot(*curve(y or "error"), markevery=0.08 if len(rows) > 40 else 1, **style)
    if not y:
        axes.plot(*curve("residual"), "--", color=style["color"], linewidth=1)


def _scale(axes: Axes, which: str, name: str, rows: Sequence[Row], words: dict[str, Any]) -> None:
    """Logarithmic where the values span decades."""
    axis, set_scale = (axes.xaxis, axes.set_xscale) if which == "x" else (axes.yaxis, axes.set_yscale)
    if name in words:
        ticks = list(words[name].values())
        turned: dict[str, Any] = {"rotation": 60, "ha": "right"} if which == "x" and len(ticks) > 3 else {}
        axis.set_ticks(
            [place for place, _ in ticks], [text for _, text in ticks], fontsize=8, parse_math=False, **turned
        )
        return
    values = [value(row, name) for row in rows]
    positive = [x for x in values if x > 0]
    span = max(positive) / min(positive) if positive else 1
    if (
        positive
        and min(values) >= 0
        and span > (3 if name in _LOGARITHMIC else 300 if name == "iteration" else 30)
    ):
        if len(positive) == len(values) or name in _ACCURACIES:
            set_scale("log")
            axis.set_minor_formatter(NullFormatter())
            if span < 30 and name not in _ACCURACIES:  # which may hold one power of ten or none
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                axis.set_major_formatter("{x:g}")
        else:
            set_scale(
                "symlog",
                linthresh=(least := 1 if isinstance(values[0], int) else min(positive)),
                linscale=0.5,
            )
            axes.set(**{f"{which}lim": (-least / 5, max(positive) * 1.5)})
    elif all(isinstance(x, int) for x in values):
        axis.set_major_locator(MaxNLocator(6, integer=True))
