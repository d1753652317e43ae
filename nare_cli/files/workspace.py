"""The modules, import path and working folder of one Python file of the user's.

While its code runs, they are as under ``python FILE.py``. In between they are put away, so that two files can
each have a ``helper.py``, and so that nare's own imports and paths are not affected.
"""

from __future__ import annotations

import importlib
import os
import pkgutil
import sys
import sysconfig
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import ModuleType

from .digest import digest

# The interpreter's import state is shared by all threads, so one at a time may run a file's code.
_LOCK = threading.RLock()
_ACTIVE: list[Workspace] = []  # the innermost last
_PACKAGE = Path(__file__).resolve().parents[1]
_NEVER_HIDDEN = ("__main__", _PACKAGE.name)


def file_digest(path: Path) -> str | None:
    try:
        return digest(path.read_bytes(), size=4)
    except OSError:
        return None


class Workspace:
    """``loaded`` has a fingerprint of each of the user's own files that has been run in it."""

    def __init__(self, file: Path) -> None:
        self.file, self.folder = file, file.parent
        self.loaded: dict[Path, str] = {}
        self._modules: dict[str, ModuleType] = {}
        self._path = [str(self.folder), *sys.path]
        self._roots = [self.folder]  # and whatever its code adds to the path
        self._working_folder: str | None = None  # if its code has changed that
        importlib.invalidate_caches()
        self._names = {file.stem, *(found.name for found in pkgutil.iter_modules([str(self.folder)]))}
        _watch_what_is_run()

    @property
    def is_current(self) -> bool:
        return all(file_digest(path) == known for path, known in self.loaded.items())

    @contextmanager
    def entered(self) -> Iterator[None]:
        with _LOCK:
            outer = _ACTIVE[-1] if _ACTIVE else None
            if outer is self:
                yield
                return
            if outer:
                outer._leave()
            self._enter()
            _ACTIVE.append(self)
            try:
                yield
            finally:
                _ACTIVE.pop()
                self._leave()
                if outer:
                    outer._enter()

    def note_as_run(self, file: str) -> None:
        """Whether it is imported, or run through ``runpy`` or by its path."""
        if os.path.isfile(file) and (path := Path(file).resolve()) != self.file and self._is_own(path):
            self.loaded.setdefault(path, file_digest(path) or "")

    def _enter(self) -> None:
        self._outer_path, self._outer_folder = sys.path[:], os.getcwd()
        sys.path[:] = [*self._path, *(entry for entry in sys.path if entry not in self._path)]
        if self._working_folder:
            os.chdir(self._working_folder)
        # Python's cache of bytecode misses an edit that keeps a file's size and second.
        self._wrote_bytecode, sys.dont_write_bytecode = not sys.dont_write_bytecode, True

        in_the_way = {name for name in self._names if name in sys.modules and self._may_hide(name)}
        hidden = [
            name
            for name in list(sys.modules)
            if name.partition(".")[0] in in_the_way or name in self._modules
        ]
        self._hidden = {name: sys.modules.pop(name) for name in hidden}
        self._known = set(sys.modules)
        sys.modules.update(self._modules)

    def _leave(self) -> None:
        added = [entry for entry in sys.path if entry not in self._path and entry not in self._outer_path]
        self._roots += [Path(entry).resolve() for entry in added]
        for name in list(filter(self._is_own_module, sys.modules.keys() - self._known)):
            self._modules[name] = module = sys.modules.pop(name)
            self.note_as_run(getattr(module, "__file__", None) or "")  # a compiled module is never "run"
        sys.modules.update(self._hidden)

        self._path, sys.path[:] = sys.path[:], self._outer_path
        sys.dont_write_bytecode = not self._wrote_bytecode
        with suppress(OSError):  # its code may have left us in a folder that is gone
            if os.getcwd() != self._outer_folder:
                self._working_folder = os.getcwd()
        os.chdir(self._outer_folder)

    def _is_own_module(self, name: str) -> bool:
        return (
            name in self._modules
            or name == self.file.stem
            or any(map(self._is_own, _places(sys.modules[name])))
        )

    def _may_hide(self, name: str) -> bool:
        """Whether a file in the folder would win over this loaded module under ``python FILE.py``."""
        module = sys.modules[name]
        if name in _NEVER_HIDDEN or getattr(getattr(module, "__spec__", None), "origin", "") in (
            "built-in",
            "frozen",
        ):
            return False
        # A folder of installed packages does not hide its own.
        return not (
            _is_installed(self.folder) and any(self.folder in place.parents for place in _places(module))
        )

    def _is_own(self, path: Path) -> bool:
        """A virtual environment may lie in the user's folder, but its modules are not the user's."""
        if path.is_relative_to(_PACKAGE) or (_is_installed(path) and not _is_installed(self.folder)):
            return False
        return any(path.is_relative_to(root) for root in self._roots)


def _places(module: object) -> list[Path]:
    """A module's file, or the folders of a package that has none."""
    attributes = getattr(module, "__dict__", {})
    places = [attributes["__file__"]] if attributes.get("__file__") else attributes.get("__path__", ())
    return [Path(place).resolve() for place in places]


def _is_installed(path: Path) -> bool:
    return bool({"site-packages", "dist-packages"} & set(path.parts)) or path.is_relative_to(
        _standard_library()
    )


@cache
def _standard_library() -> Path:
    return Path(sysconfig.get_path("stdlib")).resolve()


@cache
def _watch_what_is_run() -> None:
    """Python tells audit hooks of all code that it executes, however that was found."""

    def on_event(event: str, arguments: tuple[object, ...]) -> None:
        if event == "exec" and _ACTIVE:
            _ACTIVE[-1].note_as_run(getattr(arguments[0], "co_filename", ""))

    sys.addaudithook(on_event)
