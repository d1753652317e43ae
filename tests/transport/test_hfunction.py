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


def test_both_arguments_broadcast():
    mu, c = np.array([0.1, 0.5, 1]), np.array([[0], [0.5], [1]])
    assert h_function(mu, c).tolist() == [[h_function(x, albedo) for x in mu] for albedo in c.flat]
    assert h_function([], 0.5).shape == h_function(1, []).shape == (0,)


@pytest.mark.parametrize("c", [1, 0.9])
def test_beyond_one(c):
    assert_close(h_function([1.5, 40, 1e4], c), [h_integral(mu, c) for mu in (1.5, 40, 1e4)], rel=1e-14)
    limit = np.inf if c == 1 else (1 - c) ** -0.5
    assert_close(h_function([1e200, np.inf], c), [min(limit, 3**0.5 * 1e200), limit], rel=1e-14)


@pytest.mark.parametrize(
    ("mu", "c"), [(-0.1, 1), (np.nan, 1), (0.5, 1.01), (0.5j, 1), (1, 1j), ([1, 1, 1], [0, 1])]
)
def test_refusals(mu, c):
    with pytest.raises(InputError):
        h_function(mu, c)
