"""The eigenvalues of H and M before and after a shift, and the paper's theorems checked on them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import memory
from .arrays import Array
from .equations.elimination import is_nonsingular_m_matrix
from .equations.secular import Roots, secular_roots
from .equations.shifts import central_eigenvalues, default_shifts, is_admissible, shifted_factors
from .equations.transport import TransportProblem
from .errors import InputError
from .expressions import EPS
from .methods.doubling import cayley_parameter
from .methods.task import Task

if TYPE_CHECKING:
    from .equations.general import MatrixProblem

Eigenvalues = NDArray[np.complex128]


class Check(NamedTuple):
    """A statement, and by how much the computed eigenvalues miss it."""

    name: str
    statement: str
    holds: bool
    defect: float


@dataclass
class Spectrum:
    """``eigenvalues`` holds H, H_shifted, M and M_shifted, each sorted by real part.

    ``sda_factor`` is the ρ in ‖H_k − X‖ ≈ ρ^(2^k). It is None where SDA's theory does not apply.
    """

    eigenvalues: dict[str, Eigenvalues]
    admissible: bool
    z_matrix: bool
    m_matrix: bool
    singular: bool
    violation: str | None  # the entry that keeps the shifted M from being a Z-matrix
    gamma: float
    sda_factor: float | None
    checks: list[Check]

    def predicted_steps(self, tolerance: float) -> int | None:
        """The first k with ρ^(2^k) below the tolerance; None without quadratic convergence."""
        if self.sda_factor is None or not 0 <= self.sda_factor < 1:
            return None
        return max(0, math.ceil(math.log2(math.log(tolerance) / math.log(max(self.sda_factor, 1e-300)))))


def shifted_m(problem: TransportProblem | MatrixProblem, eta: float, xi: float) -> Array:
    """M = [D −C; −B A] after the shift."""
    if isinstance(problem, TransportProblem):
        left, right = shifted_factors(problem, eta, xi).low_rank_part()
        return np.diag(np.concatenate([problem.gamma, problem.delta])) - left.T @ right
    left, right = problem.shift_factors(eta, xi)
    return problem.M - left.T @ right


def require_memory(problem: TransportProblem | MatrixProblem) -> None:
    order = sum(problem.shape)
    memory.require(64 * order**2, f"the spectrum of matrices of order {order}", key="n")


def analyse(task: Task) -> Spectrum:
    """Dense eigenvalue computations: O(n³)."""
    problem, eta, xi = task.problem, task.eta, task.xi
    m, n = problem.shape
    require_memory(problem)
    with np.errstate(all="ignore"):
        before, after = shifted_m(problem, 0.0, 0.0), shifted_m(problem, eta, xi)
    if not np.abs(after).max() < 1e305:
        raise InputError("is so large that the shifted M overflows", "eta" if abs(eta) > abs(xi) else "xi")

    @cache
    def of(name: str, eta: float, xi: float) -> Eigenvalues:
        return _eigenvalues(shifted_m(problem, eta, xi), n if name == "H" else None)

    values = {"H": of("H", 0.0, 0.0), "H_shifted": of("H", eta, xi)}
    values |= {"M": of("M", 0.0, 0.0), "M_shifted": of("M", eta, xi)}

    excess = after - 3e-14 * np.abs(before)  # on the boundary of Ω an entry is zero, up to rounding
    np.fill_diagonal(excess, 0)
    z_matrix = bool(excess.max() <= 0)
    row, column = np.unravel_index(excess.argmax(), excess.shape)
    block = "DCBA"[2 * (row >= n) + (column >= n)]
    violation = f"entry ({row + 1}, {column + 1}), in the block of {block}, is {after[row, column]:.3g} > 0"
    m_matrix = z_matrix and is_nonsingular_m_matrix(after + np.diag(1e-12 * np.abs(before.diagonal())))

    if isinstance(problem, TransportProblem):
        admissible = is_admissible(problem, eta, xi)
        central = central_eigenvalues(problem)
        singular = central.lam + eta == 0 or central.nu - xi == 0
        lambdas, nus = secular_roots(problem.omega, problem.weights, problem.alpha, problem.c)
        right, left = _moved(lambdas, problem.c, eta), _moved(nus, problem.c, -xi)
    else:
        admissible = True
        singular = problem.drift is not None and (eta != 0) + (xi != 0) < 1 + (problem.drift == 0)
        right, left = values["H_shifted"][m:], -values["H_shifted"][:m]
    gamma = cayley_parameter(task)
    factor = None
    if m_matrix or admissible:
        factor = math.prod(float(np.abs((side - gamma) / (side + gamma)).max()) for side in (right, left))
    checks = (
        _check(problem, eta, xi, of) if isinstance(problem, TransportProblem) and problem.critical else []
    )
    return Spectrum(
        values,
        admissible,
        z_matrix,
        m_matrix,
        singular,
        None if z_matrix else violation,
        gamma,
        factor,
        checks,
    )


def _eigenvalues(matrix: Array, n: int | None) -> Eigenvalues:
    """Of M or, given the order n of D, of H = diag(I, −I)·M."""
    signed = matrix if n is None else np.vstack([matrix[:n], -matrix[n:]])
    return np.sort(np.linalg.eigvals(signed).astype(complex))


def _moved(roots: Roots, c: float, move: float) -> Eigenvalues:
    """The λ_j or the ν_j, with the first one moved. Unlike a dense solver's, a zero here is exact."""
    values = roots.values / (c * (1 - roots.alpha))
    values[0] += move
    return values.astype(complex)


def _between(values: Eigenvalues, low: Array, high: Array) -> float:
    """How far the values are from being real and within their intervals."""
    return float(
        max(np.abs(values.imag).max(initial=0), np.max([low - values.real, values.real - high], initial=0))
    )


def _check(
    problem: TransportProblem, eta: float, xi: float, of: Callable[[str, float, float], Eigenvalues]
) -> list[Check]:
    """The statements about the critical case. Where a shift was not asked for, its default stands in.

    ``of`` gives the eigenvalues of H or M under a shift, and computes each set only once.
    """
    n, poles, h, m = problem.n, problem.gamma, of("H", 0.0, 0.0), of("M", 0.0, 0.0)
    default_eta, default_xi = default_shifts(problem)
    used_eta = eta if eta or xi else default_eta
    pair = (eta, xi) if xi else (default_eta, default_xi)
    # Rounding moves a double eigenvalue by about √ε, and a close pair nearly as far.
    allowed = math.sqrt(200 * EPS * poles[-1] * poles[0])
    at = f"(eta, xi) = ({pair[0]:.6g}, {pair[1]:.6g})"

    outer = np.concatenate([h[: n - 1], h[n + 1 :]])
    low, high = np.concatenate([-poles[:0:-1], poles[:-1]]), np.concatenate([-poles[-2::-1], poles[1:]])
    edges, m_edges = np.append(0, poles), np.append(0, np.repeat(poles, 2))
    m_low, m_high = m_edges[:-1].copy(), m_edges[:-1].copy()
    m_high[2::2] = poles[1:]
    moved = np.sort_complex(np.concatenate([outer, pair]))
    found = [
        ("h_double_zero", "H has a double eigenvalue 0", float(np.abs(h[n - 1 : n + 1]).max())),
        (
            "h_interlacing",
            "H's other eigenvalues are real and interlace +-1/omega_i",
            _between(outer, low, high),
        ),
        (
            "m_interlacing",
            "M has 0, each 1/omega_i, and one eigenvalue between each two",
            _between(m, m_low, m_high),
        ),
        (
            "single_shift_keeps_m",
            f"the single shift eta = {used_eta:.6g} leaves M's spectrum alone",
            float(np.abs(of("M", used_eta, 0.0) - m).max()),
        ),
        (
            "zero_moves",
            f"H's zeros move to {at}, and the rest stay",
            float(np.abs(of("H", *pair) - moved).max()),
        ),
        (
            "double_shift_interlacing",
            f"at {at}, M has two real eigenvalues below 1/omega_1 and between each two 1/omega_i",
            _between(of("M", *pair), np.repeat(edges[:-1], 2), np.repeat(edges[1:], 2)),
        ),
    ]
    return [Check(name, statement, bool(defect <= allowed), defect) for name, statement, defect in found]
