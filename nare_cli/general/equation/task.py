"""A general problem as a method is given it, and the default's way of ending a run."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, repeat

import numpy as np

from ...base.arrays import SMALLEST, Array, most, norm, ratio, summed
from ...base.clock import untimed
from ...base.eigenvalues import Eigenvalues
from ...base.messages import Message, Remedy
from ...contract.iterate import Dense, Iterate, Matrix
from ...contract.task import Facts, Problem, Resolvent, Task, Triplet
from ..algebra.chain import Chain
from ..algebra.mmatrix import NoMinimalSolution, scaled_triplet
from ..algebra.stationary import stationary_vector
from ..algebra.triplet import SETTLED_STEP
from ..reading.sums import NOISE
from .problem import MatrixProblem, checked_model
from .reference import keep
from .vouching import BREAKDOWNS, NotVouchedError, as_triplet_leaves_it, vouched


@dataclass(frozen=True)
class GeneralTask(Task[MatrixProblem]):
    """A general problem with its shifts, as a method is given it.

    Checking a problem finds M's null vectors, or another v, which only some methods need. Those methods would
    seem quicker than they are. So their task finds the vectors again, on their clock.
    """

    steps_in_norm: bool = False  # whether a step is ‖X_k − X_{k−1}‖∞/‖X_k‖∞, whatever the method makes of it
    vouched_within: int | None = None  # for the default: the step by which X is vouched for, at the latest

    def run(self, method: Callable[[Task[MatrixProblem]], Iterator[Iterate]]) -> Iterator[Iterate]:
        if self.eta or self.xi:
            stationary_vector(self._triplet.rates)  # a shift's left null vector
        iterates = (
            self._polishing(method(self)) if self.vouched_within is None else self._vouching(method(self))
        )
        return _with_steps_in_norm(iterates) if self.steps_in_norm else iterates

    def _polishing(self, iterates: Iterator[Iterate]) -> Iterator[Iterate]:
        """Yield a named method's iterates. Those that ``triplet`` has settled on get its correction."""
        settled = None
        for iterate in iterates:
            if iterate.height is None:
                yield iterate
                continue
            if iterate.matrix is not settled:
                settled, (x, assurance) = (
                    iterate.matrix,
                    as_triplet_leaves_it(checked_model(self.problem), iterate),
                )
            yield Iterate(Dense(x), iterate.step, assurance=assurance)

    def _vouching(self, iterates: Iterator[Iterate]) -> Iterator[Iterate]:
        """Yield the iterates until they settle or break down, and from then on the vouched X."""
        model, settled = checked_model(self.problem), None
        with suppress(*BREAKDOWNS):
            for iterate in islice(iterates, self.vouched_within):
                if iterate.step is not None and not iterate.step >= SETTLED_STEP:
                    settled = iterate if iterate.step < SETTLED_STEP else None  # or else it is NaN
                    break
                yield iterate
        del iterates  # and their work arrays
        try:
            x, assurance = vouched(model, settled)
        except NotVouchedError as error:
            keep(model, str(error))  # so that measuring the last iterate does not try it all again
            way_out = Remedy({"method": "triplet"})
            raise NotVouchedError(
                Message(str(error), ". For the result that is not proved, ", way_out)
            ) from None
        last = Iterate(Dense(x), settled.step if settled else 0.0, assurance=assurance)
        yield last
        yield from repeat(last._replace(step=0.0))

    def shifted_m(self) -> Array:
        left, right = self.problem.shift_factors(self.eta, self.xi)
        return self.problem.M - left.T @ right

    def triplet(self) -> Triplet:
        chain = checked_model(self.problem).chain
        if chain.triplet.neutral:  # whose drift it holds at zero
            Chain(chain.triplet, chain.n)
        return self._triplet

    @cached_property
    def _triplet(self) -> Triplet:
        """The problem's triplet, whose v is searched for again unless it is e."""
        known = checked_model(self.problem).chain.triplet
        if known.is_scaled:
            with suppress(NoMinimalSolution):
                scaled_triplet(self.problem.M.T if known.transposed else self.problem.M, NOISE)
        return known

    @untimed
    def step(self, change: Array, new: Array, dual: bool = False) -> float:
        """Return the largest relative change of a row, so that a slow state counts as much as a fast one."""
        return most(summed(np.abs(change)) / (summed(np.abs(new)) + SMALLEST))

    def largest_diagonals(self) -> tuple[float, float]:
        a, d = (most(np.abs(block.diagonal())) for block in (self.problem.A, self.problem.D))
        return a or d or 1.0, d or a or 1.0  # a block of absorbing states is zero

    def resolvent(self, cayley: Array) -> Resolvent:
        if not self.problem.unchecked:
            _ = self._triplet  # which the inverse is formed from
        left, right = self.problem.shift_factors(self.eta, self.xi)
        inverse, product = self.problem.resolvent(cayley)
        return Resolvent(product, right, left @ inverse.T, right @ inverse)

    def matrix(self, x: Array) -> Matrix:
        return Dense(self.problem.balanced(x) if self.eta else x)

    def facts(self, of: Callable[[str, Task[Problem]], Eigenvalues]) -> Facts:
        """Return H's eigenvalues before and after the shift. Each of η and ξ moves one zero away."""
        drift, m = self.problem.drift, self.problem.shape[0]
        before, after = of("H", GeneralTask(self.problem, gamma=self.gamma)), of("H", self)
        is_singular, is_critical = drift is not None, drift == 0
        zeros_before = int(is_singular) + int(is_critical)
        zeros = zeros_before - np.count_nonzero([self.eta, self.xi])
        values = after.values.copy()
        if zeros == 2:  # rounding splits a double zero, and the halves would promise quadratic convergence
            values[m - 1 : m + 1] = 0
        return Facts(
            admissible=True,
            singular=bool(zeros > 0),
            h=before,
            h_shifted=after,
            sides=(values[m:], -values[:m]),
            checks=[],
        )


def _with_steps_in_norm(iterates: Iterator[Iterate]) -> Iterator[Iterate]:
    last = None
    for iterate in iterates:
        yield _with_step_in_norm(iterate, last) if last else iterate
        last = iterate


@untimed
def _with_step_in_norm(iterate: Iterate, last: Iterate) -> Iterate:
    x = iterate.matrix.dense()
    return iterate._replace(step=ratio(norm(x - last.matrix.dense()), norm(x)))
