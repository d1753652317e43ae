"""The condition number of the transport equation, from one linear system of order n.

With A − XC = Δ − uqᵀ and D − CX = Γ − qvᵀ, the equation (A − XC)Z + Z(D − CX) = F says that
Z = T∘(F + avᵀ + ubᵀ), where a = Zq and b = Zᵀq. Since 1 − T(q∘v) = 1/u, and likewise for v,

    a = u∘(T∘F)q + u²∘T(q∘b),    b = v∘(T∘F)ᵀq + v²∘Tᵀ(q∘a).
"""

import math

import numpy as np

from ..base import memory
from .factored import cauchy_matrix
from .problem import TransportProblem
from .routes import quickest_solution


def condition_number(problem: TransportProblem) -> float:
    if problem.critical:
        return math.inf
    memory.require(64 * problem.n**2, "the condition number")
    solution, t, q = quickest_solution(problem), cauchy_matrix(problem), problem.q
    (u,), (v,) = solution.left, solution.right
    x = t * np.outer(u, v)
    # |A|X + X|D| + XCX + B, in which the terms of rank one add up to uvᵀ.
    f = x * np.add.outer(np.abs(problem.delta - q) - q, np.abs(problem.gamma - q) - q) + np.outer(u, v)

    for_a, for_b = u * ((t * f) @ q), v * (q @ (t * f))
    a_from_b, b_from_a = u[:, None] ** 2 * t * q, v[:, None] ** 2 * t.T * q
    b = np.linalg.solve(np.eye(problem.n) - b_from_a @ a_from_b, for_b + b_from_a @ for_a)
    a = for_a + a_from_b @ b
    return float(np.abs(f / np.outer(u, v) + np.add.outer(a / u, b / v)).max())
