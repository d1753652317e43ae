"""What a container gives for each of its names: a function that reads the array."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...base.errors import InputError
from ..state_names import STATES

# The fields of a struct are named STRUCT.FIELD.
Readers = dict[str, Callable[[], Any]]

# The names that nare looks for. Those of one letter are too common to count in another case.
_WANTED = {*STATES, "R", "nodes", "weights"}


@dataclass(frozen=True)
class Sized:
    """A reader of an array whose shape is known before it is read."""

    read: Callable[[], Any]
    shape: Callable[[], tuple[int, ...]]

    def __call__(self) -> Any:
        return self.read()


def unreadable(place: object, name: str, kind: str) -> Readers:
    """Return a reader that refuses a variable which is no plain array, if nare looks for its name.

    To pass over a variable named killing would be to solve another equation.
    """
    field = name.rpartition(".")[2]
    if field not in _WANTED and (len(field) == 1 or field.lower() not in _WANTED):
        return {}

    def refuse() -> Any:
        raise InputError(
            f"{place}: {name} has the type '{kind}', which is not read. Save it as a full matrix"
        )

    return {name: refuse}
