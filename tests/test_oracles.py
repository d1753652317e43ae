"""The references agree with each other, and with published values."""

import pytest

from nare_cli import TransportProblem
from tests.compare import close
from tests.general.models import blocks, psi_mp, sources
from tests.oracles import entrywise, h_integral, newton_exact, newton_mp, psi_extended


@pytest.mark.parametrize("point", [(0, 1), (1e-14, 1 - 1e-15), (0.5, 0.5)])
def test_integer_newton_agrees_with_mpmath(point):
    problem = TransportProblem(4, *point)
    assert entrywise(newton_exact(problem), newton_mp(problem)) < 3e-16


def test_h_integral_gives_chandrasekhars_value():
    assert h_integral(1, 1) == close(2.9078105290786057, rel=3e-16)


def test_the_extended_precision_queue_oracle_agrees_with_mpmath():
    model = sources(10, 8.0, 2.5)
    assert entrywise(psi_extended(*blocks(*model)), psi_mp(*model)) < 1e-14
