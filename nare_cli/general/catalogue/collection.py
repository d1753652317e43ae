"""The field's test problems. To add one, write a function as a user would, and give it a line here.

J is all ones, and K = 3I − P, where P is the cyclic shift with ones above the diagonal.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.expressions import EPS
from ...base.parameters import Parameter

Blocks = tuple[Array, Array, Array, Array]

# A load is rounded when it is typed or computed, and the drain by two divisions more.
_WHOLE_WITHIN = 4 * EPS


def bean(example: int = 1) -> Blocks:
    pair, coupling = np.array([[0.003, -0.001], [-0.001, 0.003]]), np.full((2, 2), 0.001)
    if example == 1:
        return pair, coupling, coupling, pair
    if example == 2:
        return np.array([[100.002, -100], [-100, 100.002]]), coupling, coupling, pair
    if example == 3:
        d = np.where(np.eye(18, dtype=bool), 170.002, -10.0)
        return 0.018 * np.eye(2), np.full((2, 18), 0.001), np.full((18, 2), 0.001), d
    a, b = np.array([[0.003, -0.0001], [-0.0001, 0.003]]), np.array([[0.0019, 0.001], [0.0019, 0.001]])
    return a, b, np.array([[0.0015, 0.0015], [0.0029, 0.0001]]), 0.003 * np.eye(2)


def random(n: int = 100, diagonal: float = 0.0, seed: int = 0) -> Blocks:
    """Return the blocks of M = diag(Re) − R + diagonal·I, for a random R.

    NumPy promises never to change PCG64's raw bits. R takes 32 of them for an entry, so that its sums are
    exact in whatever order a processor adds them.
    """
    bits = np.random.PCG64(seed).random_raw((2 * n, 2 * n))
    r = np.ldexp((np.asarray(bits) >> np.uint64(32)).astype(float), -32)
    np.fill_diagonal(r, 0)
    m = np.diag(r.sum(axis=1) + diagonal) - r
    return m[n:, n:], r[n:, :n], r[:n, n:], m[:n, :n]


def block_tridiagonal(n: int = 64) -> Blocks:
    """Return a problem with block tridiagonal A and D.

    B = AS + SD − SCS makes S = J/50 a solution. Up to n = 361 it is the minimal one.
    """
    m = math.isqrt(n)
    t = _tridiagonal(m, -1, 4 + 200 / (m + 1) ** 2)
    a = np.kron(np.eye(m), t) + np.kron(_tridiagonal(m, -1, 0), np.eye(m))
    c, s = _tridiagonal(n, 1, 2) / 50, 1 / 50
    return a, s * np.add.outer(a.sum(axis=1), a.sum(axis=0)) - s * s * c.sum(), c, a


def _tridiagonal(n: int, beside: float, diagonal: float) -> Array:
    return diagonal * np.eye(n) + beside * (np.eye(n, k=1) + np.eye(n, k=-1))


def circulant(n: int = 100, xi: float = 0.2) -> Blocks:
    return _k(n), np.eye(n), xi * np.eye(n), _k(n)


def circulant_singular(n: int = 100, xi: float = 10.0) -> Blocks:
    return xi * _k(n), 2 * xi * np.eye(n), 2 * np.eye(n), _k(n)


def _k(n: int) -> Array:
    return 3 * np.eye(n) - np.roll(np.eye(n), 1, axis=1)


def two_by_two(alpha: float = 6.0) -> Blocks:
    a, b = np.array([[alpha, -2], [-1, 6]]), np.array([[1.0, 1], [2, 1]])
    return a, b, np.array([[3.0, 4], [2, 1]]), np.array([[5.0, -1], [-1, 4]])


def on_off(sources: int = 50, load: float = 0.9) -> dict[str, Array]:
    """Return the queue of a buffer that on/off sources feed.

    Each source turns on at the rate 1/2 and off at the rate 1, and fills the buffer at the rate 1 while on.

    The buffer drains at the mean inflow over ``load``.
    """
    active = np.arange(sources + 1.0)
    q = np.diag((sources - active[:-1]) / 2, k=1) + np.diag(active[1:], k=-1)
    return {"Q": q - np.diag(q.sum(axis=1)), "rates": active - _drain(sources, load)}


def _drain(sources: int, load: float) -> float:
    """Return the rate at which the buffer drains. One that is whole but for rounding lets a state rest."""
    drain = sources / 3 / load
    return float(round(drain)) if math.isclose(drain, round(drain), rel_tol=_WHOLE_WITHIN) else drain


class Entry(NamedTuple):
    function: Callable[..., object]
    regime: str
    source: str
    ranges: Mapping[str, Parameter]
    check: Callable[[Mapping[str, object]], None] | None = None  # of what a range cannot say
    # The numbers here are exact, so nare need not guess whether M's rows are meant to sum to zero.
    singular: str = "no"
    unchecked_ranges: Mapping[str, Parameter] = {}  # wider ones, where it need not be an M-matrix equation


def _ranges(**bounds: str) -> dict[str, Parameter]:
    whole = ("n", "example", "seed", "sources")
    return {
        name: Parameter("integer" if name in whole else "real", name=name, bounds=text)
        for name, text in bounds.items()
    }


def _require_a_square(values: Mapping[str, object]) -> None:
    if isinstance(n := values["n"], int) and math.isqrt(n) ** 2 != n:
        raise InputError(
            f"{n} is out of range: it must be a square, from 1 to 441 or beyond if unchecked", "n"
        )


COLLECTION = {
    "bean": Entry(
        bean,
        "singular; critical in examples 1 and 2",
        "Bean, O'Reilly and Taylor",
        _ranges(example="1 <= example <= 4"),
        singular="yes",
    ),
    "random": Entry(
        random,
        "nearly critical; nonsingular if diagonal > 0",
        "Guo (2001)",
        _ranges(n="n >= 1", diagonal="diagonal >= 0", seed="seed >= 0"),
        unchecked_ranges=_ranges(diagonal=""),
    ),
    # At n = 484, B has negative entries.
    "block-tridiagonal": Entry(
        block_tridiagonal,
        "nonsingular",
        "Bai, Guo and Xu (2006)",
        _ranges(n="1 <= n <= 441"),
        _require_a_square,
        unchecked_ranges=_ranges(n="n >= 1"),
    ),
    "circulant": Entry(
        circulant,
        "nonsingular; critical at xi = 4",
        "Bai, Guo and Xu (2006)",
        _ranges(n="n >= 1", xi="0 <= xi <= 4"),
        unchecked_ranges=_ranges(xi=""),
    ),
    "circulant-singular": Entry(
        circulant_singular,
        "singular; critical at xi = 1",
        "after Wang, Wang and Li (2012)",
        _ranges(n="n >= 1", xi="xi > 0"),
        singular="yes",
    ),
    # M is singular at the lower bound, which is 303/71.
    "two-by-two": Entry(
        two_by_two,
        "nonsingular",
        "after Guo and Laub (2000)",
        _ranges(alpha="alpha >= 4.267605633802816"),
        unchecked_ranges=_ranges(alpha=""),
    ),
    # Below the least load, the buffer would never fill.
    "on-off": Entry(
        on_off,
        "singular; recurrent at a load below 1",
        "Anick, Mitra and Sondhi",
        _ranges(sources="sources >= 1", load="load >= 0.334"),
    ),
}
