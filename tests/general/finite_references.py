"""Finite buffers and slabs from their spectral expansions, in many digits and without any layers."""

import mpmath as mp
import numpy as np

_exact = np.vectorize(mp.mpf, otypes=[object])


def _solved(matrix, side):
    return np.array(mp.lu_solve(mp.matrix(matrix.tolist()), mp.matrix(list(side))).tolist())[:, 0]


class SpectralBuffer:
    """F(x) = P(level ≤ x, state) solves F′R = FQ. No mass lies at 0 while rising, nor at b while falling.

    The speeds are moved by 1e-60, so that zero drift has no double eigenvalue.
    """

    DIGITS = 260

    def __init__(self, q, speeds):
        with mp.workdps(self.DIGITS):
            f, r = _exact(q - np.diag(np.diag(q))), _exact(np.asarray(speeds, float))
            f -= np.diag(f.sum(axis=1))
            r[r > 0] *= 1 + mp.mpf(10) ** -60
            pi = np.append(_solved(-f[:-1, :-1].T, f[-1, :-1]), 1)
            moving, idle = np.flatnonzero(r != 0), np.flatnonzero(r == 0)
            to_rests = np.array(
                [_solved(-f[np.ix_(idle, idle)].T, f[i, idle]) if idle.size else [] for i in moving]
            )
            censored = f[np.ix_(moving, moving)] + to_rests @ f[np.ix_(idle, moving)]
            self.r, self.pi, self.time = r[moving], pi[moving] / pi.sum(), 1 + to_rests.sum(axis=1)
            self.z, vectors = mp.eig(mp.matrix((censored / self.r).T.tolist()))
            self.vectors = np.array(vectors.tolist())

    def at(self, size, levels):
        """Return the loss, the mean and the tails."""
        with mp.workdps(self.DIGITS):
            b = mp.mpf(size)

            def modes(x):
                return np.array([mp.exp(z * (x - b if mp.re(z) > 0 else x)) for z in self.z])

            system = np.where((self.r > 0)[:, None], self.vectors * modes(0), self.vectors * modes(b))
            terms = self.vectors * _solved(system, np.where(self.r > 0, 0, self.pi))
            spans = zip(self.z, modes(0), modes(b), strict=True)
            integrals = [(end - start) / z if abs(z) > mp.mpf(10) ** -150 else b for z, start, end in spans]
            loss = self.r @ (self.pi - terms @ modes(b))
            tails = [1 - self.time @ terms @ modes(mp.mpf(x)) for x in levels]
            return [float(mp.re(x)) for x in (loss, b - self.time @ terms @ integrals, *tails)]


class SpectralSlab:
    """The chance u of an outcome solves s·u′ = u − c·p·u − source. A beam's integrates p·u along its way.

    1 − c and α are moved by 1e-120, so that no eigenvalue is double.
    """

    DIGITS = 330

    def __init__(self, problem):
        with mp.workdps(self.DIGITS):
            omega, weights, self.alpha = _exact(problem.omega), _exact(problem.weights), mp.mpf(problem.alpha)
            self.rest = mp.mpf(problem.one_minus_c) if problem.c > 0.5 else 1 - mp.mpf(problem.c)
            self.c = 1 - self.rest - mp.mpf(10) ** -120
            self.s = np.concatenate([(1 - self.alpha) * omega, -(1 + self.alpha) * omega])
            self.p = np.concatenate([(1 - self.alpha) * weights, (1 + self.alpha) * weights]) / (
                2 * weights.sum()
            )
            matrix = (np.eye(len(self.s)) - self.c * self.p) / self.s[:, None]
            self.z, vectors = mp.eig(mp.matrix(matrix.tolist()))
            self.vectors = np.array(vectors.tolist())

    def at(self, thickness, mu):
        """Return the albedo, the transmission and the absorption."""
        with mp.workdps(self.DIGITS):
            b, speed, rises = mp.mpf(thickness), mp.mpf(mu) - self.alpha, self.s > 0
            start, end = (
                np.array([mp.exp(z * (x - b if mp.re(z) > 0 else x)) for z in self.z]) for x in (0, b)
            )
            system, direct = (
                np.where(rises[:, None], self.vectors * end, self.vectors * start),
                mp.exp(-b / speed),
            )
            along = self.c * (self.p @ self.vectors) * (end * direct - start) / (np.array(self.z) * speed - 1)
            back, through = (mp.re(along @ _solved(system, 1 * exits)) for exits in (~rises, rises))
            through += direct
            return [float(back), float(through), float(1 - back - through) if self.rest else 0.0]
