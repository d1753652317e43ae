"""From a config to its cases. Everything is checked here, before any work starts."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from itertools import product
from typing import Any

from ...base.errors import CommaError, InputError, NotApplicableError
from ...base.messages import spelled
from ...base.options import OPTION
from ...base.parameters import PARAMETERS
from ...methods import user
from ...solving.settings import complete, equation_of, require_applicable, require_memory
from ...transport.quadrature import is_named, rule_from_file
from ..case import Case, make_problem, read_matrices
from ..storing.encoding import KEYS
from . import ranges
from .config import Config
from .yaml_tree import Node

# These fix n and omega1, which the other settings may use, so they vary slowest.
_OUTER = ("matrices", "singular", "quadrature", "n")


class _Files:
    """Each input file is read once."""

    def __init__(self) -> None:
        self.rule, self.matrices = cache(rule_from_file), cache(read_matrices)
        self.method = cache(user.from_file)


def plan(config: Config, check_memory: bool = True) -> list[Case]:
    """Every case, in order: entries of ``cases`` first, then the axes as they are written.

    A combination that does not apply, such as an inadmissible shift, becomes a skipped case. An entry
    with nothing left to run is a mistake, and is refused.
    """
    files = _Files()
    groups = [_Group(config, group.settings, files) for group in config.groups]
    total = 0
    for group in groups:
        total += group.prepare(ranges.MAX_CASES - total)
    planned = [group.cases(check_memory) for group in groups]
    at_work = {
        entry
        for group, cases in zip(config.groups, planned, strict=True)
        if not all(case.skip for case in cases)
        for entry in group.entries
    }
    for group, (_, entries) in zip(groups, config.groups, strict=True):
        if not at_work.issuperset(entries):
            group.refuse()
    return [case for cases in planned for case in cases]


class _Group:
    def __init__(self, config: Config, node: Node, files: _Files) -> None:
        self.config, self.node, self.files = config, node, files
        self.settings: dict[str, Node] = {key: item for key, item in node.value.items() if key != "options"}
        self.refusal: tuple[dict[str, Any], InputError] | None = None
        self.blocks: list[tuple[dict[str, Any], dict[str, list[Any]]]] = []
        self.origins: dict[tuple[str, int], tuple[Any, Node]] = {}  # each value, and the item it came from

    @contextmanager
    def blame(self, given: Mapping[str, Any]) -> Iterator[None]:
        """Give an error about these settings the file, line and key that it comes from."""
        try:
            yield
        except InputError as error:
            key = error.key or ""
            options = [item for name, item in self.settings.items() if name.startswith(OPTION)]
            default = options[0] if key == "options" and options else self.node
            raise _located(
                error, self.origins.get((key, id(given.get(key))), (None, default))[1], key
            ) from None

    def prepare(self, room: int) -> int:
        """Read the axes, and count the cases before building any."""
        outer = {key: self._axis(key, {}) for key in _OUTER if key in self.settings}
        inner_keys = [key for key in self.settings if key not in _OUTER]
        fixed: dict[str, list[Any]] = {}  # axes that are the same at every n
        for key in inner_keys:
            with suppress(InputError):  # it needs n or omega1, or is wrong and will be reported below
                fixed[key] = self._axis(key, {})
        at_least = math.prod(map(len, (*outer.values(), *fixed.values())))
        count = 0
        for values in product(*outer.values()):
            base = dict(zip(outer, values, strict=True))
            with self.blame(base):
                names = equation_of(make_problem(base, self.files.matrices)).variables
            inner = {key: fixed.get(key) or self._axis(key, names) for key in inner_keys}
            count += math.prod(map(len, inner.values()))
            if max(count, at_least) > room:
                raise self.node.error(f"the axes multiply to more than the limit of {ranges.MAX_CASES} cases")
            self.blocks.append((base, inner))
        return count

    def cases(self, check_memory: bool) -> list[Case]:
        cases = []
        for base, inner in self.blocks:
            for values in product(*inner.values()):
                given = base | dict(zip(inner, values, strict=True))
                options = {
                    key: value for key, value in given.items() if key.startswith(OPTION) and value is not None
                }
                given["options"] = {key.removeprefix(OPTION): value for key, value in options.items()}
                with self.blame(given):
                    equation = equation_of(make_problem(given, self.files.matrices))
                    case = Case(
                        equation.problem,
                        complete(equation, given),
                        given.get("label"),
                        history=self.config.history,
                    )
                    try:
                        require_applicable(equation, case.settings)
                        if check_memory:
                            require_memory(equation, case.settings)
                    except NotApplicableError as error:
                        case.skip = f"{error.key}: {spelled(error.reason, KEYS)}"
                        self.refusal = self.refusal or (given, error.with_traceback(None))
                cases.append(case)
        return cases

    def refuse(self) -> None:
        assert self.refusal
        with self.blame(self.refusal[0]):
            raise self.refusal[1]

    def _axis(self, key: str, names: Mapping[str, float]) -> list[Any]:
        node = self.settings[key]
        if node.value == []:
            raise node.error("is an empty list, which would leave nothing to run", key)
        values: list[Any] = []
        for item in node.value if isinstance(node.value, list) else [node]:
            try:
                found = self._values(key, item, names)
            except InputError as error:
                raise _located(error, item, key) from None
            values += found
            self.origins |= {(key, id(value)): (value, item) for value in found}
            if len(values) > ranges.MAX_CASES:
                raise item.error(f"has more values than the limit of {ranges.MAX_CASES} cases", key)
        return values

    def _values(self, key: str, item: Node, names: Mapping[str, float]) -> list[Any]:
        # An option may be a number, and so a range; its method reads each value.
        parameter, value = PARAMETERS.get(key), item.value
        numeric = parameter is None or parameter.kind in ("integer", "real")
        if value is None or (value == "" and key == "label"):
            return [None]
        if isinstance(value, list) or (isinstance(value, dict) and not numeric):
            raise InputError("must be a value or a list of values. Put text with brackets in quotes")
        if value == "":
            raise InputError("has no value")
        # [32,64] is two sizes, and [0,1e-8] two values; but [0,5] may well be a half, and [1,024] one size.
        whole = parameter is None or parameter.kind == "integer"
        doubtful = r"\d+,0\d*" if whole else r"\D?(\d+,\d+|[1-9]\d*,.*)"
        doubtful += r"|\D?0,\d+" if parameter is None else ""
        if numeric and re.fullmatch(doubtful, item.joined):
            raise InputError(
                f"{item.joined!r} may have a decimal comma or a thousands separator. For one number use a "
                "decimal point and no grouping; for two, put a space after the comma"
            )
        if isinstance(value, dict):
            if not all(isinstance(part.value, str | int | float) for part in value.values()):
                raise InputError("each part of a range must be one value")
            parts: dict[str, str] | None = {name: str(part.value) for name, part in value.items()}
        else:
            parts = ranges.from_text(value) if numeric and isinstance(value, str) else None
        if parts is not None:
            numbers = ranges.expand(parts, names)
            return [parameter.parse(x) if parameter else repr(x).removesuffix(".0") for x in numbers]
        if parameter is None or (key in ("method", "matrices", "quadrature") and not isinstance(value, str)):
            return [value]
        if key == "method" and user.names_a_file(value):
            return [self.files.method(value.strip(), self.config.folder_for(key))]
        if key == "matrices" or (key == "quadrature" and not is_named(value)):
            path = str(self.config.folder_for(key) / value)
            return [path if key == "matrices" else self.files.rule(path)]
        return [parameter.parse(value, names)]


def _located(error: InputError, node: Node, key: str) -> InputError:
    hint = ". Several values go in brackets, as [32, 64]" if isinstance(error, CommaError) else ""
    return node.error(spelled(error.reason, KEYS) + hint, key, type(error))
