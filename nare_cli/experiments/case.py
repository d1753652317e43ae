"""One case: a problem with its settings, and the row that it becomes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..driver import Status
from ..equations.transport import TransportProblem
from ..errors import InputError
from ..files.digest import digest
from ..settings import NAMES, Settings, default_tolerance
from ..solution import Solution
from ..solver import solve_with
from .rows import COLUMNS, Row, sealed

if TYPE_CHECKING:
    from ..equations.general import MatrixProblem


def make_problem(given: Mapping[str, Any]) -> TransportProblem | MatrixProblem:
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
    from ..equations.general import MatrixProblem

    return matrices if isinstance(matrices, MatrixProblem) else MatrixProblem.from_file(matrices)


class Case:
    """It carries its data, so a worker needs no access to the user's files."""

    def __init__(
        self,
        problem: TransportProblem | MatrixProblem,
        settings: Settings,
        label: str | None = None,
        skip: str = "",
    ) -> None:
        self.problem, self.settings, self.label, self.skip = problem, settings, label, skip

    def describe(self) -> Row:
        """The settings as requested. ``case`` identifies them: by a file's content, and without the label."""
        problem = self.problem
        row = {name: getattr(self.settings, name) for name in NAMES}
        row["tolerance"] = self.settings.tolerance or default_tolerance(problem)
        if isinstance(problem, TransportProblem):
            row |= {"n": problem.n, "alpha": problem.alpha, "c": problem.c}
            data, extra = problem.rule.digest or problem.rule.name, {"quadrature": problem.rule.name}
        else:
            row |= {"n": problem.shape[1], "m": problem.shape[0]}
            data, extra = problem.digest, {"matrices": problem.name}
            row |= {"regime": problem.regime}
        # Unset values stay out, so that a setting added later leaves the existing keys as they are.
        identity = sorted((name, value) for name, value in row.items() if value is not None)
        key = digest(repr(identity).encode(), data.encode())
        return row | extra | {"drift": getattr(problem, "drift", None), "label": self.label, "case": key}

    def row(self, solution: Solution) -> Row:
        measured = (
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
        return self._row(
            solution.status, solution.message, {name: getattr(solution, name) for name in measured}
        )

    def failure(self, reason: str) -> Row:
        return self._row(Status.FAILED, reason, {})

    def run(self) -> Row:
        """Solve. Whatever goes wrong becomes the row's reason."""
        if self.skip:
            return self._row(Status.SKIPPED, self.skip, {})
        problem = self.problem
        if isinstance(problem, TransportProblem):  # a copy, so that its arrays are freed with the result
            problem = TransportProblem(None, problem.alpha, problem.c, problem.rule)
        try:
            return self.row(solve_with(problem, self.settings))
        except InputError as error:
            return self.failure(error.reason)
        except Exception as error:
            return self.failure(f"{type(error).__name__}: {error}")

    def _row(self, status: Status, message: str, measured: Row) -> Row:
        outcome = {"status": status.value, "message": " ".join(message.split()) or None}
        return sealed(dict.fromkeys(COLUMNS) | self.describe() | measured | outcome)
