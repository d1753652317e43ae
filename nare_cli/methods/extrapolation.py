"""Anderson acceleration and reduced rank extrapolation of NBGS. An iterate is one evaluation of NBGS.

NBGS maps N to g(N). Both methods go on from Σ c_j g(N_j), where Σ c_j = 1 and Σ c_j (g(N_j) − N_j) is least.
Left alone, they can settle on the other positive solution, which lies beyond Σ q_j v_j/γ_j = 1. So no
extrapolation may go more than part of the way to that bound.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array
from ..base.expressions import EPS
from ..contract import Iterate
from ..transport.factored import Factored
from ..transport.task import TransportTask
from .vector import dense_sides, first

_PART = 0.8
_NOISE = 50 * EPS


def anderson(task: TransportTask, depth: int = 3, start: str = "zeros") -> Iterator[Iterate]:
    """Extrapolates after every evaluation, from the last ``depth`` differences."""
    return _extrapolated(task, start, depth + 1, restart=False)


def rre(task: TransportTask, cycle: int = 4, start: str = "zeros") -> Iterator[Iterate]:
    """Extrapolates after ``cycle`` evaluations, and begins anew."""
    return _extrapolated(task, start, cycle, restart=True)


def _extrapolated(task: TransportTask, start: str, window: int, restart: bool) -> Iterator[Iterate]:
    problem, (left, right) = task.problem, dense_sides(task)
    test = problem.q / problem.gamma  # N's first column is v, under every shift
    m, n = first(left, right, start)
    (s_m, for_u), (_, for_v), step = left.sums(n), right.sums(m), None
    point, known = n, deque[tuple[Array, Array, Array]](maxlen=window)
    while True:
        yield Iterate(Factored(problem, m, n, (for_u, for_v)), step)
        old_m, old_n = m, n
        m = left.solve(m, s_m)
        s_n, for_v = right.sums(m)
        n = right.solve(n, s_n)
        s_m, for_u = left.sums(n)
        step = task.relative_step(m, n, old_m, old_n)
        known.append((n - point, n, s_m))
        point = n
        if len(known) >= (window if restart else 2):
            defects, values, sums = (np.array(part[:-1]) - part[-1] for part in zip(*known, strict=True))
            # Near the critical case, the defects of plain steps come to differ by little but rounding.
            seen = np.abs(defects).max(axis=(1, 2)) > _NOISE * np.abs(n).max()
            c = _least(defects * seen[:, None, None], known[-1][0])
            change = np.tensordot(c, values, 1)
            share = _safe_share(n[0], change[0], known[-1][0][0], test)
            point, s_m = n + share * change, s_m + share * np.tensordot(c, sums, 1)  # S is linear in N
            if restart or share == 0:
                # Then one evaluation from before the jump stays, as the far end of a secant.
                kept = [known[-1] if share and seen.any() else known[0]] if restart and not seen[-1] else []
                known.clear()
                known.extend(kept)


def _least(differences: Array, defect: Array) -> Array:
    """The c that makes defect + Σ c_j differences_j least."""
    if not np.isfinite(differences).all():
        raise FloatingPointError("NBGS gave values that are not finite")
    return np.linalg.lstsq(differences.reshape(len(differences), -1).T, -defect.ravel(), rcond=1e-13)[0]


def _safe_share(v: Array, change: Array, defect: Array, test: Array) -> float:
    """The multiple of the change to make: one that keeps v positive, and short of the bound."""
    room = max(_PART * (1 - float(test @ v)), 0.0)
    rise, plain = float(test @ change), float(test @ defect)
    if rise > -5 * plain > 0:  # between the two solutions, and drawn to the one from which NBGS moves away
        return -1.0 if (v - change).min() > 0 else 0.0
    if (v + change).min() <= 0:
        return 0.0
    if rise < -100 * plain < 0:  # far back, while NBGS goes forward: rounding has misled it
        return 0.0
    return 1.0 if rise <= room else room / rise
