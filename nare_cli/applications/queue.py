"""The check that a problem is a queue, which its level and its first returns both need."""

from ..base.errors import InputError
from ..general.equation.problem import MatrixProblem, checked_model
from ..general.equation.protocols import GeneralEquation
from ..solving.settings import AnyProblem, equation_of


def require_a_queue(problem: AnyProblem, what: str) -> MatrixProblem:
    """Return a problem that was made from Q and rates. ``what`` is what needs it."""
    if not isinstance(equation := equation_of(problem), GeneralEquation):
        raise InputError(f"a transport problem is no queue, and {what} needs one")
    if equation.problem.unchecked or not checked_model(equation.problem).source.is_queue:
        raise InputError(
            f"{what} needs Q and the net rates, which the blocks A, B, C and D no longer hold. Make the "
            "problem from Q and rates, with its checks"
        )
    return equation.problem
