"""The one place where bytes become text, and a cell a number."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike

from ..base import memory
from ..base.errors import InputError
from ..base.expressions import MINUS_SIGNS
from .inputs import note_input

_PLAIN = str.maketrans({**MINUS_SIGNS, ",": ".", **dict.fromkeys("dDqQ", "e")})
# Fortran drops the letter to make room for an exponent of three digits: 1.0-100.
_BARE_EXPONENT = re.compile(r"^([+-]?\d*\.\d+)([+-]\d{3})$")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_TIDY = str.maketrans({"\ufeff": None, "\u200b": None, "\x1a": None, "\xa0": " ", "\u202f": " ", "\r": "\n"})


def size_within(path: str | PathLike[str], limit: int) -> int:
    """The size of a file, which is 0 for a pipe. One that is too large is refused before it is read."""
    with _naming(path):
        note_input(path)
        return _within(os.stat(path).st_size, path, limit)


def _within(size: int, path: str | PathLike[str], limit: int) -> int:
    if size > limit:
        raise InputError(f"{path}: the file is larger than the limit of {memory.size_text(limit)}")
    return size


@contextmanager
def _naming(path: str | PathLike[str]) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None


def read_text(path: str | PathLike[str], limit: int, growth: int = 6) -> str:
    """Return the text of a file of at most ``limit`` bytes, with plain line endings and spaces.

    ``growth`` is how many bytes of memory the caller will need for each of the file's.
    """
    return tidied(decoded(read_bytes(path, limit, growth), path))


def read_bytes(path: str | PathLike[str], limit: int, growth: int) -> bytes:
    memory.require(growth * size_within(path, limit), f"reading {path}")
    data = bytearray()
    with _naming(path), open(path, "rb") as file:
        while chunk := file.read(1 << 20):
            data += chunk
            _within(len(data), path, limit)
    return bytes(data)


def decoded(data: bytes, path: str | PathLike[str]) -> str:
    """Return bytes in UTF-8, in UTF-16 with its mark, or in Windows-1252 as text, without that mark."""
    import ftfy

    with _naming(path):
        text = ftfy.guess_bytes(data)[0].removeprefix("\ufeff")
    if "\0" in text:
        raise InputError(
            f"{path}: this is a binary file, or text with NULs, such as UTF-32. Save it as UTF-8, and from a "
            "spreadsheet as CSV"
        )
    return text


def tidied(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").translate(_TIDY)


def plain_number(cell: str) -> str | None:
    """The cell in Python's spelling, or None if it is not a number."""
    if _NUMBER.fullmatch(cell):
        return cell
    text = _BARE_EXPONENT.sub(r"\1e\2", cell.strip().lstrip("'").translate(_PLAIN))
    return text if _NUMBER.fullmatch(text) else None
