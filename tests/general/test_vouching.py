"""The default is right in every entry. The enclosure is the judge."""

import subprocess
import sys

import numpy as np
import pytest

import nare_cli
from nare_cli import AccuracyWarning, InputError, MatrixProblem, enclosure, solve
from nare_cli.base.activity import listening
from nare_cli.general.equation import vouching
from tests.compare import close
from tests.general import families
from tests.general.models import blocks, generator, psi_mp, sources
from tests.oracles import random_queue


def ring():
    rates = np.kron(np.diag([1e3, 1e6, 1e6]), [[0, 1], [1, 0]])
    rates[1, 2], rates[2, 5], rates[4, 0] = 3e-11, 2e-12, 2e-7
    return generator(rates), [1, -1] * 3, 0


SCALED = generator([[0, 1, 1e8, 0], [0, 0, 0, 3e8], [2e8, 0, 0, 0], [0, 1e8, 1, 0]]) / [1, 2, 1, 4]
TWO_SPEEDS = generator([[0, 1e6, 1e-8, 0], [1e6, 0, 0, 0], [0, 0, 0, 1], [0, 2e-8, 1, 0]])
DIVIDED = generator([[0, 0.3, 1e-12, 0], [0.7, 0, 0, 0], [0, 0, 0, 1], [0, 1e-12, 1, 0]])
# Each with the column of an entry in the first row of X, and its value.
HARD = {
    "scaled": (blocks(SCALED, [-1, -1, 1, 1]), 1, 2.222222194444445e-9),
    "two speeds": ((TWO_SPEEDS, [1, -1, 1, -1], 0), 1, 9.999985300029346e-8),
    "divided": ((DIVIDED, [0.9, -2.1, 1, -1], 0), 1, 9.491561099394415e-7),
    "understated": (ring(), 2, 2.0989010581882273e-13),
}


@pytest.mark.parametrize("name", HARD)
def test_chains_with_two_time_scales(name):
    data, column, value = HARD[name]
    problem = families.problem_of(data)
    (lower, upper), solution = enclosure(problem), solve(problem)
    assert lower[0, column] <= value <= upper[0, column]
    assert (solution.X[0, column], solution.warning) == (close(value, rel=1e-12), "")


@pytest.mark.parametrize("family", families.FAMILIES, ids=lambda family: family.__name__)
def test_a_sample_of_the_benchmarks_equations(family):
    for seed in (*range(10), 232, 291):  # the last two once defeated the correction
        problem = families.problem_of(families.data_of(family, seed))
        solution = solve(problem)
        true = families.true_entry_error(solution.X, *enclosure(problem))
        assert (true <= 1e-12, solution.entry_error <= 1e-12, solution.warning) == (True, True, ""), seed


def slow():
    rates = np.kron(np.diag([1e6, 1]), [[0, 1], [1, 0]])
    rates[1, 2] = rates[3, 0] = 1e-12
    return generator(rates), np.array([1.0, -1, 1, -1])


def underflowing():
    rates = [[0, 1e-130, 0, 1], [0, 0, 1e-100, 0], [0, 1, 0, 1e-80], [1e-220, 0, 0, 0]]
    return generator(rates), np.array([-1.0, -1, -1, 1])


def test_balls_give_what_floats_cannot():
    solution = solve(MatrixProblem.from_generator(*slow()))
    assert (solution.X[0, 1], solution.warning) == (close(9.999994974993773e-10, rel=1e-15), "")
    assert (solution.error_kind, solution.status) == ("proved", "converged")
    assert solve(MatrixProblem.from_generator(*underflowing())).X[0] == close(
        [1e-220, 1e-170, 1e-270], rel=1e-15
    )


def test_the_balls_are_on_the_clock_each_time(monkeypatch):
    ticks, real = [], vouching.enclose
    monkeypatch.setattr("nare_cli.base.clock.perf_counter", lambda: len(ticks))
    monkeypatch.setattr(vouching, "enclose", lambda *given: ticks.append(1) or real(*given))
    problem = MatrixProblem.from_generator(*slow())
    assert [solve(problem, repeats=2).seconds, solve(problem).seconds] == [1, 1]
    assert solve(problem, "triplet").seconds == 0


def test_a_named_method_is_not_helped_and_has_its_true_error():
    problem = families.problem_of(ring())
    for method in ("triplet", "adda", "cr"):
        solution = solve(problem, method, raise_on_failure=False)
        true = families.true_entry_error(solution.X, *enclosure(problem))
        assert true > 1e-12
        assert (solution.entry_error, solution.error_kind) == (close(true, rel=1e-3), "estimate")


def test_an_ordinary_solve_never_loads_the_balls():
    program = (
        "import sys, nare_cli as n; n.queue_level(n.problem('on-off')); sys.exit('flint' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def beside_ordinary_states(q, rates, count):
    """The queue with states in front of it, which all lead into its first one."""
    jumps = np.pad(np.maximum(q, 0), (0, count))
    jumps[len(q) :, 0] = 1
    return MatrixProblem.from_generator(generator(jumps), np.append(rates, np.resize([1, -1], count)))


def two_critical_groups():
    rates = np.kron(np.eye(2), [[0, 1], [1, 0]]) + 1e-10 * np.kron([[0, 1], [1, 0]], np.eye(2))
    return generator(rates), np.array([1.0, -1, 1, -1])


def test_above_order_200_a_small_error_stands_with_its_warning():
    problem = beside_ordinary_states(*two_critical_groups(), 200)
    solution = solve(problem)
    assert 1e-12 < solution.entry_error <= 1e-8
    assert (solution.error_kind, bool(solution.warning)) == ("estimate", True)
    assert solution.X[:2, :2] == close(psi_mp(*two_critical_groups()), rel=solution.entry_error)
    with pytest.warns(AccuracyWarning, match="at s = 1e-09"):
        nare_cli.first_return(problem, 1e-9 + 1e-20j)


def test_above_order_200_a_large_error_goes_to_the_balls(monkeypatch):
    monkeypatch.setattr(vouching, "ALWAYS_RIGHT_UP_TO", 2)
    solution = solve(MatrixProblem.from_generator(*underflowing()))
    assert (solution.error_kind, solution.X[0, 0]) == ("proved", close(1e-220, rel=1e-15))


def test_beyond_the_balls_the_run_fails_and_names_the_way_out(nare, monkeypatch):
    monkeypatch.setattr(vouching, "ALWAYS_RIGHT_UP_TO", 2)
    monkeypatch.setattr(vouching, "LARGEST_ORDER", 3)
    monkeypatch.setattr("nare_cli.general.equation.reference._KEPT", {})
    q, rates = underflowing()
    np.savez("q.npz", Q=q, rates=rates)
    assert "use --method triplet" in nare.inside("solve", "--matrices", "q.npz", code=1).stderr
    failed, named = nare_cli.run({"matrices": "q.npz", "variants": [{"label": "A"}, {"method": "triplet"}]})
    assert (failed["status"], "method: triplet" in failed["message"]) == ("failed", True)
    assert (named["status"], named["error"], named["entry_error"]) == ("converged", None, None)
    assert (named["error_kind"], "the error is unknown" in named["warning"]) == (None, True)
    with pytest.raises(InputError, match="no accurate X"):
        solve(MatrixProblem.from_generator(q, rates), "adda", stop="error")
    with pytest.raises(InputError, match="cannot be vouched for at 0"):
        nare_cli.first_return(MatrixProblem.from_generator(*ring()), 0)


def test_the_balls_tell_how_far_they_are():
    said = []
    with listening(said.append):
        solve(MatrixProblem.from_generator(*slow()))
    assert "ball arithmetic with 128 bits, step 3" in said
    assert said[-1] == ""


def test_a_correction_aims_at_the_users_numbers():
    """Both the division by the rates and the censoring of the last state round."""
    rates = np.pad(np.kron(np.eye(2), [[0, 0.3], [0.7, 0]]), (0, 1))
    rates[0, 4], rates[4, 2], rates[4, 0], rates[3, 1] = 1e-12, 0.3, 0.4, 1e-12
    problem = MatrixProblem.from_generator(generator(rates), [0.9, -2.1, 0.9, -2.1000001, 0])
    solution = solve(problem)
    assert solution.warning == ""
    assert families.true_entry_error(solution.X, *enclosure(problem)) < 1e-14


def ordinary_chains(rng):
    for regime in ("positive recurrent", "transient", "null recurrent"):
        for decades in (0, 3, 6):
            yield MatrixProblem(*random_queue(rng, 6, 9, regime, decades))
    for count, drain in ((30, 10), (30, 10.5), (31, 31 / 3), (150, 56), (150, 40.5)):
        for killing in (0, 1e-3):
            yield MatrixProblem.from_generator(*sources(count, 0.5, drain), killing)
    yield from (nare_cli.problem("bean", example=example) for example in (1, 2, 3, 4))
    yield MatrixProblem(*nare_cli.TransportProblem(32).matrices())


def test_an_ordinary_chain_has_no_warning(rng):
    assert [problem for problem in ordinary_chains(rng) if solve(problem).warning] == []


def test_without_an_error_a_large_residual_is_told():
    outside = MatrixProblem(
        [[1, 0], [0, 3]], [[-2, 2], [1, -3]], [[-1, 3], [0, -3]], [[2, 2], [2, -2]], unchecked=True
    )
    by_adda = solve(outside, "adda")
    assert (by_adda.residual > 1e-12) == bool(by_adda.warning)

    def settled_beside_it(problem):
        yield from [by_adda.X + 1e-6] * 2

    solution = solve(outside, settled_beside_it)
    assert solution.warning_kinds == ("large-residual",)
    assert f"{solution.residual:.1e}" in solution.warning
    assert solve(nare_cli.problem("two-by-two", unchecked=True), "adda").warning == ""


def test_an_entry_just_above_the_limit_is_told():
    problem = nare_cli.problem("circulant", n=3)
    exact = solve(problem).X
    off = exact * np.where(exact == exact.max(), 1 + 5e-13, np.where(exact == exact.min(), 1 + 3e-12, 1))

    def nearly(problem):
        yield from [off, off]

    solution = solve(problem, nearly)
    assert solution.error < 1e-12 < solution.entry_error < 10 * solution.error
    assert solution.warning_kinds == ("small-entries",)
    assert solution.entry_error == close(3e-12, rel=0.01)
