"""``solve``: from a problem and settings to a Solution."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from operator import attrgetter
from typing import Any

from ..base.errors import AccuracyWarning, InputError, TooLargeError
from ..base.limits import error_limit
from ..base.messages import Message
from ..contract import Dual, Equation, Iterate
from ..methods.doubling import cayley_parameter
from ..methods.method import Method
from .driver import Outcome, StoppingRule, drive
from .settings import Problem, Settings, as_meant, complete, equation_of, require_applicable, require_memory
from .solution import ConvergenceError, HistoryLine, Solution
from .verdict import Judge

# No second method could improve on an error this small by more than rounding.
_ROUNDING_LEVEL = 1e-13
# The second choice must be better by this factor, so that rounding does not decide between two equals.
_CLEARLY = 4


def solve(
    problem: Problem,
    method: str | Callable[..., Any] | None = None,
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
    options: Mapping[str, Any] | None = None,
    repeats: int | None = None,
    kernel: str | None = None,
    singular: str | bool | None = None,
    history: bool = False,
    on_step: Callable[[int], None] | None = None,
    raise_on_failure: bool = True,
) -> Solution:
    """The minimal nonnegative solution of XCX − XD − AX + B = 0.

    ``method`` is a name, or your own generator function, whose other parameters are the ``options``.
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
    equation = as_meant(problem, given)
    settings = complete(equation, given)
    solution = solve_with(equation, settings, history, on_step)
    # A direct method's error estimate costs more than its solve, and is left until it is asked for.
    if not settings.method.family.direct and solution.warning:
        warnings.warn(solution.warning, AccuracyWarning, stacklevel=2)
    if raise_on_failure and not solution.converged:
        raise ConvergenceError(solution)
    return solution


def solve_with(
    equation: Equation,
    settings: Settings,
    history: bool = False,
    on_step: Callable[[int], None] | None = None,
) -> Solution:
    """``solve`` for settings that are already complete. It returns whatever the status.

    Where no method was named and the first choice disappoints, the second is tried too.
    """
    first = _attempt(equation, settings, history, on_step)
    if settings.second_choice is None or (first.converged and _worst_error(first) <= _ROUNDING_LEVEL):
        return first
    try:
        second = _attempt(equation, settings.second_choice, history, on_step)
    except TooLargeError:
        return first
    return second if _is_better(second, first) else first


def _worst_error(solution: Solution) -> float:
    """The error in the norm or in any one entry, whichever is larger."""
    return solution._judge.worst_error(solution._iterate)


def _is_better(second: Solution, first: Solution) -> bool:
    """Converging counts most, then meeting the tolerance in the norm, and then the worst entry."""
    if second.converged != first.converged:
        return second.converged
    limit = error_limit(first.tolerance)
    first_is_close, second_is_close = ((each.error or 0.0) <= limit for each in (first, second))
    if first_is_close != second_is_close:
        return second_is_close
    return _CLEARLY * _worst_error(second) < _worst_error(first)


def _attempt(
    equation: Equation, settings: Settings, history: bool, on_step: Callable[[int], None] | None
) -> Solution:
    require_memory(equation, settings)
    require_applicable(equation, settings)
    # With repeats, the first run only warms up. The last one is the result.
    earlier = (_run(Judge(equation, settings)) for _ in range(settings.repeats or 0))
    times = list(map(attrgetter("seconds", "cpu_seconds"), earlier))[1:]
    judge, records = Judge(equation, settings), list[HistoryLine]()
    outcome = judge.review(_run(judge, records if history else None, on_step))
    seconds, cpu_seconds = zip(*times, (outcome.seconds, outcome.cpu_seconds), strict=True)
    assert outcome.iterate is not None
    solution = Solution(
        problem=equation.problem,
        method=settings.method.name,
        shift=settings.shift,
        eta=judge.task.eta,
        xi=judge.task.xi,
        gamma=cayley_parameter(judge.task) if "gamma" in judge.family.accepts else None,
        tolerance=judge.tolerance,
        status=outcome.status,
        message=str(outcome.message),
        _message=outcome.message,
        iterations=outcome.iterations,
        seconds=_median(seconds),
        history=records,
        _iterate=outcome.iterate,
        _judge=judge,
        _dual=partial(equation.dual, outcome.iterate.matrix, partial(_solve_dual, settings.method)),
        kernel=settings.kernel_used(equation),
        options=dict(settings.options),
        step=outcome.iterate.step,
        seconds_min=min(seconds),
        seconds_max=max(seconds),
        cpu_seconds=_median(cpu_seconds),
    )
    if records:  # the line of the iterate that is returned has that solution's own figures
        k = solution.iterations
        records[k] = HistoryLine(k, solution.step, solution.residual, solution.error).at(records[k].seconds)
    return solution


def _run(
    judge: Judge, records: list[HistoryLine] | None = None, on_step: Callable[[int], None] | None = None
) -> Outcome:
    settings, family, scorer = judge.settings, judge.family, judge.scorer
    rule = StoppingRule(judge.tolerance, settings.stop, settings.max_iter, family.patience)
    if family.direct:  # one iterate and no step: it is tested only against a tolerance that was given
        by_error = settings.stop == "error" and scorer.error_kind is not None
        rule = rule._replace(stop="error" if by_error else "residual", max_iter=1)

    def observe(k: int, iterate: Iterate, seconds: float) -> bool:
        if records is not None:
            scores = scorer.sketch(iterate) or (scorer.residual(iterate), judge.error(iterate))
            records.append(HistoryLine(k, iterate.step, *scores).at(seconds))
        if on_step:
            on_step(k)
        return rule.stop == "error" and (judge.error(iterate, rule.tolerance) or 0.0) < rule.tolerance

    start = partial(judge.task.run, partial(settings.method.iterates, **settings.options))
    watched = records is not None or on_step or rule.stop == "error"
    test = scorer.residual if settings.tolerance else None
    return drive(start, rule, test, observe if watched else None, judge.unfinished)


def _median(values: Sequence[float]) -> float:
    ordered = sorted(values)
    return (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def _solve_dual(method: Method, dual: Problem) -> Dual:
    """By the method that gave X if that gets every entry right, and otherwise by the default."""
    equation = equation_of(dual)
    solution = solve_with(equation, complete(equation, {"method": method} if method.family.entrywise else {}))
    if not solution.converged:
        raise ConvergenceError(solution)
    if not solution.warning:
        return Dual(solution.X)
    return Dual(solution.X, Message("in the dual equation, whose X is Y: ", solution._verdict))
