"""One case: a problem with its settings, and the row that it becomes."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from os import PathLike
from typing import NamedTuple, cast

from ..base.columns import (
    FORMAT_VERSION,
    MEASURED,
    PARAMETERS,
    Row,
    as_row,
    having_role,
)
from ..base.errors import InputError
from ..general.problem import MatrixProblem
from ..solving.attempt import Attempt, solve_with
from ..solving.driver import Status
from ..solving.requirements import memory_need
from ..solving.settings import AnyProblem, Given, Settings, as_meant, equation_of
from ..transport.problem import TransportProblem
from .curve import Curve, curve_of
from .modules import are_unchanged, modules_text
from .row import case_key, one_line, sealed

# The columns that are taken from a Solution's attributes of the same names.
_FROM_THE_SOLUTION = ["eta", "xi", "gamma", "kernel", *having_role(*MEASURED)]


def open_matrices(source: object, singular: str) -> MatrixProblem:
    """From a path, or from a problem that a config in Python holds."""
    if isinstance(source, str | PathLike):
        return MatrixProblem.from_file(source, singular=singular)
    if not hasattr(source, "read_as"):
        raise InputError("must be a path or a MatrixProblem", "matrices")
    problem = cast(MatrixProblem, source)
    return problem if singular == "auto" else problem.read_as(singular)


def make_problem(given: Given, opener: Callable[[object, str], MatrixProblem] = open_matrices) -> AnyProblem:
    """The problem that flags or keys describe."""
    for key in ("matrices", "quadrature"):
        if given.get(key) == "":
            raise InputError("the file name is empty", key)
    transport = {key: given[key] for key in ("n", "alpha", "c", "quadrature") if given.get(key) is not None}
    if given.get("matrices") is None:
        return as_meant(TransportProblem(**transport), given).problem  # type: ignore[arg-type]  # it checks them
    if transport:
        reason = "belongs to the transport problem, and cannot be combined with 'matrices'"
        raise InputError(reason, next(iter(transport)))
    problem = opener(given["matrices"], PARAMETERS["singular"].word(given.get("singular") or "auto"))
    return as_meant(problem, {**given, "singular": None}).problem


class Result(NamedTuple):
    row: Row
    history: Curve | None = None


@dataclass
class Case:
    """It carries its data, so a worker needs no access to the user's files."""

    problem: AnyProblem
    settings: Settings
    label: str | None = None
    case_label: str | None = (
        None  # the start of the label, where that is joined from a case's and a variant's
    )
    skip: str = ""  # why it is not run
    history: bool = False

    @property
    def memory_need(self) -> float:
        return 0 if self.skip else memory_need(equation_of(self.problem), self.settings)

    def is_served_by(self, row: Row) -> bool:
        """For a stored row with this case's key: whether it is the same experiment as a run now would be."""
        # The key is the first choice's, also in a row that the second choice gave.
        choices = self.settings, self.settings.second_choice
        is_its_method = any(choice.method.name == row["method"] for choice in choices if choice)
        # The kernel that "auto" stands for depends on the rest of the sweep, and is no part of the key.
        has_another_kernel = (
            row["kernel"] not in (None, self.settings.kernel) and row["format"] == FORMAT_VERSION
        )
        return (
            is_its_method
            and not has_another_kernel
            and are_unchanged(row["modules"], self.settings.user_code)
        )

    def describe(self) -> Row:
        """The settings as requested. ``case`` identifies them: by a file's content, and without the label."""
        equation = equation_of(self.problem)
        identity, fingerprint, names = equation.describe()
        requested = self.settings.chosen | identity
        key = case_key(
            requested, fingerprint + "".join(code.fingerprint for code in self.settings.user_code.values())
        )
        wording = Row(
            label=self.label, case_label=self.case_label, tolerance_formula=self.settings.tolerance_formula
        )
        return requested | names | wording | Row(kernel=self.settings.kernel, case=key)

    def row(self, attempt: Attempt) -> Row:
        solution, used, assessment = attempt
        measured = as_row({name: getattr(solution, name) for name in _FROM_THE_SOLUTION})
        verdict = Row(warning=one_line(assessment.warning), modules=modules_text(used.user_code))
        return self._row(solution.status, assessment.message, used.chosen | measured | verdict)

    def failure(self, reason: str) -> Result:
        return Result(self._row(Status.FAILED, reason, Row()))

    def run(self) -> Result:
        """Solve. Whatever goes wrong becomes the row's reason."""
        if self.skip:
            return Result(self._row(Status.SKIPPED, self.skip, Row(kernel=None)))
        try:  # on a copy, so that the arrays that the problem caches are freed with the result
            attempt = solve_with(equation_of(copy(self.problem)), self.settings, self.history)
            row = self.row(attempt)
            return Result(row, curve_of(attempt.solution.history, row) if self.history else None)
        except InputError as error:
            return self.failure(error.reason)
        except Exception as error:
            return self.failure(f"{type(error).__name__}: {error}")

    def _row(self, status: Status, message: str, found: Row) -> Row:
        return sealed(self.describe() | found | Row(status=status.value, message=one_line(message)))
