"""Which of a file's arrays make up the equation. Exact names come first."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..base.errors import InputError

BLOCKS = ("A", "B", "C", "D")
QUEUE = ("Q", "rates")
_OPTIONAL = {BLOCKS: (), QUEUE: ("killing",)}
_WANTED = "Give A, B, C and D, or Q and rates"
# A message lists this many names at most.
_LISTED = 12


class MissingArrayError(InputError):
    """A file lacks one of the arrays of an equation."""


class Choice(NamedTuple):
    names: dict[str, str]  # the name in the file of each array that is wanted
    notes: list[str]
    rivals: Sequence[dict[str, str]] = ()  # the names of each other whole equation


class _Candidate(NamedTuple):
    """The arrays of one kind of equation, at the top of a file or in one struct."""

    struct: str
    needed: tuple[str, ...]
    spellings: dict[str, list[str]]  # the fields that could be each array, with an exact one first

    @property
    def lacking(self) -> list[str]:
        return [key for key in self.needed if key not in self.spellings]

    @property
    def inexact(self) -> int:
        return sum(self.spellings.get(key, [""])[0] != key for key in self.needed)

    @property
    def rank(self) -> tuple[bool, bool, bool]:
        """Return a key by which the best candidate is least.

        It has some exact name, stands at the top of the file, and has only exact names, in that order.
        """
        return self.inexact == len(self.needed), bool(self.struct), self.inexact > 0

    @property
    def names(self) -> dict[str, str]:
        return {key: self.full_name(fields[0]) for key, fields in self.spellings.items()}

    def full_name(self, field: str) -> str:
        return f"{self.struct}.{field}" if self.struct else field


def choose_arrays(path: Path, names: Iterable[str], holds: Sequence[str] = (), suffix: str = "") -> Choice:
    """Choose which of a file's arrays make the equation.

    ``holds`` and ``suffix`` are for messages about a folder, whose arrays are files.
    """
    names = list(names)
    candidates = _candidates(names)
    whole = sorted((found for found in candidates if not found.lacking), key=lambda found: found.rank)
    if not whole:
        raise _missing(path, candidates, holds or names, suffix)
    best = whole[0]
    _require_one_meaning(path, best, whole)
    rivals = [found.names for found in whole[1:] if found.inexact < len(found.needed)]
    of_an_equation = {name for names in (best.names, *rivals) for name in names.values()}
    passed_over = [name for name in _stray_names(best, candidates) if name not in of_an_equation]
    if "killing" not in best.names and (stray := [x for x in passed_over if x.endswith("killing")]):
        raise InputError(
            f"{path}: {stray[0]} does not belong with {_listed(best.names.values())}, and would be ignored. "
            "Remove it, or put it beside Q and rates"
        )
    note = f"{path}: {_listed(best.names.values())} are read, and {_listed(passed_over)} passed over"
    return Choice(best.names, [note] if passed_over else [], rivals)


def choose_with_r(path: Path, names: Iterable[str]) -> Choice | None:
    """Choose a queue whose net rates are called R, as BuTools calls them. Returns None if there is none."""
    true_names = {re.sub(r"(^|\.)R$", r"\1rates", name): name for name in names}
    try:
        choice = choose_arrays(path, true_names)
    except InputError:
        return None
    return Choice({key: true_names[name] for key, name in choice.names.items()}, [])


def _require_one_meaning(path: Path, best: _Candidate, whole: list[_Candidate]) -> None:
    """Raise InputError if two structs could be the equation, or two arrays could be one of its parts."""
    rivals = [found.struct for found in whole if found.rank == best.rank and found.struct != best.struct]
    if rivals:
        structs = " and ".join([best.struct, *rivals])
        raise InputError(f"{path}: the structs {structs} each hold an equation. Save one of them alone")
    for key, fields in best.spellings.items():
        if fields[0] != key and len(fields) > 1:
            raise InputError(f"{path}: {' and '.join(fields)} could each be {key}. Name one of them {key}")


def _stray_names(best: _Candidate, candidates: list[_Candidate]) -> Iterator[str]:
    """Other names that the user may have meant. A lone c or d is too common to be worth a note."""
    for found in candidates:
        for key, fields in found.spellings.items():
            if found is best or not found.lacking:
                yield from map(found.full_name, fields)
            elif found.needed == QUEUE and key in fields:
                yield found.full_name(key)


def _candidates(names: list[str]) -> list[_Candidate]:
    """Return the names that could make each kind of equation, at the top of a file and in each struct."""
    fields_of: dict[str, list[str]] = {"": []}
    for name in names:
        struct, _, field = name.rpartition(".")
        fields_of.setdefault(struct, []).append(field)

    candidates = []
    for struct, fields in fields_of.items():
        for needed, optional in _OPTIONAL.items():
            spellings = {}
            for key in (*needed, *optional):
                if alike := [field for field in fields if field.lower() == key.lower()]:
                    spellings[key] = sorted(alike, key=key.__ne__)
            candidates.append(_Candidate(struct, needed, spellings))
    return candidates


def _missing(path: Path, candidates: list[_Candidate], holds: Iterable[str], suffix: str) -> InputError:
    """Return the error that names what the most nearly whole set of arrays lacks."""
    nearest = max(candidates, key=lambda found: 1 - len(found.lacking) / len(found.needed))
    cause = f"{nearest.lacking[0]}{suffix} is missing"
    if not (suffix or nearest.spellings):
        cause = "it has no queue, and no matrices of an equation"
    return MissingArrayError(f"{path}: {cause}. It holds: {_listed(sorted(holds)) or 'nothing'}. {_WANTED}")


def _listed(names: Iterable[str]) -> str:
    return ", ".join(list(names)[:_LISTED])
