"""Sylvester equations AX + XD = R, by Bartels and Stewart's method with a recursive substitution."""

import threading
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from ..base import memory
from ..base.arrays import Array
from ..base.clock import untimed

if TYPE_CHECKING:
    from threadpoolctl import ThreadpoolController

# Given the right side, it returns the X of one Sylvester equation.
Solver = Callable[[Array], Array]

# LAPACK's trsyl works entry by entry. Above this order, halving the equation leaves most work to products.
_LEAF = 48

# The number of threads is the whole process's. Two that lowered it at once would restore each other's.
_ONE_AT_A_TIME = threading.Lock()

_library = untimed(memory.library)


def by_schur_forms(a: Array, d: Array) -> Solver:
    """Return a solver of AX + XD = R for any A and D, which are reduced to Schur form once."""
    schur = _library("scipy.linalg").schur
    # SciPy may bring a BLAS of its own, whose threads would compete with NumPy's idle ones. That slows a
    # reduction of a few hundred rows twofold or more, and would make this method look worse than it is.
    with _ONE_AT_A_TIME, _thread_pools().limit(limits=1, user_api="blas"):
        (r, u), (s, v) = schur(a, check_finite=False), schur(d, check_finite=False)
    solve = by_substitution(r, s)
    return lambda right_side: u @ solve(u.T @ right_side @ v) @ v.T


@untimed
@cache
def _thread_pools() -> "ThreadpoolController":
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def by_substitution(r: Array, s: Array) -> Solver:
    """Return a solver of RX + XS = F, for R and S that are triangular or in real Schur form."""
    trsyl = _library("scipy.linalg.lapack").dtrsyl

    def overwrite(r: Array, s: Array, x: Array) -> None:
        """Turn the right side ``x`` into the solution."""
        i, j = _middle(r), _middle(s)
        if max(x.shape) <= _LEAF:
            solved, scale, was_changed = trsyl(r, s, x)
            # trsyl replaces a pivot that is tiny beside the largest entry. Halving parts the two.
            if not (was_changed and (i or j)):
                if was_changed:
                    raise FloatingPointError("its Sylvester equation is singular to working precision")
                x[:] = solved / scale
                return
        if i and (len(r) >= len(s) or not j):
            overwrite(r[i:, i:], s, x[i:])
            x[:i] -= r[:i, i:] @ x[i:]
            overwrite(r[:i, :i], s, x[:i])
        else:
            overwrite(r, s[:j, :j], x[:, :j])
            x[:, j:] -= x[:, :j] @ s[:j, j:]
            overwrite(r, s[j:, j:], x[:, j:])

    def solve(right_side: Array) -> Array:
        x = np.array(right_side, order="C")
        overwrite(r, s, x)
        return x

    return solve


def _middle(schur_form: Array) -> int:
    """Return where to halve a Schur form, which is never through a 2×2 block. It is 0 for a single block."""
    k = len(schur_form) // 2
    return (k + 1) % len(schur_form) if k and schur_form[k, k - 1] else k
