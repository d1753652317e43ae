"""The solution without iteration, from the eigenvalues of H: in O(n²) time, or in O(n) if compressed.

For a small problem, ``fast`` takes the integral of ``wiener_hopf`` instead.

D − CX = Γ − qvᵀ has the eigenvalues λ_j, which gives

    u_i = Π_j (δ_i + γ_j)/(δ_i + λ_j),    v_i = Π_j (γ_i + δ_j)/(γ_i + ν_j).

Mehrmann and Xu (2008) published explicit formulas of this kind.
"""

from collections.abc import Iterator

from ..contract.iterate import Iterate
from ..transport.factored import Factored
from ..transport.routes import quickest_solution
from ..transport.secular import secular_roots
from ..transport.task import TransportTask
from .method import Family, Storage, built_in


def explicit(task: TransportTask) -> Iterator[Iterate]:
    problem = task.problem
    lambdas, nus = secular_roots(problem.omega, problem.weights, *problem.parameters)
    u = 1 + lambdas.vector_minus_one(problem.omega)
    v = 1 + nus.vector_minus_one(problem.omega) if problem.alpha else u
    yield Iterate(Factored.of(problem, u, v))


def fast(task: TransportTask) -> Iterator[Iterate]:
    yield Iterate(quickest_solution(task.problem))


EXPLICIT = Family("O(n^2) in all", "direct", "direct", Storage(vectors=80), accepts=frozenset())
FAST = Family("O(n) in all", "direct", "direct", Storage(vectors=6), accepts=frozenset(), linear_cost=True)

METHODS = (
    built_in(fast, FAST, "compress, solve, extend", "nare, on the formula of explicit"),
    built_in(explicit, EXPLICIT, "product over the secular roots", "after Mehrmann and Xu (2008)"),
)
