"""The transport equation with its shifts, as a method is given it."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..contract import Eigenvalues, Facts, Task
from .problem import TransportProblem
from .secular import Roots, secular_roots
from .shifts import Factors, central_eigenvalues, is_admissible, shifted_factors
from .theorems import checks


class TransportTask(Task):
    problem: TransportProblem
    low_rank = True

    @property
    def symmetric(self) -> bool:
        return self.problem.alpha == 0 and self.xi == -self.eta

    @cached_property
    def factors(self) -> Factors:
        return shifted_factors(self.problem, self.eta, self.xi)

    def shifted_m(self) -> Array:
        left, right = self.factors.low_rank_part()
        return np.diag(np.concatenate([self.problem.gamma, self.problem.delta])) - left.T @ right

    def largest_diagonals(self) -> tuple[float, float]:
        a = self.problem.delta - (self.factors.e2 * self.factors.q2).sum(axis=0)
        d = self.problem.gamma - (self.factors.q1 * self.factors.e1).sum(axis=0)
        return float(np.abs(a).max()), float(np.abs(d).max())

    def resolvent(self, cayley: Array) -> tuple[Array, Array, Array, Array]:
        left, right = self.factors.low_rank_part()
        diagonal = np.concatenate([self.problem.gamma, self.problem.delta])
        k = diagonal + cayley
        return np.diag(diagonal / k), right, left / k, right / k

    def facts(self, of: Callable[[str, Task], Eigenvalues]) -> Facts:
        problem, eta, xi = self.problem, self.eta, self.xi
        central = central_eigenvalues(problem)
        lambdas, nus = secular_roots(problem.omega, problem.weights, problem.alpha, problem.c)

        def under(name: str, eta: float, xi: float) -> Eigenvalues:
            return of(name, replace(self, eta=eta, xi=xi))

        singular = central.lam + eta == 0 or central.nu - xi == 0
        sides = _moved(lambdas, problem.c, eta), _moved(nus, problem.c, -xi)
        found = checks(problem, eta, xi, under) if problem.critical else []
        return is_admissible(problem, eta, xi), singular, sides, found


def _moved(roots: Roots, c: float, move: float) -> Eigenvalues:
    """The λ_j or the ν_j, with the first one moved. Unlike a dense solver's, a zero here is exact."""
    values = roots.values / (c * (1 - roots.alpha))
    values[0] += move
    return values.astype(complex)
