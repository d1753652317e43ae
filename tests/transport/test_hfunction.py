import numpy as np
import pytest

from nare_cli import InputError, h_function
from tests.compare import assert_close, close
from tests.oracles import h_integral


@pytest.mark.parametrize("c", [1, 1 - 1e-12, 1 - 1e-6, 0.9, 0.3, 1e-9])
def test_agrees_with_the_integral(c):
    mu = [1e-8, 1e-3, 0.37, 1]
    assert_close(h_function(mu, c), [h_integral(x, c) for x in mu], rel=1e-14)


def test_edges_and_shapes():
    assert h_function(0, 1) == h_function(0.7, 0) == h_function(5e-324) == h_function(1, 5e-324) == 1
    assert h_function(np.full((2, 3), 0.1)).shape == (2, 3)
    assert float(h_function(0.1)) == close(1.2473504424944359, rel=4e-15)


@pytest.mark.parametrize(("mu", "c"), [(1.1, 1), (-0.1, 1), (np.nan, 1), (0.5, 1.01), (0.5j, 1), (1, [0, 1])])
def test_refusals(mu, c):
    with pytest.raises(InputError):
        h_function(mu, c)
