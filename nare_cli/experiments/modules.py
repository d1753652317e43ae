"""The column ``modules``: the files that a user's code read for a row, and whether they are still the same.

An entry such as ``method:helper.py=k0123abcd`` has the setting, the path from the code's folder and a digest.
One without a path says that the row depends on something that was not recorded.
"""

import os
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from urllib.parse import quote, unquote

from ..base.errors import InputError
from ..user_code.file_log import CHANGED, WRITTEN, state_of
from ..user_code.function import UserCode

# The user's functions, by the setting that names each.
Codes = Mapping[str, UserCode]

# A spreadsheet cuts a longer cell.
_LONGEST_CELL = 30_000
_UNRECORDED = {
    "unversioned": "a Python function states no version. To have its rows resume, give it an attribute "
    "such as version = 1, and change that whenever you change what it reads",
    "twin": "two functions have one name, source and version. Give each a version of its own",
    "shared": "a file uses a module that your program had imported",
    "many": "a file reads more files than a row can record",
}


def modules_text(codes: Codes) -> str | None:
    """Return the cell for a row that these functions have just given."""
    entries = []
    for setting, code in codes.items():
        files = [f"{setting}:{quote(os.fsencode(_from(code, path)))}={x}" for path, x in code.files().items()]
        if sum(map(len, files)) > _LONGEST_CELL / len(codes):
            files = [f"{setting}:=many"]
        entries += [f"{setting}:={lack}"] if (lack := _lack(code)) else []
        entries += files
    return " ".join(entries) or None


def _lack(code: UserCode) -> str:
    """Return the word for why a function's rows cannot resume, if so."""
    if code.folder:
        return "shared" if code.shared_modules else ""
    return "unversioned" if code.version is None else "twin" if code.has_a_twin else ""


def _from(code: UserCode, path: str) -> str:
    try:
        return Path(os.path.relpath(path, code.folder)).as_posix()
    except ValueError:  # on Windows, no relative path leads to another drive
        return Path(path).as_posix()


def _entries(text: str | None, codes: Codes) -> Iterator[tuple[UserCode, str, str]]:
    """Yield the function, the path and the digest of each entry."""
    for entry in (text or "").split():
        setting, _, rest = entry.partition(":")
        path, _, state = rest.partition("=")
        if setting in codes:
            yield codes[setting], unquote(path, errors="surrogateescape"), state


def _whole(code: UserCode, path: str) -> str:
    return os.path.normpath(os.path.join(code.folder or "", path))


def change_in_code(text: str | None, codes: Codes) -> str:
    """Return why a row with this cell may no longer be what the functions would give, if so."""
    if lack := next(filter(None, map(_lack, codes.values())), ""):
        return _UNRECORDED[lack]
    for code, path, state in _entries(text, codes):
        if not path:
            return _UNRECORDED.get(state, f"{code.name} may have changed")
        if state not in (WRITTEN, _state_in_this_run(code, path)):
            return f"{path}, which {code.name} uses, has changed"
    return ""


@lru_cache(maxsize=1024)
def _state_in_this_run(code: UserCode, path: str) -> str:
    """Return a file's digest, which many rows ask for. Each run has its own ``UserCode``."""
    return state_of(_whole(code, path))


class OneVersion:
    """Stops a run in which a file has two versions, whichever processes read them."""

    def __init__(self, codes: Iterable[UserCode]) -> None:
        self._states = {path: state for code in codes for path, state in code.files().items()}

    def require(self, text: str | None, codes: Codes) -> None:
        """Take note of a row's cell. Raises InputError if it has read another version than an earlier one."""
        for code, path, state in _entries(text, codes):
            if not path:
                continue
            if state == WRITTEN:
                self._states[_whole(code, path)] = WRITTEN
            first = self._states.setdefault(_whole(code, path), state)
            if first != WRITTEN and (state != first or state == CHANGED):
                raise InputError(
                    f"{path}, which {code.name} uses, was changed during the run, and so the run is stopped. "
                    "Resuming computes again the rows that used it"
                )
