"""The check that a problem is a queue, which its level and its first returns both need."""

from ..base.errors import InputError
from ..general.equation.problem import checked_model
from ..general.equation.protocols import GeneralEquation
from ..solving.settings import AnyProblem, equation_of


def require_a_queue(problem: AnyProblem, what: str) -> GeneralEquation:
    """Return the equation of a problem that was made from Q and rates. ``what`` is what needs it."""
    equation = equation_of(problem)
    if not isinstance(equation, GeneralEquation):
        raise InputError(f"a transport problem is no queue, and {what} needs one")
    if equation.problem.unchecked or not checked_model(equation.problem).source.is_queue:
        raise InputError(
            f"{what} needs Q and the net rates, which the blocks A, B, C and D no longer hold. Make the "
            "problem from Q and rates, with its checks"
        )
    return equation
