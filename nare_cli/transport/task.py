"""The transport equation with its shifts, as a method is given it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..base.arrays import Array, largest, ratio
from ..base.clock import untimed
from ..base.eigenvalues import Complex, Eigenvalues
from ..base.errors import MethodError
from ..base.expressions import EPS
from ..contract.iterate import Iterate, Matrix
from ..contract.task import Facts, Problem, Resolvent, Shifted, Task, Triplet, Yielded
from .factored import Factored
from .problem import TransportProblem
from .secular import Roots, secular_roots
from .shifts import Factors, central_eigenvalues, find_central_eigenvalues, is_admissible, shifted_factors
from .theorems import checks

# All roots take O(n²). Above this size, the largest is so near its pole that the pole can stand for it.
_ALL_ROOTS_UP_TO = 4096


class TransportTask(Task[TransportProblem]):
    low_rank = True

    @property
    def symmetric(self) -> bool:
        return self.problem.alpha == 0 and self.xi == -self.eta

    def run(self, method: Callable[[Task[TransportProblem]], Iterator[Iterate]]) -> Iterator[Iterate]:
        if self.eta or self.xi:  # checking the shift has found them, but they are part of the method's work
            find_central_eigenvalues(self.problem)
        return self._iterates(method)

    def _iterates(self, method: Callable[[Task[TransportProblem]], Iterator[Iterate]]) -> Iterator[Iterate]:
        return method(self)

    @cached_property
    def factors(self) -> Factors:
        return shifted_factors(self.problem, self.eta, self.xi)

    def sizes(self, *factors: Array) -> list[float]:
        """The ∞-norms of M, N or their changes, each stored as one row or two."""
        return [largest(factor) for factor in factors]

    @untimed
    def relative_step(self, m: Array, n: Array, old_m: Array, old_n: Array) -> float:
        """The paper's relative step in (M, N)."""
        if m is n:
            return ratio(*self.sizes(m - old_m, m))
        change_m, size_m, change_n, size_n = self.sizes(m - old_m, m, n - old_n, n)
        in_m, in_n = ratio(change_m, size_m), ratio(change_n, size_n)
        return in_n if in_m < in_n or in_n != in_n else in_m  # NaN wins

    def adopt(self, value: Yielded, last: Iterate | None) -> Iterate:
        """Take what a user's method has yielded as an iterate.

        Besides X, that may be a pair (u, v), or (M, N) of a few columns each, which stands for T∘(MNᵀ).
        """
        if not (isinstance(value, tuple) and self._is_pair(value)):
            return super().adopt(value, last)
        if not value[0].size:
            raise MethodError(
                "it yields a pair (U, V) without columns. A pair stands for T ∘ (UVᵀ), and not for UVᵀ. For "
                "X = 0, yield one column of zeros in each"
            )
        new = Factored(self.problem, np.atleast_2d(value[0].T), np.atleast_2d(value[1].T))
        if last is None:
            return Iterate(new)
        if isinstance(old := last.matrix, Factored) and old.left.shape == new.left.shape:
            return Iterate(new, self.relative_step(new.left, new.right, old.left, old.right))
        return Iterate(new, super().adopt(new.dense(), last).step)

    def _is_pair(self, arrays: tuple[Array, ...]) -> bool:
        if len(arrays) != 2 or arrays[0].shape != arrays[1].shape:
            return False
        return arrays[0].ndim in (1, 2) and len(arrays[0]) == self.problem.n

    def _expected(self) -> str:
        return f"a pair (u, v) of {self.problem.n} entries each, or {super()._expected()}"

    def coefficients(self) -> Shifted:
        shifted = Shifted(self)
        vars(shifted).update({name.upper(): rows.T.copy() for name, rows in self.factors._asdict().items()})
        return shifted

    def shifted_m(self) -> Array:
        left, right = self.factors.low_rank_part()
        return np.diag(np.concatenate([self.problem.gamma, self.problem.delta])) - left.T @ right

    def triplet(self) -> Triplet:
        """Return the unshifted M as a triplet, from Mv = (1 − c)(q, e) with v = (q/γ, 1/δ)."""
        problem, e = self.problem, np.ones(self.problem.n)
        poles = np.concatenate([problem.gamma, problem.delta])
        v = np.concatenate([problem.q, e]) / poles
        rates = np.outer(poles, np.concatenate([e, problem.q]) * v)
        np.fill_diagonal(rates, 0)
        mass = np.tile(problem.weights * problem.omega, 2)
        return Triplet(rates, problem.one_minus_c * poles, v, neutral=(mass,) if problem.critical else ())

    def largest_diagonals(self) -> tuple[float, float]:
        a = self.problem.delta - (self.factors.e2 * self.factors.q2).sum(axis=0)
        d = self.problem.gamma - (self.factors.q1 * self.factors.e1).sum(axis=0)
        # With one node, the largest shift cancels a whole diagonal. Larger parameters are always allowed.
        floors = self.problem.delta[-1] / 64, self.problem.gamma[-1] / 64
        return float(max(np.abs(a).max(), floors[0])), float(max(np.abs(d).max(), floors[1]))

    def resolvent(self, cayley: Array) -> Resolvent:
        left, right = self.factors.low_rank_part()
        diagonal = np.concatenate([self.problem.gamma, self.problem.delta])
        k = diagonal + cayley
        return Resolvent(np.diag(diagonal / k), right, left / k, right / k)

    def spectra(self, x: Matrix) -> tuple[Complex, Complex]:
        problem = self.problem
        count = None if problem.n <= _ALL_ROOTS_UP_TO else 2
        roots = secular_roots(problem.omega, problem.weights, *problem.parameters, count)
        lambdas, nus = _moved(roots[0], problem.c, self.eta), _moved(roots[1], problem.c, -self.xi)
        if count is None:
            return lambdas, nus
        last = slice(-1, None)
        return np.append(lambdas, problem.gamma_at(last)), np.append(nus, problem.delta_at(last))

    def facts(self, of: Callable[[str, Task[Problem]], Eigenvalues]) -> Facts:
        """Return the spectra from the secular equation, and check the paper's theorems if it is critical."""
        problem, eta, xi = self.problem, self.eta, self.xi
        central = central_eigenvalues(problem)
        lambdas, nus = secular_roots(problem.omega, problem.weights, *problem.parameters)

        def under(name: str, eta: float, xi: float) -> Eigenvalues:
            return of(name, replace(self, eta=eta, xi=xi))

        singular = central.lam + eta == 0 or central.nu - xi == 0
        sides = _moved(lambdas, problem.c, eta), _moved(nus, problem.c, -xi)
        h = _of_h(_moved(lambdas, problem.c, 0), _moved(nus, problem.c, 0))
        found = checks(problem, eta, xi, h, under) if problem.critical else []
        return Facts(is_admissible(problem, eta, xi), singular, h, _of_h(*sides), sides, found)


def _moved(roots: Roots, c: float, move: float) -> Complex:
    """The λ_j or the ν_j, with the first one moved. Unlike a dense solver's, a zero here is exact."""
    values = roots.values / (c * (1 - roots.alpha))
    values[0] += move
    return values.astype(complex)


def _of_h(lambdas: Complex, nus: Complex) -> Eigenvalues:
    values = np.sort(np.concatenate([lambdas, 0 - nus]))
    return Eigenvalues(values, 16 * EPS * np.abs(values))
