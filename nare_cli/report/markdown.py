"""Tables as Markdown."""

import re

from .table import Best, Table


def markdown(tables: list[Table]) -> str:
    sections = []
    for table in tables:
        rule = ["--:" if table.is_numeric(k) else ":--" for k in range(len(table.headers))]
        lines = [
            [_text(_header(table, k)) for k in range(len(rule))],
            rule,
            *(map(_text, row) for row in table.rows),
        ]
        grid = "\n".join("| " + " | ".join(cells) + " |" for cells in lines)
        marks = [f"{'Bold' if mark == '*' else mark} {meaning}" for mark, meaning in table.marks().items()]
        sections += [
            _text(table.title),
            grid,
            *map(_text, [" ".join(table.legend + marks), *table.notes, table.caption]),
        ]
    return "\n\n".join(filter(None, sections)) + "\n"


def _header(table: Table, column: int) -> str:
    """Markdown has one header line, so the lines above it join it."""
    above = [
        (line[table.keys - 1], line[column]) for line in table.above if column >= table.keys and line[column]
    ]
    group = ", ".join(cell if name in ("method", "label") else f"{name} = {cell}" for name, cell in above)
    return ": ".join(filter(None, [group, table.headers[column]]))


def _text(text: str) -> str:
    escaped = re.sub(r"([\\`*_\[\]<>|~$&#])", r"\\\1", text)
    return f"**{escaped}**" if isinstance(text, Best) else escaped
