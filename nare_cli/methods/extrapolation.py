"""Anderson acceleration and reduced rank extrapolation of NBGS. An iterate is one evaluation of NBGS.

NBGS maps N to g(N). Both methods go on from Σ c_j g(N_j), where Σ c_j = 1 and Σ c_j (g(N_j) − N_j) is least.
Left alone, they can settle on the other positive solution, which lies beyond Σ q_j v_j/γ_j = 1. So a guard
lets no extrapolation go more than part of the way to that bound. Without it, they are the textbook methods.
"""

from collections import deque
from collections.abc import Iterator
from functools import partial

import numpy as np

from ..base.arrays import Array
from ..base.expressions import EPS
from ..base.parameters import Parameter
from ..contract.iterate import Iterate
from ..transport.factored import Factored
from ..transport.task import TransportTask
from .method import Storage, built_in
from .vector import START, VECTOR, dense_sides, first, vector_flops

_PART = 0.8
_NOISE = 50 * EPS
_Evaluation = tuple[Array, Array, Array]  # g(N) − N, g(N), and the sums S of g(N)


def anderson(
    task: TransportTask, depth: int = 3, start: str = "zeros", guard: bool = True
) -> Iterator[Iterate]:
    """Extrapolates after every evaluation, from the last ``depth`` differences."""
    return _extrapolated(task, start, depth + 1, guard, restart=False)


def rre(task: TransportTask, cycle: int = 4, start: str = "zeros", guard: bool = True) -> Iterator[Iterate]:
    """Extrapolates after ``cycle`` evaluations, and begins anew."""
    return _extrapolated(task, start, cycle, guard, restart=True)


def _extrapolated(
    task: TransportTask, start: str, window: int, guard: bool, restart: bool
) -> Iterator[Iterate]:
    """Run NBGS, and extrapolate from its last ``window`` results.

    With ``restart`` that happens once for each full window, as in RRE, and otherwise after every step.
    """
    problem, (left, right) = task.problem, dense_sides(task)
    test = problem.q / problem.gamma  # N's first column is v, under every shift
    m, n = first(left, right, start)
    (s_m, for_u), (_, for_v), step = left.sums(n), right.sums(m), None
    point, known = n, deque[_Evaluation](maxlen=window)
    far: list[_Evaluation] = []
    while True:
        yield Iterate(Factored(problem, m, n, (for_u, for_v)), step)
        old_m, old_n = m, n
        m = left.solve(m, s_m)
        s_n, for_v = right.sums(m)
        n = right.solve(n, s_n)
        s_m, for_u = left.sums(n)
        step = task.relative_step(m, n, old_m, old_n)
        known.append(now := (defect := n - point, n, s_m))
        point = n
        if len(known) < (window if restart else 2):
            continue
        # Near the critical case, the defects of plain steps come to differ by little but rounding.
        # Then the last evaluation that stood well clear of rounding serves as the far end of a secant.
        noise = _NOISE * np.abs(n).max()
        others = [old for old in known if np.abs(old[0] - defect).max() > noise] or far
        if np.abs(defect).max() > 1000 * noise:
            far = [now]
        if not guard:
            others = list(known)[:-1]
        if others:
            defects, values, sums = (np.array(old) - new for *old, new in zip(*others, now, strict=True))
            c = _least(defects, defect)
            change = np.tensordot(c, values, 1)
            share = _safe_share(n[0], change[0], defect[0], test) if guard else 1.0
            point, s_m = n + share * change, s_m + share * np.tensordot(c, sums, 1)  # S is linear in N
            if restart or share == 0:
                known.clear()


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


EXTRAPOLATED = VECTOR._replace(critical="linear", storage=Storage(1, 400), compressed_from=None)
_GUARD = Parameter("switch", name="guard")
_DEPTH = Parameter("integer", name="depth", bounds="1 <= depth <= 50")
_CYCLE = Parameter("integer", name="cycle", bounds="2 <= cycle <= 50")

_declared = partial(built_in, flops=vector_flops)

METHODS = (
    _declared(
        anderson, EXTRAPOLATED, "Anderson acceleration of nbgs", "Walker and Ni (2011)", _DEPTH, START, _GUARD
    ),
    _declared(
        rre,
        EXTRAPOLATED,
        "reduced rank extrapolation of nbgs",
        "Smith, Ford and Sidi (1987)",
        _CYCLE,
        START,
        _GUARD,
    ),
)
