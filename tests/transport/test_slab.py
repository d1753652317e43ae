"""A finite slab, against known values, its spectral expansion and its differential equation."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import nare_cli
from nare_cli import InputError, TooLargeError, TransportProblem, slab, solve
from tests.compare import assert_close, close
from tests.general.finite_references import SpectralSlab


def shares(layer, mu):
    return layer.albedo(mu), layer.transmission(mu), layer.absorption(mu)


@pytest.mark.parametrize(
    ("alpha", "expected"),
    [
        (0, (1.21087859611117, 0.361647429433158, 0.356500872151444)),
        (0.3, (0.994066226410449, 0.61592736949633, 0.124781791295663)),
    ],
)
def test_known_values(alpha, expected):
    layer = slab(TransportProblem(8, alpha, 0.9), 2)
    assert (layer.X[0, 0], layer.albedo(1), layer.transmission(1)) == close(expected, rel=1e-13)


@pytest.mark.parametrize(
    ("c", "thickness", "expected"), [(0.8, 100, 1.93194110060219e-31), (1, 1e6, 1.67340857699497e-06)]
)
def test_known_small_transmissions(c, thickness, expected):
    problem = TransportProblem(16, 0, c, "gauss")
    assert slab(problem, thickness).transmission(problem.omega[0]) == close(expected, rel=1e-12)


@pytest.mark.parametrize("alpha", [0, 1e-9, 0.9])
@pytest.mark.parametrize("c", [1e-6, 0.8, "1-1e-12", 1])
def test_every_share_is_right_from_thin_to_thick(alpha, c):
    problem = TransportProblem(4, alpha, c)
    exact, beams = SpectralSlab(problem), [alpha + 1e-7, 1]
    for thickness in (1e-8, 1e-3, 1, 100, 1e4, 1e8):
        expected = np.transpose([exact.at(thickness, mu) for mu in beams])
        assert_close(shares(slab(problem, thickness), beams), expected, rel=1e-12, abs=1e-72)
    for thickness in (1e300, math.inf):
        assert_close(slab(problem, thickness).X, solve(problem).X, rel=1e-12)


def test_x_solves_the_differential_equation():
    problem = TransportProblem(8, 0.2, 0.7)
    a, b, c, d = problem.matrices()

    def slope(_, flat):
        x = flat.reshape(8, 8)
        return (x @ c @ x - x @ d - a @ x + b).ravel()

    end = solve_ivp(slope, (0, 0.7 * 1.5), np.zeros(64), "DOP853", rtol=1e-11, atol=1e-14).y[:, -1]
    assert_close(slab(problem, 1.5).X.ravel(), end, rel=1e-9)


def test_many_beams_flat_ones_and_no_thickness():
    problem, beams = TransportProblem(8, c=0.9), np.linspace(0.01, 1, 70).reshape(7, 10)
    layer = slab(problem, 1)
    assert_close(sum(shares(layer, beams)), 1, rel=1e-14)
    assert layer.albedo(beams)[6, 9] == close(layer.albedo(1), rel=1e-13)
    assert layer.albedo(1e-320) == close(layer.albedo(1e-17), rel=1e-13)
    assert shares(slab(problem, 0), 0.5) == (0, 1, 0)


def test_refusals():
    problem = TransportProblem(8, 0.3)
    for wrong in (-1, math.nan, "thick", None, [1, 2]):
        with pytest.raises(InputError, match="thickness"):
            slab(problem, wrong)
    for wrong in (0.3, 1.1, math.nan):
        with pytest.raises(InputError, match="above alpha"):
            slab(problem, 1).albedo(wrong)
    with pytest.raises(TooLargeError):
        slab(TransportProblem(10**7), 1)
    with pytest.raises(InputError, match="TransportProblem"):
        slab(nare_cli.problem("on-off"), 1)


def test_the_command(nare):
    words = ("slab", "--n", 8, "--c", 0.9)
    rows = nare.json(*words, "--thickness", "2,inf", "--mu", "0.5 to 1 by 0.5")
    assert [list(row) for row in rows] == [["thickness", "mu", "albedo", "transmission", "absorption"]] * 4
    assert rows[1]["albedo"] == close(0.361647429433158, rel=1e-13)
    assert rows[3]["transmission"] == 0
    for form in ("table", "markdown", "latex", "csv"):
        assert "61647429433" in nare.inside(*words, "--thickness", 2, "--format", form).stdout
    assert "--thickness" in nare.refused(*words, "--thickness", "1, -2")
