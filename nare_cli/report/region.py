"""Iterations over a grid of (η, ξ), as a heat map."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .table import Row


def heat_map(axes: Axes, rows: Sequence[Row]) -> None:
    etas, xis = (sorted({row[name] for row in rows}) for name in ("eta", "xi"))
    steps = np.full((len(xis), len(etas)), np.nan)
    for row in rows:
        if row["status"] == "converged":
            steps[xis.index(row["xi"]), etas.index(row["eta"])] = row["iterations"]
        elif row["status"] != "skipped":
            axes.plot(row["eta"], row["xi"], "x", color="crimson")
    mesh = axes.pcolormesh(etas, xis, steps, shading="nearest", cmap=colormaps["viridis_r"])
    bar = axes.figure.colorbar(mesh, label="iterations", ticks=MaxNLocator(integer=True))
    bar.minorticks_off()
    if steps.size <= 200:
        for i, j in np.argwhere(np.isfinite(steps)):
            colour = "white" if steps[i, j] > (np.nanmin(steps) + np.nanmax(steps)) / 2 else "black"
            axes.text(
                etas[j], xis[i], f"{steps[i, j]:.0f}", ha="center", va="center", fontsize=7, color=colour
            )
    axes.set(xlabel="η", ylabel="ξ")
