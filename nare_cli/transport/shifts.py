"""Shifts of the transport equation, valid at every (α, c).

They move H's eigenvalues λ = λ₁ and −ν = −ν₁ to λ + η and −ν + ξ along their true eigenvectors. In the
critical case λ = ν = 0, and this is Chiang and Lin's construction.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..base import memory
from ..base.arrays import Array
from ..base.errors import NotApplicableError
from ..base.messages import Message, Remedy
from .problem import TransportProblem
from .quadrature import AnyQuadrature
from .secular import secular_roots

# 1/omega1 typed by a user is on the boundary, whichever way it rounds.
_ROUNDING = 1e-14


class CentralPair(NamedTuple):
    """λ₁ and ν₁, and their distances from the nearest poles, which bound the shifts."""

    lam: float
    nu: float
    eta_max: float  # γ₁ − λ₁
    xi_max: float  # δ₁ − ν₁


def central_eigenvalues(problem: TransportProblem) -> CentralPair:
    """The two eigenvalues of H that are nearest to zero."""
    return _central(problem.rule, *problem.parameters)


def find_central_eigenvalues(problem: TransportProblem) -> CentralPair:
    """Compute the two eigenvalues of H that are nearest to zero, without the cache."""
    return _central.__wrapped__(problem.rule, *problem.parameters)


@lru_cache(maxsize=32)
def _central(quadrature: AnyQuadrature, alpha: float, c: float, rest: float) -> CentralPair:
    if alpha == 0 and rest == 0:
        return CentralPair(0.0, 0.0, 1 / quadrature.omega1, 1 / quadrature.omega1)
    memory.require(100 * quadrature.n, f"a shift at n = {quadrature.n}", key="n")
    omega, weights = quadrature.build()
    (lam, eta_max), (nu, xi_max) = (
        [float(part[0]) / (c * (1 - roots.alpha)) for part in (roots.values, roots.gaps)]
        for roots in secular_roots(omega, weights, alpha, c, rest, count=1)
    )
    return CentralPair(lam, nu, eta_max, xi_max)


def default_shifts(problem: TransportProblem) -> tuple[float, float]:
    """(η, ξ) at half of each range. In the critical case, η = −ξ = 1/(2ω₁)."""
    central = central_eigenvalues(problem)
    return central.eta_max / 2, -central.xi_max / 2


def pole_gap(problem: TransportProblem, eta: float, xi: float) -> float:
    """How far above ω₁ the shift's factors have a pole: at γ = λ for η, and at δ = ν for ξ."""
    if not (eta or xi):
        return math.inf
    lam, nu, eta_max, xi_max = central_eigenvalues(problem)
    shares = (eta_max / lam if eta and lam else math.inf), (xi_max / nu if xi and nu else math.inf)
    return problem.rule.omega1 * min(shares)


def is_admissible(problem: TransportProblem, eta: float, xi: float) -> bool:
    """Whether η ≥ 0, ξ ≤ 0 and η/(γ₁ − λ) − ξ/(δ₁ − ν) ≤ 1, which keeps M a Z-matrix."""
    if eta == xi == 0:
        return True
    central = central_eigenvalues(problem)
    return eta >= 0 and xi <= 0 and eta / central.eta_max - xi / central.xi_max <= 1 + _ROUNDING


def require_admissible(problem: TransportProblem, eta: float, xi: float) -> None:
    """Raise, with the bounds, unless (η, ξ) is admissible."""
    if is_admissible(problem, eta, xi):
        return
    central = central_eigenvalues(problem)
    bounds = f"0 <= eta <= {central.eta_max!r}"
    eta_fits = is_admissible(problem, eta, 0.0)
    if eta_fits:
        lowest = min(0.0, central.xi_max * (eta / central.eta_max - 1))
        bounds += f" and, at this eta, {lowest!r} <= xi <= 0"
    else:
        bounds += f" and {-central.xi_max!r}*(1 - eta/{central.eta_max!r}) <= xi <= 0"
    outside = f"(eta, xi) = ({eta:.9g}, {xi:.9g}) is outside the admissible set, where {bounds}. "
    raise NotApplicableError(
        Message(outside, Remedy({"force_shift": True}), " to go on"),
        "xi" if eta_fits else "eta",
    )


class Factors(NamedTuple):
    """D̄ = Γ − Q₁E₁ᵀ, C̄ = Q₁Q₂ᵀ, B̄ = E₂E₁ᵀ and Ā = Δ − E₂Q₂ᵀ.

    Each factor is stored transposed, as one row, or as two when ξ ≠ 0.
    """

    q1: Array
    q2: Array
    e1: Array
    e2: Array

    def low_rank_part(self) -> tuple[Array, Array]:
        """L and R such that the shifted M is diag(Γ, Δ) − LᵀR."""
        return np.hstack([self.q1, self.e2]), np.hstack([self.e1, self.q2])


def shifted_factors(
    problem: TransportProblem, eta: float, xi: float, whole: TransportProblem | None = None
) -> Factors:
    """The coefficients of the shifted equation, which has the same minimal solution.

    If ``problem`` was compressed from ``whole``, they are that one's, at the nodes of this one.
    """
    q, omega, e = problem.q, problem.omega, np.ones(problem.n)
    if eta == xi == 0:
        return Factors(q[None], q[None], e[None], e[None])
    central, omega1 = central_eigenvalues(whole or problem), (whole or problem).rule.omega1
    # γ − λ and δ − ν are built from the gap at the first pole, which may be tiny.
    spread = (omega1 - omega) / omega1
    q1 = (1 - eta / (problem.gamma * spread + central.eta_max)) * q
    e2 = 1 + eta / (problem.delta + central.lam)
    if xi == 0:
        return Factors(q1[None], q[None], e[None], e2[None])
    return Factors(
        np.stack([q1, q]),
        np.stack([q, xi / (problem.delta * spread + central.xi_max) * q]),
        np.stack([e, -xi / (problem.gamma + central.nu)]),
        np.stack([e2, e]),
    )
