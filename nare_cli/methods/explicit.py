"""The solution without iteration, from the eigenvalues of H, in O(n²) time and O(n) memory.

D − CX = Γ − qvᵀ has the eigenvalues λ_j, which gives

    u_i = Π_j (δ_i + γ_j)/(δ_i + λ_j),    v_i = Π_j (γ_i + δ_j)/(γ_i + ν_j).

Mehrmann and Xu (2008) published explicit formulas of this kind.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Array
from ..equations.matrix_forms import Factored
from ..equations.secular import secular_roots
from .task import Iterate, Task


def u_minus_one(omega: Array, weights: Array, alpha: float, c: float) -> Callable[[Array], Array]:
    """u − 1 as a function of the node, defined for any node ≥ 0. With −α it is v − 1."""
    roots = secular_roots(omega, weights, alpha, c)

    def function(nodes: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return roots.product_minus_one((1 - alpha) / (1 + alpha) / nodes)

    return function


def explicit(task: Task) -> Iterator[Iterate]:
    problem = task.transport

    def vector(alpha: float) -> Array:
        return 1 + u_minus_one(problem.omega, problem.weights, alpha, problem.c)(problem.omega)

    u = vector(problem.alpha)
    yield Iterate(Factored.of(problem, u, vector(-problem.alpha) if problem.alpha else u))
