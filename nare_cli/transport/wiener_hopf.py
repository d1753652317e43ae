"""u and v from an integral, with no roots and no compression: a check on the two direct methods.

The secular function factors as f(λ) = 1/(U(−λ)V(λ)), so Cauchy's formula on the imaginary axis gives

    ln U(x), ln V(x) = −(1/π) ∫₀^∞ (x ln|f(iy)| ± y arg f(iy)) / (x² + y²) dy.

In ln y the integrand is analytic within π/2 of the real axis, so the trapezoidal rule with step h errs
by about exp(−π²/h).
"""

import numpy as np

from ..base.arrays import blocks
from .factored import Factored
from .problem import TransportProblem

_STEP = 0.25


def integral_solution(problem: TransportProblem) -> Factored:
    """X = T∘(uvᵀ), in a few hundred operations a node."""
    alpha, c, omega, weights = problem.alpha, problem.c, problem.omega, problem.weights
    a, b = 1 - alpha, 1 + alpha
    # y is scaled by c. The integrand decays like y ln y below the poles and like y⁻³ above them.
    y = np.exp(_STEP * np.arange(-46 / _STEP, np.ceil((14 - np.log(a * omega[-1])) / _STEP))) / omega[0]
    real, imaginary = np.empty((2, y.size))
    for part in blocks(y.size, omega.size):
        t = y[part, None] * omega
        over_gamma, over_delta = (a * t) ** 2, (b * t) ** 2
        g, d = 1 / (1 + over_gamma), 1 / (1 + over_delta)
        real[part] = problem.one_minus_c + c / 2 * (weights * (a * over_gamma * g + b * over_delta * d)).sum(
            axis=1
        )
        imaginary[part] = 2 * alpha * c * (weights * t * g * d).sum(axis=1)
    modulus, angle = np.log(np.hypot(real, imaginary)), np.arctan2(imaginary, real)

    u, v = np.empty((2, omega.size))
    for result, scale, sign in ((u, b, 1), (v, a, -1)):
        for part in blocks(omega.size, y.size):
            t = scale * omega[part, None] * y
            result[part] = np.exp(-_STEP / np.pi * ((modulus + sign * t * angle) / (t + 1 / t)).sum(axis=1))
    return Factored.of(problem, u, v)
