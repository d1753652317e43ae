"""The text of a results file, which a kill may have cut within a character."""

import re
from pathlib import Path

from ...files.text import decoded, read_bytes

MAX_BYTES = 500_000_000

_AS_NARE_BEGINS_ONE = (b"n,", b"iteration,")
# The first bytes of a character of UTF-8, before the end of the line or the row that was appended to them.
_CUT_CHARACTER = re.compile(rb"(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})(?=\d|\Z)")
_QUOTED = re.compile(rb'"[^"]*"')


def text_of_results(path: Path, growth: int = 6) -> str:
    """Return the text. One broken character would make all others count as Windows-1252, so it is dropped."""
    data = read_bytes(path, MAX_BYTES, growth)
    if data.startswith(_AS_NARE_BEGINS_ONE):
        data = data.rstrip(b"\0")  # which a power cut can leave
        if not data.isascii():
            header, *lines = data.split(b"\n")
            width = _commas_in(header)
            mended = (line if _commas_in(line) == width else _CUT_CHARACTER.sub(b"", line) for line in lines)
            data = b"\n".join([header, *mended])
    return decoded(data, path)


def _commas_in(line: bytes) -> int:
    return _QUOTED.sub(b"", line).partition(b'"')[0].count(b",")
