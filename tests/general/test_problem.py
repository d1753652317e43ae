"""General M-matrix equations. The published examples are Bean, O'Reilly and Taylor's, and BuTools'."""

import numpy as np
import pytest
import scipy.sparse

from nare_cli import InputError, MatrixProblem, TransportProblem, solve
from nare_cli.general.algebra.elimination import Elimination
from tests.compare import EPS, assert_close, close
from tests.general.examples import EXAMPLES, MANUAL, MANUAL_X
from tests.oracles import (
    distance,
    entrywise,
    exact_solution,
    normwise_condition,
    queue_solution_mp,
    random_queue,
    reordered,
)

REGIMES = ["null recurrent", "positive recurrent", "transient"]


@pytest.mark.parametrize(("blocks", "x", "regime"), EXAMPLES)
@pytest.mark.parametrize("method", [None, "sda"])
def test_examples(blocks, x, regime, method, rng):
    """Shifted doubling is stable in the norm, so its error is a multiple of ε‖M‖/sep, whatever the order of
    the states. The second example has ‖M‖ = 340 and sep = 0.03. The manual prints 14 digits."""
    for _ in range(8):
        shuffled, wanted = reordered(rng, blocks, x)
        problem = MatrixProblem(*shuffled)
        solution = solve(problem, method, "auto")
        bound = 4 * EPS * normwise_condition(problem, wanted) + 2e-14
        assert problem.regime == regime
        assert distance(solution.X, wanted) < bound < 1e-10
        if method is None:
            assert solution.warning == ""
            assert entrywise(solution.X, wanted) < 1e-13


@pytest.mark.parametrize("regime", REGIMES)
@pytest.mark.parametrize("scaled", ["rows", "entries"])
def test_rates_over_five_decades(regime, scaled, rng):
    for shape in ((4, 3), (1, 4), (3, 5)):
        blocks = random_queue(rng, *shape, regime, decades=5, scaled=scaled)
        kept = [block.copy() for block in blocks]
        x, y = queue_solution_mp(*blocks)
        problem = MatrixProblem(*blocks)
        assert problem.regime == regime
        for method in ("adda", "sda"):
            solution = solve(problem, method, "auto")
            assert distance(solution.X, x) < 1e-13
            assert distance(solution.Y, y) < 1e-13
        assert all(map(np.array_equal, blocks, kept))


@pytest.mark.parametrize("point", [(0, 1), (1e-8, 1), (1e-8, 1 - 1e-6), (0.5, 1), (0.5, 0.5), (0, 0.05)])
def test_the_transport_matrices_give_the_transport_solution(point):
    problem = MatrixProblem(*TransportProblem(64, *point).matrices())
    assert (problem.regime == "nonsingular") == (point[1] < 1)
    assert distance(solve(problem).X, exact_solution(64, *point)) < 1e-11


@pytest.mark.parametrize("regime", REGIMES)
def test_only_a_valid_shift_is_applied(regime, rng):
    blocks = random_queue(rng, 3, 2, regime)
    problem, x = MatrixProblem(*blocks), queue_solution_mp(*blocks)[0]
    valid = {
        "null recurrent": [True, True, True],
        "positive recurrent": [True, False, False],
        "transient": [False, True, False],
    }[regime]
    for settings, allowed in zip(({"eta": 0.3}, {"xi": -0.3}, {"shift": "double"}), valid, strict=True):
        if allowed:
            assert distance(solve(problem, **settings).X, x) < 1e-14
        else:
            with pytest.raises(InputError, match="drift"):
                solve(problem, **settings)


def test_unshifted_zero_drift_shows_its_true_error():
    blocks, x, _ = EXAMPLES[0]
    solution = solve(MatrixProblem(*blocks), shift="none")
    assert solution.error == close(distance(solution.X, x), rel=1e-3)
    assert solution.error > 1e-9
    assert "shift='double'" in solution.warning


def test_null_vectors_have_small_relative_errors():
    up = np.diag(np.full(99, 1e-3), 1) + np.diag(np.ones(99), -1)  # a birth-death chain: u_k = 1e-3^k
    m = np.diag(up.sum(axis=1)) - up
    problem = MatrixProblem(m[50:, 50:], -m[50:, :50], -m[:50, 50:], m[:50, :50])
    assert entrywise(problem.left / problem.left[0], 1e-3 ** np.arange(100)) < 1e-13


def test_elimination_agrees_with_lapack(rng):
    off, b = rng.random((150, 150)), rng.random(150)
    matrix = np.diag(off.sum(axis=1) + 1) - off
    for factors in (Elimination(matrix), Elimination(matrix, np.ones(150))):
        assert_close(factors.solve(b), np.linalg.solve(matrix, b), rel=1e-12)
        assert_close(factors.solve(b, transpose=True), np.linalg.solve(matrix.T, b), rel=1e-12)


@pytest.mark.parametrize(
    "convert", [np.int8, np.float32, np.complex128, scipy.sparse.csr_array, np.asfortranarray]
)
def test_array_types(convert):
    assert distance(solve(MatrixProblem(*(convert(np.array(b)) for b in MANUAL))).X, MANUAL_X) < 1e-13


@pytest.mark.parametrize("rounding", [np.float32, np.vectorize(lambda x: float(f"{x:.8g}"))])
def test_a_rounded_generator_is_singular(rounding, rng):
    blocks = random_queue(rng, 4, 4, "null recurrent")
    problem = MatrixProblem(*map(rounding, blocks))
    assert problem.drift is not None
    assert distance(solve(problem).X, queue_solution_mp(*blocks)[0]) < 1e-6


def test_a_small_killing_rate_is_not_rounding():
    a, b, c, d = EXAMPLES[0][0]
    blocks = a + 1e-12 * np.eye(2), b, c, d
    problem = MatrixProblem(*blocks)
    assert problem.regime == "nonsingular"
    assert distance(solve(problem).X, queue_solution_mp(*blocks, generator=False)[0]) < 1e-10


def test_a_reducible_nonsingular_problem_is_solved():
    assert solve(MatrixProblem(1, 0, 1, 2)).X.tolist() == [[0]]
    assert solve(MatrixProblem(1, 1, 0, 2)).X[0, 0] == close(1 / 3, rel=1e-15)


def changed(block, row, column, value):
    blocks = [np.array(b, dtype=type(value)) for b in MANUAL]
    blocks["ABCD".index(block)][row, column] = value
    return blocks


@pytest.mark.parametrize(
    ("blocks", "cause"),
    [
        (changed("B", 1, 2, np.nan), "B has nan in row 2, column 3"),
        (changed("C", 0, 1, 1j), "C has 1j in row 1, column 2; complex"),
        (changed("C", 2, 0, -1.0), "C has -1.0 in row 3, column 1"),
        (changed("D", 0, 1, 4.0), "D has 4.0 in row 1, column 2"),
        (changed("A", 1, 1, 2.9), "no M-matrix.*row 2 of A"),
        ((-np.array(MANUAL[0]), *MANUAL[1:3], -np.array(MANUAL[3])), r"A = -F\+\+"),
        ((MANUAL[0], MANUAL[2], MANUAL[1], MANUAL[3]), "B has the wrong shape.*swapped"),
        ((MANUAL[1], *MANUAL[1:]), "A must be square"),
        (([[1, -1], [-1, 1]], [[1], [0]], [[0, 0]], 0), "no v > 0"),
        (("x", 1, 1, 1), "A must hold numbers"),
    ],
)
def test_refusals_name_the_cause(blocks, cause):
    with pytest.raises(InputError, match=cause):
        MatrixProblem(*blocks)


@pytest.mark.parametrize("method", ["fast", "explicit", "si"])
def test_a_transport_method_says_so(method):
    with pytest.raises(InputError, match="needs the transport structure"):
        solve(MatrixProblem(*MANUAL), method)
