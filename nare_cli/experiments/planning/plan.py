"""From a config to its cases. Everything is checked here, before any work starts."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import product
from typing import NamedTuple, cast

from ...base.errors import InputError, NotApplicableError
from ...base.messages import spelled
from ...base.options import BUNDLES, bare, bundle_of
from ...base.parameters import Variables
from ...contract.equation import Compressible
from ...general.catalogue.recipes import Recipe, find_maker, not_taken
from ...general.equation.problem import MatrixProblem
from ...solving.kernels import CUBIC_DENSE_UP_TO
from ...solving.requirements import require_applicable, require_memory
from ...solving.settings import AnyProblem, complete, equation_of
from ...user_code.function import UserCode
from ..case import Case
from ..problems import make_problem, recipe_of
from ..row import KEYS
from .axes import Files, Point, located, read_axis
from .config import CASE_LABEL, Config
from .ranges import MAX_CASES
from .yaml_tree import Node

# These fix n and omega1, which the other settings may use, so they vary slowest.
_OUTER = ("problem", "matrices", "singular", "unchecked", "quadrature", "n")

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
    _refuse_what_no_problem_takes(planners)
    files.expect(recipe for planner in planners for recipe in planner.recipes)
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
    _mark_twins(cases)
    if _has_own_method(cases):
        for case in cases:
            case.settings = case.settings.preferring_dense(equation_of(case.problem))
    return cases


def _refuse_what_no_problem_takes(planners: list["_Planner"]) -> None:
    """Refuse a size or a parameter that none of the config's problems has, since that is a slip."""
    taken = {place for planner in planners for place in planner.taken}
    for planner in planners:
        for place, refusal in planner.passed_over.items():
            if place not in taken:
                raise refusal


def _has_own_method(cases: list[Case]) -> bool:
    """Whether the user's own method is among the cases. Then ``kernel: auto`` must not favour nare's."""
    return any(case.settings.method.is_own and not case.skip for case in cases)


def _mark_twins(cases: list[Case]) -> None:
    """Mark the Python functions that no row could tell apart, such as two closures of one text."""
    alike: dict[tuple[str, str], list[UserCode]] = defaultdict(list)
    for code in own_functions(cases):
        alike[code.name, code.fingerprint].append(code)
    for codes in alike.values():
        for code in codes:
            code.has_a_twin = any(other.function() != code.function() for other in codes)


def own_functions(cases: list[Case]) -> list[UserCode]:
    return list(dict.fromkeys(code for case in cases for code in case.settings.user_code.values()))


def notes_on(cases: list[Case]) -> list[str]:
    """What the user should know before the work begins."""
    notes = [note for case in cases for note in case.notes]
    if not _has_own_method(cases):
        return notes
    on_auto = [
        case
        for case in cases
        if not (case.skip or case.settings.chosen["kernel"] or case.settings.method.is_own)
    ]
    kernels = {
        case.settings.kernel for case in on_auto if isinstance(equation_of(case.problem), Compressible)
    }
    if kernels - {None}:
        note = "the sweep has a method of your own, so 'kernel: auto' means dense for every method"
        if kernels - {None, "dense"}:
            note += ", except where that would not fit in memory, and for a cubic one above "
            note += f"n = {CUBIC_DENSE_UP_TO}"
        notes.append(f"{note}.")
    return notes


class _Planner:
    """Makes the cases for one entry of ``cases`` with one of ``variants``."""

    def __init__(self, config: Config, node: Node, files: Files) -> None:
        self.config, self.node, self.files = config, node, files
        self.settings: dict[str, Node] = {key: item for key, item in node.value.items() if key not in BUNDLES}
        self.blocks: list[_Block] = []
        self.refusal: InputError | None = None  # why the first case that is skipped does not apply
        # The sizes and parameters that its problems have, and those that they lack, by their nodes.
        self.taken: set[int] = set()
        self.passed_over: dict[int, InputError] = {}
        self.recipes: list[Recipe] = []
        self.problems = list(self._problems())

    def _problems(self) -> Iterator[_Points]:
        """The points of the outer axes. A named problem is checked here, before any is built."""
        keys = [*(key for key in _OUTER if key in self.settings), *self._keys_of("parameters")]
        outer = {key: self._axis(key, {}) for key in keys}
        if _size(outer) > MAX_CASES:
            raise self._too_many()
        for problem in outer.get("problem", [None]):
            with self._blaming({"problem": problem} if problem else {}):
                axes = self._those_of(problem, outer)
            for points in _combinations(axes):
                if problem and problem.value is not None:
                    with self._blaming(points):
                        self.recipes.append(recipe_of(_given(points)))
                yield points

    def _those_of(self, problem: Point | None, outer: _Axes) -> _Axes:
        """The axes that one problem has."""
        axes = {**outer, "problem": [problem]} if problem else dict(outer)
        maker = find_maker(problem.value) if problem and problem.value is not None else None
        for key in [key for key in outer if key == "n" or bundle_of(key)]:
            node = self.settings[key]
            if maker and not maker.takes(bare(key)) and node.value is not None:
                self.passed_over[id(node)] = located(not_taken(maker, bare(key)), node, bundle_of(key) or key)
                del axes[key]
            else:
                self.taken.add(id(node))
        return axes

    def _keys_of(self, bundle: str) -> list[str]:
        return [key for key in self.settings if bundle_of(key) == bundle]

    def _too_many(self) -> InputError:
        return self.node.error(f"the axes multiply to more than the limit of {MAX_CASES} cases")

    def _problem(self, given: Mapping[str, object]) -> AnyProblem:
        return make_problem(given, self.files.matrices, self.files.built)

    def read_axes(self, room: int) -> int:
        """Read the axes, and return the number of cases.

        That is checked against ``room`` before any is made.
        """
        inner_keys = [key for key in self.settings if key not in (*_OUTER, *self._keys_of("parameters"))]
        same_at_every_size: dict[str, list[Point]] = {}
        for key in inner_keys:
            with suppress(InputError):  # it needs n or omega1, or is wrong and will be reported below
                same_at_every_size[key] = self._axis(key, {})

        if len(self.problems) * _size(same_at_every_size) > room:
            raise self._too_many()
        count = 0
        for points in self.problems:
            with self._blaming(points):
                variables = equation_of(self._problem(_given(points))).variables
            inner = {key: same_at_every_size.get(key) or self._axis(key, variables) for key in inner_keys}
            count += _size(inner)
            if count > room:
                raise self._too_many()
            self.blocks.append(_Block(points, inner))
        return count

    def cases(self, check_memory: bool) -> list[Case]:
        return [
            self._case({**block.outer, **points}, check_memory)
            for block in self.blocks
            for points in _combinations(block.inner)
        ]

    def _case(self, points: _Points, check_memory: bool) -> Case:
        """Return the case for one point on each axis."""
        given = _given(points)
        with self._blaming(points):
            equation = equation_of(self._problem(given))
            label, case_label = _labels(given)
            formulas = {key: point.formula for key, point in points.items()}
            settings = complete(equation, given)
            case = Case(equation.problem, settings, label, case_label, self.config.history, formulas)
            try:
                require_applicable(equation, case.settings)
                if check_memory:
                    require_memory(equation, case.settings)
            except NotApplicableError as error:
                case.skip = f"{error.key}: {spelled(error.reason, KEYS)}"
                self.refusal = self.refusal or self._located(error, points)
        if given.get("problem") is not None:
            case.held = self.files.cache.put(cast(MatrixProblem, equation.problem))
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
        members = self._keys_of(key)
        return located(error, self.settings[members[0]] if members else self.node, key)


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
    """The values, with the options gathered under one key and the parameters under another."""
    values = {key: point.value for key, point in points.items()}
    for bundle in BUNDLES:
        members = {bare(key): x for key, x in values.items() if bundle_of(key) == bundle and x is not None}
        values[bundle] = members
    return values
