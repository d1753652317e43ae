"""Where a module comes from, and whether its file still reads as it did when the program imported it."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from types import ModuleType

from .digest import digest

_PACKAGE = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
_STANDARD_LIBRARY = os.path.dirname(os.path.realpath(os.__file__))

# The fingerprint that each of the program's own files had when it was run, by its path.
_AS_IMPORTED: dict[str, str | None] = {}
# The last of these is told of each file that is run. What it runs is a copy, and replaces nothing above.
LISTENERS: list[Callable[[str], None]] = []


def file_digest(path: str | os.PathLike[str]) -> str | None:
    try:
        with open(path, "rb") as file:
            return digest(file.read(), size=4)
    except (OSError, ValueError):
        return None


def is_installed(path: str | os.PathLike[str]) -> bool:
    """Whether a file or a folder belongs to the standard library, or to an installed package."""
    text = os.path.join(path, "")
    folders = text.split(os.sep)
    return (
        "site-packages" in folders
        or "dist-packages" in folders
        or text.startswith(_STANDARD_LIBRARY + os.sep)
    )


def is_of_nare(path: str | os.PathLike[str]) -> bool:
    return os.path.join(path, "").startswith(_PACKAGE + os.sep)


def watch_imports() -> None:
    """Python does not remember what it read of a module, and its cache of bytecode may be turned off."""
    for module in list(sys.modules.values()):
        _remember(vars(module).get("__file__") if type(module) is ModuleType else None)
    sys.addaudithook(_on_event)


def _on_event(event: str, arguments: tuple[object, ...]) -> None:
    """Python tells audit hooks of all code that it executes, however that was found."""
    if event != "exec":
        return
    file = getattr(arguments[0], "co_filename", "")
    if LISTENERS:
        LISTENERS[-1](file)
    if not (LISTENERS and file in _AS_IMPORTED):
        _remember(file)


def _remember(file: object) -> None:
    if isinstance(file, str) and file.endswith(".py") and not (is_installed(file) or is_of_nare(file)):
        _AS_IMPORTED[file] = file_digest(file)


def has_changed(module: ModuleType) -> bool:
    """Whether the module's file has been edited since the program imported it."""
    file = vars(module).get("__file__") or ""
    if file in _AS_IMPORTED and _AS_IMPORTED[file] != file_digest(file):
        return True
    # An edit from before nare was imported shows only in the time that the cached bytecode records.
    with suppress(OSError), open(vars(module).get("__cached__") or "", "rb") as cache:
        flags, written = cache.read(8)[4:], int.from_bytes(cache.read(4), "little")
        has_a_time = not any(flags) and not sys.dont_write_bytecode
        return has_a_time and written != int(os.stat(file).st_mtime) % 2**32
    return False
