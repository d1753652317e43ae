"""``solve``: from a problem and settings to a Solution."""

import warnings
from collections.abc import Callable
from functools import partial

from ..base.arrays import Array
from ..base.errors import AccuracyWarning, InputError
from ..base.parameters import PARAMETERS
from ..contract import Equation, Iterate
from ..methods.doubling import cayley_parameter
from .driver import StoppingRule, drive
from .settings import Problem, Settings, complete, equation_of, require_applicable, require_memory
from .solution import ConvergenceError, Record, Solution
from .verdict import Judge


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
    kernel: str | None = None,
    singular: str | bool | None = None,
    history: bool = False,
    on_step: Callable[[int], None] | None = None,
    raise_on_failure: bool = True,
) -> Solution:
    """The minimal nonnegative solution of XCX − XD − AX + B = 0.

    The settings mean what the flags of ``nare solve`` do, and have the same defaults; ``tol`` is short for
    ``tolerance``. ``history`` records the step, residual and error of every iterate. ``on_step`` is
    called with each iterate's number.

    Raises InputError for bad settings, and ConvergenceError if the method does not converge. With
    ``raise_on_failure=False`` the best iterate is returned instead, and ``status`` tells. A converged result
    that should not be trusted as it stands gives an AccuracyWarning.
    """
    if tol is not None and tolerance is not None:
        raise InputError("is given twice, also as tol", "tolerance")
    given = locals() | {"tolerance": tol if tolerance is None else tolerance}
    equation = equation_of(problem)
    if singular is not None:
        equation = equation.read_as(PARAMETERS["singular"].parse(singular))
    settings = complete(equation, given)
    solution = solve_with(equation, settings, history, on_step)
    # A direct method's error estimate costs more than its solve, and is left until it is asked for.
    if not settings.method.family.direct and solution.warning:
        warnings.warn(str(solution.warning), AccuracyWarning, stacklevel=2)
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
    judge = Judge(equation, settings)
    method, family, task, scorer = settings.method, settings.method.family, judge.task, judge.scorer
    records: list[Record] = []

    def observe(k: int, iterate: Iterate) -> None:
        if history:
            scores = scorer.sketch(iterate) or (scorer.residual(iterate), judge.error(iterate))
            records.append(Record(k, iterate.step, *scores))
        if on_step:
            on_step(k)

    rule = StoppingRule(judge.tolerance, settings.stop, settings.max_iter, family.patience)
    if family.direct:  # one iterate and no step: only the residual can be tested, and only on request
        rule = rule._replace(stop="residual", max_iter=1)
    test = scorer.residual if settings.tolerance else None
    watch = observe if history or on_step else None
    outcome = judge.review(drive(partial(task.run, method.iterates), rule, test, watch, judge.unfinished))
    assert outcome.iterate is not None
    solution = Solution(
        problem=equation.problem,
        method=method.name,
        shift=settings.shift,
        eta=task.eta,
        xi=task.xi,
        gamma=cayley_parameter(task) if "gamma" in family.accepts else None,
        tolerance=judge.tolerance,
        **{name: getattr(outcome, name) for name in ("status", "message", "iterations", "seconds")},
        history=records,
        _iterate=outcome.iterate,
        _judge=judge,
        _dual=partial(equation.dual, outcome.iterate.matrix, _x_of),
        kernel=settings.kernel_used(equation),
    )
    if records:  # the line of the iterate that is returned has that solution's own figures
        line = records[solution.iterations]
        records[solution.iterations] = line._replace(residual=solution.residual, error=solution.error)
    return solution


def _x_of(problem: Problem) -> Array:
    """By the default method, whose warnings about the data are those of the problem that asks."""
    equation = equation_of(problem)
    solution = solve_with(equation, complete(equation, {}))
    if not solution.converged:
        raise ConvergenceError(solution)
    return solution.X
