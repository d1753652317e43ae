"""A method's options as the text of one cell, and back."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from numbers import Integral, Real

from .parameters import Value

# In a config and in a table, each option is a key of its own, behind this.
OPTION = "options."
# The columns that hold several named values in this way.
BUNDLES = ("options", "parameters")
_WORD = re.compile(r"(?!(true|false|null|NaN|Infinity)$)[^\W\d][\w.-]*")
_PAIR = re.compile(r'([^\s=]+)=("(?:[^"\\]|\\.)*"|\S*)')


def options_text(options: Mapping[str, object]) -> str | None:
    """Values are JSON, except that a plain word has no quotes."""
    return " ".join(f"{name}={_text(value)}" for name, value in options.items()) or None


def _text(value: object) -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        value = int(value) if isinstance(value, Integral) else float(value)
    elif not (value is None or isinstance(value, bool)):
        value = getattr(value, "__name__", None) or " ".join(str(value).split())
    return (
        value if isinstance(value, str) and _WORD.fullmatch(value) else json.dumps(value, ensure_ascii=False)
    )


def parse_options(text: str | None) -> dict[str, Value]:
    options: dict[str, Value] = {}
    for name, value in _PAIR.findall(text or ""):
        options[name] = value
        with suppress(ValueError):
            options[name] = json.loads(value)
    return options


def split_list(text: str) -> list[str]:
    """The items between commas. A comma in brackets, braces or dollar signs is part of a heading."""
    items = re.findall(r"(?:\$[^$]*\$|\([^()]*\)|\{[^{}]*\}|[^,])+", text)
    return [item.strip() for item in items if item.strip()]
