"""Every entry of a queue's solution, on the field's hard models and on seeded ones."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from nare_cli import InputError, MatrixProblem, solve
from nare_cli.general.algebra import triplet
from nare_cli.general.algebra.stationary import stationary_vector
from tests.compare import EPS, assert_close, close
from tests.general.examples import HARD
from tests.general.models import (
    FOUR,
    KINDS,
    blocks,
    generator,
    psi_mp,
    random_model,
    sources,
    worst_entry,
)
from tests.oracles import distance, entrywise, random_queue

WIDE = np.full((2, 201), 1e-3)


def trusted(problem):
    solution = solve(problem)
    assert solution.warning == ""
    assert solution.error < 1e-13
    assert solution.X.min() >= 0
    return solution.X


@pytest.mark.parametrize(("q", "rates"), HARD.values(), ids=HARD)
def test_hard_models_in_every_form(q, rates):
    exact, (a, b, c, d) = psi_mp(q, rates), blocks(q, rates)
    assert worst_entry(trusted(MatrixProblem.from_generator(q, rates)), exact) < 1e-13
    assert worst_entry(trusted(MatrixProblem(a, b, c, d)), exact) < 1e-13
    assert worst_entry(trusted(MatrixProblem(d.T, b.T, c.T, a.T)).T, exact) < 1e-13  # whose columns sum to 0
    assert worst_entry(solve(MatrixProblem(a, b, c, d)).Y, psi_mp(q, -np.array(rates))) < 1e-13


@pytest.mark.parametrize("name", ["overloaded", "start-up", "absorbing", "erlang clock"])
def test_a_null_vector_that_is_not_e(name, rng):
    a, b, c, d = blocks(*HARD[name])
    up, down = (2.0 ** rng.integers(-8, 9, len(block)) for block in (a, d))
    scaled = MatrixProblem(
        *(x[:, None] * z / y for x, z, y in ((up, a, up), (up, b, down), (down, c, up), (down, d, down)))
    )
    assert worst_entry(trusted(scaled) / up[:, None] * down, psi_mp(*HARD[name])) < 1e-12


def test_known_values():
    def psi(q, rates):
        return trusted(MatrixProblem(*blocks(q, rates)))

    assert_close(psi(*HARD["tiny rate"]).sum(axis=1), 1, rel=1e-14)
    assert_close(psi(*HARD["start-up"]), [[0.5, 0]], rel=1e-14)
    assert_close(psi(*HARD["absorbing"]), [[(3 - 5**0.5) / 2, (5**0.5 - 1) / 2]], rel=1e-14)
    assert psi(*sources(60, 1.0, 10.5))[-1].sum() == close(4.48141711e-38, rel=2e-9)
    assert psi(*sources(160, 0.01, 2.5))[0, 0] == close(0.13388172, abs=5e-9)
    assert distance(psi(*HARD["slow regimes"]), psi_mp(*HARD["slow regimes"])) < 1e-14


@pytest.mark.parametrize("method", [None, "triplet", "adda"])
def test_a_wide_queue_raises_no_false_alarm(method):
    solution = solve(MatrixProblem(0.201 * np.eye(2), WIDE, WIDE.T, 2010.002 * np.eye(201) - 10), method)
    assert solution.warning == ""
    assert max(solution.error, entrywise(solution.X, 1 / 201)) < 1e-13


@pytest.mark.parametrize("kind", KINDS)
def test_every_entry_over_sixteen_decades(kind):
    for seed in range(15):
        rng = np.random.default_rng(seed)
        q, rates, killing = random_model(rng, kind)
        solution, exact = solve(MatrixProblem.from_generator(q, rates, killing)), psi_mp(q, rates, killing)
        assert (worst_entry(solution.X, exact) < 1e-12, solution.warning) == (True, "")
        assert solution.X.min() >= 0


def test_rounding_the_data_can_move_a_small_entry_far():
    """Two regimes of zero drift, coupled at the rate r. Entries across them are about √r, give or take ε."""
    q = generator(np.kron(np.eye(2), [[0, 1], [1, 0]]) + 1e-16 * np.kron([[0, 1], [1, 0]], np.eye(2)))
    exact = psi_mp(q, [1, -1, 1, -1])
    assert 1e-9 < worst_entry(psi_mp(q, [1 + EPS, -1, 1, -1 - EPS]), exact) < 1e-7
    solution = solve(MatrixProblem.from_generator(q, [1, -1, 1, -1]))
    assert distance(solution.X, exact) < 1e-13
    assert solution.error < 1e-13
    assert worst_entry(solution.X, exact) < 1e-11 or solution.warning.startswith("small entries are wrong")


def test_rounding_does_not_give_a_zero_drift_a_sign():
    """The last two states are rare, and so slow that a drift of ε would keep the level from coming back."""
    half = np.array([[0, 0.7, 1e-30], [1.3, 0, 0], [1e-14, 0, 0]])
    q = generator(np.kron(np.eye(2), half) + np.kron([[0, 1], [1, 0]], np.diag([0.3, 0.9, 0])))
    q = q[np.ix_(order := [0, 1, 2, 4, 5, 3], order)]
    solution = solve(MatrixProblem.from_generator(q, [1, 1, 1, -1, -1, -1]))
    assert worst_entry(solution.X, psi_mp(q, [1, 1, 1, -1, -1, -1])) < 1e-12
    assert (solution.warning, solution.error_kind) == (
        "",
        "proved",
    )  # floats cannot tell this drift from 1e-17


def test_an_x_that_the_last_bit_of_a_speed_moves_is_right_for_the_floats_that_were_given():
    q = generator([[0, 1, 1e-30], [1 + 1e-12, 0, 0], [1e-12, 0, 0]])
    solution = solve(MatrixProblem.from_generator(q, [1, -1, 1]))
    assert distance(psi_mp(q, [1 + EPS, -1, 1]), psi_mp(q, [1, -1, 1])) > 1e-11
    assert worst_entry(solution.X, psi_mp(q, [1, -1, 1])) < 1e-12
    assert solution.warning == ""


@pytest.mark.parametrize("name", ["overloaded", "slow regimes", "tiny rate"])
@pytest.mark.parametrize(
    "settings", [{"method": "adda"}, {"method": "sda"}, {"shift": "none"}, {"stop": "residual"}]
)
def test_no_other_setting_is_wrong_in_silence(name, settings):
    exact = psi_mp(*HARD[name])
    solution = solve(MatrixProblem.from_generator(*HARD[name]), **settings)
    assert solution.error == close(distance(solution.X, exact), rel=1e-3, abs=1e-13)
    assert "data" not in solution.warning
    assert solution.warning or worst_entry(solution.X, exact) < 2e-12


def test_a_shift_is_said_to_spoil_small_entries():
    warning = solve(MatrixProblem.from_generator(*sources(60, 1.0, 10.5)), "adda", "auto").warning
    assert "small entries" in warning
    assert "shift" in warning
    assert warning.endswith("use method='triplet', shift='none'")


def test_what_is_not_stochastic_is_not_converged(monkeypatch):
    honest = triplet.Dense
    monkeypatch.setattr(triplet, "Dense", lambda x: honest(0.9 * x))
    solution = solve(MatrixProblem.from_generator(FOUR, [1, 1, -2, -2]), "triplet", raise_on_failure=False)
    assert solution.status == "failed"
    assert "must be stochastic" in solution.message


@pytest.mark.parametrize("regime", ["null recurrent", "positive recurrent", "transient"])
def test_the_quick_path_is_taken_only_where_it_is_as_accurate(regime, rng, monkeypatch):
    problem = MatrixProblem(*random_queue(rng, 40, 50, regime, decades=2))
    exact = solve(problem, "triplet").X
    monkeypatch.setattr(triplet, "solution", None)  # neither error may cost a second solve
    quick = solve(problem)
    assert quick.method == "adda"
    assert max(quick.error, entrywise(quick.X, exact)) < 1e-13
    assert solve(MatrixProblem.from_generator(*sources(80, 1.0, 30.5))).method == "triplet"


@pytest.mark.parametrize("given", [{"shift": "single"}, {"shift": "none"}, {"eta": 0.1}, {"gamma": 9}])
def test_a_shift_without_a_method_means_adda(given):
    assert solve(MatrixProblem.from_generator(FOUR, [1, 1, -2, -2]), **given).method == "adda"


@pytest.mark.parametrize("flipped", [False, True])
def test_stationary_vectors_beyond_the_range_of_floats(flipped):
    """Two wells of equal depth, with a barrier of 1e-600 between them."""
    up = np.r_[np.full(20, 1e-30), np.ones(20)]
    u = stationary_vector(np.diag(up, 1) + np.diag(up[::-1], -1))
    assert_close(u[[0, 1, -2, -1]], [0.5, 5e-31, 5e-31, 0.5], rel=100 * EPS)
    q, rates = sources(160, 0.01, 2.5)
    order = slice(None, None, -1 if flipped else 1)
    problem = MatrixProblem.from_generator(q[order, order], rates[order])
    assert problem.regime == "positive recurrent"
    assert np.isfinite(problem.left).all()


def test_rows_and_columns_keep_the_order_of_q():
    q, rates = FOUR, np.array([-2, 1, -3, 0.5])
    x = trusted(MatrixProblem.from_generator(scipy.sparse.csr_array(q), np.diag(rates)))
    assert worst_entry(x, psi_mp(q, rates)) < 1e-14


def test_killing_however_it_is_given():
    exact = psi_mp(FOUR, rates := [1, 0, -1, -0.5], 0.25)
    for q, killing in ((FOUR, 0.25), (FOUR, [0.25] * 4), (FOUR, np.eye(4) / 4), (FOUR - np.eye(4) / 4, 0)):
        assert worst_entry(trusted(MatrixProblem.from_generator(q, rates, killing)), exact) < 1e-14
    digests = {MatrixProblem.from_generator(FOUR, rates, killing).digest for killing in (0, 1e-30, 2e-30)}
    assert len(digests) == 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((FOUR, [1, 1, 0, 2]), "never falls"),
        ((FOUR, [-1, 0, 0, -2]), "never rises"),
        ((FOUR, [1, -1]), "Q has 4 states"),
        ((FOUR, np.ones((4, 4))), "must be diagonal"),
        ((FOUR, [1, 1, -1, -1], -1), "must not be negative"),
        ((FOUR, [1, 1, -1, np.nan]), "must be finite"),
        ((FOUR, [1, 1, -1, -1e-310]), "too small"),
        ((FOUR[:3], [1, 1, -1]), "must be square"),
        ((-FOUR, [1, 1, -1, -1]), "negated"),
        (([[-1, 2], [1, -2]], [1, -1]), "transposed"),
        (([[0.5, 0.5], [0.2, 0.8]], [1, -1]), "minus the sum"),
    ],
)
def test_bad_queues(arguments, cause):
    with pytest.raises(InputError, match=cause):
        MatrixProblem.from_generator(*arguments)


def test_a_queue_in_a_file(nare):
    arrays = {"Q": FOUR, "rates": [1, 0, -1, -0.5], "killing": 0.25}
    np.savez("q.npz", **arrays)
    scipy.io.savemat("q.mat", arrays)
    (nare.folder / "q").mkdir()
    for name, array in arrays.items():
        np.savetxt(f"q/{name}.csv", np.atleast_1d(array), delimiter=",")
    for name in ("q.npz", "q.mat", "q"):
        nare.inside("solve", "--matrices", name, "--save", "x.npz")
        assert worst_entry(np.load("x.npz")["X"], psi_mp(*arrays.values())) < 1e-14
    np.savez("half.npz", Q=FOUR)
    assert "rates is missing" in nare.refused("solve", "--matrices", "half.npz")


def test_an_absorbing_state_of_rate_zero_kills():
    """Half of the first state's jumps end the path, so Ψ² − 3Ψ + 1 = 0."""
    problem = MatrixProblem.from_generator([[-2, 1, 1], [1, -1, 0], [0, 0, 0]], [1, -1, 0])
    assert solve(problem).X[0, 0] == close((3 - 5**0.5) / 2, rel=1e-14)
