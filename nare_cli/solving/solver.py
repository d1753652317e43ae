"""``solve``: from a problem and settings to a Solution."""

import math
from collections.abc import Callable
from functools import partial

from ..base.arrays import Array
from ..base.errors import InputError
from ..contract import Equation, Iterate
from ..methods.doubling import cayley_parameter
from .driver import Status, StoppingRule, drive
from .settings import Problem, Settings, complete, equation_of, require_applicable, require_memory
from .solution import ConvergenceError, Record, Solution, error_of


def solve(
    problem: Problem,
    method: str | None = None,
    shift: str | None = None,
    *,
    eta: float | str | None = None,
    xi: float | str | None = None,
    force_shift: bool = False,
    gamma: float | str | None = None,
    tolerance: float | str | None = None,
    tol: float | str | None = None,
    max_iter: int | None = None,
    stop: str | None = None,
    residual_formula: str = "relative",
    history: bool = False,
    on_step: Callable[[int], None] | None = None,
    raise_on_failure: bool = True,
) -> Solution:
    """The minimal nonnegative solution of XCX − XD − AX + B = 0.

    The settings mean what the flags of ``nare solve`` do, and have the same defaults; ``tol`` is short for
    ``tolerance``. ``history`` records the step, residual and error of every iterate. ``on_step`` is
    called with each iterate's number.

    Raises InputError for bad settings, and ConvergenceError if the method does not converge. With
    ``raise_on_failure=False`` the last iterate is returned instead, and ``status`` tells.
    """
    if tol is not None and tolerance is not None:
        raise InputError("is given twice, also as tol", "tolerance")
    given = locals() | {"tolerance": tol if tolerance is None else tolerance}
    equation = equation_of(problem)
    solution = solve_with(equation, complete(equation, given), history, on_step)
    if raise_on_failure and not solution.converged:
        raise ConvergenceError(solution)
    return solution


def solve_with(
    equation: Equation,
    settings: Settings,
    history: bool = False,
    on_step: Callable[[int], None] | None = None,
) -> Solution:
    """``solve`` for settings that are already complete. It returns whatever the status."""
    require_memory(equation, settings)
    require_applicable(equation, settings)
    method, family, task = settings.method, settings.method.family, settings.task(equation)
    scorer = equation.scorer(settings.residual_formula, family.direct, family.linear_cost)
    records: list[Record] = []

    def observe(k: int, iterate: Iterate) -> None:
        if history:
            records.append(Record(k, iterate.step, scorer.residual(iterate), error_of(scorer, iterate)))
        if on_step:
            on_step(k)

    tolerance = settings.tolerance or equation.tolerance
    rule = StoppingRule(tolerance, settings.stop, settings.max_iter, family.patience)
    if family.direct:  # one iterate and no step: only the residual can be tested, and only on request
        rule = rule._replace(stop="residual", max_iter=1)
    test = scorer.residual if settings.tolerance else None
    outcome = drive(partial(method.iterates, task), rule, test, observe)
    iterate = outcome.iterate or Iterate(equation.zero())  # even the start may break down
    solution = Solution(
        problem=equation.problem,
        method=method.name,
        shift=settings.shift,
        eta=task.eta,
        xi=task.xi,
        gamma=cayley_parameter(task) if "gamma" in family.accepts else None,
        tolerance=tolerance,
        **{name: getattr(outcome, name) for name in ("status", "message", "iterations", "seconds")},
        history=records,
        _iterate=iterate,
        _scorer=scorer,
        _dual=partial(equation.dual, iterate.matrix, partial(_x_of, method=method.name)),
        _remedy=equation.remedy(settings.shift, tolerance, family.regular == "quadratic"),
    )
    if solution.converged and not family.direct:
        # A small step only shows that the iteration has settled. Outside the theory's assumptions even a
        # small residual may belong to another solution.
        far = max(1e-4, 10 * math.sqrt(tolerance))
        settled = "the iteration settled on a matrix that is no solution: its residual is "
        near = solution.residual <= far
        if reason := scorer.not_minimal(iterate, task, far) if near else f"{settled}{solution.residual:.1e}":
            solution.status, solution.message = Status.FAILED, reason
    return solution


def _x_of(problem: Problem, method: str) -> Array:
    return solve(problem, method).X
