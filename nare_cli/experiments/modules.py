"""The column ``modules``: the user's other files that a case ran, so that ``--resume`` sees a change."""

from collections.abc import Mapping
from urllib.parse import quote, unquote

from ..files.user_code import UserCode


def modules_text(codes: Mapping[str, UserCode]) -> str | None:
    """Such as ``method:helper.py=k0123abcd``.

    ``codes`` are the user's functions, by the setting that names each.
    """
    entries = (
        f"{setting}:{quote(path)}={fingerprint}"
        for setting, code in codes.items()
        for path, fingerprint in code.modules().items()
    )
    return " ".join(entries) or None


def are_unchanged(text: str | None, codes: Mapping[str, UserCode]) -> bool:
    for entry in (text or "").split():
        setting, _, rest = entry.partition(":")
        path, _, fingerprint = rest.partition("=")
        if setting not in codes or not codes[setting].module_is_unchanged(unquote(path), fingerprint):
            return False
    return True
