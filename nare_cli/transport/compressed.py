"""The compressed kernel: a method's own generator runs on the small problem, and its iterates are lifted."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base import memory
from ..base.arrays import Array, largest, ratio
from ..base.clock import untimed
from ..contract.iterate import Iterate
from ..contract.task import Task
from .lifted import Lifted
from .problem import TransportProblem
from .reduction import Reduction
from .shifts import Factors, pole_gap, shifted_factors
from .task import TransportTask


@dataclass(frozen=True)
class CompressedTask(TransportTask):
    """The full problem, to be solved on the small one."""

    cubic: bool = False  # a step costs so much that looking at many nodes adds nothing

    def _iterates(self, method: Callable[[Task[TransportProblem]], Iterator[Iterate]]) -> Iterator[Iterate]:
        gap = pole_gap(self.problem, self.eta, self.xi)
        reduction = Reduction(self.problem, gap, cells=1024 if self.cubic else 16)
        size = reduction.size
        memory.require(8 * (22 if self.cubic else 2) * size**2, f"the compressed problem, of {size} nodes,")
        for small in method(_SmallTask(reduction, self)):
            yield Iterate(Lifted(reduction, small.matrix), small.step, small.counters)


class _SmallTask(TransportTask):
    """The small problem, with the shifts, Cayley parameters and norms of the full one."""

    def __init__(self, reduction: Reduction, whole: TransportTask) -> None:
        super().__init__(reduction.small, whole.eta, whole.xi, whole.gamma)
        self.reduction, self.whole = reduction, whole

    @cached_property
    def factors(self) -> Factors:
        return shifted_factors(self.problem, self.eta, self.xi, self.whole.problem)

    def largest_diagonals(self) -> tuple[float, float]:
        return self.whole.largest_diagonals()

    def sizes(self, *factors: Array) -> list[float]:
        probed, rank = self.reduction.probe(np.concatenate(factors)), len(factors[0])
        return [largest(probed[k : k + rank]) for k in range(0, len(probed), rank)]

    @untimed
    def step(self, change: Array, new: Array, dual: bool = False) -> float:
        """Return the relative step in the full problem's norm.

        It is exact where each row has one sign on each panel, as it has for every admissible shift.
        """
        reduction, q = self.reduction, self.problem.q
        if dual:  # G = diag(q)·g·diag(q), and only g is smooth
            sums = np.array([np.abs(part) @ np.sign(q) for part in (change, new)]) / np.maximum(
                np.abs(q), 1e-300
            )
            probed: Array = reduction.probe(sums) * reduction.q_at_probes
        else:
            probed = reduction.probe(np.array([np.abs(part) @ reduction.counts for part in (change, new)]))
        return ratio(largest(probed[:1]), largest(probed[1:]))
