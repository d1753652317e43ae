"""Tables for a terminal or a pipe. Nothing is ever cropped: a wide table is split by columns."""

import textwrap
from collections.abc import Iterator

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from .table import Number, Table

_GAP = 2


def render(tables: list[Table], width: int | None, encoding: str) -> str:
    """``width`` is None for a pipe, where rows stay whole."""
    rule = "─" if encoding.lower().startswith("utf") else "-"

    def encodable(cell: str) -> str:
        return cell if cell.isascii() else cell.encode(encoding, "backslashreplace").decode(encoding)

    def wrapped(text: str) -> str:
        glued = encodable(text).replace(" = ", "\0=\0")  # a setting stays on one line
        lines = textwrap.wrap(glued, width or 80, break_long_words=False, break_on_hyphens=False)
        return "\n".join(lines).replace("\0", " ")

    sections = []
    for table in tables:
        safe = Table(
            table.headers, [[encodable(cell) for cell in row] for row in table.rows], keys=table.keys
        )
        grids = "\n\n".join(_grid(part, width, rule) for part in _split(safe, width))
        sections.append(f"{wrapped(table.title)}\n{grids}" if table.title else grids)
        if table.notes:
            sections.append("\n".join(map(wrapped, table.notes)))
    return "\n\n".join(sections) + "\n"


def _widths(table: Table) -> list[int]:
    return [max(map(cell_len, column)) for column in zip(table.headers, *table.rows, strict=True)]


def _split(table: Table, width: int | None) -> Iterator[Table]:
    widths = [size + _GAP for size in _widths(table)]
    if width is None or sum(widths) - _GAP <= width:
        yield table
        return
    if sum(widths[: table.keys]) > width / 2:  # too wide to repeat, so row numbers link the parts
        rows: list[list[str]] = [[Number(k), *row] for k, row in enumerate(table.rows, 1)]
        table = Table(["#", *table.headers], rows)
        widths.insert(0, len(str(len(rows))) + _GAP)
    keys = list(range(table.keys))
    parts = [list(keys)]
    for column in range(table.keys, len(widths)):
        if parts[-1] != keys and sum(widths[k] for k in (*parts[-1], column)) - _GAP > width:
            parts.append(list(keys))
        parts[-1].append(column)
    for part in parts:
        yield Table([table.headers[k] for k in part], [[row[k] for k in part] for row in table.rows])


def _grid(table: Table, width: int | None, rule: str) -> str:
    widths = _widths(table)
    right = [table.is_numeric(k) for k in range(len(widths))]
    indent = sum(widths[:-1]) + _GAP * (len(widths) - 1)
    # Only a last column of text can still be too wide. It folds; a number never does.
    if width is not None and not right[-1]:
        widths[-1] = min(widths[-1], max(width - indent, 10))

    def line(cells: list[str]) -> str:
        pads = (" " * (size - cell_len(cell)) for cell, size in zip(cells, widths, strict=True))
        padded = [pad + cell if r else cell + pad for cell, pad, r in zip(cells, pads, right, strict=True)]
        if cell_len(cells[-1]) > widths[-1]:
            parts = Text(cells[-1]).wrap(Console(), widths[-1], overflow="fold")
            padded[-1] = ("\n" + " " * indent).join(part.plain.rstrip() for part in parts)
        return (" " * _GAP).join(padded).rstrip()

    return "\n".join([line(table.headers), rule * (indent + widths[-1]), *map(line, table.rows)])
