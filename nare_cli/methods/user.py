"""A user's own method: a generator of pairs (u, v) or of arrays, which needs nothing from nare."""

import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.clock import untimed
from ..base.errors import InputError, MethodError, quoted, suggest
from ..contract.iterate import Iterate
from ..contract.task import Problem, Task, Yielded
from ..files.digest import digest
from ..files.text import UNDECODED, read_text
from .method import Family, Method, Storage, options_of

_MAX_BYTES = 10_000_000
# A method with a parameter of this name takes shifts, and is given the shifted coefficients there.
_SHIFTED = "shifted"
_FAMILY = Family(
    "", "", "", Storage(vectors=20), frozenset(), frozenset(), 10_000, patience=50, linear_cost=True, own=True
)


def names_a_file(text: str) -> bool:
    return ":" in text or text.lower().endswith(".py")


def from_function(function: Callable[..., object]) -> Method:
    inner = getattr(function, "func", function)  # of a partial
    code = ""
    with suppress(OSError, TypeError):
        code = inspect.getsource(inner)
    return _method(getattr(inner, "__name__", type(inner).__name__), _Adapter(function), function, [code])


def from_file(text: str, folder: Path = Path()) -> Method:
    """Run the file of FILE.py:NAME. Its text travels with the method, so a worker needs no copy."""
    file, colon, name = text.rpartition(":")
    if not colon or text.lower().endswith(".py"):
        file, name = text, ""
    path = folder / file.strip()
    try:
        script = _Script(str(path), str(path.resolve().parent), read_text(path, _MAX_BYTES), name.strip())
        module = _run(script.path, script.folder, script.code)
    except InputError as error:
        raise InputError(error.reason, "method") from None
    if not callable(function := getattr(module, script.name, None)):
        known = [key for key, value in vars(module).items() if inspect.isgeneratorfunction(value)]
        lack = f"has no function {quoted(name)}" if name else "needs a function's name, as in FILE.py:NAME"
        raise InputError(
            f"{path} {lack}. {suggest(name, known) if known else 'It holds no generator'}", "method"
        )
    # Modules beside the file are part of the method, so a change in them counts too.
    used = {getattr(inspect.getmodule(value), "__file__", None) for value in vars(module).values()}
    beside = sorted(f for f in used - {script.path} if f and Path(f).resolve().parent == Path(script.folder))
    return _method(
        text,
        _Adapter(script),
        function,
        [script.code, *(read_text(f, _MAX_BYTES) for f in beside if f.endswith(".py"))],
    )


def _method(name: str, adapter: "_Adapter", function: Callable[..., object], code: list[str]) -> Method:
    try:
        options = options_of(function)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not a Python function", "method") from None
    adapter.shifted = _SHIFTED in options
    options.pop(_SHIFTED, None)
    family = _FAMILY._replace(accepts=frozenset({"shift"} if adapter.shifted else ()))
    return Method(name, adapter, family, options, fingerprint=digest(*(text.encode() for text in code)))


class _Script(NamedTuple):
    path: str
    folder: str
    code: str
    name: str


@lru_cache(maxsize=64)
def _run(path: str, folder: str, code: str) -> ModuleType:
    """As ``python FILE.py`` would, except that its name is not ``__main__``."""
    module = ModuleType(f"_nare_method_{digest(path.encode(errors='replace'), code.encode())}")
    module.__file__, sys.modules[module.__name__] = path, module
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        exec(compile(code, path, "exec", dont_inherit=True), vars(module))
    except SyntaxError as error:
        hint = ". Save the file as UTF-8" if UNDECODED in (error.text or "") else ""
        raise InputError(f"{error.filename}, line {error.lineno}: {error.msg}{hint}") from None
    except (Exception, SystemExit) as error:
        raise InputError(_located(error, path)) from None
    return module


def _located(error: BaseException, path: str) -> str:
    """The exception, at the innermost line of the user's file."""
    lines = [
        line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == path
    ]
    return f"{path}{f', line {lines[-1]}' if lines else ''}: {type(error).__name__}: {error}"


class _Adapter:
    """Turns what the user's generator yields into iterates."""

    shifted = False

    def __init__(self, source: _Script | Callable[..., object]) -> None:
        self.source = source

    def load(self) -> Callable[..., object]:
        source = self.source
        if isinstance(source, _Script):
            return getattr(_run(source.path, source.folder, source.code), source.name)
        return source

    def __call__(self, task: Task[Problem], /, **options: object) -> Iterator[Iterate]:
        function = self.load()
        code = getattr(getattr(function, "func", function), "__code__", None)
        path, line = (code.co_filename, code.co_firstlineno) if code else (repr(function), 0)
        options |= {_SHIFTED: task.coefficients()} if self.shifted else {}
        last, count = None, 0
        try:
            values = function(task.problem, **options)
            if not isinstance(values, Iterator):
                raise MethodError("the function returns a value. It must yield X0, X1, and so on")
            for value in values:
                if frame := getattr(values, "gi_frame", None):
                    path, line = frame.f_code.co_filename, frame.f_lineno
                last, count = _adopted(task, value, last), count + 1
                yield last
            raise MethodError(f"the generator ended after {count} iterates, before the stopping rule was met")
        except MethodError as error:
            raise MethodError(f"{path}, line {line}: {error}") from None
        except (Exception, SystemExit) as error:
            raise MethodError(_located(error, path)) from error


@untimed
def _adopted(task: Task[Problem], value: object, last: Iterate | None) -> Iterate:
    return task.adopt(_copied(value), last)


def _copied(value: object) -> Yielded:
    """Copies, since the generator may go on to change its own arrays."""
    is_list_of_arrays = isinstance(value, list) and all(isinstance(part, np.ndarray) for part in value)
    if isinstance(value, tuple) or (isinstance(value, list) and is_list_of_arrays):
        return tuple(map(_as_floats, value))
    return _as_floats(value)


def _as_floats(value: object) -> Array:
    with suppress(TypeError, ValueError):
        return np.asarray(value).astype(float, casting="same_kind")
    raise MethodError(f"it yields {quoted(value)}, which is not an array of real numbers")
