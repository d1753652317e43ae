import numpy as np
import pytest

from nare_cli import InputError, h_function
from nare_cli.base.expressions import complement, evaluate
from nare_cli.transport.legendre import gauss_legendre
from nare_cli.transport.secular import secular_roots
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
    one_by_one = np.array([[h_function(x, albedo) for x in mu] for albedo in c.flat])
    assert_close(h_function(mu, c), one_by_one, rel=1e-15)
    assert_close(h_function(mu[:, None], c.T), one_by_one.T, rel=1e-15)
    assert_close(h_function(mu, c.ravel()), one_by_one.diagonal(), rel=1e-15)
    assert h_function([], 0.5).shape == h_function(1, []).shape == (0,)


@pytest.mark.parametrize("c", [1, 0.9])
def test_beyond_one(c):
    assert_close(h_function([1.5, 40, 1e4], c), [h_integral(mu, c) for mu in (1.5, 40, 1e4)], rel=1e-14)
    limit = np.inf if c == 1 else (1 - c) ** -0.5
    assert_close(h_function([1e200, np.inf], c), [min(limit, 3**0.5 * 1e200), limit], rel=1e-14)


@pytest.mark.parametrize(
    ("mu", "c"),
    [
        (-0.1, 1),
        (np.nan, 1),
        (0.5, 1.01),
        (1, np.array([0.5, np.nan])),
        (1, True),
        (0.5j, 1),
        (1, 1j),
        ([1, 1, 1], [0, 1]),
    ],
)
def test_refusals(mu, c):
    with pytest.raises(InputError):
        h_function(mu, c)


@pytest.mark.parametrize("c", ["1", "1-1e-300", "1-3e-100", "1-1e-30", "1-1e-13", "0.999", "0.4", "1e-12"])
def test_the_whole_range_against_the_product_formula(c):
    """H is u, on a rule whose panels halve until the last one weighs less than rounding."""
    nodes, weights = gauss_legendre(12)
    widths, albedo = 0.5 ** np.arange(1, 57)[:, None], evaluate(c)
    rule = (widths * (1 + nodes)).ravel(), (widths * weights).ravel()
    roots, _ = secular_roots(*rule, 0.0, float(albedo), complement(albedo))
    mu = np.geomspace(1e-25, 1e60, 200)
    assert_close(h_function(mu, c), 1 + roots.vector_minus_one(mu), rel=2e-15)
