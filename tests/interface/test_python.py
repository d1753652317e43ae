"""Every public name, argument and attribute, used as the manual shows it."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import nare_cli
from nare_cli import (
    AccuracyWarning,
    ConvergenceError,
    InputError,
    MatrixProblem,
    Quadrature,
    Solution,
    Status,
    TooLargeError,
    TransportProblem,
    h_function,
    solve,
)
from tests.compare import assert_close, close
from tests.general.models import FOUR, psi_mp
from tests.released.format2.mine import relaxed

STORED = Path(__file__).parents[1] / "released"
QUEUE = STORED / "format1/queue.npz"
RULE = QUEUE.with_name("rule.csv")
METHODS = [
    "fast",
    "explicit",
    "sda",
    "adda",
    "newton",
    "si",
    "msi",
    "nbj",
    "nbgs",
    "triplet",
    "cr",
    "anderson",
    "rre",
]
PROBLEM = TransportProblem(8, 0.25, 0.5)
ROUNDING = 1e-13  # every problem here is tiny and well conditioned


def test_names_statuses_and_errors():
    names = "ConvergenceError InputError MatrixProblem Quadrature Solution Status TooLargeError"
    assert {*names.split(), "TransportProblem", "h_function", "solve"} <= set(nare_cli.__all__)
    assert nare_cli.__version__[0].isdigit()
    for text in ("converged", "max_iter", "breakdown", "skipped", "failed"):
        assert Status[text.upper()] == str(Status(text)) == text
    error = pickle.loads(pickle.dumps(InputError(reason="bad", key="n")))
    assert (error.reason, error.key, str(error), InputError("bad").key) == ("bad", "n", "n: bad", None)
    assert issubclass(InputError, ValueError) and issubclass(ConvergenceError, RuntimeError)
    assert issubclass(TooLargeError, InputError) and issubclass(TooLargeError, MemoryError)
    with pytest.raises(ConvergenceError) as caught:
        solve(TransportProblem(8), "si", max_iter=2)
    solution = caught.value.solution
    assert str(ConvergenceError(solution=solution)) == solution.message and not solution.converged


def test_quadrature():
    rule = Quadrature(nodes=[0.25, 0.75], weights=[0.5, 0.5001], name="mine", rounding=1e-3, lines=[4, 7])
    assert (rule.name, rule.n, rule.omega1, len(rule.notes), rule.digest[0]) == ("mine", 2, 0.75, 1, "k")
    assert np.array_equal(rule.build(), (rule.nodes, rule.weights))
    for source in (rule, (rule.nodes, rule.weights), RULE, str(RULE)):
        assert TransportProblem(quadrature=source).omega.tolist() == [0.75, 0.25]


def test_transport_problem():
    p = TransportProblem(n=8, alpha=0.25, c=0.5, quadrature="gauss")
    assert (p.n, p.alpha, p.c, p.shape, p.critical, p.notes) == (8, 0.25, 0.5, (8, 8), False, ())
    assert (p.rule.name, p.rule.n, p.rule.omega1, p.rule.digest) == ("gauss", 8, p.omega[0], None)
    assert np.array_equal(p.rule.build(), (p.omega, p.weights)) and p.rule.notes == ()
    assert repr(TransportProblem(8, 0.25, 0.5, "gauss")) == repr(p) and TransportProblem("2^3").critical
    for whole, at in ((p.q, p.q_at), (p.delta, p.delta_at), (p.gamma, p.gamma_at)):
        assert np.array_equal(at(part=slice(2, 4)), whole[2:4])
    assert np.array_equal(p.matrices()[2], np.outer(p.q, p.q))


def test_matrix_problem():
    p = MatrixProblem(**np.load(QUEUE), name="mine")
    assert (p.name, p.shape, p.notes, p.regime) == ("mine", (2, 3), (), "positive recurrent")
    assert p.digest == MatrixProblem.from_file(path=QUEUE).digest == MatrixProblem(*p.matrices()).digest
    assert np.array_equal(p.M, np.block([[p.D, -p.C], [-p.B, p.A]])) and p.dual().regime == "transient"
    assert_close([p.left @ p.M, p.M @ p.right], 0, abs=ROUNDING)
    assert p.drift == close(p.left[:3].sum() - p.left[3:].sum(), rel=ROUNDING) and "drift" in p.description

    assert p.implied_shift(eta=None, xi=None) == "single"
    assert p.valid_shifts(shift="single", eta=None, xi=None) == (2, 0)
    assert [factor.shape for factor in p.shift_factors(eta=2.0, xi=0.0)] == [(1, 5)] * 2
    inverse, product = p.resolvent(cayley=np.ones(5))
    assert_close([inverse @ (p.M + np.eye(5)), product], [np.eye(5), inverse @ p.M], abs=ROUNDING)
    x = solve(p).X
    assert p.may_be_minimal(x=x, slack=1e-8) and not p.may_be_minimal(2 * x, 1e-8)
    assert_close([p.balanced(x=x), x + 1e-9 + p.newton_correction(x=x + 1e-9)], [x, x], abs=ROUNDING)

    shifted = solve(p, shift="single", eta=1.0, gamma=20)
    assert (shifted.method, shifted.eta, shifted.gamma, shifted.Y.shape) == ("adda", 1, 20, (3, 2))
    assert not hasattr(shifted, "u") and not hasattr(shifted, "v")


def test_solve_and_its_solution():
    p, steps = TransportProblem(8, 0.25, 0.5), []
    s = solve(
        problem=p,
        method="sda",
        shift="double",
        eta=0.01,
        xi="-1/(100*omega1)",
        force_shift=False,
        gamma=200,
        tolerance=1e-14,
        max_iter=50,
        stop="step",
        residual_formula="relative",
        history=True,
        on_step=steps.append,
        raise_on_failure=True,
    )
    assert isinstance(s, Solution) and s.problem is p and s.status is Status.CONVERGED and s.converged
    assert (s.method, s.shift, s.eta, s.gamma, s.tolerance) == ("sda", "double", 0.01, 200, 1e-14)
    assert (s.message, s.warning, s.residual_kind, s.error_kind) == ("", "", "exact", "exact")
    assert s.xi < 0 < s.seconds and max(s.residual, s.error) < ROUNDING
    iteration, step, residual, error = last = s.history[-1]
    assert last._asdict() == {"iteration": iteration, "step": step, "residual": residual, "error": error}
    assert (last.iteration, last.residual, last.error) == (s.iterations, s.residual, s.error)
    assert steps == list(range(s.iterations + 1)) and last.step < 1e-14

    x, q = s.X, p.q
    assert np.array_equal(s.row(i=2), x[2]) and s.entry(i=2, j=3) == x[2, 3]
    assert_close([s.matvec(x=q), s @ q, s.rmatvec(x=q)], [s.u - 1, x @ q, s.v - 1], rel=ROUNDING)
    assert_close(s.Y, q[:, None] * x.T * q, rel=ROUNDING)
    assert np.array_equal(pickle.loads(pickle.dumps(s)).X, x)
    for method in METHODS:
        assert_close(solve(p, method, "none", tol=1e-14).X, x, rel=ROUNDING)


def test_h_function():
    assert h_function(mu=[[1.0]], c=0.9).shape == (1, 1) and np.ndim(h_function(0.5)) == 0


def test_names_and_the_warning():
    assert {"AccuracyWarning", "load", "run"} <= set(nare_cli.__all__)
    with pytest.warns(AccuracyWarning) as caught:
        solution = solve(TransportProblem(8), "sda")
    assert issubclass(AccuracyWarning, UserWarning) and str(caught[0].message) == solution.warning


def test_transport_problems_and_rules():
    p = TransportProblem(8, alpha="1/4", c="1-1e-20")
    assert (p.one_minus_c, p.parameters, p.critical) == (1e-20, (0.25, 1, 1e-20), False)
    rule = Quadrature([0.25, 0.75], [0.5, 0.5])
    assert p.on(rule=rule).parameters == p.parameters and p.on(rule).n == 2
    assert rule.smallest == 0.25 and 0 < p.rule.smallest <= p.omega[-1]
    assert h_function(1e10, c="1-1e-20") < h_function(1e10, c=1)


def test_matrix_problems():
    rates = [1, 0, -1, -2]
    p = MatrixProblem.from_generator(Q=FOUR, rates=rates, killing=0.125, name="mine", singular="auto")
    assert (p.name, p.singular, p.read_as(singular="no").singular) == ("mine", "auto", "no")
    assert_close(solve(p).X, psi_mp(FOUR, rates, 0.125), rel=ROUNDING)
    rounded = STORED / "format2" / "rounded.npz"
    assert MatrixProblem.from_file(rounded, singular="yes").regime == "null recurrent"
    assert MatrixProblem(**np.load(rounded), singular="no").regime == "nonsingular"
    for singular in ("yes", True):
        assert_close(solve(MatrixProblem.from_file(rounded), singular=singular).X, 0.5, rel=ROUNDING)


def test_options_repeats_and_kernels():
    s = solve(
        PROBLEM, "nbgs", options={"start": "ones"}, repeats=2, kernel="dense", stop="error", history=True
    )
    assert (s.kernel, s.options, s.step) == ("dense", {"start": "ones"}, s.history[-1].step)
    assert s.seconds_min <= s.seconds <= s.seconds_max and s.cpu_seconds >= 0
    last = pickle.loads(pickle.dumps(s.history[-1]))
    assert 0 <= s.history[0].seconds <= last.seconds and last.at(seconds=2.0).seconds == 2
    x = solve(PROBLEM).X
    assert_close(solve(PROBLEM, "sda", kernel="compressed").X, x, rel=ROUNDING)
    for method in METHODS:
        assert_close(solve(PROBLEM, method, tol=1e-14).X, x, rel=ROUNDING)
    for method, options in (("anderson", {"depth": 2}), ("rre", {"cycle": 3}), (relaxed, {"weight": 0.9})):
        assert_close(solve(PROBLEM, method, options=options, tol=1e-14).X, x, rel=ROUNDING)
    assert (
        solve(PROBLEM, f"{STORED / 'format2/mine.py'}:relaxed").iterations
        == solve(PROBLEM, "nbgs").iterations
    )


def test_what_a_users_method_is_given():
    def shifted_si(problem, shifted):
        assert shifted.eta > 0 > shifted.xi and problem.shape == (problem.n, problem.n)
        assert_close(shifted.matrices()[2], shifted.Q1 @ shifted.Q2.T, abs=ROUNDING)
        t = 1 / np.add.outer(problem.delta, problem.gamma)
        m = n = np.zeros_like(shifted.E1)
        while True:
            yield m, n
            z = t * (m @ n.T)
            m, n = z @ shifted.Q1 + shifted.E2, z.T @ shifted.Q2 + shifted.E1

    assert_close(solve(PROBLEM, shifted_si, "double").X, solve(PROBLEM).X, rel=1e-12)


def test_unchecked_equations_and_options(nare):
    problem = nare_cli.problem("two-by-two", alpha=4.27, unchecked=True)
    solution = nare_cli.solve(
        problem, "mali", options={"weight": 1.2, "gamma_a": 7, "gamma_d": 6}, stop="step-norm"
    )
    assert problem.unchecked and problem.regime == "unchecked" and solution.error is None
    assert problem.dual().unchecked and problem.may_be_minimal(solution.X, 0) and problem.drift is None
    assert problem.implied_shift(None, None) == "none" and problem.read_as("auto") is problem
    assert nare_cli.solve(nare_cli.TransportProblem(8, c=0.9), "rre", options={"guard": False}).converged
    assert nare.json("solve", "--problem", "two-by-two", "--unchecked")[0]["unchecked"] is True
