"""What nare is timed against."""

import numpy as np


def butools(a, b, c, d, method="ADDA"):
    from line_solver.lib.thirdparty.butools.mam.fluid import FluidFundamentalMatrices

    return np.asarray(
        FluidFundamentalMatrices(-a, b, c, -d, "P", precision=1e-14, maxNumIt=50, method=method)
    )


def butools_tails(q, rates, levels):
    """P(level > x), from one eigendecomposition for all levels."""
    from line_solver.lib.thirdparty.butools.mam.fluid import GeneralFluidSolve

    _, start, k, closing = map(np.asarray, GeneralFluidSolve(np.matrix(q), np.matrix(np.diag(rates))))
    values, vectors = np.linalg.eig(k)
    weights = (start @ vectors).ravel() * np.linalg.solve(vectors, closing.sum(axis=1)) / -values
    return (np.exp(np.outer(levels, values)) @ weights).real


def literal_si(problem, tolerance):
    """The paper's double-shift SI in the critical case, formula by formula. Returns Z and the step count."""
    q, delta, gamma, e = problem.q, problem.delta, problem.gamma, np.ones(problem.n)
    eta = 1 / (2 * problem.omega[0])
    xi = -eta
    q1, q2 = np.column_stack([(1 - eta / gamma) * q, q]), np.column_stack([q, xi * q / delta])
    e1, e2 = np.column_stack([e, -xi / gamma]), np.column_stack([1 + eta / delta, e])
    t = 1 / (delta[:, None] + gamma)

    def norm(x):
        return np.linalg.norm(x, np.inf)

    m = n = np.zeros((problem.n, 2))
    z = t * (m @ n.T)
    for k in range(1, 10_001):
        new_m, new_n = z @ q1 + e2, z.T @ q2 + e1
        step = max(norm(new_m - m) / norm(new_m), norm(new_n - n) / norm(new_n))
        m, n = new_m, new_n
        z = t * (m @ n.T)
        outer = np.outer(z @ q + e, q @ z + e)
        if min(step, norm(z * gamma + delta[:, None] * z - outer) / norm(outer)) < tolerance:
            return z, k
    raise AssertionError("the transcription did not converge")


def plain_nbgs(problem, tolerance):
    """NBGS as a specialist would write it, stopping on the relative step. Returns u, v, T and the count."""
    t, q = 1 / np.add.outer(problem.delta, problem.gamma), problem.q
    u = v = np.zeros(problem.n)
    for k in range(1, 10_001):
        old_u, old_v = u, v
        u = 1 / (1 - t @ (q * v))
        v = 1 / (1 - (q * u) @ t)
        if (
            max(np.abs(u - old_u).max() / np.abs(u).max(), np.abs(v - old_v).max() / np.abs(v).max())
            < tolerance
        ):
            return u, v, t, k
    raise AssertionError("the plain loop did not converge")


def butools_loss(q, rates, size):
    """The fluid that a finite buffer loses, from the masses at its top."""
    from line_solver.lib.thirdparty.butools.mam.ldfluid import SecondOrderLevelDependentFluidSolve

    masses, *_ = SecondOrderLevelDependentFluidSolve([q], [np.diag(rates)], [0 * q], [size])
    return float(np.ravel(masses[-1]) @ np.maximum(rates, 0))


def disort(n, c, thickness, mu):
    """The albedo and the transmission on n Gauss nodes a side, from fluxes alone."""
    from PythonicDISORT import pydisort

    _, up, down, _ = pydisort(thickness, c, 2 * n, np.array([[1.0]]), mu, 1 / mu, 0, 1, 1, only_flux=True)
    return float(up(0)), float(sum(down(thickness)))
