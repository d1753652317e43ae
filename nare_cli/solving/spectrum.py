"""The eigenvalues of H and M before and after a shift."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..base import memory
from ..base.arrays import Array
from ..base.columns import Row
from ..base.eigenvalues import Complex, Eigenvalues, eigenvalues
from ..base.errors import InputError
from ..contract.equation import Equation
from ..contract.task import Check, Problem, Task
from ..general.algebra.elimination import is_nonsingular_m_matrix
from ..methods.doubling import cayley_parameter


@dataclass
class Spectrum:
    """The eigenvalues of a problem before and after a shift, and what they predict.

    ``eigenvalues`` holds H, H_shifted, M and M_shifted, each sorted by real part.

    ``sda_factor`` is the ρ in ‖H_k − X‖ ≈ ρ^(2^k). It is None where SDA's theory does not apply.
    """

    eigenvalues: dict[str, Complex]
    undecided: dict[str, np.ndarray]  # where rounding swamps an eigenvalue
    admissible: bool
    z_matrix: bool
    m_matrix: bool
    singular: bool
    violation: str | None  # the entry that keeps the shifted M from being a Z-matrix
    gamma: float
    log_factor: float | None  # ln ρ, since ρ itself may round to 1
    checks: list[Check]

    @property
    def sda_factor(self) -> float | None:
        return None if self.log_factor is None else math.exp(self.log_factor)

    def predicted_steps(self, tolerance: float) -> int | None:
        """The first k with ρ^(2^k) below the tolerance; None without quadratic convergence."""
        if self.log_factor is None or not self.log_factor < 0:
            return None
        return max(0, math.ceil(math.log2(math.log(tolerance) / max(self.log_factor, -700))))


def require_room_for_spectrum(equation: Equation[Problem]) -> None:
    order = sum(equation.shape)
    memory.require(160 * order**2, f"the spectrum of matrices of order {order}", key="n")


def analyse(equation: Equation[Problem], task: Task[Problem]) -> Spectrum:
    """Compute the spectrum of a problem under these settings, densely and in O(n³)."""
    n, plain = equation.shape[1], equation.task(Row(shift="none", gamma=task.gamma))
    with np.errstate(all="ignore"):
        before, after = plain.shifted_m(), task.shifted_m()
    if not np.abs(after).max() < 1e305:
        key = "eta" if abs(task.eta) > abs(task.xi) else "xi"
        raise InputError("is so large that the shifted M overflows", key)

    diagonal = before.diagonal()
    unit = float(diagonal.min(initial=diagonal.max() or 1, where=diagonal > 0))

    @cache
    def of(name: str, task: Task[Problem]) -> Eigenvalues:
        matrix = task.shifted_m()
        matrix[n:] *= -1 if name == "H" else 1  # H = diag(I, −I)·M
        return eigenvalues(matrix, unit)

    admissible, singular, h, h_shifted, sides, checks = task.facts(of)
    found = {"H": h, "H_shifted": h_shifted, "M": of("M", plain), "M_shifted": of("M", task)}

    violation = _violation(before, after, n)
    z_matrix = violation is None
    m_matrix = z_matrix and is_nonsingular_m_matrix(after + np.diag(1e-12 * np.maximum(diagonal, unit)))

    gamma = cayley_parameter(task)
    factor = sum(_log_radius(side / gamma) for side in sides) if m_matrix or admissible else None
    values = {name: part.values for name, part in found.items()}
    undecided = {name: part.swamped(unit) for name, part in found.items()}
    return Spectrum(
        values, undecided, admissible, z_matrix, m_matrix, singular, violation, gamma, factor, checks
    )


def _violation(before: Array, after: Array, n: int) -> str | None:
    """The entry that keeps the shifted M from being a Z-matrix, if there is one."""
    excess = after - 3e-14 * np.abs(before)  # for the largest admissible shift an entry is zero, to rounding
    np.fill_diagonal(excess, 0)
    if excess.max() <= 0:
        return None
    row, column = np.unravel_index(excess.argmax(), excess.shape)
    upper, lower = ("D", "B") if column < n else ("C", "A")
    block = upper if row < n else lower
    return f"entry ({row + 1}, {column + 1}), in the block of {block}, is {after[row, column]:.3g} > 0"


def _log_radius(z: Complex) -> float:
    """max ln |(z − 1)/(z + 1)|, without cancellation for tiny or huge z."""
    with np.errstate(all="ignore"):
        return float(np.log1p(np.maximum(-4 * (z.real / np.abs(z + 1)) / np.abs(z + 1), -1)).max()) / 2
