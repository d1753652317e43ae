"""The values of one key of a config: a single one, a list, or a range."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ...base.columns import PARAMETERS
from ...base.errors import CommaError, InputError
from ...base.messages import spelled
from ...base.parameters import Parameter, Variables
from ...general.catalogue.recipes import Recipe
from ...general.equation.problem import MatrixProblem
from ...transport.quadrature import is_named, quadrature_from_file
from ...user_code.function import UserCode, names_a_file
from ..disk import ProblemSpace
from ..identity import problem_formula
from ..problem_cache import CachedProblem, ProblemCache
from ..problems import open_matrices
from ..row import KEYS
from . import ranges
from .yaml_tree import Node

# Without a space after the comma, these may each be one number with a decimal comma or a thousands separator.
# [32,64] is two sizes and [0,1e-8] two values, but [1,024] may be one size, and [0,5] a half.
_DOUBTFUL = {
    "integer": re.compile(r"\d+,0\d*"),
    "real": re.compile(r"\D?(\d+,\d+|[1-9]\d*,.*)"),
    "option": re.compile(r"\d+,0\d*|\D?0,\d+"),
}
_MAY_BE_CODE = [name for name, setting in PARAMETERS.items() if setting.takes_code]
# In a config from Python, these may hold a function, a problem or a quadrature.
_MAY_BE_OBJECTS = (*_MAY_BE_CODE, "matrices", "quadrature")


class Files:
    """A sweep's input files and named problems. Each is read, or built, only once."""

    def __init__(self) -> None:
        self.quadrature, self.matrices = cache(quadrature_from_file), cache(open_matrices)
        self.code = cache(UserCode.of_file)
        self._functions: dict[int, UserCode] = {}
        self.cache = ProblemCache()
        self._built: dict[str, CachedProblem] = {}
        self._space = ProblemSpace([])

    def function(self, function: Callable[..., object]) -> UserCode:
        """Return the one ``UserCode`` of a function, so that all its cases share that."""
        if id(function) not in self._functions:
            self._functions[id(function)] = UserCode.of_function(function)
        return self._functions[id(function)]

    def expect(self, recipes: Iterable[Recipe]) -> None:
        """Refuse the problems that are to be built, if they will not fit in the cache."""
        self._space = ProblemSpace({recipe.key: recipe for recipe in recipes}.values())

    def built(self, recipe: Recipe) -> MatrixProblem:
        if (key := recipe.key) not in self._built:
            self.cache.release()
            self._built[key] = self.cache.put(recipe.build())
            self._space.note(recipe, self._built[key].size)
        return self._built[key].get()


class Point(NamedTuple):
    """One value of an axis, and where it is written."""

    value: object
    origin: Node
    formula: str | None = None  # what stands for it on every problem, if it depends on the problem


def read_axis(key: str, node: Node, variables: Variables, files: Files, folder: Path) -> list[Point]:
    """Return the values that a config gives for one key. ``folder`` is what a path is relative to."""
    if node.value == []:
        raise node.error("is an empty list, which would leave nothing to run", key)
    points: list[Point] = []
    for item in node.value if isinstance(node.value, list) else [node]:
        try:
            values = _values(key, item, variables, files, folder)
        except InputError as error:
            raise located(error, item, key) from None
        points += [Point(value, item, _formula(item, k)) for k, value in enumerate(values)]
        if len(points) > ranges.MAX_CASES:
            raise item.error(f"has more values than the limit of {ranges.MAX_CASES} cases", key)
    return points


def _formula(item: Node, place: int) -> str | None:
    """The arithmetic over the problem that gives a value. In a range, the value's place belongs to it."""
    if isinstance(item.value, dict):
        parts = {name: str(part.value) for name, part in item.value.items()}
    else:
        parts = (ranges.from_text(item.value) if isinstance(item.value, str) else None) or {}
    if any(map(problem_formula, parts.values())):
        return f"{sorted(parts.items())}[{place}]"
    return problem_formula(item.value)


def located(error: InputError, node: Node, key: str) -> InputError:
    """The error, with the file, line and key that it comes from."""
    hint = ". Several values go in brackets, as [32, 64]" if isinstance(error, CommaError) else ""
    return node.error(spelled(error.reason, KEYS) + hint, key, type(error))


def _values(key: str, item: Node, variables: Variables, files: Files, folder: Path) -> list[object]:
    """Return the values that one item of a config's key stands for."""
    parameter, value = PARAMETERS.get(key), item.value  # an option has no parameter: its method reads it
    may_be_a_range = parameter is None or parameter.is_numeric
    if value is None or (value == "" and key == "label"):
        return [None]
    if isinstance(value, list) or (isinstance(value, dict) and not may_be_a_range):
        raise InputError("must be a value or a list of values. Put text with brackets in quotes")
    if value == "":
        raise InputError("has no value")

    if may_be_a_range and (numbers := _range(parameter, item, variables)) is not None:
        return [parameter.parse(x) if parameter else repr(x).removesuffix(".0") for x in numbers]
    if key in _MAY_BE_CODE and callable(value):
        return [files.function(value)]
    if parameter is None or (key in _MAY_BE_OBJECTS and not isinstance(value, str)):
        return [value]
    parsed = _file(key, value, files, folder) or parameter.parse(value, variables)
    return [value if key == "tolerance" else parsed]  # whose formula is recorded as it was typed


def _range(parameter: Parameter | None, item: Node, variables: Variables) -> list[float] | None:
    """Return the values of a range, or None if this is a single value."""
    if _DOUBTFUL[parameter.kind if parameter else "option"].fullmatch(item.joined):
        raise InputError(
            f"{item.joined!r} may have a decimal comma or a thousands separator. For one number use a "
            "decimal point and no grouping; for two, put a space after the comma"
        )
    if isinstance(item.value, dict):
        if not all(isinstance(part.value, str | int | float) for part in item.value.values()):
            raise InputError("each part of a range must be one value")
        return ranges.expand({name: str(part.value) for name, part in item.value.items()}, variables)
    parts = ranges.from_text(item.value) if isinstance(item.value, str) else None
    if parts is None or (parameter is None and not ranges.is_arithmetic(parts)):  # an option may be text
        return None
    return ranges.expand(parts, variables)


def _file(key: str, text: str, files: Files, folder: Path) -> object:
    """What a value stands for if it names a file, and otherwise None."""
    if key in _MAY_BE_CODE and names_a_file(text):
        return files.code(text.strip(), key, folder)
    if key == "quadrature" and not is_named(text):
        return files.quadrature(str(folder / text))
    return str(folder / text) if key == "matrices" else None
