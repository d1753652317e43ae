"""A function's keyword parameters as settings: a method's options, or a problem's parameters."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping

from .columns import canonical
from .errors import InputError
from .expressions import evaluate
from .parameters import TRUTH, Parameter, Value, Variables

REQUIRED = inspect.Parameter.empty


def keywords_of(function: Callable[..., object], skip: int = 0) -> dict[str, object]:
    """The named parameters, with their defaults."""
    parameters = list(inspect.signature(function).parameters.values())[skip:]
    return {p.name: p.default for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)}


def as_declared(word: str, names: Iterable[str]) -> str:
    """The name that a word stands for, whatever its case. An unknown word comes back as it is."""
    spellings = {canonical(name): name for name in names}
    return word if word in names else spellings.get(canonical(str(word)), word)


def read_keywords(
    defaults: Mapping[str, object],
    declared: Mapping[str, Parameter],
    given: Mapping[str, object],
    variables: Variables,
    key: str,
) -> dict[str, object]:
    """Return the keyword values for a function: those given, and its defaults for the rest.

    ``declared`` are the keywords whose values are checked.
    """
    chosen = dict(defaults)
    for word, value in given.items():
        name = as_declared(word, defaults)
        try:
            if name in declared:
                value = declared[name].parse(value, variables)
            elif isinstance(value, str):
                value = _like(defaults.get(name), value, variables)
            elif isinstance(value, int) and isinstance(defaults.get(name), float):
                value = float(value)
        except InputError as error:
            raise InputError(f"{name}: {error.reason}", key) from None
        chosen[name] = value
    return chosen


def _like(default: object, text: str, variables: Variables) -> Value:
    """Convert typed text to the type of the default, or without a default to whatever it looks like."""
    word = text.strip().lower()
    if isinstance(default, str):
        return text
    if isinstance(default, bool) or (word in TRUTH and not isinstance(default, int | float)):
        return Parameter("switch").parse(text)
    if re.fullmatch(r"[+-]?\.?inf(inity)?", word):
        return float(word.replace(".", ""))
    try:
        number = float(evaluate(text, variables))
    except InputError:
        if isinstance(default, int | float):
            raise
        return None if word == "none" else text
    whole = isinstance(default, int) or (not isinstance(default, float) and "." not in word)
    return int(number) if whole and number.is_integer() and abs(number) < 2**53 else number
