"""The eigenvalues of H and M before and after a shift."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..base import memory
from ..base.arrays import Array
from ..base.errors import InputError
from ..contract import Check, Eigenvalues, Equation, Task
from ..general.elimination import is_nonsingular_m_matrix
from ..methods.doubling import cayley_parameter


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


def require_memory(equation: Equation) -> None:
    order = sum(equation.shape)
    memory.require(64 * order**2, f"the spectrum of matrices of order {order}", key="n")


def analyse(equation: Equation, task: Task) -> Spectrum:
    """Dense eigenvalue computations: O(n³)."""
    n, plain = equation.shape[1], equation.task("none", None, None, task.gamma)
    with np.errstate(all="ignore"):
        before, after = plain.shifted_m(), task.shifted_m()
    if not np.abs(after).max() < 1e305:
        key = "eta" if abs(task.eta) > abs(task.xi) else "xi"
        raise InputError("is so large that the shifted M overflows", key)

    @cache
    def of(name: str, task: Task) -> Eigenvalues:
        return _eigenvalues(task.shifted_m(), n if name == "H" else None)

    values = {
        "H": of("H", plain),
        "H_shifted": of("H", task),
        "M": of("M", plain),
        "M_shifted": of("M", task),
    }

    excess = after - 3e-14 * np.abs(before)  # on the boundary of Ω an entry is zero, up to rounding
    np.fill_diagonal(excess, 0)
    z_matrix = bool(excess.max() <= 0)
    row, column = np.unravel_index(excess.argmax(), excess.shape)
    block = "DCBA"[2 * (row >= n) + (column >= n)]
    violation = f"entry ({row + 1}, {column + 1}), in the block of {block}, is {after[row, column]:.3g} > 0"
    m_matrix = z_matrix and is_nonsingular_m_matrix(after + np.diag(1e-12 * np.abs(before.diagonal())))

    admissible, singular, sides, checks = task.facts(of)
    gamma = cayley_parameter(task)
    factor = None
    if m_matrix or admissible:
        factor = math.prod(float(np.abs((side - gamma) / (side + gamma)).max()) for side in sides)
    shown = None if z_matrix else violation
    return Spectrum(values, admissible, z_matrix, m_matrix, singular, shown, gamma, factor, checks)


def _eigenvalues(matrix: Array, n: int | None) -> Eigenvalues:
    """Of M or, given the order n of D, of H = diag(I, −I)·M."""
    signed = matrix if n is None else np.vstack([matrix[:n], -matrix[n:]])
    return np.sort(np.linalg.eigvals(signed).astype(complex))
