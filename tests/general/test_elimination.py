"""Inverses of M-matrices from their row sums, in every entry."""

import mpmath
import numpy as np
import pytest

from nare_cli.general.algebra import elimination
from nare_cli.general.algebra.elimination import inverse_with_sums
from tests.compare import assert_close


def _exact_inverse(rates, sums):
    with mpmath.workdps(80):
        matrix = -mpmath.matrix(rates.tolist())
        for k in range(len(rates)):
            matrix[k, k] = mpmath.fsum([sums[k], *np.delete(rates[k], k)])
        return np.array((matrix**-1).tolist(), dtype=float)


@pytest.mark.parametrize("size", [1, 2, 7, 21])
@pytest.mark.parametrize("leaving", [10, 1, 1e-3, 1e-20])
@pytest.mark.parametrize("decades", [0, 12])
@pytest.mark.parametrize("small_blocks", [False, True])
def test_every_entry_is_right_however_little_leaves(size, leaving, decades, small_blocks, monkeypatch):
    if small_blocks:
        monkeypatch.setattr(elimination, "BY_LAPACK_UP_TO", 4)
        monkeypatch.setattr(elimination, "_IN_FLOATS_UP_TO", 2)
    rng = np.random.default_rng(size)
    rates = rng.random((size, size)) * 10 ** (-decades * rng.random((size, size)))
    sums = leaving * rates.sum(axis=1)
    assert_close(inverse_with_sums(rates, sums), _exact_inverse(rates, sums), rel=3e-14)
