"""What the user has asked of a table, in a config, by flags or from Python."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ...base.errors import InputError, quoted, suggest
from ...base.options import bundle_of, split_list
from ...base.parameters import Parameter
from ..content.best import searched_options
from ..content.frame import Frame
from ..content.lengths import POINTS_IN_AN_INCH, inches
from ..content.medians import median_columns
from ..content.names import Name, without
from ..content.speedup import require_baseline
from ..content.text import Text, words
from ..content.winners import is_a_cost
from .quantities import Quantity, read_quantity
from .table import Mark

SIDES = ("sections", "rows", "columns")
_NOTES = Parameter("switch", name="notes")
_CHOOSABLE = {mark.value: mark for mark in (Mark.BEST, Mark.WARNING, Mark.ESTIMATE)}


@dataclass(frozen=True)
class TableOptions:
    """What the user has asked of a table.

    Each part lists columns. It is None if the user has left it to nare.
    """

    sections: list[Name] | None = None
    rows: list[Name] | None = None
    columns: list[Name] | None = None
    cells: list[Quantity] | None = None
    baseline: str = ""
    best_over: Sequence[Name] = ()
    median_over: Sequence[Name] = ()
    width: float | None = None  # in points
    notes: bool = True
    headings: Mapping[Name, Text] = field(default_factory=dict)  # the user's own, by column
    marks: frozenset[Mark] = frozenset(Mark)
    as_the_paper: bool = False
    caption: Text = ()
    label: str = ""
    on_names: Sequence[str] = ()  # notes on the words that name a member which no row has

    @property
    def sides(self) -> list[Name]:
        return [*(self.sections or ()), *(self.rows or ()), *(self.columns or ())]

    @property
    def has_a_layout(self) -> bool:
        parts = self.sections, self.rows, self.columns, self.cells
        return bool(self.baseline) or any(part is not None for part in parts)

    @property
    def is_for_print(self) -> bool:
        return self.width is not None or not self.notes

    @property
    def costs(self) -> list[Name]:
        return [x.column for x in self.cells or () if x.column and is_a_cost(x.column)]


def read_options(display: Mapping[str, object], frame: Frame, name: str = "") -> TableOptions:
    """Check what was asked of a table, and return it as options.

    ``display`` has the keys of a config. Raises InputError for a word that is no column of ``frame``.
    """
    table = display.get("table")
    asked = table if isinstance(table, Mapping) else {}
    if baseline := _text(asked.get("baseline")):
        if frame.is_history:
            raise InputError("needs results, not a history", "baseline")
        require_baseline(frame, baseline)
        frame = frame.with_columns({"#speedup": [None] * len(frame)})
    width = inches(
        asked["width"] if isinstance(asked.get("width"), int | float) else _text(asked.get("width")) or None,
        "width",
    )
    notes = _NOTES.parse(True if asked.get("notes") is None else _text(asked["notes"]))
    marks, best_over = _marks(asked.get("marks")), searched_options(frame, _entries(asked.get("best_over")))
    median_over = median_columns(frame, _entries(asked.get("median_over")))
    frame = frame.searching(best_over)
    parts: dict[str, list[Name]] = {}
    headings: dict[Name, Text] = {}
    for part in SIDES:
        for entry in _entries(asked.get(part)):
            title, _, word = entry.rpartition("=")
            column = frame.resolve(word, part)
            parts.setdefault(part, []).append(column)
            headings |= {column: words(title.strip(), frame.tex)} if title else {}
        if asked.get(part) is not None:
            parts[part] = without(dict.fromkeys(parts.get(part, [])), *median_over)
    cells = None if asked.get("cells") is None else _quantities(frame, _entries(asked["cells"]))
    named = [name for side in parts.values() for name in side]
    named += [name for each in cells or () for name in (each.column, *each.operands) if name]
    return TableOptions(
        sections=parts.get("sections"),
        rows=parts.get("rows"),
        columns=parts.get("columns"),
        cells=cells,
        baseline=baseline,
        best_over=best_over,
        median_over=median_over,
        width=width and width * POINTS_IN_AN_INCH,
        notes=bool(notes),
        headings=headings,
        marks=marks,
        as_the_paper=display.get("layout") == "paper",
        caption=words(str(display.get("caption") or ""), frame.tex),
        label=_label("".join(_entries(asked.get("label"))) or (name and f"tab:{name}")),
        on_names=_on_missing_members(frame, named),
    )


def _quantities(frame: Frame, entries: list[str]) -> list[Quantity]:
    """Read the quantities for the cells. Of two that differ only in their headings, the later counts."""
    found = (read_quantity(frame, *map(str.strip, entry.rpartition("=")[::2])) for entry in entries)
    return list({quantity._replace(heading=()): quantity for quantity in found}.values())


def _on_missing_members(frame: Frame, names: Iterable[Name]) -> list[str]:
    """Return a note on each option, parameter or counter that is named in full, and that no row has."""
    notes = []
    for name in dict.fromkeys(names):
        if (bundle := bundle_of(name)) and not frame.has(name):
            known = frame.members(bundle)
            hint = suggest(name, known) if known else f"They have no {bundle}"
            notes.append(f"No row has {name}, so nothing is shown for it. {hint}.")
    return notes


def _text(value: object) -> str:
    """Return one part of the options as text, although a config gives it as a list."""
    return ", ".join(map(str, value)) if isinstance(value, list) else "" if value is None else str(value)


def _entries(value: object) -> list[str]:
    """Return the entries of one part, from text with commas, a list, or a mapping of headings to columns."""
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
    """Return the marks to show.

    The step limit's is always one, since its number would be wrong without it.
    """
    if value is None:
        return frozenset(Mark)
    chosen = {word.lower() for word in _entries(value)} - {"none"}
    for word in chosen - set(_CHOOSABLE):
        raise InputError(f"{quoted(word)} is unknown. {suggest(word, [*_CHOOSABLE, 'none'])}", "marks")
    return frozenset({Mark.LIMIT, *(_CHOOSABLE[word] for word in chosen)})


def _label(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9:._-]+", "-", text)


def overridden(display: Mapping[str, object], flags: Mapping[str, object]) -> dict[str, object]:
    """A config's options, with those of the flags that were given on top."""
    given = {key: value for key, value in flags.items() if value is not None}
    of_the_whole: dict[str, object] = {key: given.pop(key) for key in ("caption", "tex") if key in given}
    table = display.get("table")
    kept = dict(table) if isinstance(table, Mapping) else {}
    if given.keys() & {"rows", "columns"}:  # the config's other sides may not go with this one
        kept = {part: value for part, value in kept.items() if part not in SIDES}
    return {**display, **of_the_whole, "table": kept | given}
