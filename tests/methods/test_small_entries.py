"""Doubling and cyclic reduction lose no more in small entries than their textbook forms do."""

import numpy as np
import pytest
from numpy.linalg import solve as solved

import nare_cli
from nare_cli import MatrixProblem, TransportProblem, solve
from tests.compare import EPS
from tests.general.models import sources
from tests.oracles import entrywise, tanh_sinh


def flow(n=40):
    def tridiagonal(below, on, above):
        return below * np.eye(n, k=-1) + on * np.eye(n) + above * np.eye(n, k=1)

    return MatrixProblem(
        tridiagonal(-1.9, 2.1, -0.1), 0.1 * np.eye(n), 0.09 * np.eye(n), tridiagonal(-1, 2.1, -1)
    )


def textbook_doubling(a, b, c, d, steps, same_parameter):
    (m, n), matrix = b.shape, np.block([[d, -c], [-b, a]])
    of_a, of_d = (matrix.max(), matrix.max()) if same_parameter else (a.max(), d.max())
    start = solved(
        matrix + np.diag(np.repeat([of_a, of_d], [n, m])), np.diag(np.repeat([of_d, of_a], [n, m])) - matrix
    )
    e, g, h, f = start[:n, :n] * of_a / of_d, start[:n, n:], start[n:, :n], start[n:, n:] * of_d / of_a
    for _ in range(steps):
        left, right = solved(np.eye(n) - g @ h, np.hstack([e, g @ f])), solved(np.eye(m) - h @ g, f)
        e, g, h, f = e @ left[:, :n], g + e @ left[:, n:], h + f @ h @ left[:, :n], f @ right
    return h


def textbook_reduction(a, b, c, d, steps):
    (m, n), theta = b.shape, max(a.max(), d.max())
    down, level, up = np.zeros((3, n + m, n + m))
    up[n:, n:] = np.linalg.inv(np.eye(m) + a / theta)
    down[:n, :n], down[n:, :n], level[:n, n:] = np.eye(n) - d / theta, up[n:, n:] @ b / theta, c / theta
    first, returns, identity = down, level, np.eye(n + m)
    for _ in range(steps):
        to_down, to_up = solved(identity - level, down), solved(identity - level, up)
        returns, level = returns + up @ to_down, level + up @ to_down + down @ to_up
        down, up = down @ to_down, up @ to_up
    return solved(identity - returns, first)[n:, :n]


PROBLEMS = {
    "flow": flow,
    "circulant": lambda: nare_cli.problem("circulant", n=40),
    "sources": lambda: MatrixProblem.from_generator(*sources(30, 0.5, 12.5), 0.1),
    "transport": lambda: TransportProblem(None, 0, 0.5, tanh_sinh(2)),
    "shifted angles": lambda: TransportProblem(None, 0.5, 0.5, tanh_sinh(2)),
}


@pytest.mark.parametrize("method", ["sda", "adda", "cr"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_the_worst_entry_is_no_worse_than_the_textbooks(name, method):
    problem = PROBLEMS[name]()
    ours, exact = solve(problem, method, stop="step", tol=1e-14), solve(problem, "triplet").X
    if method == "cr":
        theirs = textbook_reduction(*problem.matrices(), ours.iterations)
    else:
        theirs = textbook_doubling(*problem.matrices(), ours.iterations, method == "sda")
    assert entrywise(theirs, exact) < 1e-3
    assert entrywise(ours.X, exact) < 4 * entrywise(theirs, exact) + 200 * EPS


@pytest.mark.parametrize("method", ["sda", "adda"])
def test_the_flow_is_right_in_seven_steps(method):
    solution = solve(flow(), method)
    assert (solution.iterations, solution.warning) == (7, "")
    assert entrywise(solution.X, solve(flow(), "triplet").X) < 1e-13
