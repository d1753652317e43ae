"""From an equation and complete settings to a solution."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import cast

from ..base.messages import Message
from ..contract.equation import HistoryMeasures
from ..contract.iterate import Dual, Iterate
from ..contract.task import Problem
from ..proof.enclosure import proof_of
from .diagnosis import Diagnosis, diagnose
from .driver import Run, Status
from .kernel_check import compression_caveats
from .measures import Measures
from .requirements import require_applicable, require_memory
from .settings import AnyEquation, AnyProblem, Settings, by_default, equation_of
from .solution import ConvergenceError, Details, HistoryLine, Solution, warning_of
from .theory import TheoryOfARun, flops_up_to
from .timing import median, run_once, timings, warm_up

OnStep = Callable[[int], None]


def solve_with(
    equation: AnyEquation, settings: Settings, history: bool = False, on_step: OnStep | None = None
) -> Solution:
    """Run the method, diagnose the run, time it, and return all that as a solution, whatever its status."""
    require_memory(equation, settings)
    if settings.given:  # the defaults suit every problem
        require_applicable(equation, settings)
    if settings.awaits_a_proof:
        settings = settings.with_proof(proof_of(equation))
    measures, lines = Measures(equation, settings), list[HistoryLine]()
    observe = partial(_observe, measures, lines if history else None, on_step) if history or on_step else None
    warm_up(settings)
    run = run_once(measures, observe, history)
    diagnosis = diagnose(run, measures, compression_caveats(equation, settings, run.iterations))
    seconds, cpu_seconds, times = timings(run, measures)
    for line, time in zip(lines, times, strict=True):
        line.at(time)

    method, task, iterate, k = settings.method, measures.task, diagnosis.iterate, diagnosis.iterations
    details = _details(run, diagnosis, measures)
    solution = Solution(
        problem=equation.problem,
        method=method.name,
        shift=settings.chosen["shift"],
        eta=task.eta,
        xi=task.xi,
        gamma=method.cayley(task, **settings.options) if method.cayley else None,
        tolerance=measures.tolerance,
        status=diagnosis.status,
        message=str(details.message),
        iterations=k,
        seconds=median(seconds),
        history=lines,
        _details=details,
        kernel=settings.kernel,
        options=dict(settings.options),
        step=iterate.step,
        counters=Counter(iterate.counters),
        zero_start=run.zero_start,
        seconds_min=min(seconds),
        seconds_max=max(seconds),
        cpu_seconds=median(cpu_seconds),
    )
    if lines:  # the line of the iterate that is returned has the solution's own numbers
        measured = HistoryMeasures(solution.residual, solution.error, lines[k].entry_error)
        lines[k] = _line(k, iterate, measured, measures).at(lines[k].seconds)
    return solution


def _details(run: Run, diagnosis: Diagnosis, measures: Measures) -> Details:
    """Return what a solution needs to measure its iterate later, if it is asked."""
    iterate, equation = diagnosis.iterate, measures.equation
    k, has_converged = diagnosis.iterations, diagnosis.status is Status.CONVERGED
    return Details(
        matrix=iterate.matrix,
        shape=equation.shape,
        message=diagnosis.message or _remarks(measures.settings, run),
        residual=partial(measures.residual_or_nan, iterate),
        error=partial(measures.error, iterate),
        entry_error=partial(measures.entry_error, iterate),
        kinds=partial(measures.kinds, iterate),
        caveats=diagnosis.warnings,
        dual=partial(equation.dual, iterate.matrix, _solve_dual),
        vectors=partial(measures.vectors, iterate),
        observed=run.progress.rate_and_order(k, has_converged),
        theory=TheoryOfARun(measures, iterate, k, has_converged),
        settings=measures.settings,
    )


def _observe(
    measures: Measures, history: list[HistoryLine] | None, on_step: OnStep | None, k: int, iterate: Iterate
) -> float | None:
    """Add an iterate to the history, and tell the caller of it.

    Returns the error that a run may stop on, if that was measured.
    """
    if history is not None:
        history.append(_line(k, iterate, measures.for_history(iterate), measures))
    if on_step:
        on_step(k)
    if not history:
        return None
    return history[-1].entry_error if measures.settings.chosen["stop"] == "entry-error" else history[-1].error


def _line(k: int, iterate: Iterate, measured: HistoryMeasures, measures: Measures) -> HistoryLine:
    line = HistoryLine(k, iterate.step, measured.residual, measured.error)
    line.entry_error, line.flops = measured.entry_error, flops_up_to(k, iterate, measures)
    line.counters = Counter(iterate.counters)
    return line


def _remarks(settings: Settings, run: Run) -> str:
    """Return what there is to say of a run that converged."""
    remarks = [settings.remark]
    if run.iterate and run.iterate.assurance:
        remarks.append(run.iterate.assurance.remark)
    if run.timed_imports and not settings.chosen["repeats"]:
        module = run.timed_imports[0]
        remarks.append(f"seconds includes the import of {module} in another thread, which repeats removes")
    return "; ".join(filter(None, remarks))


def solve_by_default(problem: AnyProblem) -> Solution:
    """Return the default solve, whatever its status, and without issuing its warning."""
    equation = equation_of(problem)
    return solve_with(equation, by_default(equation))


def _solve_dual(dual: Problem) -> Dual:
    solution = solve_by_default(cast(AnyProblem, dual))
    if not solution.converged:
        raise ConvergenceError(solution)
    if not solution.warning:
        return Dual(solution.X)
    return Dual(solution.X, Message("in the dual equation, whose X is Y: ", warning_of(solution)))
