"""A program written against the release cdf2b24: every public name, argument, attribute and flag.

It must keep passing as it stands. Add to it; never change what it uses.
"""

import pickle
from pathlib import Path

import numpy as np
import pytest

import nare_cli
from nare_cli import (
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
from tests.oracles import assert_minimal, distance, exact_solution, queue_solution_mp, random_queue

QUEUE = Path(__file__).with_name("format1") / "queue.npz"
RULE = QUEUE.with_name("rule.csv")
METHODS = ["fast", "explicit", "sda", "adda", "newton", "si", "msi", "nbj", "nbgs"]
COLUMNS = (
    "n alpha c method shift eta xi tolerance status iterations residual error seconds residual_kind "
    "error_kind gamma max_iter stop residual_formula force_shift quadrature matrices m regime drift label "
    "message case check"
)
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


def test_the_flags_of_solve(nare):
    flags = "--n 8 --quadrature gauss --alpha 0.25 --c 0.5 --method sda --shift double --eta 0.01 --xi -0.01"
    flags += " --force-shift --gamma 400 --max-iter 50 --stop step --label mine"
    [long] = nare.json("solve", *flags.split(), "--tolerance", 1e-13, "--residual-formula", "paper")
    files = ("--save", "x.npz", "--csv", "x.csv", "--history", "h.csv")
    [short] = nare.json("solve", *flags.split(), "--tol", 1e-13, "--residual", "paper", *files)
    assert list(long)[:29] == list(nare.rows("x.csv")[0])[:29] == COLUMNS.split()
    assert long["case"] == short["case"] == "k693c987262799ef7"
    assert all(Path(name).exists() for name in files[1::2])
    assert nare.json("solve", "--matrices", QUEUE)[0]["m"] == 2


def test_the_flags_of_the_other_commands(nare):
    run = ("run", nare.config("name: mine\nlayout: list\ncaption: Mine\nn: 4"), "--out", "o", "--set", "n=8")
    assert nare.json(*run, "--dry-run", "--force-shift")[0]["memory_bytes"] > 0
    assert nare.json(*run, "--jobs", 2, "--resume")[0]["n"] == 8
    assert "--scheduler" in nare.refused(*run, "--jobs", 2, "--scheduler", "tcp://127.0.0.1:1")
    for form in ("table", "markdown", "latex"):
        assert "Mine" in nare.inside("report", "o/mine.csv", "--format", form).stdout
    assert nare.inside("report", "o/mine.csv", "--format", "csv").stdout.startswith("n,alpha,c,")

    listed = {row["method"]: row for row in nare.json("methods")}
    keys = {"cost", "critical", "off_critical", "shifts", "general_matrices", "description"}
    assert all(keys <= listed[method].keys() for method in METHODS)
    assert list(nare.json("hfunction", "--c", "0.5,1", "--mu", "0 to 1 by 0.5")[5])[:3] == ["c", "mu", "H"]
    flags = "--n 4 --quadrature gauss --alpha 0.1 --c 0.9 --shift double --eta 0.1 --xi -0.1 --force-shift"
    [spectrum] = nare.json("spectrum", *flags.split(), "--gamma", 99, "--all")
    keys = "admissible z_matrix m_matrix singular violation gamma sda_factor sda_steps checks imaginary_parts"
    assert set(keys.split()) <= spectrum.keys() and len(spectrum["eigenvalues"]["M_shifted"]) == 8
    assert nare.json("spectrum", "--matrices", QUEUE)[0]["regime"] == "positive recurrent"
    assert nare("-h").stdout == nare("--help").stdout and nare("--version").stdout.startswith("nare ")


def test_the_flags_of_plot(nare):
    pytest.importorskip("matplotlib")
    nare("run", nare.config("n: 4\nmethod: sda\neta: [0.1, 0.2]\nxi: [-0.1, -0.2]"))
    for kind, flag in (("time", "--out"), ("error", "-o"), ("region", "-o")):
        nare.inside("plot", "results/sweep.csv", "--kind", kind, flag, f"{kind}.svg")
    nare.inside("plot", "results/sweep.csv")
    nare.inside("plot", QUEUE.with_name("history.csv"), "--kind", "history", "-o", "history.svg")
    assert len(list(nare.folder.glob("*.svg"))) == 4 and Path("results/sweep-region.png").exists()


# What that release gave on default calls. Any later default must be as accurate, on the same calls.
CALLS = [{}, {"max_iter": 30}, {"stop": "residual"}, {"stop": "either"}, {"stop": "step"}, {"tol": 1e-8}]


@pytest.mark.parametrize("regime", ["positive recurrent", "transient", "null recurrent", "nonsingular"])
@pytest.mark.parametrize("shape", [(3, 4), (33, 35)])
def test_default_calls_on_matrices_are_right_to_rounding(regime, shape, rng):
    a, b, c, d = random_queue(rng, *shape, regime.replace("nonsingular", "transient"), decades=1)
    if regime == "nonsingular":
        a, d = a + np.eye(len(a)) / 8, d + np.eye(len(d)) / 8
    problem = MatrixProblem(a, b, c, d)
    x = y = None
    for call in CALLS:
        solution = solve(problem, **call)
        if x is None:  # the first is held to the equation, and the others to the first
            x, y = solution.X, solution.Y
            assert np.abs(x @ c @ x - x @ d - a @ x + b).max() < ROUNDING * np.abs(problem.M).max()
            assert np.abs(y @ b @ y - y @ a - d @ y + c).max() < ROUNDING * np.abs(problem.M).max()
            assert_minimal(problem, x)
            if regime in ("positive recurrent", "null recurrent"):  # where a residual cannot see the error
                assert_close(x.sum(axis=1), 1, rel=ROUNDING)
        assert problem.regime == regime and solution.warning == ""
        assert max(distance(solution.X, x), distance(solution.Y, y)) < 10 * ROUNDING


@pytest.mark.parametrize("point", [(0, 1), (1e-8, 1 - 1e-6), (0.5, 1), (0.5, 0.5), (0, 0.05)])
def test_default_calls_on_transport_problems_are_right_to_rounding(point):
    problem, exact = TransportProblem(16, *point), exact_solution(16, *point)
    for call in CALLS:
        assert distance(solve(problem, **call).X, exact) < ROUNDING
    for method in ("sda", "adda"):
        assert distance(solve(problem, method, "double").X, exact) < 10 * ROUNDING


def test_a_slightly_noisy_generator_takes_a_shift(rng):
    for regime in ("positive recurrent", "transient") * 5:
        a, b, c, d = random_queue(rng, 2, 3, regime)
        noise = 1 + 1e-9 * rng.uniform(0.1, 3, 5) * [1, 1, -1, 1, 1]
        noisy = a - np.diag(a.diagonal() * (1 - noise[:2])), b, c, d - np.diag(d.diagonal() * (1 - noise[2:]))
        solution = solve(MatrixProblem(*noisy), shift="single")
        assert distance(solution.X, queue_solution_mp(a, b, c, d)[0]) < ROUNDING


def test_published_values():
    assert h_function(1, 0.9) == close(1.8500985167698124, rel=ROUNDING)
    assert [solve(TransportProblem(32), "sda", shift).iterations for shift in ("none", "double")] == [27, 11]
