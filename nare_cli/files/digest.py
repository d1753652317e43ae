"""Short fingerprints of content."""

import os
from hashlib import blake2b


def digest(*parts: bytes, size: int = 8) -> str:
    """Return a fingerprint of some bytes.

    It is hexadecimal, behind a letter that keeps a spreadsheet from taking it for a number.
    """
    state = blake2b(digest_size=size)
    for part in parts:
        state.update(part)
    return "k" + state.hexdigest()


def file_digest(path: str | os.PathLike[str]) -> str | None:
    """Return a short fingerprint of a file's content, or None if it cannot be read."""
    state = blake2b(digest_size=4)
    try:
        with open(path, "rb") as file:
            while chunk := file.read(1 << 20):
                state.update(chunk)
    except (OSError, ValueError):
        return None
    return "k" + state.hexdigest()
