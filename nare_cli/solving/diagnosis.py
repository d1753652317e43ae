"""The diagnosis of a run: did it find X, which iterate is its result, and with what warnings?

Nothing here changes the run.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..base.errors import MethodError
from ..base.limits import Caveat, error_limit
from ..base.messages import Message, Remedy
from ..contract.equation import NOT_MINIMAL
from ..contract.iterate import Iterate
from .caveats import caveats_of, with_remedy
from .driver import Run, Status
from .measures import Measures
from .settings import direct_rule

# A relative residual above this is no solution's, unless the tolerance is loose.
_FAR = 1e-4
# However loose the tolerance, a direct method must get one digit right.
_ONE_DIGIT = 0.1
# A relative residual below this shows a solution, even from a method that loses some digits.
_SOLVED = 1e-10
# An error that has grown by this factor since an earlier iterate has blown up.
_BLOW_UP = 100


class Diagnosis(NamedTuple):
    """How a run ended, and the iterate that is its result."""

    status: Status
    message: str  # why it did not converge, with remedies for the caller to spell
    iterate: Iterate
    iterations: int  # the number of that iterate
    warnings: Callable[[], list[Caveat]]  # a function, since they may need an error that costs a solve


def diagnose(run: Run, measures: Measures, of_kernel: Sequence[Caveat] = ()) -> Diagnosis:
    """Return the status that a run deserves, with its last iterate or, if it failed, its best.

    ``of_kernel`` are the warnings about the kernel that it ran on, which hold whatever its status.
    """
    only_of_kernel = partial(list[Caveat], of_kernel)
    if (last := run.iterate) is None:  # even the start broke down
        return Diagnosis(run.status, run.message, Iterate(measures.equation.zero()), 0, only_of_kernel)

    if run.status is Status.CONVERGED and not measures.settings.given and run.rule.leaves_it_to_the_method:
        return Diagnosis(run.status, "", last, run.iterations, partial(caveats_of, last, measures, of_kernel))

    with np.errstate(all="ignore"):
        status, message = run.status, run.message
        if status is Status.CONVERGED:
            message = _why_not_the_solution(run, last, measures) or _fault_of_own_residual(
                run, last, measures
            )
            if not message:
                warnings = partial(caveats_of, last, measures, of_kernel)
                return Diagnosis(status, "", last, run.iterations, warnings)
            status = Status.FAILED
        elif run.is_direct:
            if not (fault := _why_direct_result_fails(run, last, measures)):
                warnings = partial(caveats_of, last, measures, of_kernel, with_remedies=False)
                return Diagnosis(Status.CONVERGED, "", last, 0, warnings)
            message = f"{message}; as a direct method's result, {fault}"
        elif run.has_stalled:
            message = _on_another_solution(last, measures) or message

        k, best = _best_iterate(run, last, measures)
        if best is not last:
            message = Message(f"step {k} is the best of {run.iterations}, and is returned: ", message)
        if _needs_advice(run, best, measures):
            message = with_remedy(message, measures)
    return Diagnosis(status, message, best, k, only_of_kernel)


def _why_not_the_solution(run: Run, iterate: Iterate, measures: Measures) -> str:
    """Return why an iterate that meets the rule is not X, if so.

    A small step only shows that the iteration has settled, and a small residual that it has settled on some
    solution. Under a rule that the user has named, an iterate that is merely far off gets a warning.
    """
    settings, of_equation = measures.settings, measures.of_equation
    if settings.method.family.direct or (settings.is_vouched and iterate.assurance):
        return ""
    if of_equation.is_known_to_be_right(iterate):
        return of_equation.not_minimal(iterate, measures.task, _FAR)
    far = max(_FAR, 10 * math.sqrt(measures.tolerance))
    residual = measures.relative_residual(iterate)
    if residual <= far or ("stop" in settings.given and not _has_blown_up(run, iterate, measures)):
        return of_equation.not_minimal(iterate, measures.task, far)
    reason = f"the iteration stopped at a matrix that is no solution: its relative residual is {residual:.1e}"
    if settings.chosen["residual_formula"] != "relative" and not settings.stops_on_the_step:
        return Message(reason, "; ", Remedy({"residual_formula": "relative"}))
    return reason if settings.method.is_own else with_remedy(reason, measures)


def _why_direct_result_fails(run: Run, iterate: Iterate, measures: Measures) -> str:
    """Return why the only iterate of a user's method is not X, if so.

    It is tested as that of a built-in direct method is. Since nothing is known of the method, it must also be
    a solution, and the minimal one.
    """
    if fault := _fault_of_own_residual(run, iterate, measures):
        return fault
    rule = direct_rule(measures.settings, measures.of_equation.has_error)
    if rule.stop != "nothing":
        value = measures.error_to_stop_on(iterate) if rule.by_error else measures.residual(iterate)
        if not (value or 0.0) < rule.tolerance:
            what = rule.stop.replace("-", " ")
            return f"its {what} {value:.1e} is not below the tolerance {rule.tolerance:.3g}"
    far = min(max(_FAR, 10 * math.sqrt(measures.tolerance)), _ONE_DIGIT)
    if not (residual := measures.relative_residual(iterate)) <= far:
        return f"it is no solution: its relative residual is {residual:.1e}"
    return measures.of_equation.not_minimal(iterate, measures.task, far).replace("the iteration", "it", 1)


def _on_another_solution(iterate: Iterate, measures: Measures) -> str:
    """Return a message if a run has stalled because it sits on a solution that is not the minimal one."""
    if not measures.relative_residual(iterate) <= _SOLVED:
        return ""
    reason = measures.of_equation.not_minimal(iterate, measures.task, _FAR)
    return reason if reason.startswith(NOT_MINIMAL) else ""


def _fault_of_own_residual(run: Run, iterate: Iterate, measures: Measures) -> str:
    """Call the user's residual once, and return its error message, if any.

    A run that stops on something else has not called it yet.
    """
    try:
        if measures.settings.own_residual and not run.rule.by_residual:
            measures.residual(iterate)
    except MethodError as error:
        return str(error)
    return ""


def _has_blown_up(run: Run, last: Iterate, measures: Measures) -> bool:
    """Return whether rounding has thrown one of nare's methods off X. It can then settle on anything."""
    if measures.settings.method.is_own:
        return False
    least = min((_comparable_error(each, measures) for each in run.earlier.values()), default=math.inf)
    return _BLOW_UP * least < _comparable_error(last, measures)


def _comparable_error(iterate: Iterate, measures: Measures) -> float:
    """Return the error, with 0 for one that is not measured and infinity for NaN."""
    return float(np.nan_to_num(measures.tested_error(iterate) or 0.0, nan=np.inf))


def _best_iterate(run: Run, last: Iterate, measures: Measures) -> tuple[int, Iterate]:
    """Return the iterate of least error among those that the run has kept, with its number."""
    earlier = {k: iterate for k, iterate in run.earlier.items() if iterate is not last}
    if earlier:
        error, k = min((_comparable_error(iterate, measures), k) for k, iterate in earlier.items())
        # At the step limit, the count should not change for a gain that is only rounding.
        least_gain = 2 if run.status is Status.MAX_ITER else 1
        if error < _comparable_error(last, measures) / least_gain:
            return k, earlier[k]
    return run.iterations, last


def _needs_advice(run: Run, best: Iterate, measures: Measures) -> bool:
    """Return whether a run broke off far from X. A user's method gets none: it is mended, not replaced."""
    if measures.settings.method.is_own or run.status not in (Status.FAILED, Status.BREAKDOWN):
        return False
    return not (measures.error(best) or 0.0) <= error_limit(measures.tolerance)
