"""General equations that several files test, with what is known of them."""

import re

import numpy as np
import pytest

from nare_cli import InputError, solve
from tests.general.models import (
    FOUR,
    generator,
    slow_regimes,
    sources,
)

SMALL = np.array([[0.003, -0.001], [-0.001, 0.003]])


MANUAL = (
    [[5, -1], [-2, 3]],
    [[2, 1, 1], [1, 0, 0]],
    [[3, 0], [2, 5], [0, 0]],
    [[8, -4, -1], [-2, 12, -3], [-2, 0, 2]],
)


MANUAL_X = np.array(
    [
        [0.33722394414970, 0.16516588217551, 0.49761017367478],
        [0.33179628538154, 0.12995245394949, 0.53825126066897],
    ]
)


EXAMPLES = [
    ((SMALL, np.full((2, 2), 0.001), np.full((2, 2), 0.001), SMALL), np.full((2, 2), 0.5), "null recurrent"),
    (
        (0.018 * np.eye(2), np.full((2, 18), 0.001), np.full((18, 2), 0.001), 180.002 * np.eye(18) - 10),
        np.full((2, 18), 1 / 18),
        "positive recurrent",
    ),
    (MANUAL, MANUAL_X, "positive recurrent"),
    ((2, 2, 3, 3), np.array([[2 / 3]]), "transient"),
]


def printed(array, digits):
    return np.vectorize(lambda x: float(f"{x:.{digits}g}"))(array)


DISCOUNTED = np.array([[-12.35, 7.11, 5.23], [6.42, -11.14, 4.71], [8.31, 4.42, -12.74]])  # Q - 0.01 I


FAINT = generator([[0, 1e-6, 0], [1e-6, 0, 1e8], [0, 1e8, 0]]) - 6e-7 * np.eye(3)


def told(problem):
    """The two values in the refusal: if the sums are rounding, and if they are meant."""
    with pytest.raises(InputError, match="singular='yes', or singular='no'") as refusal:
        solve(problem)
    return [float(text) for text in re.findall(r"([\d.e-]+) if it", str(refusal.value))]


def rounded_models(count):
    """Small generators at 3 to 12 digits or decimals, some of them with killing."""
    rng = np.random.default_rng(7)
    for _ in range(count):
        size, digits = int(rng.integers(3, 7)), int(rng.integers(3, 13))
        q = generator(rng.random((size, size)) * 10 ** rng.uniform(-1, 1, (size, 1)))
        killing = rng.choice([0, 0, 0.1]) * (rng.random(size) < 0.5)
        shown = q - np.diag(killing)
        shown = printed(shown, digits) if rng.random() < 0.5 else shown.round(digits)
        yield shown, rng.permutation(np.resize([1, -1], size)), q, killing


HARD = {
    "tiny rate": (FOUR, [1, 1e-16, -1e-16, -3]),
    "overloaded": sources(12, 30.0, 1.5),
    "slow regimes": slow_regimes(1e-10),
    "start-up": (generator([[0, 1, 0], [2, 0, 0], [1, 1, 0]]), [1, -1, -1]),
    "absorbing": (generator([[0, 1, 1], [1, 0, 0], [0, 0, 0]]), [1, -1, -1]),
    "absorbing and rising": (generator([[0, 1, 1], [1, 0, 0], [0, 0, 0]]), [1, -1, 1]),
    "nothing happens": (np.zeros((2, 2)), [1, -1]),
    "two critical classes": (np.kron(np.eye(2), [[-1.0, 1], [1, -1]]), [1, -1, 2, -2]),
    "erlang clock": (
        generator(np.kron(np.eye(3, k=1) * 3, np.eye(2)) + np.kron(np.diag([1, 1, 0]), [[0, 1], [2, 0]])),
        [1, -1, 1, -1, -1, -1],
    ),
}
