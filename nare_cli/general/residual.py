"""The residual of an iterate of a general equation."""

from functools import partial, reduce

import numpy as np

from ..base.arrays import Array, RowNorm, norm
from ..base.residuals import RESIDUALS, Term
from ..contract.task import Problem


def residual(problem: Problem, formula: str, x: Array, rows: RowNorm, enough: float) -> float:
    """‖XCX − XD − AX + B‖∞ over the formula's scale, or any lower bound that is at least ``enough``."""
    a, b, c, d = problem.matrices()
    scale_from = RESIDUALS[formula].scale
    assert scale_from, "the equation's check has refused this formula"
    scale = scale_from(partial(_norm_of, {"A": a, "B": b, "C": c, "D": d, "X": x}))
    return rows.over(lambda i: (x[i] @ c - a[i]) @ x - x[i] @ d + b[i], scale, enough)


def _norm_of(matrices: dict[str, Array], term: Term) -> float:
    if term != "usual scale":
        return norm(reduce(np.matmul, (matrices[letter] for letter in term)))
    # ‖ |X||C||X| + |X||D| + |A||X| + |B| ‖∞, in O(n²)
    a, b, c, d, x = (np.abs(matrices[letter]) for letter in "ABCDX")
    sums = x.sum(axis=1)
    return float((x @ (c @ sums + d.sum(axis=1)) + a @ sums + b.sum(axis=1)).max())
