import numpy as np
import pytest

from nare_cli import TransportProblem
from nare_cli.equations.cauchy import basis, choose_poles


@pytest.mark.parametrize(("n", "alpha"), [(4, 0), (512, 0.5), (4096, 0), (4096, 1 - 1e-9)])
def test_every_entry_is_right_to_rounding(n, alpha):
    problem = TransportProblem(n, alpha)
    x, y = problem.delta, problem.gamma
    poles = choose_poles(x, y)
    assert len(poles) < (70 if y[0] < x[-1] else 140)
    assert np.abs(basis(x[::3], poles).T @ basis(y, poles) * np.add.outer(x[::3], y) - 1).max() < 5e-15
