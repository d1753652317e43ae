import numpy as np
import pytest

from nare_cli import TransportProblem
from nare_cli.transport.cauchy import basis, choose_poles
from tests.compare import EPS


@pytest.mark.parametrize(("n", "alpha"), [(4, 0), (512, 0.5), (4096, 0), (4096, 1 - 1e-9)])
def test_every_entry_is_right_to_rounding(n, alpha):
    problem = TransportProblem(n, alpha)
    x, y = problem.delta, problem.gamma
    poles = choose_poles(x, y)
    assert len(poles) < (70 if y[0] < x[-1] else 140)
    # Each term carries the rounding errors of the factors before it.
    assert (
        np.abs(basis(x[::3], poles).T @ basis(y, poles) * np.add.outer(x[::3], y) - 1).max()
        < (len(poles) + 8) * EPS
    )
