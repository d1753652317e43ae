"""Sending a case to a worker, so that the worker runs the very function that this program has.

The user's functions, classes and modules travel as copies. A worker that would import one of the program's
modules anew would miss what the program has set in it. So it hands the case back instead.
"""

from __future__ import annotations

import io
import pickle
import sys
from collections.abc import Collection, Sequence
from contextlib import ExitStack, suppress
from types import CodeType, FunctionType, ModuleType
from typing import TYPE_CHECKING, Any

from ...user_code.paths import is_the_users, own_modules

if TYPE_CHECKING:
    from ..case import Case, RowAndHistory

# A copy of a function has only the globals that it names. Code with one of these names may want any other.
_FINDS_NAMES_AS_IT_RUNS = {
    "globals",
    "eval",
    "exec",
    "vars",
    "__globals__",
    "f_globals",
    "modules",
    "__main__",
}


def serialized(case: Case) -> bytes | None:
    """Return a case as bytes, or None if its functions cannot be copied."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, FunctionType) and _needs_all_globals(value.__code__):
                raise pickle.PicklingError
            return super().reducer_override(value)

    modules, content = own_modules() if case.settings.user_code else {}, io.BytesIO()
    with ExitStack() as restore, suppress(Exception):  # a user's object may fail in any way
        for name, module in modules.items():
            if name == module.__name__ and name not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                restore.callback(cloudpickle.unregister_pickle_by_value, module)
        Pickler(content).dump(case)
        return pickle.dumps((list(modules), content.getvalue()))
    return None


def _needs_all_globals(code: CodeType) -> bool:
    if not is_the_users(code.co_filename):
        return False
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return not _FINDS_NAMES_AS_IT_RUNS.isdisjoint(code.co_names) or any(map(_needs_all_globals, inner))


def result_of(serialized: bytes) -> RowAndHistory | None:
    """Run a case in a worker. Returns None if it needs something that only the calling program has."""
    names, content = pickle.loads(serialized)
    guard = _Guard(names)
    sys.meta_path.insert(0, guard)
    try:
        case: Case = pickle.loads(content)
        result = case.run()
    except Exception:  # in loading it, since a run turns its own into a row
        return None
    finally:
        sys.meta_path.remove(guard)
    return None if guard.was_asked else result


class _Guard:
    """A finder that refuses the modules which the calling program has loaded, and remembers that."""

    def __init__(self, names: Collection[str]) -> None:
        self._names, self.was_asked = set(names), False

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> None:
        if name in self._names:
            self.was_asked = True
            raise ImportError(f"only the calling program has {name} as it is meant")
