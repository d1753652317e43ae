"""Tables for a terminal or a pipe. Nothing is ever cropped: a wide table is split by columns."""

import io
import textwrap
from collections.abc import Iterator

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from .table import Number, Table

_GAP = 2
# Rich lays out about 5,000 cells a second. Longer tables are padded directly, to the same look.
_RICH_UP_TO = 200
_UNICODE_RULE = box.Box("    \n    \n ── \n    \n    \n    \n    \n    \n")
_ASCII_RULE = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def render(tables: list[Table], width: int | None, encoding: str) -> str:
    """``width`` is None for a pipe, where rows stay whole."""
    rule = _UNICODE_RULE if encoding.lower().startswith("utf") else _ASCII_RULE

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


def _grid(table: Table, width: int | None, rule: box.Box) -> str:
    widths = _widths(table)
    right = [table.is_numeric(k) for k in range(len(widths))]
    total = sum(widths) + _GAP * (len(widths) - 1)
    if len(table.rows) > _RICH_UP_TO:

        def line(cells: list[str]) -> str:
            pads = (" " * (size - cell_len(cell)) for cell, size in zip(cells, widths, strict=True))
            padded = (
                pad + cell if r else cell + pad for cell, pad, r in zip(cells, pads, right, strict=True)
            )
            return (" " * _GAP).join(padded).rstrip()

        return "\n".join([line(table.headers), rule.head_row_horizontal * total, *map(line, table.rows)])

    grid = RichTable(box=rule, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    # Only a last column of text can still be too wide. It folds; a number never does.
    room = total if width is None or right[-1] else max(min(total, width), total - widths[-1] + 10)
    for k, header in enumerate(table.headers):
        grid.add_column(
            Text(header),
            justify="right" if right[k] else "left",
            overflow="fold",
            no_wrap=k + 1 < len(widths),
        )
    for row in table.rows:
        grid.add_row(*map(Text, row))
    output = io.StringIO()
    console = Console(file=output, width=room, color_system=None, legacy_windows=False)
    console.print(grid, crop=False)
    return "\n".join(line.rstrip() for line in output.getvalue().splitlines())
