"""``solve``: from a problem and settings to a Solution."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from .accuracy import Accuracy
from .driver import Status, StoppingRule, drive
from .equations.matrix_forms import Dense, Factored
from .equations.shifts import is_admissible
from .equations.transport import TransportProblem
from .errors import ConvergenceError, InputError
from .methods import DOUBLING, METHODS
from .methods.doubling import cayley_parameter
from .methods.task import Iterate
from .residual import EXACT_UP_TO, Residual
from .settings import Settings, complete, default_tolerance, make_task, require_applicable, require_memory
from .solution import Record, Solution

if TYPE_CHECKING:
    from .equations.general import MatrixProblem


def solve(
    problem: TransportProblem | MatrixProblem,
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
    given = {
        "method": method,
        "shift": shift,
        "eta": eta,
        "xi": xi,
        "force_shift": force_shift,
        "gamma": gamma,
        "tolerance": tol if tolerance is None else tolerance,
        "max_iter": max_iter,
        "stop": stop,
        "residual_formula": residual_formula,
    }
    solution = solve_with(problem, complete(problem, given), history, on_step)
    if raise_on_failure and not solution.converged:
        raise ConvergenceError(solution)
    return solution


def solve_with(
    problem: TransportProblem | MatrixProblem,
    settings: Settings,
    history: bool = False,
    on_step: Callable[[int], None] | None = None,
) -> Solution:
    """``solve`` for settings that are already complete. It returns whatever the status."""
    require_memory(problem, settings)
    require_applicable(problem, settings)
    family, task = settings.family, make_task(problem, settings)
    method = METHODS[settings.method].load()
    sampled = family.linear_cost and problem.shape[0] > EXACT_UP_TO
    residual = Residual(problem, settings.residual_formula, sampled)
    accuracy = Accuracy(problem, family.direct, sampled)
    records: list[Record] = []

    def observe(k: int, iterate: Iterate) -> None:
        if history:
            records.append(
                Record(k, iterate.step, residual.measure(iterate), accuracy.measure(iterate.matrix))
            )
        if on_step:
            on_step(k)

    tolerance = settings.tolerance or default_tolerance(problem)
    rule = StoppingRule(tolerance, settings.stop, settings.max_iter, family.patience)
    if family.direct:  # one iterate and no step: only the residual can be tested, and only on request
        rule = rule._replace(stop="residual", max_iter=1)
    outcome = drive(lambda: method(task), rule, residual if settings.tolerance else None, observe)
    solution = Solution(
        problem=problem,
        method=settings.method,
        shift=settings.shift,
        eta=task.eta,
        xi=task.xi,
        gamma=cayley_parameter(task) if family is DOUBLING else None,
        tolerance=tolerance,
        status=outcome.status,
        message=outcome.message,
        iterations=outcome.iterations,
        seconds=outcome.seconds,
        history=records,
        _iterate=outcome.iterate or _zero(problem),
        _residual=residual,
        _accuracy=accuracy,
    )
    if solution.converged and not family.direct and (reason := _wrong_limit(solution, settings)):
        solution.status, solution.message = Status.FAILED, reason
    return solution


def _zero(problem: TransportProblem | MatrixProblem) -> Iterate:
    """What is left when even the start breaks down."""
    if isinstance(problem, TransportProblem):
        return Iterate(Factored.of(problem, np.zeros(problem.n), np.zeros(problem.n)))
    return Iterate(Dense(np.zeros(problem.shape)))


def _wrong_limit(solution: Solution, settings: Settings) -> str:
    """Why a run that met its stopping rule has not found X, if so.

    A small step only shows that the iteration has settled. Outside the theory's assumptions even a small
    residual may belong to another solution.
    """
    problem = solution.problem
    far = max(1e-4, 10 * math.sqrt(solution.tolerance))
    if not solution.residual <= far:
        return (
            f"the iteration settled on a matrix that is no solution: its residual is {solution.residual:.1e}"
        )
    if isinstance(problem, TransportProblem):
        unproven = settings.gamma is not None or not is_admissible(problem, solution.eta, solution.xi)
        if unproven and settings.residual_formula == "paper":
            far = max(far, 1e-2)  # that residual is met long before the error is small
        if unproven and not (solution.error or 0.0) <= far:
            return f"the iteration did not reach the minimal solution: its error is {solution.error:.1e}"
    elif not problem.may_be_minimal(solution.X, far):
        return "the iteration reached a solution that is not the minimal one"
    return ""
