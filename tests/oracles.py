"""Reference solutions that share no code, and no formula, with the package's solvers."""

from fractions import Fraction
from functools import cache

import mpmath as mp
import numpy as np

from nare_cli import TransportProblem

DIGITS = 60


def distance(x, exact):
    return np.abs(x - exact).sum(axis=1).max() / np.abs(exact).sum(axis=1).max()


def entrywise(x, exact):
    return np.abs(x / exact - 1).max()


def dense_residual(problem, x):
    a, b, c, d = problem.matrices()
    u, v = x @ problem.q + 1, problem.q @ x + 1
    return np.linalg.norm(x @ c @ x - x @ d - a @ x + b, np.inf) / np.linalg.norm(np.outer(u, v), np.inf)


def assert_minimal(problem, x, slack=1e-6):
    """X ≥ 0, and D − CX has no eigenvalue in the left half plane."""
    _, _, c, d = problem.matrices()
    assert x.min() >= 0
    assert np.linalg.eigvals(d - c @ x).real.min() > -slack


def _coefficients(problem):
    omega, weights = ([mp.mpf(float(x)) for x in array] for array in (problem.omega, problem.weights))
    alpha, total = mp.mpf(problem.alpha), mp.fsum(weights)
    c = 1 - mp.mpf(problem.one_minus_c) if problem.c > 0.5 else mp.mpf(problem.c)
    q = [w / (2 * total * x) for w, x in zip(weights, omega, strict=True)]
    return q, [1 / (c * x * (1 + alpha)) for x in omega], [1 / (c * x * (1 - alpha)) for x in omega]


def newton_mp(problem):
    """u, v by plain Newton in mpmath. From zero it rises to the minimal solution. For tiny n."""
    n = problem.n
    with mp.workdps(DIGITS):
        q, delta, gamma = _coefficients(problem)
        p = mp.matrix(2 * n, 2 * n)
        for i, j in np.ndindex(n, n):
            p[i, n + j], p[n + i, j] = q[j] / (delta[i] + gamma[j]), q[j] / (delta[j] + gamma[i])
        x = mp.matrix(2 * n, 1)
        for _ in range(200):
            sums = p * x
            defect = mp.matrix([1 + x[i] * sums[i] - x[i] for i in range(2 * n)])
            step = mp.lu_solve(mp.eye(2 * n) - mp.diag(sums) - mp.diag(x) * p, defect)
            x += step
            if mp.norm(step, mp.inf) < 1e-20:
                return np.array([float(value) for value in x]).reshape(2, n)
    raise AssertionError("the oracle did not converge")


def newton_exact(problem, bits=300):
    """The same Newton iteration for larger n, with residuals in 300-bit integers.

    The Jacobian is inverted in double precision. In the critical case it becomes singular, so there the
    last equation is replaced by the first moment, Σ w_i u_i = 2, once the iterate is close.
    """
    n, one = problem.n, 1 << bits
    with mp.workprec(bits + 50):
        q, delta, gamma = (
            np.array([int(x * one) for x in part], dtype=object) for part in _coefficients(problem)
        )
    t = (one * one) // (delta[:, None] + gamma)
    moment = 2 * q * one // delta  # the weights, when critical
    t_float, q_float = (t / one).astype(float), (q / one).astype(float)
    coupling = np.block([[0 * t_float, t_float * q_float], [t_float.T * q_float, 0 * t_float]])
    x, size = np.zeros(2 * n, dtype=object), 1.0
    close = False
    for _ in range(120):
        x_float = (x / one).astype(float)
        if size > 1e-4:  # far from the solution, double precision will do
            defect = 1 + x_float * (coupling @ x_float) - x_float
        else:
            close = True
            sums = np.concatenate([t @ (q * x[n:] >> bits), (q * x[:n] >> bits) @ t]) >> bits
            defect = ((one + (x * sums >> bits) - x) / one).astype(float)
        jacobian = np.diag(1 - coupling @ x_float) - x_float[:, None] * coupling
        if close and problem.critical:
            jacobian[0] = np.append(problem.weights, np.zeros(n))
            defect[0] = (2 * one - (moment @ x[:n] >> bits)) / one
        step = np.linalg.solve(jacobian, defect)
        x += np.array([int(Fraction(value) * one) for value in step], dtype=object)
        size = min(size, np.abs(step).max()) if close else np.abs(step).max()
        if close and np.abs(step).max() < 1e-19:
            return (x / one).astype(float).reshape(2, n)
    raise AssertionError("the oracle did not converge")


@cache
def exact_vectors(n, alpha, c):
    return newton_exact(TransportProblem(n, alpha, c))


def exact_solution(n, alpha, c):
    problem = TransportProblem(n, alpha, c)
    return np.outer(*exact_vectors(n, alpha, c)) / np.add.outer(problem.delta, problem.gamma)


def h_integral(mu, c):
    """Chandrasekhar's H by its integral representation."""
    with mp.workdps(40):
        mu, c = mp.mpf(mu), mp.mpf(c)

        def integrand(t):
            bend = 1 - t * mp.cot(t) if t > 1e-6 else t**2 / 3 + t**4 / 45 + 2 * t**6 / 945
            return mp.log(1 - c + c * bend) / (mp.cos(t) ** 2 + (mu * mp.sin(t)) ** 2)

        ends = [mp.mpf(10) ** -k for k in range(0, 13, 2)]
        points = sorted([0, *ends, *(mp.pi / 2 - x for x in ends[1:]), mp.pi / 2])
        return float(mp.exp(-mu / mp.pi * mp.quad(integrand, points)))


def random_queue(rng, m, n, regime, decades=0, scaled="rows"):
    """A, B, C, D of a random fluid queue. Its rates span ``decades``, by row or entry by entry."""
    size = m + n
    spread = np.linspace(0, -decades, size if scaled == "rows" else size * size)
    rates = rng.random((size, size)) * 10.0 ** rng.permutation(spread).reshape(size, -1)
    np.fill_diagonal(rates, 0)
    # Speeding up the rows of A divides their stationary mass, which sets the drift.
    mass = _stationary(rates)
    balance = {"null recurrent": 1, "positive recurrent": 1.25, "transient": 0.8}[regime]
    rates[n:] *= float(balance * mass[n:].sum() / mass[:n].sum())
    matrix = np.diag(rates.sum(axis=1)) - rates
    return matrix[n:, n:], rates[n:, :n], rates[:n, n:], matrix[:n, :n]


def _stationary(rates):
    """The stationary vector, up to a factor, by censoring one state at a time."""
    rates = rates.astype(np.longdouble)
    for k in range(len(rates) - 1, 0, -1):
        rates[:k, k] /= rates[k, :k].sum()
        rates[:k, :k] += np.outer(rates[:k, k], rates[k, :k])
    mass = np.ones(len(rates), dtype=np.longdouble)
    for k in range(1, len(rates)):
        mass[k] = mass[:k] @ rates[:k, k]
    return mass


def queue_solution_mp(a, b, c, d, generator=True):
    """X and Y by textbook unshifted doubling in mpmath. A generator's diagonal is recomputed exactly."""
    m, n = b.shape
    with mp.workdps(DIGITS):
        matrix = mp.matrix(np.block([[d, -c], [-b, a]]).tolist())
        for i in range(m + n if generator else 0):
            matrix[i, i] = -mp.fsum(matrix[i, j] for j in range(m + n) if j != i)
        cayley = max(matrix[i, i] for i in range(m + n)) * mp.eye(m + n)
        start = (cayley + matrix) ** -1 * (cayley - matrix)
        e, g, h, f = start[:n, :n], start[:n, n:], start[n:, :n], start[n:, n:]
        for _ in range(200):
            left, right = e * (mp.eye(n) - g * h) ** -1, f * (mp.eye(m) - h * g) ** -1
            step = right * h * e
            e, f, g, h = left * e, right * f, g + left * g * f, h + step
            if mp.mnorm(step, 1) < 1e-20:
                return np.array(h.tolist(), dtype=float), np.array(g.tolist(), dtype=float)
    raise AssertionError("the oracle did not converge")


def psi_extended(a, b, c, d, killing=0):
    """X of a large generator by textbook SDA in extended precision, with pivots formed from row sums.

    A ``killing`` rate of all states is a jump to a last state of D, which is never left.
    """
    if killing:
        b = np.column_stack([b, np.full(len(b), killing)])
        d = np.pad(np.column_stack([d, np.full(len(d), -killing)]), ((0, 1), (0, 0)))
        return psi_extended(a, b, np.pad(c, ((0, 1), (0, 0))), d)[:, :-1]
    n = len(d)
    rates = np.block([[-d, c], [b, -a]]).astype(np.longdouble)
    np.fill_diagonal(rates, 0)
    cayley = 2 * rates.sum(axis=1).max()

    def solve(negated, sides):  # for a system whose rows have the same sums as those of its right side
        work = np.hstack([negated, sides])
        for k in range(len(work)):
            work[k, k + 1 :] /= work[k, k + 1 :].sum()
            rows = np.flatnonzero((np.arange(len(work)) != k) & (work[:, k] != 0))
            work[rows, k + 1 :] += np.outer(work[rows, k], work[k, k + 1 :])
        return work[:, len(work) :]

    p = solve(rates, rates + np.diag(cayley - rates.sum(axis=1)))
    for _ in range(100):
        e, g, h, f = p[:n, :n], p[:n, n:], p[n:, :n], p[n:, n:]
        p = np.vstack([e, f @ h]) @ solve(g @ h, np.hstack([e, g @ f]))
        settled = (p[n:, :n] <= 1e-18 * h).all()
        p += np.block([[0 * e, g], [h, f @ f]])
        p /= p.sum(axis=1, keepdims=True)
        if settled:
            return p[n:, :n].astype(float)
    raise AssertionError("the oracle did not converge")


def reordered(rng, blocks, x):
    """The same equation and solution with the states shuffled, which changes every rounding error."""
    a, b, c, d = map(np.atleast_2d, blocks)
    up, down = rng.permutation(len(a)), rng.permutation(len(d))
    return (a[up][:, up], b[up][:, down], c[down][:, up], d[down][:, down]), x[up][:, down]


def normwise_condition(problem, x):
    """‖M‖/sep(A − XC, CX − D), for the equation with its zero eigenvalues shifted away. For small sizes."""
    m, n = problem.shape
    matrix, shift = problem.M, problem.implied_shift(None, None)
    if shift != "none":
        left, right = problem.shift_factors(*problem.valid_shifts(shift, None, None))
        matrix = matrix - left.T @ right
    a, c, d = matrix[n:, n:], -matrix[:n, n:], matrix[:n, :n]
    jacobian = np.kron(a - x @ c, np.eye(n)) + np.kron(np.eye(m), (d - c @ x).T)
    return np.linalg.norm(matrix, np.inf) * np.linalg.norm(np.linalg.inv(jacobian), np.inf)


def tanh_sinh(reach):
    """A double-exponential rule. Its smallest node is 2e-14 at the reach 3, and 6e-38 at 4."""
    t = np.arange(-reach, 3.01, 0.25)
    weights = np.cosh(t) / np.cosh(np.pi / 2 * np.sinh(t)) ** 2
    return 1 / (1 + np.exp(-np.pi * np.sinh(t))), weights / weights.sum()


NEWTON_DIGITS = 200


def _exactly(values):
    return np.frompyfunc(lambda x: mp.mpf(float(x)), 1, 1)(np.asarray(values, float))


def _eliminated(matrix, sides):
    """matrix⁻¹·sides for an M-matrix of mpmath's numbers, which needs no pivoting."""
    work = np.column_stack([matrix, sides])
    for k in range(len(work)):
        work[k, k:] /= work[k, k]
        for i in range(len(work)):
            if i != k and work[i, k]:
                work[i, k:] -= work[k, k:] * work[i, k]
    return work[:, len(work) :]


def exact_m(q, rates, killing, summed):
    """M and the order of D from a queue's floats. If ``summed``, Q's diagonal follows from its rates.

    A killing rate of 1e-170 makes every system regular, and changes no digit that is compared.
    """
    rates = np.asarray(rates, float)
    with mp.workdps(NEWTON_DIGITS):
        f = _exactly(q)
        if summed:
            f -= np.diag(f.sum(axis=1))
        f -= np.diag(_exactly(killing + 0 * rates) + mp.mpf(10) ** -170)
        moving, idle = np.r_[np.flatnonzero(rates < 0), np.flatnonzero(rates > 0)], np.flatnonzero(rates == 0)
        through = f[np.ix_(moving, idle)] @ _eliminated(-f[np.ix_(idle, idle)], f[np.ix_(idle, moving)])
        return -(f[np.ix_(moving, moving)] + through) / _exactly(abs(rates[moving]))[:, None], sum(rates < 0)


def transport_m(problem):
    with mp.workdps(NEWTON_DIGITS):
        q, delta, gamma = _coefficients(problem)
        ones = [mp.mpf(1)] * problem.n
        return np.diag(gamma + delta) - np.outer(q + ones, ones + q), problem.n


def newton_on_matrices(matrix, n):
    """X in mpmath's numbers, by Newton's method from zero, which rises to the minimal solution."""
    rows, columns = np.eye(len(matrix) - n, dtype=int), np.eye(n, dtype=int)
    with mp.workdps(NEWTON_DIGITS):
        a, b, c, d = matrix[n:, n:], -matrix[n:, :n], -matrix[:n, n:], matrix[:n, :n]
        x = b * 0
        for _ in range(600):
            left, right = a - x @ c, d - c @ x
            jacobian = np.kron(left, columns) + np.kron(rows, right.T)
            step = _eliminated(jacobian, (b - left @ x - x @ d).ravel()).reshape(x.shape)
            x = x + step
            if (abs(step) <= x * mp.mpf(10) ** -26 + mp.mpf(10) ** -70).all():
                return x
    raise AssertionError("the oracle did not converge")
