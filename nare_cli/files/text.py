"""The one place where bytes become text."""

import codecs
from os import PathLike

from ..base.errors import InputError
from ..base.memory import size_text

# Stands for bytes of a legacy code page. Which one cannot be known, so they may appear only in comments.
UNDECODED = "\ufffd"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TIDY = str.maketrans({"\ufeff": None, "\u200b": None, "\x1a": None, "\xa0": " ", "\u202f": " ", "\r": "\n"})


def read_text(path: str | PathLike[str], limit: int) -> str:
    """A file of at most ``limit`` bytes, in UTF-8, UTF-16 or UTF-32, with any line ending."""
    try:
        with open(path, "rb") as file:
            data = b""
            while len(data) <= limit and (chunk := file.read(min(limit + 1, max(len(data), 1 << 20)))):
                data += chunk
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {size_text(limit)}")
    text = data.decode(_encoding(data), errors="replace").rstrip("\0")
    if "\0" in text:
        raise InputError(f"{path}: this is a binary file, not text. From a spreadsheet, save it as CSV")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").translate(_TIDY)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8"
