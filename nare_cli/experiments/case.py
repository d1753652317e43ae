"""One case: a problem with its settings, and the row that it becomes."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any

from ..base.errors import InputError
from ..base.messages import spelled
from ..files.digest import digest
from ..general.problem import MatrixProblem
from ..solving.driver import Status
from ..solving.settings import Problem, Settings, equation_of, memory_need
from ..solving.solution import Solution
from ..solving.solver import solve_with
from ..transport.problem import TransportProblem
from .rows import COLUMNS, KEYS, Row, sealed

_MEASURED = (
    "eta",
    "xi",
    "gamma",
    "iterations",
    "residual",
    "error",
    "seconds",
    "residual_kind",
    "error_kind",
)


def make_problem(given: Mapping[str, Any]) -> Problem:
    """The problem that flags or keys describe. Files may be given as paths, or already read."""
    for key in ("matrices", "quadrature"):
        if given.get(key) == "":
            raise InputError("the file name is empty", key)
    transport = {key: given[key] for key in ("n", "alpha", "c", "quadrature") if given.get(key) is not None}
    if (matrices := given.get("matrices")) is None:
        return TransportProblem(**transport)
    if transport:
        reason = "belongs to the transport problem, and cannot be combined with 'matrices'"
        raise InputError(reason, next(iter(transport)))
    return MatrixProblem.from_file(matrices) if isinstance(matrices, str) else matrices


@dataclass
class Case:
    """It carries its data, so a worker needs no access to the user's files."""

    problem: Problem
    settings: Settings
    label: str | None = None
    skip: str = ""

    @property
    def memory_need(self) -> float:
        return 0 if self.skip else memory_need(equation_of(self.problem), self.settings)

    def describe(self) -> Row:
        """The settings as requested. ``case`` identifies them: by a file's content, and without the label."""
        equation, settings = equation_of(self.problem), self.settings
        identity, data, names = equation.columns()
        used = {"method": settings.method.name, "tolerance": settings.tolerance or equation.tolerance}
        row = settings._asdict() | used | identity
        # Unset values stay out, so that a setting added later leaves the existing keys as they are.
        known = sorted((name, value) for name, value in row.items() if value is not None)
        return row | names | {"label": self.label, "case": digest(repr(known).encode(), data.encode())}

    def row(self, solution: Solution) -> Row:
        measured = {name: getattr(solution, name) for name in _MEASURED}
        return self._row(solution.status, solution.message, measured)

    def failure(self, reason: str) -> Row:
        return self._row(Status.FAILED, reason, {})

    def run(self) -> Row:
        """Solve. Whatever goes wrong becomes the row's reason."""
        if self.skip:
            return self._row(Status.SKIPPED, self.skip, {})
        try:  # on a copy, so that the arrays that the problem caches are freed with the result
            return self.row(solve_with(equation_of(copy(self.problem)), self.settings))
        except InputError as error:
            return self.failure(error.reason)
        except Exception as error:
            return self.failure(f"{type(error).__name__}: {error}")

    def _row(self, status: Status, message: str, measured: Row) -> Row:
        outcome = {"status": status.value, "message": " ".join(spelled(message, KEYS).split()) or None}
        return sealed(dict.fromkeys(COLUMNS) | self.describe() | measured | outcome)
