"""The paper's theorems, checked on computed eigenvalues."""

import math
from collections.abc import Callable

import numpy as np

from ..base.arrays import Array
from ..base.expressions import EPS
from ..contract import Check, Eigenvalues
from .problem import TransportProblem
from .shifts import default_shifts


def _between(values: Eigenvalues, low: Array, high: Array) -> float:
    """How far the values are from being real and within their intervals."""
    return float(
        max(np.abs(values.imag).max(initial=0), np.max([low - values.real, values.real - high], initial=0))
    )


def checks(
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
    defects = {
        "h_double_zero": np.abs(h[n - 1 : n + 1]).max(),
        "h_interlacing": _between(outer, low, high),
        "m_interlacing": _between(m, m_low, m_high),
        "single_shift_keeps_m": np.abs(of("M", used_eta, 0.0) - m).max(),
        "zero_moves": np.abs(of("H", *pair) - moved).max(),
        "double_shift_interlacing": _between(of("M", *pair), edges[:-1].repeat(2), edges[1:].repeat(2)),
    }
    statements = (
        "H has a double eigenvalue 0",
        "H's other eigenvalues are real and interlace +-1/omega_i",
        "M has 0, each 1/omega_i, and one eigenvalue between each two",
        f"the single shift eta = {used_eta:.6g} leaves M's spectrum alone",
        f"H's zeros move to {at}, and the rest stay",
        f"at {at}, M has two real eigenvalues below 1/omega_1 and between each two 1/omega_i",
    )
    return [
        Check(name, statement, bool(defect <= allowed), float(defect))
        for (name, defect), statement in zip(defects.items(), statements, strict=True)
    ]
