"""Pictures of stored results. Needs matplotlib."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..base.errors import InputError
from ..experiments.rows import Row
from ..files.atomic import replacing
from .layouts import distinguishing, setting_column, shared

_MOST_SERIES = 40
_MOST_PANELS = 12


def default_kind(rows: list[Row]) -> str:
    if "iteration" in rows[0]:
        return "history"
    if {"eta", "xi"} <= set(distinguishing(rows)):
        return "region"
    return "time"


def draw(rows: list[Row], kind: str, path: Path) -> None:
    if any(("iteration" in row) != (kind == "history") for row in rows):
        source = (
            "files from 'nare solve --history'" if kind == "history" else "results, not convergence histories"
        )
        raise InputError(f"a {kind} plot needs {source}", "kind")
    # A user's label is never read as mathematics; the axis labels below are plain Unicode.
    with rc_context({"svg.hashsalt": "nare", "pdf.fonttype": 42}):
        figure = Figure(figsize=(7.5, 4.4), layout="constrained")
        if kind == "history":
            _history(figure.subplots(), rows)
        elif kind == "region":
            _region(figure, rows)
        else:
            _against_n(figure.subplots(), rows, "seconds" if kind == "time" else "error")
        figure.suptitle(textwrap.fill(shared(rows), 90), fontsize=10, parse_math=False)
        with replacing(path) as file:
            figure.savefig(file, format=path.suffix[1:].lower(), dpi=150)


def _series(rows: list[Row], along: tuple[str, ...], most: int) -> dict[str, list[Row]]:
    """The rows, grouped by every setting that tells them apart except those ``along`` the axes."""
    keys = distinguishing(rows, along)
    columns = [setting_column(rows, key) for key in keys]
    groups = defaultdict(list)
    for k, row in enumerate(rows):
        parts = []
        for key, column in zip(keys, columns, strict=True):
            if key == "shift":
                plain = [] if "method" in keys else ["no shift"]
                parts += plain if column[k] == "none" else [f"{column[k]} shift"]
            elif column[k]:
                parts.append(column[k] if key in ("label", "method") else f"{key} = {column[k]}")
        groups[", ".join(parts)].append(row)
    if len(groups) > most:
        raise InputError(
            f"the rows differ in {', '.join(keys)}: {len(groups)} series, over the limit of {most}"
        )
    return groups


def _styles() -> Iterator[dict[str, Any]]:
    """Colour and marker both change, so that the lines stay apart in print."""
    for colour, marker in zip(cycle(range(10)), cycle("os^Dv<>"), strict=False):
        yield {"color": f"C{colour}", "marker": marker, "markersize": 4}


def _finish(axes: Axes, lines: list[Any], labels: list[str]) -> None:
    axes.grid(alpha=0.3)
    if any(labels):
        legend = axes.legend(
            lines, ["x"] * len(lines), loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=textwrap.fill(label, 40), parse_math=False)


def _positive(rows: list[Row], x: str, y: str) -> tuple[list[float], list[float]]:
    shown = [row for row in rows if row[y]]
    return [row[x] for row in shown], [row[y] for row in shown]


def _history(axes: Axes, rows: list[Row]) -> None:
    groups = _series(rows, ("iteration",), _MOST_SERIES)
    lines = []
    for group, style in zip(groups.values(), _styles(), strict=False):
        # NaN between two runs with the same settings keeps their lines from being joined.
        gap = {"iteration": math.nan, "error": math.nan, "residual": math.nan}
        spaced = [item for row in group for item in ([gap, row] if row["iteration"] == 0 else [row])]
        lines += axes.semilogy(
            *_positive(spaced, "iteration", "error"), markevery=max(1, len(group) // 30), **style
        )
        axes.semilogy(*_positive(spaced, "iteration", "residual"), "--", color=style["color"], linewidth=1)
    if max(row["iteration"] for row in rows) > 300 and len(groups) > 1:
        axes.set_xscale("symlog", linthresh=1)
        axes.set_xlim(left=0)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="iteration", ylabel="error (solid) and residual (dashed)")
    _finish(axes, lines, list(groups))


def _against_n(axes: Axes, rows: list[Row], column: str) -> None:
    usable = [row for row in rows if row["status"] == "converged" and row[column]]
    if not usable:
        raise InputError(f"no converged row has a value of '{column}' to draw")
    groups = _series(usable, ("n",), _MOST_SERIES)
    lines = []
    for group, style in zip(groups.values(), _styles(), strict=False):
        lines += axes.loglog(*_positive(sorted(group, key=lambda row: row["n"]), "n", column), **style)
    axes.set(xlabel="n", ylabel="seconds" if column == "seconds" else "relative error")
    _finish(axes, lines, list(groups))


def _region(figure: Figure, rows: list[Row]) -> None:
    placed = [row for row in rows if row["eta"] is not None and row["xi"] is not None]
    if not {"eta", "xi"} <= set(distinguishing(placed)):
        raise InputError(
            "a region plot needs a sweep over both eta and xi, such as 'nare run shift-region'", "kind"
        )
    groups = _series(placed, ("eta", "xi", "shift"), _MOST_PANELS)
    across = min(len(groups), 2)
    down = math.ceil(len(groups) / across)
    figure.set_size_inches(5.2 * across, 4.4 * down)
    for k, (label, group) in enumerate(groups.items(), 1):
        _heat_map(figure, figure.add_subplot(down, across, k), label, group)
    figure.supxlabel("blank: skipped      ×: did not converge", fontsize=9)


def _heat_map(figure: Figure, axes: Axes, label: str, rows: list[Row]) -> None:
    etas, xis = (sorted({row[name] for row in rows}) for name in ("eta", "xi"))
    steps = np.full((len(xis), len(etas)), np.nan)
    for row in rows:
        if row["status"] == "converged":
            steps[xis.index(row["xi"]), etas.index(row["eta"])] = row["iterations"]
        elif row["status"] != "skipped":
            axes.plot(row["eta"], row["xi"], "x", color="crimson")
    mesh = axes.pcolormesh(etas, xis, steps, shading="nearest", cmap=colormaps["viridis_r"])
    bar = figure.colorbar(mesh, label="iterations", ticks=MaxNLocator(integer=True))
    bar.minorticks_off()
    if steps.size <= 200:
        for i, j in np.argwhere(np.isfinite(steps)):
            colour = "white" if steps[i, j] > (np.nanmin(steps) + np.nanmax(steps)) / 2 else "black"
            axes.text(
                etas[j], xis[i], f"{steps[i, j]:.0f}", ha="center", va="center", fontsize=7, color=colour
            )
    axes.set(xlabel="η", ylabel="ξ")
    axes.set_title(label, fontsize=10, parse_math=False)
