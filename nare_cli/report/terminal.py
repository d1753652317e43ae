"""Tables for a terminal or a pipe. Nothing is ever cropped: a wide table is split by columns."""

import textwrap
from collections.abc import Callable

from rich.cells import cell_len

from .table import Best, Table

_GAP = 2


def render(tables: list[Table], width: int | None, encoding: str) -> str:
    """``width`` is None for a pipe, where rows stay whole."""
    rule = "─" if encoding.lower().startswith("utf") else "-"

    def text(cell: str) -> str:
        cell = f"*{cell}" if isinstance(cell, Best) else cell
        return cell if cell.isascii() else cell.encode(encoding, "backslashreplace").decode(encoding)

    def size(cell: str) -> int:
        return cell_len(text(cell))

    def wrapped(line: str) -> str:
        glued = text(line).replace(" = ", "\0=\0")  # a setting stays on one line
        lines = textwrap.wrap(glued, width or 80, break_long_words=False, break_on_hyphens=False)
        return "\n".join(lines).replace("\0", " ")

    sections = []
    marks = {mark: meaning for table in tables for mark, meaning in table.marks().items()}
    for table in tables:
        room = width or 80
        form = table.narrow if table.narrow and table.width(size, _GAP) > room else table
        gap = 1 if form.above and form.width(size, 1) <= room < form.width(size, _GAP) else _GAP
        parts = [form] if width is None else form.split(size, gap, width)
        grids = "\n\n".join(_grid(part, text, gap, width, rule) for part in parts)
        sections.append(f"{wrapped(table.title)}\n{grids}" if table.title else grids)
        legend = [
            *table.legend,
            *(f"{mark} {meaning}" for mark, meaning in marks.items() if table is tables[-1]),
        ]
        if below := list(filter(None, [" ".join(legend), *table.notes, table.caption])):
            sections.append("\n".join(map(wrapped, below)))
    return "\n\n".join(sections) + "\n"


def _grid(table: Table, text: Callable[[str], str], gap: int, width: int | None, rule: str) -> str:
    widths = table.widths(lambda cell: cell_len(text(cell)), gap)
    right = [table.is_numeric(k) or (bool(table.above) and k >= table.keys) for k in range(len(widths))]
    indent = sum(widths[:-1]) + gap * (len(widths) - 1)
    # Only a last column of text can still be too wide. It folds; a number never does.
    if width is not None and not right[-1]:
        widths[-1] = min(widths[-1], max(width - indent, 10))

    def padded(cell: str, size: int, to_right: bool) -> str:
        pad = " " * (size - cell_len(cell))
        return pad + cell if to_right else cell + pad

    def line(row: list[str]) -> str:
        cells = list(map(padded, map(text, row), widths, right))
        if cell_len(cells[-1]) > widths[-1]:
            cells[-1] = ("\n" + " " * indent).join(_folded(cells[-1], widths[-1]))
        return (" " * gap).join(cells).rstrip()

    def group(level: int, span: range) -> str:
        """A heading over several columns is drawn out to cover them."""
        cell, size = text(table.above[level][span[0]]), sum(widths[k] + gap for k in span) - gap
        if len(span) == 1 or not cell or size < cell_len(cell) + 4:
            return padded(cell, size, right[span[0]])
        spare = size - cell_len(cell) - 2
        return f"{rule * (spare // 2)} {cell} {rule * (spare - spare // 2)}"

    above = [
        (" " * gap).join(group(k, span) for span in table.spans(k)).rstrip() for k in range(len(table.above))
    ]
    head = [*above, line(table.headers)] if any(table.headers) or not above else above
    return "\n".join([*head, rule * (indent + widths[-1]), *map(line, table.rows)])


def _folded(cell: str, width: int) -> list[str]:
    from rich.console import Console
    from rich.text import Text

    return [part.plain.rstrip() for part in Text(cell).wrap(Console(), width, overflow="fold")]
