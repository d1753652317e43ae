"""From an equation and complete settings to a solution: one attempt, or two where no method was named."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, cast

from ..base.errors import TooLargeError
from ..base.limits import error_limit
from ..base.messages import Message
from ..contract.equation import Equation, Sketch
from ..contract.iterate import Dual, Iterate
from ..contract.task import Problem
from ..methods.doubling import cayley_parameter
from ..methods.method import Method
from .assessment import Assessment
from .driver import Outcome, Status, StoppingRule, drive
from .requirements import require_applicable, require_memory
from .settings import AnyEquation, AnyProblem, Settings, complete, equation_of
from .solution import ConvergenceError, HistoryLine, Solution
from .verdict import Judge

OnStep = Callable[[int], None]

# No second method could improve on an error this small by more than rounding.
_ROUNDING_LEVEL = 1e-13
# The second choice must be better by this factor, so that rounding does not decide between two equals.
_CLEARLY = 4


class Attempt(NamedTuple):
    solution: Solution
    settings: Settings  # those that gave it, which may be the second choice
    assessment: Assessment


def solve_with(
    equation: AnyEquation, settings: Settings, history: bool = False, on_step: OnStep | None = None
) -> Attempt:
    """It returns whatever the status. If the first choice of method disappoints, the second is tried too."""
    first = _attempt(equation, settings, history, on_step)
    if settings.second_choice is None:
        return first
    if first.solution.converged and first.assessment.worst_error <= _ROUNDING_LEVEL:
        return first
    try:
        second = _attempt(equation, settings.second_choice, history, on_step)
    except TooLargeError:
        return first
    return second if _is_better(second.assessment, first.assessment) else first


def _is_better(second: Assessment, first: Assessment) -> bool:
    """Converging counts most, then meeting the tolerance in the norm, and then the worst entry."""
    if second.converged != first.converged:
        return second.converged
    limit = error_limit(first.judge.tolerance)
    first_is_close, second_is_close = ((each.error or 0.0) <= limit for each in (first, second))
    if first_is_close != second_is_close:
        return second_is_close
    return _CLEARLY * second.worst_error < first.worst_error


def _attempt(equation: AnyEquation, settings: Settings, history: bool, on_step: OnStep | None) -> Attempt:
    require_memory(equation, settings)
    require_applicable(equation, settings)
    # With repeats, the first run only warms up. The last one is the result.
    seconds, cpu_seconds = [], []
    for k in range(settings.chosen["repeats"] or 0):
        earlier = _run(Judge(equation, settings))
        if k > 0:
            seconds.append(earlier.seconds)
            cpu_seconds.append(earlier.cpu_seconds)
        del earlier  # with its iterates
    judge, lines = Judge(equation, settings), list[HistoryLine]()
    outcome = judge.review(_run(judge, lines if history else None, on_step))
    seconds.append(outcome.seconds)
    cpu_seconds.append(outcome.cpu_seconds)

    assert outcome.iterate is not None
    iterate, converged = outcome.iterate, outcome.status is Status.CONVERGED
    dual = partial(
        cast(Equation[Problem], equation).dual, iterate.matrix, partial(_solve_dual, settings.method)
    )
    assessment = Assessment(judge, iterate, converged, outcome.message, dual)
    if lines:  # the line of the iterate that is returned has that solution's own figures
        k = outcome.iterations
        lines[k] = HistoryLine(k, iterate.step, assessment.residual, assessment.error).at(lines[k].seconds)
    solution = Solution(
        problem=equation.problem,
        method=settings.method.name,
        shift=settings.chosen["shift"],
        eta=judge.task.eta,
        xi=judge.task.xi,
        gamma=cayley_parameter(judge.task) if "gamma" in judge.family.accepts else None,
        tolerance=judge.tolerance,
        status=outcome.status,
        message=str(outcome.message),
        iterations=outcome.iterations,
        seconds=_median(seconds),
        history=lines,
        _matrix=iterate.matrix,
        _shape=equation.shape,
        _findings=assessment,
        kernel=settings.kernel(equation),
        options=dict(settings.options),
        step=iterate.step,
        seconds_min=min(seconds),
        seconds_max=max(seconds),
        cpu_seconds=_median(cpu_seconds),
    )
    return Attempt(solution, settings, assessment)


def _run(judge: Judge, lines: list[HistoryLine] | None = None, on_step: OnStep | None = None) -> Outcome:
    settings, family, scorer = judge.settings, judge.family, judge.scorer
    rule = StoppingRule(
        judge.tolerance, settings.chosen["stop"], settings.chosen["max_iter"], family.patience
    )
    if family.direct:  # one iterate and no step: it is tested only against a tolerance that was given
        by_error = rule.stop == "error" and scorer.error_kind is not None
        rule = rule._replace(stop="error" if by_error else "residual", max_iter=1)

    def observe(k: int, iterate: Iterate, seconds: float) -> bool:
        if lines is not None:
            scores = scorer.sketch(iterate) or Sketch(scorer.residual(iterate), judge.error(iterate))
            lines.append(HistoryLine(k, iterate.step, scores.residual, scores.error).at(seconds))
        if on_step:
            on_step(k)
        return rule.stop == "error" and (judge.error(iterate, rule.tolerance) or 0.0) < rule.tolerance

    start = partial(judge.task.run, partial(settings.method.iterates, **settings.options))
    watched = lines is not None or on_step or rule.stop == "error"
    is_tested = not family.direct or "tolerance" in settings.given
    return drive(
        start, rule, scorer.residual if is_tested else None, observe if watched else None, judge.unfinished
    )


def _median(values: Sequence[float]) -> float:
    ordered = sorted(values)
    return (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def _solve_dual(method: Method, dual: Problem) -> Dual:
    """By the method that gave X if that gets every entry right, and otherwise by the default."""
    equation = equation_of(cast(AnyProblem, dual))
    settings = complete(equation, {"method": method} if method.family.entrywise else {})
    solution, _, assessment = solve_with(equation, settings)
    if not solution.converged:
        raise ConvergenceError(solution)
    if not assessment.warning:
        return Dual(solution.X)
    return Dual(solution.X, Message("in the dual equation, whose X is Y: ", assessment.warning))
