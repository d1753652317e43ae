"""The modules, import path and working folder of one Python file of the user's.

While the file's code runs, these are as under ``python FILE.py``. In between they are put away, so that two
files can each have a ``helper.py``, and so that nare's own imports and paths are not affected.

The calling program's own modules are set aside meanwhile, and each is handed back when it is imported. That
is how nare knows which of them the file uses.
"""

from __future__ import annotations

import importlib
import os
import pkgutil
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from .file_log import FileLog
from .finder import FolderFinder, names_a_library
from .paths import is_installed, location, own_modules, top_level

# The interpreter's import state is shared by all threads, so one at a time may run a file's code.
_LOCK = threading.RLock()
_IN_PLACE: list[Workspace] = []
_NEVER_HIDDEN = {"__main__", top_level(__name__)}
# The program's script cannot be set aside, so a file's use of it is known only by its text.
_IMPORTS_THE_SCRIPT = re.compile(r"\b(import|from)\s+__main__\b")


class Workspace:
    """The folder, import path and modules in which a user's file runs.

    ``log`` has the files that it has opened, and ``shared`` the names of the program's modules that it uses.
    """

    def __init__(self, file: Path) -> None:
        self.file, self.folder = file, file.parent
        self.log, self.shared = FileLog(), set[str]()
        self._modules: dict[str, ModuleType] = {}  # those that it has loaded, while it is put away
        self._aside: dict[str, ModuleType] = {}  # the program's, while it is in place
        self._working_folder: str | None = None  # if its code has changed that
        self._path = [str(self.folder), *sys.path]
        importlib.invalidate_caches()
        beside = {found.name for found in pkgutil.iter_modules([str(self.folder)])}
        self._names = {file.stem, *beside} - _NEVER_HIDDEN
        namesakes = () if is_installed(self.folder) else set(filter(names_a_library, self._names))
        self._finder = FolderFinder(self.folder, namesakes, self._from_the_program)

    @property
    def can_be_used_again(self) -> bool:
        """Whether running the file anew would find the same files and modules."""
        if self in _IN_PLACE:
            return True
        others = (name for name in self._modules if name != self.file.stem)
        return not self.shared and not any(name in sys.modules for name in others) and self.log.is_current

    def run(self, text: str) -> ModuleType:
        """Run the file's text as ``python FILE.py`` would, but under the name that an import gives it."""
        name = self._finder.alias(self.file.stem)
        spec = spec_from_file_location(name, self.file)
        module = module_from_spec(spec) if spec else ModuleType(name)  # there is none without the suffix .py
        module.__file__ = str(self.file)
        code = compile(text, self.file, "exec", dont_inherit=True)
        self.shared |= {"__main__"} if _IMPORTS_THE_SCRIPT.search(text) else set()
        self._modules |= {} if name in _NEVER_HIDDEN or name in sys.builtin_module_names else {name: module}
        with self.entered():
            self._finder.prepare(module)
            exec(code, vars(module))
        return module

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Put the workspace in place, and afterwards whatever was there."""
        with _LOCK:
            if self in _IN_PLACE[-1:]:
                yield
                return
            with _outside_any_other(), self.log.recording():
                self._put_in_place()
                try:
                    yield
                finally:
                    self._put_away()

    def _put_in_place(self) -> None:
        """Set the interpreter's state aside, and put this workspace's in its place."""
        self._outer_path, self._outer_folder = sys.path[:], os.getcwd()
        if self._working_folder:
            os.chdir(self._working_folder)
        sys.path[:] = [*self._path, *(entry for entry in sys.path if entry not in self._path)]
        in_the_way = {*own_modules(), *(self._modules.keys() & sys.modules.keys())}
        self._aside = {
            name: sys.modules.pop(name) for name in in_the_way if top_level(name) not in self.shared
        }
        self._names_before = set(sys.modules)
        sys.modules.update(self._modules)
        self._finder.install()
        _IN_PLACE.append(self)

    def _put_away(self) -> None:
        """Keep what the file's code has changed of the interpreter's state, and restore that state."""
        _IN_PLACE.remove(self)
        self._finder.uninstall()
        for name, module in own_modules().items():
            if name not in self._names_before and top_level(name) not in self.shared:
                if name not in self._modules and not (file := location(module) or "").endswith(".py"):
                    self.log.note(file)  # a compiled module, which Python does not open itself
                self._modules[name] = module
        for name in self._modules:
            sys.modules.pop(name, None)
        sys.modules.update(self._aside)

        self._path, sys.path[:] = sys.path[:], self._outer_path
        with suppress(OSError):  # its code may have left us in a folder that is gone
            if os.getcwd() != self._outer_folder:
                self._working_folder = os.getcwd()
        os.chdir(self._outer_folder)

    def _from_the_program(self, name: str) -> ModuleType | None:
        """Return the program's module of this name, unless the file's folder has another."""
        top = top_level(name)
        if name not in self._aside or top in self._modules:
            return None
        place = Path(location(self._aside.get(top)) or "").resolve()
        if top in self._names and (place.parent if place.stem == "__init__" else place).parent != self.folder:
            return None
        if self.log.is_in_its_thread:
            self.shared.add(top)
            sys.modules.update(
                {key: x for key, x in self._aside.items() if top_level(key) == top and key != name}
            )
        return self._aside[name]


@contextmanager
def _outside_any_other() -> Iterator[None]:
    """Put away the workspace that is in place, as a method's is when a residual from another file runs."""
    outer = _IN_PLACE[-1] if _IN_PLACE else None
    if outer:
        outer._put_away()
    try:
        yield
    finally:
        if outer:
            outer._put_in_place()
