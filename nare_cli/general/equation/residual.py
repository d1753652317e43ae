"""The residual of an iterate of a general equation."""

from functools import cached_property, partial, reduce

import numpy as np

from ...base.arrays import Array, RowNorm, norm
from ...base.residuals import RESIDUALS, Term
from ...contract.task import Problem


class GeneralResidual(RowNorm):
    """Measures the residuals of the iterates of one run."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(np.arange(problem.shape[0]), problem.shape[1])
        self._problem = problem

    def of(self, formula: str, x: Array, enough: float) -> float:
        """‖XCX − XD − AX + B‖∞ over the formula's scale, or any lower bound that is at least ``enough``."""
        a, b, c, d = self._problem.matrices()
        scale_from = RESIDUALS[formula].scale
        assert scale_from, "the equation's check has refused this formula"
        scale = scale_from(partial(self._norm_of, x))
        return self.over(lambda i: (x[i] @ c - a[i]) @ x - x[i] @ d + b[i], scale, enough)

    def _norm_of(self, x: Array, term: Term) -> float:
        if term != "usual scale":
            matrices = dict(zip("ABCDX", (*self._problem.matrices(), x), strict=True))
            return norm(reduce(np.matmul, (matrices[letter] for letter in term)))
        # ‖ |X||C||X| + |X||D| + |A||X| + |B| ‖∞, in O(n²)
        (a, sums_of_b, c, sums_of_d), size = self._absolute, np.abs(x)
        sums = size.sum(axis=1)
        return float((size @ (c @ sums + sums_of_d) + a @ sums + sums_of_b).max())

    @cached_property
    def _absolute(self) -> tuple[Array, Array, Array, Array]:
        a, b, c, d = map(np.abs, self._problem.matrices())
        return a, b.sum(axis=1), c, d.sum(axis=1)
