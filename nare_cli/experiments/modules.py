"""The column ``modules``: a function's identity and the files it ran, so that ``--resume`` sees a change."""

from collections.abc import Mapping, Sequence
from urllib.parse import quote, unquote

from ..files.user_code import UserCode


def identities(codes: Mapping[str, UserCode]) -> list[str]:
    """Return an entry such as ``method:=k0123abcd`` for each function that its program can change.

    ``codes`` are the user's functions, by the setting that names each.
    """
    return [f"{setting}:={code.identity}" for setting, code in codes.items() if code.depends_on_the_program]


def modules_text(codes: Mapping[str, UserCode], identified: Sequence[str]) -> str | None:
    """Return those identities, and an entry such as ``method:helper.py=k0123abcd`` for each file."""
    entries = (
        f"{setting}:{quote(path)}={fingerprint}"
        for setting, code in codes.items()
        for path, fingerprint in code.modules().items()
    )
    return " ".join([*identified, *entries]) or None


def are_unchanged(text: str | None, codes: Mapping[str, UserCode]) -> bool:
    for entry in (text or "").split():
        setting, _, rest = entry.partition(":")
        path, _, fingerprint = rest.partition("=")
        if (code := codes.get(setting)) is None:
            return False
        if not (
            code.module_is_unchanged(unquote(path), fingerprint) if path else code.identity == fingerprint
        ):
            return False
    return True
