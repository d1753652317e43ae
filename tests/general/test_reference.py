"""The reference is computed once for each problem, and few are kept."""

import numpy as np
import pytest

from nare_cli import MatrixProblem, problem, run
from nare_cli.general.algebra import triplet
from nare_cli.general.equation import reference
from nare_cli.general.equation.problem import checked_model
from tests.compare import assert_close


@pytest.fixture
def computed(monkeypatch):
    """The order of each M for which a reference is computed."""
    orders, real = [], triplet.solution

    def counting(reading, *others):
        orders.append(len(reading.rates))
        return real(reading, *others)

    reference.forget()
    monkeypatch.setattr(triplet, "solution", counting)
    return orders


def test_a_sweep_computes_one_for_each_problem(computed):
    rows = run({"problem": "random", "n": [6, 7], "method": ["sda", "adda"], "tolerance": [1e-3, 1e-5]})
    assert len(rows) == 8
    assert sorted(computed) == [12, 14]


def test_the_least_recently_used_one_makes_room(computed, monkeypatch):
    monkeypatch.setattr(reference, "_MOST_BYTES", 8 * (4**2 + 5**2))
    for n in (3, 4, 3, 5, 3, 4):
        reference.reference(checked_model(problem("random", n=n)))
    assert computed == [6, 8, 10, 8]


def test_each_reading_of_one_matrix_has_its_own():
    """x² − 2(1 + δ)x + 1 = 0 has the root 1 − √(2δ), and 1 if δ is taken for rounding."""
    delta = 2.0**-45
    blocks = [[[1 + delta]], [[1.0]], [[1.0]], [[1 + delta]]]
    found = [
        reference.reference(checked_model(MatrixProblem(*blocks, singular=x))).x[0, 0] for x in ("yes", "no")
    ]
    assert_close(found, [1, 1 + delta - np.sqrt(2 * delta + delta**2)], rel=1e-14)
