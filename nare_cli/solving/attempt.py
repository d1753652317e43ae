"""From an equation and complete settings to a solution: one attempt, or two where no method was named."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, cast

from ..base.arrays import ratio
from ..base.errors import TooLargeError
from ..base.limits import error_limit
from ..base.messages import Message
from ..contract.equation import Equation
from ..contract.iterate import Dual, Iterate
from ..contract.task import Problem
from ..methods.doubling import cayley_parameter
from ..methods.method import Method
from .assessment import Assessment
from .driver import Observer, Outcome, Status, drive
from .kernel_check import compression_warning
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
    judge = Judge(equation, settings)
    recorder = _Recorder(judge, history, on_step)
    ended = _run(judge, recorder if history or on_step else None, history)
    outcome = judge.review(ended)
    # With repeats, that run was the warm-up. Those that are timed are alike, whatever was recorded of it.
    repeats = range(settings.chosen["repeats"] or 0)
    timings = [_Timing.of(_run(Judge(equation, settings), None, history)) for _ in repeats] or [
        _Timing.of(outcome)
    ]
    seconds = [timing.seconds for timing in timings]
    lines = recorder.lines
    for line, time in zip(lines, _times_of_steps(outcome, timings), strict=True):
        line.at(time)

    assert outcome.iterate is not None
    iterate, converged = outcome.iterate, outcome.status is Status.CONVERGED
    dual = partial(
        cast(Equation[Problem], equation).dual, iterate.matrix, partial(_solve_dual, settings.method)
    )
    caveat = compression_warning(equation, settings, ended.iterations)
    assessment = Assessment(judge, iterate, converged, outcome.message or settings.remark, caveat, dual)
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
        message=str(assessment.message),
        iterations=outcome.iterations,
        seconds=_median(seconds),
        history=lines,
        _matrix=iterate.matrix,
        _shape=equation.shape,
        _findings=assessment,
        kernel=settings.kernel,
        options=dict(settings.options),
        step=iterate.step,
        seconds_min=min(seconds),
        seconds_max=max(seconds),
        cpu_seconds=_median([timing.cpu_seconds for timing in timings]),
    )
    return Attempt(solution, settings, assessment)


class _Recorder:
    """Observes a run, for its history and for the caller."""

    def __init__(self, judge: Judge, history: bool, on_step: OnStep | None) -> None:
        self._judge, self._history, self._on_step = judge, history, on_step
        self.lines: list[HistoryLine] = []

    def __call__(self, k: int, iterate: Iterate) -> float | None:
        error = None
        if self._history:
            residual, error = self._judge.figures(iterate)
            self.lines.append(HistoryLine(k, iterate.step, residual, error))
        if self._on_step:
            self._on_step(k)
        return error


def _run(judge: Judge, observe: Observer | None, keep_times: bool) -> Outcome:
    method = judge.settings.method
    start = partial(judge.task.run, partial(method.iterates, **judge.settings.options))
    with method.running():
        return drive(start, judge.rule, judge, observe, keep_times)


class _Timing(NamedTuple):
    """What is kept of a run that is only timed."""

    seconds: float
    cpu_seconds: float
    times: list[float]

    @classmethod
    def of(cls, outcome: Outcome) -> "_Timing":
        return cls(outcome.seconds, outcome.cpu_seconds, outcome.times)


def _times_of_steps(recorded: Outcome, timings: list[_Timing]) -> list[float]:
    """The median time up to each iterate, so that a history ends at its row's ``seconds``."""
    if all(len(timing.times) == len(recorded.times) for timing in timings):
        return [_median(times) for times in zip(*(timing.times for timing in timings), strict=True)]
    # The runs of a randomized method differ in length, so the recorded one's times are scaled.
    factor = ratio(_median([timing.seconds for timing in timings]), recorded.seconds)
    return [factor * time for time in recorded.times]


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
