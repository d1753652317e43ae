"""From a config to its cases. Everything is checked here, before any work starts."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import product
from typing import NamedTuple

from ...base.errors import InputError, NotApplicableError
from ...base.messages import spelled
from ...base.options import OPTION
from ...base.parameters import Variables
from ...contract.equation import Compressible
from ...solving.requirements import require_applicable, require_memory
from ...solving.settings import complete, equation_of
from ..case import Case, make_problem
from ..row import KEYS
from .axes import Files, Point, located, read_axis
from .config import CASE_LABEL, Config
from .ranges import MAX_CASES
from .yaml_tree import Node

# These fix n and omega1, which the other settings may use, so they vary slowest.
_OUTER = ("matrices", "singular", "quadrature", "n")

# One point of each axis, and the axes themselves, by their keys.
_Points = Mapping[str, Point]
_Axes = Mapping[str, list[Point]]


class _Block(NamedTuple):
    """The cases of one size."""

    outer: _Points
    inner: _Axes


def plan(config: Config, check_memory: bool = True) -> list[Case]:
    """Every case, in order: entries of ``cases`` first, then the axes as they are written.

    A combination that does not apply, such as an inadmissible shift, becomes a skipped case. An entry
    with nothing left to run is a mistake, and is refused.
    """
    files = Files()
    planners = [_Planner(config, group.settings, files) for group in config.groups]
    total = 0
    for planner in planners:
        total += planner.read_axes(room=MAX_CASES - total)
    planned = [planner.cases(check_memory) for planner in planners]

    at_work: set[tuple[str, int]] = set()
    for group, cases in zip(config.groups, planned, strict=True):
        if not all(case.skip for case in cases):
            at_work.update(group.entries)
    for group, planner in zip(config.groups, planners, strict=True):
        if planner.refusal and not at_work.issuperset(group.entries):
            raise planner.refusal
    cases = [case for cases in planned for case in cases]
    if _has_own_method(cases):
        for case in cases:
            case.settings = case.settings.preferring_dense(equation_of(case.problem))
    return cases


def _has_own_method(cases: list[Case]) -> bool:
    """Whether the user's own method is among the cases. Then ``kernel: auto`` must not favour nare's."""
    return any(case.settings.method.is_own and not case.skip for case in cases)


def notes_on(cases: list[Case]) -> list[str]:
    """What the user should know before the work begins."""
    notes = [note for case in cases for note in case.problem.notes]
    on_auto = [
        case
        for case in cases
        if not (case.skip or case.settings.chosen["kernel"] or case.settings.method.is_own)
    ]
    kernels = {
        case.settings.kernel for case in on_auto if isinstance(equation_of(case.problem), Compressible)
    }
    if _has_own_method(cases) and kernels - {None}:
        but = ", except where that would not fit in memory" if kernels - {None, "dense"} else ""
        notes.append(
            f"the sweep has a method of your own, so 'kernel: auto' means dense for every method{but}."
        )
    return notes


class _Planner:
    """For one entry of ``cases`` with one of ``variants``."""

    def __init__(self, config: Config, node: Node, files: Files) -> None:
        self.config, self.node, self.files = config, node, files
        self.settings: dict[str, Node] = {key: item for key, item in node.value.items() if key != "options"}
        self.blocks: list[_Block] = []
        self.refusal: InputError | None = None  # why the first case that is skipped does not apply

    def read_axes(self, room: int) -> int:
        """Returns the number of cases, which is checked against ``room`` before any is built."""
        outer = {key: self._axis(key, {}) for key in _OUTER if key in self.settings}
        inner_keys = [key for key in self.settings if key not in _OUTER]
        same_at_every_size: dict[str, list[Point]] = {}
        for key in inner_keys:
            with suppress(InputError):  # it needs n or omega1, or is wrong and will be reported below
                same_at_every_size[key] = self._axis(key, {})

        at_least, count = _size(outer) * _size(same_at_every_size), 0
        for points in _combinations(outer):
            with self._blaming(points):
                variables = equation_of(make_problem(_given(points), self.files.matrices)).variables
            inner = {key: same_at_every_size.get(key) or self._axis(key, variables) for key in inner_keys}
            count += _size(inner)
            if max(count, at_least) > room:
                raise self.node.error(f"the axes multiply to more than the limit of {MAX_CASES} cases")
            self.blocks.append(_Block(points, inner))
        return count

    def cases(self, check_memory: bool) -> list[Case]:
        return [
            self._case({**block.outer, **points}, check_memory)
            for block in self.blocks
            for points in _combinations(block.inner)
        ]

    def _case(self, points: _Points, check_memory: bool) -> Case:
        given = _given(points)
        with self._blaming(points):
            equation = equation_of(make_problem(given, self.files.matrices))
            label, case_label = _labels(given)
            case = Case(
                equation.problem, complete(equation, given), label, case_label, history=self.config.history
            )
            try:
                require_applicable(equation, case.settings)
                if check_memory:
                    require_memory(equation, case.settings)
            except NotApplicableError as error:
                case.skip = f"{error.key}: {spelled(error.reason, KEYS)}"
                self.refusal = self.refusal or self._located(error, points)
        return case

    def _axis(self, key: str, variables: Variables) -> list[Point]:
        kind = "label" if key == CASE_LABEL else key
        return read_axis(kind, self.settings[key], variables, self.files, self.config.folder_for(key))

    @contextmanager
    def _blaming(self, points: _Points) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self._located(error, points) from None

    def _located(self, error: InputError, points: _Points) -> InputError:
        key = error.key or ""
        if key in points:
            return located(error, points[key].origin, key)
        options = [item for name, item in self.settings.items() if name.startswith(OPTION)]
        return located(error, options[0] if key == "options" and options else self.node, key)


def _labels(given: Mapping[str, object]) -> tuple[str | None, str | None]:
    """The row's whole label, and the part of it that is the case's."""
    of_case, of_variant = (
        None if given.get(key) is None else str(given[key]) for key in (CASE_LABEL, "label")
    )
    return ", ".join(filter(None, [of_case, of_variant])) or None, of_case


def _size(axes: _Axes) -> int:
    return math.prod(map(len, axes.values()))


def _combinations(axes: _Axes) -> Iterator[_Points]:
    return (dict(zip(axes, points, strict=True)) for points in product(*axes.values()))


def _given(points: _Points) -> dict[str, object]:
    """The values, with the options gathered under one key."""
    values = {key: point.value for key, point in points.items()}
    options = {key: x for key, x in values.items() if key.startswith(OPTION) and x is not None}
    return values | {"options": {key.removeprefix(OPTION): x for key, x in options.items()}}
