"""Importing the modules of a user's folder, through a finder on ``sys.meta_path``.

A file such as ``random.py`` is a *namesake* of a library. Python has one table of modules for everybody, so
a namesake is loaded under an alias. The user's modules get it through their own ``__builtins__``, and
libraries never do.
"""

import builtins
import os
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from importlib.abc import Loader
from importlib.machinery import BuiltinImporter, FrozenImporter, ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from traceback import walk_stack
from types import CodeType, ModuleType

from .paths import is_installed, is_of_nare, is_the_users, top_level

_ALIAS = "_own_"


def names_a_library(name: str) -> bool:
    """Whether a file of this name would hide a library under ``python FILE.py``."""
    if BuiltinImporter.find_spec(name) or FrozenImporter.find_spec(name):  # no file can hide these
        return False
    if name in sys.stdlib_module_names:
        return True
    return PathFinder.find_spec(name, list(filter(is_installed, sys.path))) is not None


class FolderFinder:
    """Loads the user's modules from their text, and keeps libraries from finding the namesakes.

    ``from_the_program`` gives the calling program's module of a name, if that is the one to be had.
    """

    def __init__(
        self, folder: Path, namesakes: Collection[str], from_the_program: Callable[[str], ModuleType | None]
    ) -> None:
        self._folder, self._namesakes, self._from_the_program = folder, namesakes, from_the_program

    def install(self) -> None:
        """Take the place just before Python's own finder of files."""
        finders: list[object] = list(sys.meta_path)
        sys.meta_path.insert(finders.index(PathFinder) if PathFinder in finders else len(finders), self)

    def uninstall(self) -> None:
        if self in sys.meta_path:
            sys.meta_path.remove(self)

    def alias(self, name: str) -> str:
        """Return the name under which one of the folder's modules is loaded."""
        return _ALIAS + name if top_level(name) in self._namesakes else name

    def prepare(self, module: ModuleType) -> None:
        """Let the import statements of one of the user's modules find the namesakes."""
        if self._namesakes:
            vars(module)["__builtins__"] = {**vars(builtins), "__import__": self._import}

    def _import(
        self,
        name: str,
        globals: Mapping[str, object] | None = None,
        locals: Mapping[str, object] | None = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> ModuleType:
        is_from_compiled_code = fromlist == []  # which is a library's. A statement passes None or a tuple.
        wanted = name if level or is_from_compiled_code else self.alias(name)
        return builtins.__import__(wanted, globals, locals, fromlist, level)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Find a module as Python would, but for the namesakes. The user's own are loaded from text."""
        if (module := self._from_the_program(name)) is not None:
            return ModuleSpec(name, _Handover(module))
        if name in self._namesakes and not self._is_asked_by_the_user():
            return PathFinder.find_spec(name, [x for x in sys.path if Path(x).resolve() != self._folder])
        if name.startswith(_ALIAS) and name.removeprefix(_ALIAS) in self._namesakes:
            found = PathFinder.find_spec(name.removeprefix(_ALIAS), [str(self._folder)])
            spec = found and spec_from_file_location(name, found.origin)
        else:
            spec = PathFinder.find_spec(name, path, target)
        if spec and type(spec.loader) is SourceFileLoader and self._is_own(spec.loader.path):
            spec.loader = _TextLoader(name, spec.loader.path, self)
        return spec

    def _is_own(self, file: str) -> bool:
        """Return whether a file is the user's. The one that was named is, even among installed packages."""
        return is_the_users(file) or Path(file).parent == self._folder

    def _is_asked_by_the_user(self) -> bool:
        """Whether the user's code asks by name, through ``import_module``, or from a file that it has run."""
        for frame, _ in walk_stack(None):
            file, module = frame.f_code.co_filename, str(frame.f_globals.get("__name__"))
            if not (is_of_nare(file) or top_level(module) in ("importlib", "_frozen_importlib")):
                return os.path.isfile(file) and self._is_own(file)
        return False


class _Handover(Loader):
    """Gives an import a module that exists. Python returns whatever a loader leaves in ``sys.modules``."""

    def __init__(self, module: ModuleType) -> None:
        self._module = module

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = self._module


class _TextLoader(SourceFileLoader):
    """Runs a file's text. Python's cache of bytecode misses an edit that keeps the size and the second."""

    def __init__(self, name: str, path: str, finder: FolderFinder) -> None:
        super().__init__(name, path)
        self._finder = finder

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)

    def exec_module(self, module: ModuleType) -> None:
        self._finder.prepare(module)
        super().exec_module(module)
