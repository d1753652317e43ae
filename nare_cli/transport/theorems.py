"""The paper's theorems, checked on computed eigenvalues."""

from collections.abc import Callable

import numpy as np

from ..base.arrays import Array
from ..base.eigenvalues import Complex, Eigenvalues
from ..contract.task import Check
from .problem import TransportProblem
from .shifts import default_shifts


def checks(
    problem: TransportProblem,
    eta: float,
    xi: float,
    h: Eigenvalues,
    of: Callable[[str, float, float], Eigenvalues],
) -> list[Check]:
    """The statements about the critical case. Where a shift was not asked for, its default stands in.

    ``h`` is H's spectrum by the secular equation. ``of`` computes that of H or M under a shift.
    """
    n, poles, m = problem.n, problem.gamma, of("M", 0.0, 0.0)
    default_eta, default_xi = default_shifts(problem)
    single = eta if eta or xi else default_eta
    pair = (eta, xi) if xi else (default_eta, default_xi)
    at = f"(eta, xi) = ({pair[0]:.6g}, {pair[1]:.6g})"

    def check(
        name: str, statement: str, found: Eigenvalues, misses: Array, gaps: Array | float = np.inf
    ) -> Check:
        undecided = found.swamped(poles[0]).any() or (found.radii >= gaps).any()
        holds = False if (misses > found.radii).any() else None if undecided else True
        return Check(
            name, statement, holds, float((misses / np.maximum(np.abs(found.values), 1)).max(initial=0))
        )

    zeros, outer = (
        Eigenvalues(h.values[part], h.radii[part]) for part in ([n - 1, n], np.r_[: n - 1, n + 1 : 2 * n])
    )
    low, high = np.concatenate([-poles[:0:-1], poles[:-1]]), np.concatenate([-poles[-2::-1], poles[1:]])
    edges = np.append(0, poles)
    gaps = np.diff(edges).repeat(2)
    m_low = np.append(0, poles.repeat(2)[:-1])
    m_high = m_low.copy()
    m_high[2::2] = poles[1:]
    once, twice, moved = of("M", single, 0.0), of("M", *pair), of("H", *pair)
    return [
        check("h_double_zero", "H has a double eigenvalue 0", zeros, np.abs(zeros.values)),
        check(
            "h_interlacing",
            "H's other eigenvalues are real and interlace +-1/omega_i",
            outer,
            _outside(outer.values, low, high),
        ),
        check(
            "m_interlacing",
            "M has 0, each 1/omega_i, and one eigenvalue between each two",
            m,
            _outside(m.values, m_low, m_high),
            gaps,
        ),
        check(
            "single_shift_keeps_m",
            f"the single shift eta = {single:.6g} leaves M's spectrum alone",
            once._replace(radii=once.radii + m.radii),
            np.abs(once.values - m.values),
        ),
        check(
            "zero_moves",
            f"H's zeros move to {at}, and the rest stay",
            moved,
            np.abs(moved.values - np.sort(np.append(outer.values, pair))),
        ),
        check(
            "double_shift_interlacing",
            f"at {at}, M has two real eigenvalues below 1/omega_1 and between each two 1/omega_i",
            twice,
            _outside(twice.values, edges[:-1].repeat(2), poles.repeat(2)),
            gaps,
        ),
    ]


def _outside(values: Complex, low: Array, high: Array) -> Array:
    """How far each value is from being real and within its interval."""
    return np.max([np.abs(values.imag), low - values.real, values.real - high], axis=0)
