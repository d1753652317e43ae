"""The error of an iterate, ‖X_k − X‖∞/‖X‖∞. It is never part of the timed section."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .arrays import norm, ratio
from .driver import RESOLUTION
from .equations.matrix_forms import Factored, Matrix
from .equations.transport import TransportProblem
from .methods.compressed import accurate_solution
from .residual import row_sums, scored_rows

if TYPE_CHECKING:
    from .equations.general import MatrixProblem

# Beyond these sizes an estimate would take far longer than the solve, and the error is left empty.
INTEGRAL_UP_TO = 100_000
NEWTON_UP_TO = 2000


class Accuracy:
    """Measures errors for one run.

    Iterative methods are measured against ``fast``. The direct methods are measured against an integral
    that shares no code with them, and a general equation by a Newton correction: those are estimates.
    """

    def __init__(self, problem: TransportProblem | MatrixProblem, direct: bool, sampled: bool) -> None:
        self.problem, self.direct, self.sampled = problem, direct, sampled

    @property
    def kind(self) -> str | None:
        """exact, sampled or estimate; None where there is no error to give."""
        if not isinstance(self.problem, TransportProblem):
            return "estimate" if max(self.problem.shape) <= NEWTON_UP_TO else None
        if self.direct:
            return "estimate" if self.problem.n <= INTEGRAL_UP_TO else None
        return "sampled" if self.sampled else "exact"

    def measure(self, matrix: Matrix) -> float | None:
        if self.kind is None:
            return None
        with np.errstate(all="ignore"):
            if isinstance(self.problem, TransportProblem):
                reference, size = self._reference
                n = self.problem.n
                sums = row_sums(
                    lambda i: matrix.block(i) - reference.block(i), scored_rows(n, self.sampled), n
                )
                error = ratio(float(sums.max()), size)
            else:
                x = matrix.dense()
                correction = self.problem.newton_correction(x)
                error = ratio(norm(correction), norm(x + correction))
        # An estimate is itself computed in floating point, and cannot vouch for less.
        return max(error, RESOLUTION) if self.kind == "estimate" else error

    @cached_property
    def _reference(self) -> tuple[Factored, float]:
        problem = self.problem
        assert isinstance(problem, TransportProblem)
        if self.direct:
            from .equations.wiener_hopf import integral_solution

            reference = Factored.of(problem, *integral_solution(problem))
        else:
            reference = accurate_solution(problem)
        return reference, float(
            row_sums(reference.block, scored_rows(problem.n, self.sampled), problem.n).max()
        )
