"""One case: a problem with its settings, and the row that it becomes."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..base.errors import InputError
from ..base.messages import spelled
from ..base.parameters import PARAMETERS
from ..files.digest import digest
from ..general.problem import MatrixProblem
from ..solving.driver import Status
from ..solving.settings import NAMES, Problem, Settings, as_meant, complete, equation_of, memory_need
from ..solving.solution import Solution
from ..solving.solver import solve_with
from ..transport.problem import TransportProblem
from .storing.encoding import COLUMNS, FORMAT_VERSION, HISTORY_COLUMNS, KEYS, MEASURED, Row, finite, sealed


def read_matrices(source: Any, singular: str) -> Problem:
    """From a path, or from a problem that a config in Python holds."""
    if hasattr(source, "read_as"):
        return source if singular == "auto" else source.read_as(singular)
    return MatrixProblem.from_file(source, singular=singular)


def make_problem(
    given: Mapping[str, Any], read_file: Callable[[str, str], Problem] = read_matrices
) -> Problem:
    """The problem that flags or keys describe."""
    for key in ("matrices", "quadrature"):
        if given.get(key) == "":
            raise InputError("the file name is empty", key)
    transport = {key: given[key] for key in ("n", "alpha", "c", "quadrature") if given.get(key) is not None}
    singular = given.get("singular")
    if (matrices := given.get("matrices")) is None:
        problem: Problem = TransportProblem(**transport)
    elif transport:
        reason = "belongs to the transport problem, and cannot be combined with 'matrices'"
        raise InputError(reason, next(iter(transport)))
    else:
        problem, singular = read_file(matrices, PARAMETERS["singular"].parse(singular or "auto")), None
    return as_meant(problem, {**given, "singular": singular}).problem


class Result(NamedTuple):
    row: Row
    history: list[Row]


def history_of(solution: Solution, row: Row) -> list[Row]:
    """Each line repeats the settings from ``row``, so that histories can be joined and still told apart."""
    settings = {name: row.get(name) for name in HISTORY_COLUMNS}
    return [finite(settings | record._asdict() | {"seconds": record.seconds}) for record in solution.history]


@dataclass
class Case:
    """It carries its data, so a worker needs no access to the user's files."""

    problem: Problem
    settings: Settings
    label: str | None = None
    skip: str = ""
    history: bool = False

    @property
    def memory_need(self) -> float:
        return 0 if self.skip else memory_need(equation_of(self.problem), self.settings)

    def may_run(self, method: str) -> bool:
        """Whether a row of this case can have come from the method of that name."""
        choices = self.settings, self.settings.second_choice
        return any(choice.method.name == method for choice in choices if choice)

    def describe(self) -> Row:
        """The settings as requested. ``case`` identifies them: by a file's content, and without the label."""
        equation = equation_of(self.problem)
        identity, data, names = equation.columns()
        row = _values(self.settings, equation.tolerance) | identity
        return (
            row
            | names
            | {
                "kernel": self.settings.kernel_used(equation),
                "label": self.label,
                "case": _key(row, data + self.settings.method.fingerprint),
            }
        )

    def keys_of_format_1(self) -> list[str]:
        """What may have identified this case under the defaults of that format, which also rounded 1 − c."""
        equation, given = equation_of(self.problem), self.settings.given
        identity = equation.columns()[0]
        if self.settings.method.fingerprint or "options" in given:
            return []
        if (exact := identity.pop("one_minus_c", None)) and abs(1 - identity["c"] - exact) > exact / 100:
            return []
        defaults, fingerprints = equation.format_1()
        settings = complete(
            equation, defaults | {k: v for k, v in _values(self.settings, 0).items() if k in given}
        )
        if settings.kernel == "dense":  # which was the only one
            settings = settings._replace(kernel=None)
        if "max_iter" not in given:
            settings = settings._replace(max_iter=settings.method.family.max_iter)
        return [_key(_values(settings, equation.tolerance) | identity, data) for data in fingerprints]

    def row(self, solution: Solution) -> Row:
        measured = {name: getattr(solution, name) for name in ("eta", "xi", "gamma", *MEASURED)}
        used = solution._judge.settings  # which may be the second choice
        measured |= {
            "method": used.method.name,
            "shift": used.shift,
            "stop": used.stop,
            "max_iter": used.max_iter,
        }
        if solution.converged:
            return self._row(solution.status, "", measured | {"warning": _line(solution._verdict)})
        return self._row(solution.status, solution._verdict, measured)

    def failure(self, reason: str) -> Result:
        return Result(self._row(Status.FAILED, reason, {}), [])

    def run(self) -> Result:
        """Solve. Whatever goes wrong becomes the row's reason."""
        if self.skip:
            return Result(self._row(Status.SKIPPED, self.skip, {"kernel": None}), [])
        try:  # on a copy, so that the arrays that the problem caches are freed with the result
            solution = solve_with(equation_of(copy(self.problem)), self.settings, self.history)
            row = self.row(solution)
            return Result(row, history_of(solution, row))
        except InputError as error:
            return self.failure(error.reason)
        except Exception as error:
            return self.failure(f"{type(error).__name__}: {error}")

    def _row(self, status: Status, message: str, measured: Row) -> Row:
        outcome = {"status": status.value, "message": _line(message), "format": FORMAT_VERSION}
        return sealed(dict.fromkeys(COLUMNS) | self.describe() | measured | outcome)


def _values(settings: Settings, tolerance: float) -> Row:
    used = {
        "method": settings.method.name,
        "tolerance": settings.tolerance or tolerance,
        "options": settings.recorded_options,
    }
    return {name: getattr(settings, name) for name in NAMES} | used


def _key(row: Row, data: str) -> str:
    """Unset values stay out, so that a setting added later leaves the existing keys as they are."""
    known = sorted((name, value) for name, value in row.items() if value is not None)
    return digest(repr(known).encode(), data.encode())


def _line(message: str) -> str | None:
    return " ".join(spelled(message, KEYS).split()) or None
