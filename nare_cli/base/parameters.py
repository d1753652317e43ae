"""How one typed value is read and checked. The settings themselves are declared in ``columns``."""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal, SupportsFloat, cast

from .errors import InputError, quoted, suggest
from .expressions import NearOne, complement, evaluate

# The content of one cell of a row.
Value = int | float | str | bool | None
# The names that arithmetic in a value may use, such as n.
Variables = Mapping[str, float]

_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
# Beyond this, a float no longer holds every whole number.
_LARGEST_WHOLE = 2**53


@dataclass(frozen=True)
class Parameter:
    """Something that a user gives a value.

    ``default`` is None where it depends on the problem or the method.
    """

    kind: Literal["integer", "real", "choice", "switch", "text"]
    help: str = ""
    default: Value = None
    name: str = ""
    aliases: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    bounds: str = ""  # such as "0 <= alpha < 1"
    metavar: str = "X"
    takes_code: bool = False  # whether a function of the user's may stand for it, as FILE.py:NAME
    near_one: bool = False  # whether its distance from 1 must be kept exactly

    @property
    def flags(self) -> list[str]:
        """The command-line spellings, the usual one first."""
        names = [*(alias for alias in self.aliases if alias.isascii()), self.name]
        return ["--" + name.replace("_", "-") for name in names]

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("integer", "real")

    def parse(self, value: object, variables: Variables | None = None) -> Value:
        """Check a Python value, or read one from text."""
        try:
            if self.kind == "text":
                return _one_line(value)
            return self._number(value, variables) if self.is_numeric else self._word(value)
        except InputError as error:
            raise type(error)(error.reason, self.name) from None

    def number(self, value: object, variables: Variables | None = None) -> float:
        """Parse a value of a parameter that is known to be a number."""
        return cast(float, self.parse(value, variables))

    def word(self, value: object) -> str:
        """Parse a value of a parameter that is known to be a choice or text."""
        return cast(str, self.parse(value))

    def _word(self, value: object) -> str | bool:
        word = str(value).strip().lower()
        if self.kind == "switch" and word in TRUTH:
            return TRUTH[word]
        if "yes" in self.choices and word in TRUTH:
            return "yes" if TRUTH[word] else "no"
        if word not in self.choices:
            raise InputError(f"{quoted(value)} is unknown. {suggest(word, self.choices or TRUTH)}")
        return word

    def _number(self, value: object, variables: Variables | None) -> float:
        """Return a typed value as a number within the bounds. One near 1 may keep its distance from 1."""
        number = _real(value, variables)
        if not self.near_one:
            number = float(number)
        elif number == 1 and complement(number) < 0:
            raise InputError(f"is above 1, by {-complement(number):.3g}: it must satisfy {self.bounds}")
        if self.kind == "integer":
            number = _whole(number)
        if not self._is_within_bounds(number):
            raise InputError(f"{number!r} is out of range: it must satisfy {self.bounds}")
        return number

    def _is_within_bounds(self, number: float) -> bool:
        return all(
            compare(number if left is None else left, number if right is None else right)
            for left, compare, right in self._comparisons
        )

    @cached_property
    def _comparisons(self) -> list[tuple[float | None, Callable[[float, float], bool], float | None]]:
        """The comparisons in ``bounds``, with None for the number itself."""
        words = self.bounds.split()
        terms = [None if word == self.name else float(word) for word in words[::2]]
        return [
            (left, _COMPARE[sign], right)
            for sign, (left, right) in zip(words[1::2], pairwise(terms), strict=True)
        ]


def _one_line(value: object) -> str:
    if any(ord(character) < 32 or 127 <= ord(character) < 160 for character in str(value)):
        raise InputError(f"{quoted(value)} must be one line of text, without control characters")
    return str(value)


def _real(value: object, variables: Variables | None) -> float:
    """Return a typed value as a number, evaluating it if it is arithmetic."""
    if isinstance(value, NearOne):
        return value
    try:
        if isinstance(value, bool | complex):
            raise TypeError
        # Adding zero turns -0.0 into 0.0.
        number = (
            evaluate(value, variables) if isinstance(value, str) else float(cast(SupportsFloat, value)) + 0.0
        )
    except (TypeError, OverflowError):
        raise InputError(f"{quoted(value)} is not a real number") from None
    if not math.isfinite(number):
        raise InputError(f"{number} is not a finite number")
    return number


def _whole(number: float) -> int:
    if not number.is_integer():
        raise InputError(f"must be a whole number, not {number!r}")
    if abs(number) > _LARGEST_WHOLE:
        raise InputError(f"{number:g} is too large")
    return int(number)
