"""Rows cut down to the columns that a user names."""

from collections.abc import Sequence

from ...base.columns import Row, cells
from ...base.errors import InputError, quoted
from ...base.options import bundle_of
from ...base.parameters import Value
from .frame import Frame
from .names import Name


def only_fields(
    rows: Sequence[Row], words: Sequence[str], searched: Sequence[Name] = ()
) -> list[dict[str, Value]]:
    """Return the rows with only these columns, in this order, and with their cells as they are stored.

    A word may name any column that a table could have, such as an option. ``searched`` has those that
    ``best_over`` has chosen the rows by.
    """
    frame, columns = Frame(rows).searching(searched), dict[str, list[Value]]()
    for word in words:
        name = frame.resolve(word, "fields")
        heading = word if bundle_of(name) or "." in word else name
        if heading in columns:
            raise InputError(f"{quoted(heading)} is named twice", "fields")
        columns[heading] = frame.values(name) if bundle_of(name) else [cells(row).get(name) for row in rows]
    return [dict(zip(columns, line, strict=True)) for line in zip(*columns.values(), strict=True)]
