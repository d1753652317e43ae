"""The names of states, in a file or in a pandas object: which array has whose, and which are equal."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

# For each array, the square ones whose states its rows and its columns have. A vector has them down or
# across, whichever way it is written.
STATES = {"A": "AA", "D": "DD", "Q": "QQ", "B": "AD", "C": "DA", "rates": "QQ", "killing": "QQ"}
SQUARES, VECTORS = ("A", "D", "Q"), ("rates", "killing")
# What R, pandas and MATLAB put before the number of a row or a column that has no name.
_COUNTED = re.compile(r"(?:v|x|r|c|var|row|col|column|state|unnamed)?(\d+)")
_DIRECTION = re.compile(r"^(from|to)[\W_]+", re.IGNORECASE)


def permutation(labels: Sequence[str], states: Sequence[str]) -> list[int] | None:
    """Where each state stands among the labels, if those are the same states."""
    if list(labels) == list(states):
        return list(range(len(labels)))
    for spelling in (_composed, bare_label):
        places, wanted = {spelling(label): k for k, label in enumerate(labels)}, list(map(spelling, states))
        if len(places) == len(labels) == len(wanted) and places.keys() == set(wanted):
            return [places[state] for state in wanted]
    return None


def _composed(label: str) -> str:
    return unicodedata.normalize("NFC", label)


def repeated_name(labels: Sequence[str]) -> str | None:
    """Return a name that two states have, if there is one."""
    return next((name for name, count in Counter(map(_composed, labels)).items() if count > 1), None)


def bare_label(label: str) -> str:
    """A label without what tools add to it: R writes "state 1" as "state.1", and "1" as "X1"."""
    text = re.sub(r"^(\d+)\.0$", r"\1", _DIRECTION.sub("", _composed(label)).casefold())
    text = re.sub(r"[\W_]+", ".", text).strip(".")
    counted = _COUNTED.fullmatch(re.sub(r"(?<=[a-z])\.", "", text))
    return str(int(counted[1])) if counted else text


def are_a_count(labels: Sequence[str]) -> bool:
    """Whether the labels are 0, 1, 2, … or 1, 2, 3, …, and so say no more than their order does."""
    numbers = list(map(bare_label, labels))
    return any(numbers == [str(k) for k in range(first, first + len(numbers))] for first in (0, 1))


def are_a_count_in_some_order(labels: Sequence[str]) -> bool:
    numbers = list(map(bare_label, labels))
    return all(map(str.isdecimal, numbers)) and are_a_count(sorted(numbers, key=int))
