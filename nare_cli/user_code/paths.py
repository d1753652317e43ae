"""Whose a file or a module is: the user's, a library's, or nare's."""

import os
import sys
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from types import ModuleType

AnyPath = str | os.PathLike[str]

_OF_THE_SCRIPT = ("__main__", "__mp_main__")


def _spellings(path: AnyPath) -> set[str]:
    """Return a path as it is given and with its links resolved, each with a separator at its end."""
    return {os.path.join(path, ""), os.path.join(os.path.realpath(path), "")}


_PACKAGE = tuple(_spellings(os.path.dirname(os.path.dirname(__file__))))
# The folder may be reached through a link, or consist of links.
_STANDARD_LIBRARY = (
    *_spellings(os.path.dirname(os.__file__)),
    *_spellings(os.path.dirname(os.path.realpath(os.__file__))),
    *_spellings(Path(os.__file__).parents[1] / "python{}{}.zip".format(*sys.version_info)),
)


@lru_cache(maxsize=4096)
def is_installed(path: AnyPath) -> bool:
    """Whether a file or a folder belongs to the standard library, or to an installed package."""
    if {"site-packages", "dist-packages"} & set(os.fspath(path).split(os.sep)):
        return True
    return os.path.isabs(path) and any(text.startswith(_STANDARD_LIBRARY) for text in _spellings(path))


def is_of_nare(path: AnyPath) -> bool:
    return os.path.join(path, "").startswith(_PACKAGE)


@lru_cache(maxsize=8192)
def is_the_users(file: str | None) -> bool:
    """Whether code with this file name is the user's. That includes a notebook's cell, which has no file."""
    if not file:
        return False
    return not (file.startswith("<frozen") or is_installed(file) or is_of_nare(file))


def location(module: object) -> str | None:
    """Return a module's file, or the first folder of a package that has none."""
    # A subclass may load itself when it is looked at.
    names = object.__getattribute__(module, "__dict__") if issubclass(type(module), ModuleType) else {}
    found = names.get("__file__")
    with suppress(KeyError):  # the path of a package without a file looks for its parent, which may be away
        found = found or next(iter(names.get("__path__") or ()), None)
    return found if isinstance(found, str) else None


def own_modules() -> dict[str, ModuleType]:
    """Return the user's modules that are loaded, apart from the program's own script."""
    loaded = sys.modules.copy().items()
    return {name: x for name, x in loaded if is_the_users(location(x)) and name not in _OF_THE_SCRIPT}


def top_level(name: str) -> str:
    """Return the first part of a module's dotted name."""
    return name.partition(".")[0]
