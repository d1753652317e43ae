"""Ψ(s) for many s at once."""

import tracemalloc
import warnings

import mpmath as mp
import numpy as np
import pytest

import nare_cli
from nare_cli import (
    AccuracyWarning,
    InputError,
    MatrixProblem,
    TooLargeError,
    TransportProblem,
    first_return,
    solve,
)
from nare_cli.applications.first_return.discounted import Discounted
from nare_cli.applications.first_return.stacks import ErrorEquation
from nare_cli.general.equation.problem import checked_model
from tests.compare import close
from tests.general.models import blocks, generator, sources
from tests.general.transforms import seeded_chain, seeded_values, transform_mp

pytestmark = pytest.mark.filterwarnings("error")

Q = np.array([[-1.0, 1, 0], [2, -3, 1], [0, 4, -4]])
TWO = MatrixProblem.from_generator([[-2, 2], [1, -1]], [1, -1])
FROM_A_THOUSANDTH = np.outer([1e-3, 1, 1e3], 1 + 1j * np.array([0, 0.1, -1, 1e2, 1e4, 1e6]))


def closed_form(s):
    z = 3 + 2 * np.asarray(s, complex)
    return 4 / (z * (1 + np.sqrt(1 - 8 / z / z)))


def with_warning(problem, s):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        psi = first_return(problem, s)
    return psi, " ".join(str(warning.message) for warning in caught)


def test_three_states_at_a_complex_s():
    psi = first_return(MatrixProblem.from_generator(Q, [-2, 0.5, 3]), 1 + 2j)
    expected = [[0.3330041888589017 - 0.23027225324793302j], [0.0597328631894666 - 0.1653738550136745j]]
    assert np.abs(psi - expected).max() < 1e-14


def test_two_states_in_closed_form_over_the_whole_range():
    s = np.outer(np.logspace(-300, 290, 60), [1, 1 + 1j, 1 - 1e6j])
    assert np.abs(first_return(TWO, s)[..., 0, 0] - closed_form(s)).max() < 1e-14


@pytest.mark.parametrize("first", range(0, 200, 25))
def test_seeded_chains_are_right(first):
    for seed in range(first, first + 25):
        chain, values = seeded_chain(seed), seeded_values(seed, 2)
        for s, psi in zip(values, first_return(MatrixProblem.from_generator(*chain), values), strict=True):
            assert np.abs(psi - transform_mp(*chain, s)).max() <= 1e-12, seed


def test_a_stiff_chain_at_a_complex_s():
    q = np.kron([[-1, 1], [1, -1]], np.eye(2)) + np.kron(np.eye(2), [[-1e12, 1e12], [1e12, -1e12]])
    problem, s = MatrixProblem.from_generator(q, [1, -1, 2, -2]), 0.01 + 0.1j
    assert abs(first_return(problem, s)[0, 0] - (0.9999986814955767 - 1.0625315987552187e-07j)) < 1e-12


@pytest.mark.parametrize("s", [1e308 + 1e308j, 1.7e308, 5e-324 + 1e308j, 5e-324 + 5e-324j])
def test_the_ends_of_the_range_of_s(s):
    with mp.workdps(700):
        z = 3 + 2 * mp.mpc(s)
        expected = complex(4 / (z * (1 + mp.sqrt(1 - 8 / z / z))))
    assert abs(first_return(TWO, s).item() - expected) < 1e-12


@pytest.mark.skipif(np.finfo(np.longdouble).maxexp <= 1024, reason="a long double is a double here")
def test_a_long_double_beyond_the_range_of_doubles_is_refused():
    huge = np.longdouble(10) ** 400
    with pytest.raises(InputError, match="finite"):
        first_return(TWO, huge)
    with pytest.raises(InputError, match="range of double precision"):
        MatrixProblem.from_generator(np.array([[-huge, huge], [1, -1]]), [1, -1])
    with pytest.raises(InputError, match="range of double precision"):
        nare_cli.queue_level(TWO).tail(huge)


def test_dense_chains_are_not_warned_even_at_zero_drift(rng):
    for size in (1, 4, 40):
        jumps = rng.random((2 * size, 2 * size))
        for up in (0.5, 1, 2):
            problem = MatrixProblem.from_generator(generator(jumps + jumps.T), np.repeat([up, -1], size))
            psi = first_return(problem, FROM_A_THOUSANDTH)
            killed = solve(
                MatrixProblem.from_generator(generator(jumps + jumps.T), np.repeat([up, -1], size), 1)
            )
            assert np.abs(psi[1, 0] - killed.X).max() < 1e-12
            assert (np.abs(psi) <= psi[:, :1].real + 1e-12).all()


@pytest.mark.parametrize(("count", "drain"), [(50, 50 / 3), (50, 7.5), (50, 17), (27, 10 + 2e-15)])
def test_on_off_queues_are_not_warned(count, drain):
    psi = first_return(MatrixProblem.from_generator(*sources(count, 0.5, drain)), FROM_A_THOUSANDTH)
    assert (np.abs(psi) <= psi[:, :1].real + 1e-12).all()


@pytest.mark.parametrize("rate", [2e-16, -2e-16, 0])
def test_a_net_rate_that_is_a_rounded_zero(rate):
    for s in (1e-3 + 1e-3j, 1 + 1e4j):
        psi = first_return(MatrixProblem.from_generator(Q, [-2, rate, 3]), s)
        assert np.abs(psi - transform_mp(Q, [-2, rate, 3], 0, s)).max() < 1e-12


def test_solve_takes_over_a_real_s_that_doubling_cannot_bound():
    q, rates = generator([[0, 1e10, 1], [1e10, 0, 0], [1, 0, 0]]), [1, 2, -4]
    values = [0, 1e-8, 1e-3 + 0j]
    for s, psi in zip(values, first_return(MatrixProblem.from_generator(q, rates), values), strict=True):
        assert np.abs(psi - transform_mp(q, rates, 1e-40, s)).max() < 1e-12
    assert first_return(MatrixProblem.from_generator([[-1, 1], [1, -1]], [1, -1]), 0) == close(1, rel=1e-14)


def test_a_warning_names_the_worst_values_and_counts_the_rest(monkeypatch):
    monkeypatch.setattr("nare_cli.applications.first_return.api.ALWAYS_RIGHT_UP_TO", 2)
    monkeypatch.setattr("nare_cli.applications.first_return.api.TOLERABLE", 1e-3)
    q = generator([[0, 1e10, 1], [1e10, 0, 0], [1, 0, 0]])
    _, warning = with_warning(
        MatrixProblem.from_generator(q, [1, 2, -4]), [*(1 + 1j * np.arange(21)), 1e12 + 1j]
    )
    assert warning.count("at s = 1+") == 8
    assert "at 12 other values, whose real parts are at most 1" in warning


def test_the_other_solution_is_not_bounded_although_its_residual_is_tiny():
    matrices, sizes = Discounted(checked_model(TWO).exact_data).matrices(s := np.array([1 + 2j]))
    wanted = closed_form(s).reshape(1, 1, 1)
    with np.errstate(all="ignore"):
        right, other = (ErrorEquation.of(matrices, sizes, x) for x in (wanted, 2 / wanted))
        assert other.residual.max() < 1e-13
        assert (right.largest_errors() < 1e-14, other.largest_errors()) == (True, np.inf)


def test_killing_in_the_rows_and_beside_them_adds_to_s():
    killing, s = np.array([0.5, 0, 2]), 0.25 + 1j
    for problem in (
        MatrixProblem.from_generator(Q, [-2, 0, 3], killing),
        MatrixProblem.from_generator(Q - np.diag(killing), [-2, 0, 3]),
    ):
        assert np.abs(first_return(problem, s) - transform_mp(Q, [-2, 0, 3], killing, s)).max() < 1e-14
        assert np.abs(first_return(problem, 0) - solve(problem).X).max() < 1e-14


def test_a_dual_problem_is_the_queue_that_runs_the_other_way():
    dual = MatrixProblem.from_generator(Q, [-2, 0.5, 3]).dual()
    assert np.abs(first_return(dual, 1j + 1) - transform_mp(Q, [2, -0.5, -3], 0, 1j + 1)).max() < 1e-14


def test_a_doubt_about_the_sums_is_refused_where_it_matters():
    q = [[-12.35, 7.11, 5.23], [6.42, -11.14, 4.71], [8.31, 4.42, -12.74]]
    problem = MatrixProblem.from_generator(q, [-1.7, 1, 1])
    with pytest.raises(InputError, match="at s = 1e-06, the sums of Q may be rounding or killing"):
        first_return(problem, [1e-6 + 1j, 5])
    assert with_warning(problem, 100)[1] == with_warning(problem.read_as("no"), 1e-6)[1] == ""


@pytest.mark.parametrize(
    ("s", "shape", "kind"),
    [
        (1, (), "f"),
        (np.float32(0.5), (), "f"),
        ([], (0,), "f"),
        (np.arange(6).reshape(2, 3).T, (3, 2), "f"),
        ([1 + 0j, 0j], (2,), "c"),
        (np.complex64(1 + 1j), (), "c"),
        (mp.mpc(1, 2), (), "c"),
    ],
)
def test_the_shape_and_type_follow_s(s, shape, kind):
    psi = first_return(TWO, s)
    assert (psi.shape, psi.dtype.kind, psi.real.dtype) == ((*shape, 1, 1), kind, np.float64)
    assert np.abs(psi[..., 0, 0] - closed_form(s)).max(initial=0) < 1e-14


@pytest.mark.parametrize("s", [-1e-300, 1j, -1 + 1j, np.nan, complex(1, np.nan), np.inf, "1", None, [1, [2]]])
def test_an_s_out_of_range_is_refused(s):
    with pytest.raises(InputError, match=r"^s: must"):
        first_return(TWO, s)


@pytest.mark.parametrize(
    "problem",
    [
        MatrixProblem(*blocks(Q, np.array([-2, 1, 3]))),
        TransportProblem(4),
        nare_cli.problem("on-off", unchecked=True),
    ],
)
def test_what_is_no_queue_is_refused(problem):
    with pytest.raises(InputError, match="first_return needs"):
        first_return(problem, 1)


def test_a_result_that_would_not_fit_is_refused_before_s_is_read():
    with pytest.raises(TooLargeError, match="values of s"):
        first_return(TWO, np.broadcast_to(1.0, 10**15))


def test_the_work_takes_no_more_memory_for_more_values():
    def beyond_the_result(count):
        s = np.linspace(0, 1, count)
        tracemalloc.start()
        try:
            return -first_return(TWO, s).nbytes + tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert beyond_the_result(200_000) < 1.1 * beyond_the_result(50_000)
