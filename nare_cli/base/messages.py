"""Messages whose remedies are data. The layer that shows one spells its settings."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import starmap
from typing import NamedTuple

from .columns import Row, cells
from .parameters import Value


class Spelling(NamedTuple):
    """How a reader gives settings: as flags, as config keys or as keywords."""

    verb: str
    setting: Callable[[str, Value], str]
    separator: str


KEYWORDS = Spelling("use", lambda name, value: f"{name}={value!r}", ", ")


class Remedy:
    """Sets of settings, any one of which helps."""

    def __init__(self, *choices: Row) -> None:
        self.choices = choices


class Message(str):
    """Text with remedies in it. As a plain string it spells them as Python keywords."""

    parts: tuple[str | Remedy, ...]

    def __new__(cls, *parts: str | Remedy) -> Message:
        flat = tuple(piece for part in parts for piece in getattr(part, "parts", [part]))
        message = super().__new__(cls, _join(flat, KEYWORDS))
        message.parts = flat
        return message


def spelled(text: str, spelling: Spelling) -> str:
    return _join(getattr(text, "parts", (text,)), spelling)


def _join(parts: tuple[str | Remedy, ...], spelling: Spelling) -> str:
    text = ""
    for part in parts:
        if isinstance(part, Remedy):
            verb = spelling.verb.capitalize() if text.endswith(". ") else spelling.verb
            choices = (
                spelling.separator.join(starmap(spelling.setting, cells(c).items())) for c in part.choices
            )
            part = f"{verb} {', or '.join(choices)}"
        text += part
    return text


def printable(text: str) -> str:
    """Return someone's text on one line, with each control character as its escape."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: f"\\x{ord(found[0]):02x}", " ".join(text.split()))
