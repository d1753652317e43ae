"""The proved bounds contain solutions that were found in other ways."""

from fractions import Fraction

import flint
import mpmath as mp
import numpy as np
import pytest

import nare_cli
from nare_cli import InputError, MatrixProblem, Quadrature, TransportProblem, enclosure, solve
from nare_cli.proof import enclosure as proof
from tests.compare import EPS
from tests.general import families
from tests.general.models import blocks, generator
from tests.oracles import exact_m, newton_on_matrices, transport_m

# Newton's oracle has an absolute error of 1e-55, and so cannot judge entries at the ends of the range.
_EXTREME = (families.over_250_decades, families.scaled_blocks)
KINDS = [family for family in families.FAMILIES if family not in (families.even, *_EXTREME)]


def assert_encloses(problem, exact, slack=0):
    """``slack`` is the oracle's own error, which is far below the last place."""
    lower, upper = enclosure(problem)
    assert (upper <= np.nextafter(np.nextafter(lower, np.inf), np.inf)).all()
    with mp.workdps(60):
        for low, x, high in zip(lower.ravel(), np.ravel(exact), upper.ravel(), strict=True):
            assert mp.mpf(low) - slack <= x <= mp.mpf(high) + slack
            assert (high == 0) == (abs(x) <= slack)


def has_one_meaning(data, problem):
    """Whether an oracle can know the equation from the data: a generator, or else M exactly as written."""
    if len(data) == 3:
        return True
    if problem.drift is None:
        return problem.notes == ()
    return flint.fmpq_mat([[flint.fmpq(*x.as_integer_ratio()) for x in row] for row in problem.M]).det() == 0


def oracle_for(data, problem):
    if len(data) == 3:
        return newton_on_matrices(*exact_m(*data, summed=True))
    signs = np.repeat([-1, 1], problem.shape[::-1])
    return newton_on_matrices(*exact_m(-problem.M, signs, 0, summed=False))


def small_equations(family, count, most_entries=9):
    for seed in range(10_000):
        problem = families.problem_of(data := families.data_of(family, seed))
        if np.prod(problem.shape) <= most_entries and has_one_meaning(data, problem):
            yield data, problem
            if not (count := count - 1):
                return


@pytest.mark.parametrize("family", KINDS, ids=lambda family: family.__name__)
def test_newtons_solution_is_enclosed(family):
    for data, problem in small_equations(family, 26, most_entries=6):
        assert_encloses(problem, oracle_for(data, problem), slack=mp.mpf(10) ** -55)


@pytest.mark.parametrize(("alpha", "c"), [(0, 1), (0.3, 1), (1e-9, 1), (0, "1-1e-20"), (0.5, 0.25)])
def test_transport(alpha, c):
    problem = TransportProblem(3, alpha, c, "gauss")
    assert_encloses(problem, newton_on_matrices(*transport_m(problem)))


def test_closed_forms():
    with mp.workdps(60):
        assert_encloses(MatrixProblem([[2]], [[1]], [[1]], [[2]]), [2 - mp.sqrt(3)])
        assert_encloses(MatrixProblem.from_generator([[-1, 1], [1, -1]], [1, -1]), [1])
        assert_encloses(MatrixProblem.from_generator([[-1, 1], [2, -2]], [3, -1]), [mp.mpf(1) / 6])
        # A transient state that leads to a class of negative drift.
        q = [[-1, 1, 0], [2, -2, 0], [1, 1, -2]]
        assert_encloses(MatrixProblem.from_generator(q, [1, -1, 1]), [0.5, 0.5])


def test_the_dual_and_the_transposed_equation(rng):
    """Whole numbers make the sums exact, so Y and Xᵀ are those of the same chain, written another way."""
    q, rates = generator(rng.integers(1, 9, (5, 5))), np.array([1, 1, -1, -1, -1])
    a, b, c, d = blocks(q, rates)
    x = enclosure(MatrixProblem(a, b, c, d))
    assert np.array_equal(enclosure(MatrixProblem(d.T, b.T, c.T, a.T)).lower, x.lower.T)
    assert np.array_equal(enclosure(MatrixProblem.from_generator(q, -rates).dual()), x)


@pytest.mark.parametrize("power", [-500, 500])
def test_blocks_that_are_scaled_by_a_power_of_two(rng, power):
    a, b, c, d = blocks(generator(rng.random((5, 5))) - np.eye(5), np.array([1, 1, -1, -1, -1]))
    scaled = enclosure(MatrixProblem(a, np.ldexp(b, power), np.ldexp(c, -power), d))
    assert np.array_equal(np.ldexp(scaled, -power), enclosure(MatrixProblem(a, b, c, d)))


def test_the_reading_that_was_taken_is_proved():
    delta = Fraction(2) ** -45
    given = [[[float(1 + delta)]], [[1.0]], [[1.0]], [[float(1 + delta)]]]
    with mp.workdps(60):
        gap = mp.mpf(2) ** -45
        assert_encloses(MatrixProblem(*given, singular="yes"), [1])
        assert_encloses(MatrixProblem(*given, singular="no"), [1 + gap - mp.sqrt(2 * gap + gap**2)])


def test_an_entry_below_the_range_of_floats():
    q = generator([[0, 1, 1e-200, 0], [1, 0, 0, 0], [1, 0, 0, 1e-200], [1, 0, 0, 0]])
    lower, upper = enclosure(MatrixProblem.from_generator(q, [1, -2, -1, -1]))
    assert (lower[0, 2], upper[0, 2]) == (0, 5e-324)
    assert 1e-201 < lower[0, 1] < 1e-199


def test_a_rounded_singular_matrix_is_proved_beside_its_solution():
    matrices = MatrixProblem(*TransportProblem(4, 0.5, 1).matrices())
    lower, _ = enclosure(matrices)
    assert np.abs(lower / solve(TransportProblem(4, 0.5, 1)).X - 1).max() < 100 * EPS


def test_what_has_no_proof_is_refused_at_once(monkeypatch):
    with pytest.raises(InputError, match="order 2000000, and a proof is tried up to order 512"):
        enclosure(TransportProblem(10**6))
    with pytest.raises(InputError, match="unchecked"):
        enclosure(nare_cli.problem("two-by-two", unchecked=True))
    monkeypatch.setattr("nare_cli.proof.precision._BITS", (64,))
    monkeypatch.setattr(proof, "_KEPT", {})
    with pytest.raises(InputError, match="64 bits"):
        enclosure(TransportProblem(4))


def test_the_precision_of_the_process_is_left_alone(monkeypatch):
    monkeypatch.setattr(flint.ctx, "prec", 77)
    enclosure(TransportProblem(4, 0.5, 0.5))
    assert flint.ctx.prec == 77


def test_weights_are_scaled_exactly():
    """Scaled in floats, these two move X by 0.08 of its last bit, which takes it across a float."""
    rule = Quadrature([0.9, 0.2], [0.2857143, 0.7142858], rounding=1e-6)
    lower, upper = enclosure(TransportProblem(alpha=0.5, c=1, quadrature=rule))
    assert Fraction(lower[1, 0]) <= Fraction("0.454747985680641504600") <= Fraction(upper[1, 0])
