"""The residual and the error of an iterate of a general equation."""

import math

import numpy as np

from ..base.arrays import Array, RowNorm, norm, ratio
from ..contract import Iterate, Task
from .problem import MatrixProblem

# Beyond this size an estimate would take far longer than the solve, and the error is left empty.
NEWTON_UP_TO = 2000


class GeneralScorer:
    residual_kind = "exact"

    def __init__(self, problem: MatrixProblem) -> None:
        self.problem = problem
        self.error_kind = "estimate" if max(problem.shape) <= NEWTON_UP_TO else None
        self._norm = RowNorm(np.arange(problem.shape[0]), problem.shape[1])

    def residual(self, iterate: Iterate, enough: float = math.inf) -> float:
        """‖XCX − XD − AX + B‖∞ / ‖ |X||C||X| + |X||D| + |A||X| + |B| ‖∞."""
        a, b, c, d = self.problem.matrices()
        size = np.abs(x := iterate.matrix.dense())
        sums = size.sum(axis=1)
        scale = size @ (c @ sums + np.abs(d).sum(axis=1)) + np.abs(a) @ sums + b.sum(axis=1)
        return self._norm.over(lambda i: (x[i] @ c - a[i]) @ x - x[i] @ d + b[i], float(scale.max()), enough)

    def error(self, iterate: Iterate) -> float:
        correction = self.problem.newton_correction(x := iterate.matrix.dense())
        return ratio(norm(correction), norm(x + correction))

    def vectors(self, iterate: Iterate) -> tuple[Array, Array]:
        raise AttributeError("u and v need the transport structure; a general equation has X and Y")

    def not_minimal(self, iterate: Iterate, task: Task, slack: float) -> str:
        minimal = self.problem.may_be_minimal(iterate.matrix.dense(), slack)
        return "" if minimal else "the iteration reached a solution that is not the minimal one"
