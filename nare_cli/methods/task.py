"""What a method is given, and what it yields."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from ..arrays import Array
from ..equations.matrix_forms import Matrix
from ..equations.transport import TransportProblem

if TYPE_CHECKING:
    from ..equations.general import MatrixProblem


@dataclass(frozen=True)
class Task:
    """A problem, with the shifts and the Cayley parameter already checked."""

    problem: TransportProblem | MatrixProblem
    eta: float = 0.0
    xi: float = 0.0
    gamma: float | None = None

    @property
    def transport(self) -> TransportProblem:
        assert isinstance(self.problem, TransportProblem)
        return self.problem


class Iterate(NamedTuple):
    """X_k. A method never changes an array that it has yielded."""

    matrix: Matrix
    step: float | None = None  # the paper's relative step Err; None at k = 0
    u: Array | None = None  # X_k q + e and X_kᵀq + e, where the method has them at no cost
    v: Array | None = None
