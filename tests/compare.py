"""Comparisons that are as strict as they read.

``pytest.approx`` keeps an absolute tolerance of 1e-12 beside a given relative one, and NumPy's
``assert_allclose`` a relative one of 1e-7 beside a given absolute one. Ruff bans both outside this file.
"""

import numpy as np
import pytest

EPS = np.finfo(float).eps


def close(expected, *, rel=0.0, abs=0.0):
    return pytest.approx(expected, rel=rel, abs=abs)  # noqa: TID251


def assert_close(actual, expected, *, rel=0.0, abs=0.0):
    np.testing.assert_allclose(actual, expected, rtol=rel, atol=abs, equal_nan=False)  # noqa: TID251
