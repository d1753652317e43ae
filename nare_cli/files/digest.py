"""Short fingerprints of content."""

from hashlib import blake2b


def digest(*parts: bytes, size: int = 8) -> str:
    """Return a fingerprint of some bytes.

    It is hexadecimal, behind a letter that keeps a spreadsheet from taking it for a number.
    """
    state = blake2b(digest_size=size)
    for part in parts:
        state.update(part)
    return "k" + state.hexdigest()
