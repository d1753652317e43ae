"""A function of the user's own, from a file or from Python.

A method, a residual and a problem all load so.
"""

from __future__ import annotations

import inspect
import os
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from ..base.errors import InputError, quoted, suggest
from ..files.digest import digest, file_digest
from ..files.text import read_text
from .dependencies import Dependencies, dependencies_of
from .side_effects import before_any_run
from .workspace import Workspace

Function = Callable[..., object]

_MAX_BYTES = 10_000_000
# The files that have been run and are kept, for a long Python program that edits them again and again.
_MOST_KEPT = 64


def names_a_file(text: str) -> bool:
    return ":" in text or text.lower().endswith(".py")


class _Script(NamedTuple):
    """A Python file with its text, so that a worker needs no copy."""

    shown: str  # the path as the user gave it
    path: Path
    code: str


class _Loaded(NamedTuple):
    workspace: Workspace
    module: ModuleType


_LOADED: dict[tuple[Path, str], _Loaded] = {}


def any_file_has_run() -> bool:
    return bool(_LOADED)


class UserCode:
    """A function of the user's. ``name`` is what rows call it, and ``fingerprint`` changes with its text."""

    def __init__(self, name: str, source: Function | tuple[_Script, str], fingerprint: str) -> None:
        self.name, self._source, self.fingerprint = name, source, fingerprint

    @property
    def is_in_a_file(self) -> bool:
        return not callable(self._source)

    @property
    def depends_on_the_program(self) -> bool:
        """Whether the calling program can change what it does, and not only an edit to a file."""
        return callable(self._source) or bool(self._loaded().workspace.shared)

    @cached_property
    def dependencies(self) -> Dependencies:
        """All that the function reaches, as it stood when this was first asked for."""
        with self.running() as function:
            return dependencies_of(function)

    @cached_property
    def identity(self) -> str:
        """A fingerprint of its code and data. Resuming and workers go by this one."""
        return before_any_run(self.dependencies).fingerprint()

    @cached_property
    def code_identity(self) -> str:
        """A fingerprint of its code and its helpers' code. This one says who competes."""
        found = self.dependencies
        return self.fingerprint if found.failure else before_any_run(found).fingerprint_of_code()

    def __getstate__(self) -> dict[str, object]:
        """Leave out what is known of the function's identity, since a worker must look for itself."""
        return {name: getattr(self, name) for name in ("name", "_source", "fingerprint")}

    @classmethod
    def of_function(cls, function: Function) -> UserCode:
        inner, code = getattr(function, "func", function), ""  # of a partial
        with suppress(OSError, TypeError):
            code = inspect.getsource(inner)
        return cls(getattr(inner, "__name__", type(inner).__name__), function, digest(code.encode()))

    @classmethod
    def of_file(cls, text: str, key: str, folder: Path = Path()) -> UserCode:
        """Run the file of FILE.py:NAME. ``key`` is the setting that names it."""
        file, colon, name = text.rpartition(":")
        if not colon or text.lower().endswith(".py"):
            file, name = text, ""
        path = folder / file.strip()
        try:
            script = _Script(str(path), path.resolve(), read_text(path, _MAX_BYTES))
            loaded = _load(script)
            _require_function(script, loaded.module, name.strip())
        except InputError as error:
            raise InputError(error.reason, key) from None
        texts = [script.code, *_texts_beside(loaded)]
        return cls(text, (script, name.strip()), digest(*(text.encode() for text in texts)))

    @contextmanager
    def running(self) -> Iterator[Function]:
        """The function, with its file's modules in place. Afterwards the working folder is nare's again."""
        with ExitStack() as stack:
            if callable(self._source):
                stack.callback(os.chdir, os.getcwd())
                yield self._source
            else:
                script, name = self._source
                workspace, module = _load(script)
                stack.enter_context(workspace.entered())
                yield getattr(module, name)

    def function(self) -> Function:
        """Return the function, to look at it or to call it inside ``running``."""
        if callable(self._source):
            return self._source
        return getattr(self._loaded().module, self._source[1])

    def _loaded(self) -> _Loaded:
        assert not callable(self._source)
        script = self._source[0]
        return _LOADED.get((script.path, script.code)) or _load(script)

    def modules(self) -> dict[str, str]:
        """The fingerprint of each other file of the user's that has run so far, by its path from here."""
        if callable(self._source) or not (
            loaded := _LOADED.get((self._source[0].path, self._source[0].code))
        ):
            return {}
        folder, files = loaded.workspace.folder, loaded.workspace.loaded
        return {_path_from(folder, path): files[path] for path in sorted(files)}

    def module_is_unchanged(self, path: str, fingerprint: str) -> bool:
        return not callable(self._source) and file_digest(self._source[0].path.parent / path) == fingerprint

    def place(self, file: str, line: int) -> str:
        """A line of some file, as a message names it."""
        is_the_script = not callable(self._source) and file == str(self._source[0].path)
        return f"{self._source[0].shown if is_the_script else file}, line {line}"  # type: ignore[index]

    def located(self, error: BaseException) -> str:
        """An exception that the function raised, at the innermost line of its own file."""
        if not callable(self._source):
            return _located(error, str(self._source[0].path), self._source[0].shown)
        code = getattr(getattr(self._source, "func", self._source), "__code__", None)
        file = code.co_filename if code else repr(self._source)
        return _located(error, file, file)


def _path_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on Windows, no relative path leads to another drive
        return path.as_posix()


def user_code(value: object, key: str) -> UserCode | None:
    """The user's function, if the value of the setting ``key`` is one or names one."""
    if isinstance(value, UserCode):
        return value
    if callable(value):
        return UserCode.of_function(value)
    text = str(value).strip()
    return UserCode.of_file(text, key) if names_a_file(text) else None


def _load(script: _Script) -> _Loaded:
    """Run a file, unless it has run before, and neither it nor a module that it loaded has changed."""
    key = script.path, script.code
    if key in _LOADED and _LOADED[key].workspace.is_current:
        return _LOADED[key]
    workspace = Workspace(script.path)
    rivals = _sharing_with(workspace)
    before = {name: _state_of(workspace.shared[name]) for name in rivals}
    try:
        module = workspace.run(script.code)
    except SyntaxError as error:
        file = script.shown if error.filename == str(script.path) else error.filename
        hint = ". Save the file as UTF-8" if "\ufffd" in (error.text or "") else ""
        raise InputError(f"{file}, line {error.lineno}: {error.msg}{hint}") from None
    except (Exception, SystemExit) as error:
        raise InputError(_located(error, str(script.path), script.shown)) from None
    # If this file has set something in a module that another one shares, that one must set it again.
    for name, others in rivals.items():
        if _state_of(workspace.shared[name]) != before[name]:
            for other in others:
                other.is_overwritten = True
    if len(_LOADED) >= _MOST_KEPT:
        del _LOADED[next(iter(_LOADED))]
    _LOADED[key] = _Loaded(workspace, module)
    return _LOADED[key]


def _sharing_with(workspace: Workspace) -> dict[str, list[Workspace]]:
    """Return the workspaces of other files, for each module that they share with this one."""
    others = [each.workspace for each in _LOADED.values() if each.workspace.file != workspace.file]
    sharing = {
        name: [x for x in others if x.shared.get(name) is module] for name, module in workspace.shared.items()
    }
    return {name: found for name, found in sharing.items() if found}


def _state_of(module: ModuleType) -> str:
    public = {name: x for name, x in vars(module).items() if not name.startswith("__")}
    return dependencies_of(public).fingerprint()


def _require_function(script: _Script, module: ModuleType, name: str) -> None:
    if callable(getattr(module, name, None)):
        return
    functions = {key: value for key, value in vars(module).items() if inspect.isfunction(value)}
    known = [key for key, value in functions.items() if value.__module__ == module.__name__]
    lack = f"has no function {quoted(name)}" if name else "needs a function's name, as in FILE.py:NAME"
    raise InputError(f"{script.shown} {lack}. {suggest(name, known) if known else 'It holds no function'}")


def _texts_beside(loaded: _Loaded) -> list[str]:
    """The texts of the modules beside the file that its names come from, for a case's key.

    A module that is loaded in any other way is known only after a run, and is recorded in the row instead.
    """
    workspace, module = loaded
    with workspace.entered():
        used = {getattr(inspect.getmodule(value), "__file__", None) for value in list(vars(module).values())}
    files = sorted(file for file in used - {module.__file__} if file and file.endswith(".py"))
    return [read_text(file, _MAX_BYTES) for file in files if Path(file).resolve().parent == workspace.folder]


def _located(error: BaseException, file: str, shown: str) -> str:
    lines = [
        line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == file
    ]
    place = f"{shown}, line {lines[-1]}" if lines else shown
    return f"{place}: {type(error).__name__}: {error}"
