"""Methods as a user would write them."""

import numpy as np
from scipy.linalg import lu_factor, lu_solve


def nbgs(problem):
    t, q = 1 / np.add.outer(problem.delta, problem.gamma), problem.q
    u = v = np.zeros(problem.n)
    while True:
        yield u, v
        u = 1 / (1 - t @ (q * v))
        v = 1 / (1 - (q * u) @ t)


def two_step_newton(problem):
    """Two corrections from each LU of order 2n."""
    n, t = problem.n, 1 / np.add.outer(problem.delta, problem.gamma)
    p = np.block([[0 * t, t * problem.q], [t.T * problem.q, 0 * t]])
    x = np.zeros(2 * n)
    while True:
        yield x[:n], x[n:]
        factors = lu_factor(np.diag(1 - p @ x) - x[:, None] * p)
        for _ in range(2):
            x = x + lu_solve(factors, 1 + x * (p @ x) - x)
