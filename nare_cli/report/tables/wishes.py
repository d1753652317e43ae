"""What the user has asked of a table, in a config, by flags or from Python."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...base.errors import InputError, quoted, suggest
from ...base.options import split_list
from ..content.frame import Frame
from ..content.names import Name
from ..content.text import Text, words
from .table import Mark

SIDES = ("sections", "rows", "columns")
_CHOOSABLE = {mark.value: mark for mark in (Mark.BEST, Mark.WARNING, Mark.ESTIMATE)}


@dataclass(frozen=True)
class TableWishes:
    """Each part lists columns. It is None if the user has left it to nare."""

    sections: list[Name] | None = None
    rows: list[Name] | None = None
    columns: list[Name] | None = None
    cells: list[Name] | None = None
    headings: Mapping[Name, Text] = field(default_factory=dict)  # the user's own, by column
    marks: frozenset[Mark] = frozenset(Mark)
    as_the_paper: bool = False
    caption: Text = ()
    label: str = ""

    @property
    def sides(self) -> list[Name]:
        return [*(self.sections or ()), *(self.rows or ()), *(self.columns or ())]

    @property
    def has_a_layout(self) -> bool:
        return any(part is not None for part in (self.sections, self.rows, self.columns, self.cells))


def read_wishes(display: Mapping[str, object], frame: Frame, name: str = "") -> TableWishes:
    """``display`` has the keys of a config. Raises InputError for a word that is no column of ``frame``."""
    table = display.get("table")
    asked = table if isinstance(table, Mapping) else {}
    parts: dict[str, list[Name]] = {}
    headings: dict[Name, Text] = {}
    for part in (*SIDES, "cells"):
        for entry in _entries(asked.get(part)):
            title, _, word = entry.rpartition("=")
            column = frame.resolve(word, part)
            parts.setdefault(part, []).append(column)
            headings |= {column: words(title.strip(), frame.tex)} if title else {}
        if asked.get(part) is not None:
            parts[part] = list(dict.fromkeys(parts.get(part, [])))
    return TableWishes(
        sections=parts.get("sections"),
        rows=parts.get("rows"),
        columns=parts.get("columns"),
        cells=parts.get("cells"),
        headings=headings,
        marks=_marks(asked.get("marks")),
        as_the_paper=display.get("layout") == "paper",
        caption=words(str(display.get("caption") or ""), frame.tex),
        label=_label("".join(_entries(asked.get("label"))) or (name and f"tab:{name}")),
    )


def _entries(value: object) -> list[str]:
    """From text with commas, a list, or a mapping of headings to columns."""
    if isinstance(value, Mapping):
        return [f"{title}={column}" for title, column in value.items()]
    if isinstance(value, list | tuple):
        return [
            entry
            for item in value
            for entry in (_entries(item) if isinstance(item, Mapping) else [str(item)])
        ]
    return [] if value is None else split_list(str(value))


def _marks(value: object) -> frozenset[Mark]:
    """That of the step limit is always shown, since the number would be wrong without it."""
    if value is None:
        return frozenset(Mark)
    chosen = {word.lower() for word in _entries(value)} - {"none"}
    for word in chosen - set(_CHOOSABLE):
        raise InputError(f"{quoted(word)} is unknown. {suggest(word, [*_CHOOSABLE, 'none'])}", "marks")
    return frozenset({Mark.LIMIT, *(_CHOOSABLE[word] for word in chosen)})


def _label(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9:._-]+", "-", text)


def overridden(display: Mapping[str, object], flags: Mapping[str, object]) -> dict[str, object]:
    """A config's wishes, with those of the flags that were given on top."""
    given = {key: value for key, value in flags.items() if value is not None}
    of_the_whole: dict[str, object] = {key: given.pop(key) for key in ("caption", "tex") if key in given}
    table = display.get("table")
    kept = dict(table) if isinstance(table, Mapping) else {}
    if given.keys() & {"rows", "columns"}:  # the config's other sides may not go with this one
        kept = {part: value for part, value in kept.items() if part not in SIDES}
    return {**display, **of_the_whole, "table": kept | given}
