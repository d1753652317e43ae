"""The solution without iteration, from the eigenvalues of H, in O(n²) time and O(n) memory.

D − CX = Γ − qvᵀ has the eigenvalues λ_j, which gives

    u_i = Π_j (δ_i + γ_j)/(δ_i + λ_j),    v_i = Π_j (γ_i + δ_j)/(γ_i + ν_j).

Mehrmann and Xu (2008) published explicit formulas of this kind.
"""

from collections.abc import Iterator

from ..equations.matrix_forms import Factored
from ..equations.secular import secular_roots
from .task import Iterate, Task


def explicit(task: Task) -> Iterator[Iterate]:
    problem = task.transport
    lambdas, nus = secular_roots(problem.omega, problem.weights, problem.alpha, problem.c)
    u = 1 + lambdas.vector_minus_one(problem.omega)
    v = 1 + nus.vector_minus_one(problem.omega) if problem.alpha else u
    yield Iterate(Factored.of(problem, u, v))
