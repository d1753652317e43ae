"""A method's options, or a problem's parameters, as the text of one cell, and back."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from numbers import Integral, Real

from .parameters import Value

# The columns that hold several named values in this way. In a config and in a table, each value has a key
# of its own, such as options.depth.
BUNDLES = ("options", "parameters")
# A method's counters are held so too, but they are measured, and no setting.
ALL_BUNDLES = (*BUNDLES, "counters")
_WORD = re.compile(r"(?!(true|false|null|NaN|Infinity)$)[^\W\d][\w.-]*")
_PAIR = re.compile(r'([^\s=]+)=("(?:[^"\\]|\\.)*"|\S*)')


def bundle_of(name: str) -> str | None:
    """Return the column that holds a member, as ``options`` holds ``options.depth``, or else None."""
    bundle, dot, _ = name.partition(".")
    return bundle if dot and bundle in ALL_BUNDLES else None


def bare(name: str) -> str:
    return name.partition(".")[2] if bundle_of(name) else name


def options_text(options: Mapping[str, object]) -> str | None:
    """Return options as the text of one cell. Values are JSON, except that a plain word has no quotes."""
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
    items = re.findall(r"(?::,(?=[.d])|\$[^$]*\$|\([^()]*\)|\{[^{}]*\}|[^,])+", text)
    return [item.strip() for item in items if item.strip()]


def counter_name(key: object) -> str:
    """A counter's key as one word: "inner steps" becomes inner_steps."""
    return re.sub(r"^\W|[^\w./-]|^$", "_", str(key))


def whole_if_possible(number: float) -> float:
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
