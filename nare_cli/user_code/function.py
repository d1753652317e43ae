"""A function of the user's own, from a file or from Python.

A method, a residual and a problem all load so.
"""

from __future__ import annotations

import inspect
import os
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from numbers import Number
from pathlib import Path
from types import CodeType, ModuleType
from typing import NamedTuple

from ..base.errors import InputError, quoted, suggest
from ..base.messages import printable
from ..files.digest import digest
from ..files.text import read_text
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
    """A function of the user's, for one run. ``name`` is what rows call it.

    ``source`` is a digest of its own text, or of its file's. With the name, that says who competes.
    """

    def __init__(self, name: str, function: Function | tuple[_Script, str], source: str) -> None:
        self.name, self._function, self.source = name, function, source
        self.version = _version_of(function) if callable(function) else None
        # What a stored row must have in common with it. The text may have been edited since Python compiled
        # it.
        self.fingerprint = source
        if callable(function):
            self.fingerprint = digest(repr([source, _compiled(function), self.version]).encode())
        self.has_a_twin = False  # whether another function of the run has its name and fingerprint

    def __getstate__(self) -> dict[str, object]:
        """Leave out the file's module, since a worker must run the file itself."""
        return {name: value for name, value in vars(self).items() if name != "_loaded"}

    @classmethod
    def of_function(cls, function: Function) -> UserCode:
        inner = getattr(function, "func", function)  # of a partial
        name, text = getattr(inner, "__name__", type(inner).__name__), ""
        with suppress(OSError, TypeError):
            text = inspect.getsource(inner if inspect.isroutine(inner) else type(inner))
        if not text or name == "<lambda>":  # of which one line may hold several
            text += _compiled(function)
        return cls(name, function, digest(text.encode(errors="backslashreplace")))

    @classmethod
    def of_file(cls, text: str, key: str, folder: Path = Path()) -> UserCode:
        """Run the file of FILE.py:NAME. ``key`` is the setting that names it."""
        file, colon, name = text.rpartition(":")
        if not colon or text.lower().endswith(".py"):
            file, name = text, ""
        path = folder / file.strip()
        try:
            script = _Script(str(path), path.resolve(), read_text(path, _MAX_BYTES))
            code = cls(text, (script, name.strip()), digest(script.code.encode()))
            _require_function(script, code._loaded.module, name.strip())
        except InputError as error:
            raise InputError(error.reason, key) from None
        return code

    @cached_property
    def _loaded(self) -> _Loaded:
        assert not callable(self._function)
        return _load(self._function[0])

    @property
    def folder(self) -> Path | None:
        """The folder of its file. A Python function has none."""
        return None if callable(self._function) else self._function[0].path.parent

    @property
    def shared_modules(self) -> list[str]:
        """The modules of the calling program that its file has used so far."""
        return [] if callable(self._function) else sorted(self._loaded.workspace.shared)

    def files(self) -> dict[str, str]:
        """Return the digest of each other file that its file has opened so far, by its whole path."""
        if callable(self._function):
            return {}
        states = self._loaded.workspace.log.states()
        return {path: states[path] for path in sorted(states) if path != str(self._function[0].path)}

    @contextmanager
    def running(self) -> Iterator[Function]:
        """Give the function, with its file's modules in place.

        Afterwards the working folder is nare's again.
        """
        with ExitStack() as stack:
            if callable(self._function):
                stack.callback(os.chdir, os.getcwd())
            else:
                stack.enter_context(self._loaded.workspace.entered())
            yield self.function()

    def function(self) -> Function:
        """Return the function, to look at it or to call it inside ``running``."""
        return self._function if callable(self._function) else getattr(self._loaded.module, self._function[1])

    def place(self, file: str, line: int) -> str:
        """A line of some file, as a message names it."""
        is_the_script = not callable(self._function) and file == str(self._function[0].path)
        return f"{self._function[0].shown if is_the_script else file}, line {line}"  # type: ignore[index]

    def located(self, error: BaseException) -> str:
        """An exception that the function raised, at the innermost line of its own file."""
        if not callable(self._function):
            return _located(error, str(self._function[0].path), self._function[0].shown)
        code = getattr(getattr(self._function, "func", self._function), "__code__", None)
        file = code.co_filename if code else repr(self._function)
        return _located(error, file, file)


def _version_of(function: Function) -> str | None:
    """Return the version that a function states, which is any text or number."""
    stated = (getattr(each, "version", None) for each in (function, getattr(function, "func", None)))
    return next((str(version) for version in stated if isinstance(version, str | Number)), None)


def _compiled(function: Function) -> str:
    """Return a text for a function's own bytecode, wherever in its file that stands."""

    def parts(code: CodeType) -> object:
        constants = [
            parts(x) if isinstance(x, CodeType) else sorted(map(repr, x)) if isinstance(x, frozenset) else x
            for x in code.co_consts
        ]
        return code.co_code, code.co_names, constants

    inner = inspect.unwrap(getattr(function, "func", function))
    code = getattr(inner if inspect.isroutine(inner) else type(inner).__call__, "__code__", None)
    return repr(parts(code)) if code else ""


def user_code(value: object, key: str) -> UserCode | None:
    """The user's function, if the value of the setting ``key`` is one or names one."""
    if isinstance(value, UserCode):
        return value
    if callable(value):
        return UserCode.of_function(value)
    text = str(value).strip()
    return UserCode.of_file(text, key) if names_a_file(text) else None


def _load(script: _Script) -> _Loaded:
    """Run a file, unless it has run before, and neither it nor anything that it read has changed."""
    key = script.path, script.code
    if key in _LOADED and _LOADED[key].workspace.can_be_used_again:
        return _LOADED[key]
    workspace = Workspace(script.path)
    try:
        module = workspace.run(script.code)
    except SyntaxError as error:
        file = script.shown if error.filename == str(script.path) else error.filename
        raise InputError(f"{file}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        raise InputError(_located(error, str(script.path), script.shown)) from None
    if len(_LOADED) >= _MOST_KEPT:
        del _LOADED[next(iter(_LOADED))]
    _LOADED[key] = _Loaded(workspace, module)
    return _LOADED[key]


def _require_function(script: _Script, module: ModuleType, name: str) -> None:
    if callable(getattr(module, name, None)):
        return
    functions = {key: value for key, value in vars(module).items() if inspect.isfunction(value)}
    known = [key for key, value in functions.items() if value.__module__ == module.__name__]
    lack = f"has no function {quoted(name)}" if name else "needs a function's name, as in FILE.py:NAME"
    raise InputError(f"{script.shown} {lack}. {suggest(name, known) if known else 'It holds no function'}")


def _located(error: BaseException, file: str, shown: str) -> str:
    lines = [
        line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == file
    ]
    place = f"{shown}, line {lines[-1]}" if lines else shown
    return f"{place}: {type(error).__name__}: {printable(str(error))}"


def notes_on_sharing(codes: Iterable[UserCode]) -> list[str]:
    """Return a note on each file that has used modules of the calling program."""
    return [
        f"{code.name} uses {' and '.join(names)} as your program has imported it, so its rows do not resume. "
        "After an edit, call importlib.reload"
        for code in codes
        if (names := code.shared_modules)
    ]
