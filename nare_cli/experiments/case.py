"""One case: a problem with its settings, and the row that it becomes."""

from collections.abc import Mapping
from copy import copy

from ..base.columns import COLUMNS, MEASURED, THEORY, Row, as_row, having_role
from ..base.errors import InputError, NotApplicableError
from ..base.options import options_text
from ..solving.attempt import solve_with
from ..solving.driver import Status
from ..solving.requirements import memory_need
from ..solving.settings import AnyProblem, Settings, equation_of
from ..solving.solution import Solution, details_of, settings_of, warning_of
from .history import History, history_of
from .identity import problem_id, variant_id
from .modules import change_in_code, modules_text
from .problem_cache import CachedProblem
from .row import case_key, one_line, sealed

# The columns that are taken from a Solution's attributes of the same names.
_FROM_THE_SOLUTION = ["eta", "xi", "gamma", "kernel", *(x for x in having_role(*MEASURED) if x not in THEORY)]


RowAndHistory = tuple[Row, History | None]


class Case:
    """A problem with its settings. It carries its data, so a worker needs none of the user's files."""

    def __init__(
        self,
        problem: AnyProblem,
        settings: Settings,
        label: str | None = None,
        case_label: str | None = None,  # the start of the label, if that joins a case's and a variant's
        history: bool = False,
        formulas: Mapping[str, str | None] | None = None,  # as ``variant_id`` takes them
    ) -> None:
        self.settings, self.label, self.case_label, self.history = settings, label, case_label, history
        self.skip = ""  # why it is not run
        self.held: AnyProblem | CachedProblem = problem
        # These must be at hand while the problem is in the cache.
        self.notes, self._shape = problem.notes, problem.shape
        equation = equation_of(problem)
        self._description = equation.describe()
        self.exact_id = equation.exact_id() if settings.awaits_a_proof else ""
        self.ids = Row(
            problem_id=problem_id(self._description), variant_id=variant_id(settings, formulas or {})
        )

    @property
    def problem(self) -> AnyProblem:
        return self.held.get() if isinstance(self.held, CachedProblem) else self.held

    @property
    def memory_need(self) -> float:
        return 0 if self.skip else memory_need(self._shape, self.settings)

    def change_since(self, row: Row) -> str:
        """Return why a stored row of this key is not the experiment that a run now would be, if so."""
        # The kernel that "auto" stands for depends on the rest of the sweep, and is no part of the key.
        kernels = None, self.settings.kernel, "dense" if self.settings.prefers_dense else None
        if row["kernel"] not in kernels:
            return "'kernel: auto' now stands for another kernel"
        return "" if self.skip else change_in_code(row["modules"], self.settings.user_code)

    def describe(self) -> Row:
        """Return the settings as they were asked for, as a row.

        Its ``case`` identifies them, by a file's content and without the label.
        """
        identity, fingerprint, names = self._description
        requested = self.settings.chosen | identity
        of_code = "".join(code.fingerprint for code in self.settings.user_code.values())
        # The default may end in ball arithmetic, as the method of the same name does not.
        key = case_key(requested, fingerprint + of_code + ("vouched" if self.settings.is_vouched else ""))
        wording = Row(
            label=self.label, case_label=self.case_label, tolerance_formula=self.settings.tolerance_formula
        )
        return requested | names | wording | self.ids | Row(kernel=self.settings.kernel, case=key)

    def foreseen(self) -> Row:
        """Return what is known of the case's row before it runs, with every column."""
        is_unshifted = self.settings.chosen["shift"] == "none"
        return (
            as_row(dict.fromkeys(COLUMNS))
            | self.describe()
            | (Row(eta=0.0, xi=0.0) if is_unshifted else Row())
        )

    def row(self, solution: Solution) -> Row:
        used = settings_of(solution)
        of_theory = THEORY if used.chosen["theory"] else ["flops"] if used.method.is_own else []
        measured = as_row({name: getattr(solution, name) for name in (*_FROM_THE_SOLUTION, *of_theory)})
        measured["counters"] = options_text(solution.counters)
        verdict = Row(warning=one_line(warning_of(solution)), modules=modules_text(used.user_code))
        verdict["warning_kinds"] = " ".join(solution.warning_kinds) or None
        return self._row(solution.status, details_of(solution).message, used.chosen | measured | verdict)

    def failure(self, reason: str) -> RowAndHistory:
        return self._row(Status.FAILED, reason, Row()), None

    def run(self) -> RowAndHistory:
        """Solve. Whatever goes wrong becomes the row's reason."""
        if self.skip:
            return self._row(Status.SKIPPED, self.skip, Row(kernel=None)), None
        try:  # on a copy, so that the arrays that the problem caches are freed with the result
            solution = solve_with(equation_of(copy(self.problem)), self.settings, self.history)
            row = self.row(solution)
            return row, history_of(solution.history, row) if self.history else None
        except NotApplicableError as error:  # which only the first iterate could show
            return self._row(Status.SKIPPED, error.reason, Row(kernel=None)), None
        except InputError as error:
            return self.failure(error.reason)
        except Exception as error:
            return self.failure(f"{type(error).__name__}: {error}")

    def _row(self, status: Status, message: str, found: Row) -> Row:
        return sealed(self.describe() | found | Row(status=status.value, message=one_line(message)))
