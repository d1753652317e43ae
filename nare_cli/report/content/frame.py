"""Stored rows, seen by column. An option, or a problem's parameter, is a column like any other."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import TypeGuard

from ...base.columns import COLUMNS, HISTORY_COLUMNS, Row, StatusText, canonical, cells
from ...base.errors import InputError, quoted, suggest
from ...base.options import ALL_BUNDLES, BUNDLES, bare, bundle_of, counter_name, parse_options
from ...base.parameters import Value
from ...experiments.identity import OF_OWN_METHOD
from ...experiments.row import Verbatim, variant_label
from ...files.text import plain_number
from ...methods import METHODS
from ...methods.method import PLAIN_OPTIONS, Method
from .look_alikes import one_minus_c
from .names import Found, Name

Key = tuple[Hashable, ...]

_ALIASES = {"1-c": "one_minus_c", "1−c": "one_minus_c", "steps": "iterations", "time": "seconds"}
# Before a name, this says that nare's own column is meant.
_OF_NARE = "row."
_OURS = {*COLUMNS, *HISTORY_COLUMNS}
_parsed = lru_cache(maxsize=4096)(parse_options)


def is_numeric(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


class UnknownColumnError(InputError):
    """A word that names no column of the rows."""


class Frame:
    """Rows of results, by column.

    ``tex`` says whether the labels are LaTeX. The rows stay as stored, whatever is ``derived``. Where they
    are medians, ``runs`` has the converged runs behind each.
    """

    def __init__(
        self,
        rows: Sequence[Row],
        tex: bool = False,
        derived: Mapping[Name, list[Value]] | None = None,
        runs: Sequence[Frame] = (),
    ) -> None:
        self.rows, self.tex, self.derived, self.runs = rows, tex, dict(derived or {}), runs
        self._values = dict(self.derived)
        self._identities: dict[str, Sequence[Hashable]] = {}

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, indices: Iterable[int]) -> Frame:
        """Return the rows with these indices."""
        kept = list(indices)
        derived = {name: [values[k] for k in kept] for name, values in self.derived.items()}
        return Frame(
            [self.rows[k] for k in kept], self.tex, derived, self.runs and [self.runs[k] for k in kept]
        )

    def with_columns(self, columns: Mapping[Name, list[Value]]) -> Frame:
        """Return a copy with further columns, or with other values in some."""
        return Frame(self.rows, self.tex, {**self.derived, **columns}, self.runs)

    @property
    def is_history(self) -> bool:
        return "status" not in self.rows[0]

    @property
    def statuses(self) -> list[StatusText | None]:
        """Return each row's status. The lines of a history have none."""
        return [row.get("status") for row in self.rows]

    def values(self, name: Name) -> list[Value]:
        if name not in self._values:
            self._values[name] = [_value(row, name) for row in self.rows]
        return self._values[name]

    def numbers(self, name: Name) -> list[float | None]:
        return [value if is_numeric(value) else None for value in self.values(name)]

    def identities(self, name: Name) -> Sequence[Hashable]:
        """What tells two values apart: for c also 1 − c, and for a tolerance its formula."""
        if name not in self._identities:
            found: Sequence[Hashable] = self.values(name)
            if name == "c":
                pairs = zip(found, self.values("one_minus_c"), strict=True)
                found = [None if c is None else (c, gap) for c, gap in pairs]
            elif name == "tolerance":
                pairs = zip(found, self.values("tolerance_formula"), strict=True)
                found = [formula or number for number, formula in pairs]
            elif name in BUNDLES:
                found = [
                    key if any(x is not None for x in key) else None for key in self.keys(self.members(name))
                ]
            self._identities[name] = found
        return self._identities[name]

    def keys(self, names: Sequence[Name]) -> list[Key]:
        """For each row, what it has in these columns."""
        return list(zip(*map(self.identities, names), strict=True)) if names else [()] * len(self)

    def count(self, names: Sequence[Name]) -> int:
        """How many kinds of row these columns tell apart."""
        return len(set(self.keys(names)))

    def varies(self, name: Name, within: Sequence[Name] = ()) -> bool:
        """Whether a column has several values among rows that agree in the columns ``within``."""
        return self.count([*within, name]) > self.count(within)

    def has(self, name: Name) -> bool:
        return any(value is not None for value in self.values(name))

    def groups(self, names: Sequence[Name]) -> dict[Key, list[int]]:
        """The indices of the rows of each kind, in the order in which the kinds first come."""
        found: dict[Key, list[int]] = {}
        for index, key in enumerate(self.keys(names)):
            found.setdefault(key, []).append(index)
        return found

    def members(self, bundle: str) -> list[Name]:
        """The columns that ``options`` or ``parameters`` holds."""
        texts = dict.fromkeys(self.values(Found(bundle)))
        return list(dict.fromkeys(Found(f"{bundle}.{name}") for text in texts for name in _members(text)))

    @cached_property
    def own_columns(self) -> list[Name]:
        """The columns that the user has added."""
        names = dict.fromkeys(name for row in self.rows for name in row.keys() - _OURS)
        return [Found(name) for name in sorted(names) if self.has(Found(name))]

    @cached_property
    def _bundled(self) -> list[Name]:
        recorded = [name for bundle in ALL_BUNDLES for name in self.members(bundle)]
        plain = [Found(f"options.{name}") for name in PLAIN_OPTIONS]
        return [*recorded, *(name for name in plain if name not in recorded and self.has(name))]

    def meanings(self, word: str, key: str) -> list[Name]:
        """Return the columns that have this name: nare's, and then any of the user's."""
        word = word.strip()
        if bundle_of(word):
            return [Found(word)]
        if word.startswith(_OF_NARE):
            if not (ours := self._ours(word.removeprefix(_OF_NARE), key)):
                raise self._unknown(word.removeprefix(_OF_NARE), key)
            return ours
        theirs: list[Name] = [name for name in self._bundled if bare(name) == word]
        theirs += [name for name in self.members("counters") if bare(name) == counter_name(word) != word]
        theirs += [
            Found(name) for name in self._spellings(word) if name in self.rows[0] and name not in _OURS
        ]
        # A name of the user's comes before any other spelling of nare's, such as tol or N.
        found = theirs if theirs and word not in _OURS else [*self._ours(word, key), *theirs]
        if not found:
            raise self._unknown(word, key)
        return found

    def _spellings(self, word: str) -> list[str]:
        """Return the names that a column which the user has added may have. That in another case is last."""
        exact = [word, f"{word}_own"]
        is_known = word in _OURS or any(name in self.rows[0] for name in exact)
        return exact if is_known else [canonical(word)]

    def _ours(self, word: str, key: str) -> list[Name]:
        """Return nare's own column of this name, if it has one."""
        if word.lower() == "speedup":
            if "#speedup" not in self.derived:
                raise InputError("speedup needs a baseline, such as 'table: {baseline: newton}'", key)
            return ["#speedup"]
        spellings = [word, _ALIASES.get(word.lower().replace(" ", "")), canonical(word)]
        found: list[Name] = [
            Found(name) for name in spellings if name and name in _OURS and name in self.rows[0]
        ]
        return found[:1]

    def _unknown(self, word: str, key: str) -> UnknownColumnError:
        return UnknownColumnError(f"there is no column {quoted(word)}. {suggest(word, self._known())}", key)

    def resolve(self, word: str, key: str) -> Name:
        """Return the column that a word means."""
        return self.one_of(self.meanings(word, key), word, key)

    def one_of(self, namesakes: Sequence[Name], word: str, key: str) -> Name:
        """Return the only one of these columns that is filled, or that varies, or that holds all the others.

        Raises InputError if there is none.
        """
        left = list(namesakes)
        for test in (self.has, self._counts_as_varying):
            if len(left) > 1:
                left = list(filter(test, left)) or left
        for name in left:
            if all(other == name or self._holds(name, other) for other in left):
                return name
        spellings = " or ".join(_OF_NARE + name if name in _OURS else name for name in left)
        raise InputError(f"{quoted(word.strip())} names columns whose values differ. Write {spellings}", key)

    def _counts_as_varying(self, name: Name) -> bool:
        return self.has_several_values(name) or name in self.searched

    def _holds(self, name: Name, other: Name) -> bool:
        """Whether a column has another's value wherever that has one."""
        pairs = zip(self.values(name), self.values(other), strict=True)
        return all(theirs is None or theirs == own for own, theirs in pairs)

    @property
    def searched(self) -> list[Name]:
        """The options that ``best_over`` names."""
        return list(map(Found, str(self.derived.get("#best_over", [""])[0] or "").split()))

    def searching(self, options: Sequence[Name]) -> Frame:
        """Return a copy that knows these options to be under ``best_over``."""
        return self.with_columns({"#best_over": [" ".join(options)] * len(self)}) if options else self

    def has_several_values(self, name: Name) -> bool:
        return len(set(self.identities(name)) - {None}) > 1

    def _known(self) -> list[str]:
        own = [name for name in self.rows[0] if name not in _OURS]
        ours = [name for name in self.rows[0] if name not in own]
        return [*ours, "1-c", *map(bare, self._bundled), *own]


def _members(text: Value) -> dict[str, Value]:
    return _parsed(text) if isinstance(text, str) else {}


def built_in_method(row: Row) -> Method | None:
    """The row's method, in the form that it ran in. None for the user's own."""
    method = METHODS.get(row.get("method", ""))
    if method is None or str(row.get("variant_id")).startswith(OF_OWN_METHOD):
        return None
    return method.general_form or method if row.get("alpha") is None else method


def _member(row: Row, bundle: str, name: str) -> Value:
    member = _members(cells(row).get(bundle)).get(name)
    if member is None and bundle == "options" and name in PLAIN_OPTIONS:  # which a row leaves out
        method = built_in_method(row)
        return PLAIN_OPTIONS[name] if method and name in method.options else None
    return member if isinstance(member, Hashable) else str(member)


def _value(row: Row, name: Name) -> Value:
    """Return what a table takes a row's cell to be."""
    if bundle := bundle_of(name):
        return _member(row, bundle, bare(name))
    found = cells(row).get(name)
    if name == "iterations" and row.get("status") == "max_iter":  # the row counts up to its best iterate
        return row.get("max_iter") or found
    if name == "reference":
        return found or "auto"
    if name == "one_minus_c":
        return one_minus_c(row)
    if name == "label":
        return variant_label(row)
    if isinstance(found, Verbatim) and (number := plain_number(found)):  # in a column of the user's own
        return int(number) if number.isdecimal() else float(number)
    return found
