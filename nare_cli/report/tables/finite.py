"""Finite buffers and slabs as rows, and as a table."""

import math
from collections.abc import Mapping, Sequence

from ...applications.finite.buffer import Buffer
from ...applications.finite.slab import Slab
from ..content.numbers import exact
from ..content.text import Math
from .table import Cell, Table

NumberRow = dict[str, float]

# These range over many decades.
_WITH_AN_EXPONENT = ("loss", "tail", "albedo", "transmission", "absorption")


def buffer_rows(
    buffer: Buffer, sizes: Sequence[float], losses: Sequence[float], levels: Sequence[float]
) -> list[NumberRow]:
    """Return a row for each size, and then for the least size that has each loss. Each level repeats them."""
    buffer.tail(-1, sizes)  # which refuses a bad size before any work
    found = zip(buffer.size(losses).tolist(), losses, strict=True)
    rows = []
    for size, asked in (*((size, None) for size in sizes), *found):
        loss = asked if asked and 0 < size < math.inf else float(buffer.loss(size))
        row = {"size": size, "loss": loss, "mean": float(buffer.mean(size))}
        tails = zip(levels, buffer.tail(levels, size).tolist(), strict=True)
        rows += [row | {"x": x, "tail": tail} for x, tail in tails] or [row]
    return rows


def slab_rows(slab: Slab, cosines: Sequence[float]) -> list[NumberRow]:
    """Return a row for each beam."""
    shares = (share(cosines).tolist() for share in (slab.albedo, slab.transmission, slab.absorption))
    return [
        {"thickness": slab.thickness, "mu": mu, "albedo": back, "transmission": through, "absorption": lost}
        for mu, back, through, lost in zip(cosines, *shares, strict=True)
    ]


def finite_table(rows: Sequence[NumberRow], asked: Mapping[str, Sequence[float]]) -> Table:
    """Return the rows as a table. The values that were ``asked`` for are shown as they were given."""
    given = {name: {0.0, *values} for name, values in asked.items()}

    def cell(name: str, value: float) -> Cell:
        if value == math.inf:
            return Cell((Math("inf", r"\infty"),))
        if value in given.get(name, ()):
            return Cell((exact(value),))
        return Cell(value, form=".11e" if name in _WITH_AN_EXPONENT else "#.12g")

    return Table.of(list(rows[0]), ([cell(name, value) for name, value in row.items()] for row in rows))
