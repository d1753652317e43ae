"""Cyclic reduction, for any M-matrix equation.

With θ at least the largest diagonal entry and U = I − (D − CX)/θ, Z = [U 0; X 0] solves

    Z = [I − D/θ  0; (A + θI)⁻¹B  0] + [0  C/θ; 0  0] Z + [0  0; 0  θ(A + θI)⁻¹] Z²,

as a quasi-birth-death chain's first passages do. The three coefficients are ``down``, ``level`` and ``up``,
each without its zero blocks, which the reduction keeps. As in doubling, the slow modes lie next to 1, so
down₁ and ``up`` are held as ``split_matrix`` describes.
"""

from collections.abc import Iterator

import numpy as np

from ..contract.iterate import Iterate
from ..contract.task import Problem, Task
from ..general.algebra.split_matrix import SplitMatrix
from .doubling import DOUBLING
from .method import Flops, Storage, built_in


def cr(task: Task[Problem]) -> Iterator[Iterate]:
    (m, n), theta = task.problem.shape, max(task.largest_diagonals())
    matrix = task.shifted_m() / theta
    q = np.linalg.solve(np.eye(m) + matrix[n:, n:], matrix[n:, n:])
    p, lower = matrix[:n, :n], (q - np.eye(m)) @ matrix[n:, :n]
    level, c, first = np.zeros((n + m, n + m)), -matrix[:n, n:], np.eye(n) - p
    level[:n, n:] = c
    returns, start, x, step = np.zeros((m, n)), lower, lower, None
    of_down, of_up = SplitMatrix(p), SplitMatrix(q)
    while True:
        yield Iterate(task.matrix(x), step)
        down, up = np.vstack([of_down.whole(), lower]), of_up.whole()
        # (I − level)⁻¹ times ``down`` and ``up``, less those themselves
        sides = np.hstack([level @ down, level[:, n:] @ up])
        more_down, more_up = np.hsplit(np.linalg.solve(np.eye(n + m) - level, sides), [n])
        returns = returns + (up_and_down := up @ (lower + more_down[n:]))
        level[n:, :n] += up_and_down
        level[:, n:] += down @ more_up[:n]
        lower = lower @ (down[:n] + more_down[:n])
        of_down.multiply(down[:n] @ (of_down.rest - more_down[:n]))
        of_up.multiply(up @ (of_up.rest - more_up[n:]))
        old, x = x, np.linalg.solve(np.eye(m) - returns @ c, start + returns @ first)
        step = task.step(x - old, x)


def _flops(task: Task[Problem]) -> Flops:
    """Count the work on the blocks that are not zero. X is recovered once, which counts with the start."""
    m, n = task.problem.shape
    start = 8 / 3 * m**3 + 6 * m**2 * n + 2 * m * n**2
    return Flops(start, 14 / 3 * m**3 + 10 * m**2 * n + 8 * m * n**2 + 2 * n**3)


CYCLIC = DOUBLING._replace(storage=Storage(squares=40), accepts=frozenset({"shift"}))

METHODS = (built_in(cr, CYCLIC, "cyclic reduction", "Bini, Meini and Poloni (2010)", flops=_flops),)
