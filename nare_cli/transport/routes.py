"""The two routes to u and v that do not iterate. Whichever of them solves, the other is the check."""

from ..contract.iterate import Matrix
from .factored import Factored
from .panels import accurate_solution
from .problem import TransportProblem
from .wiener_hopf import ByIntegral, integral_solution

# Up to this size the integral takes under half the time of compressing and finding roots.
_INTEGRAL_UP_TO = 512
# The integral gives ln u, and so loses digits where u is large. That takes a mean node far below 1.
_LEAST_MEAN_NODE = 0.25
# Its number of points grows with the logarithm of the smallest node.
_SMALLEST_NODE = 1e-8


def _suits_the_integral(problem: TransportProblem) -> bool:
    if problem.n > _INTEGRAL_UP_TO or problem.rule.smallest < _SMALLEST_NODE:
        return False
    return bool(problem.weights @ problem.omega >= _LEAST_MEAN_NODE)


def quickest_solution(problem: TransportProblem) -> Factored:
    return integral_solution(problem) if _suits_the_integral(problem) else accurate_solution(problem)


def check_on(problem: TransportProblem, solution: Matrix) -> Factored:
    """The solution again, by the route that did not give this one."""
    return accurate_solution(problem) if isinstance(solution, ByIntegral) else integral_solution(problem)
