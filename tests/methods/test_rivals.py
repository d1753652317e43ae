"""Rivals as their papers define them: each equals a plain loop, step for step."""

from itertools import islice

import numpy as np
import pytest
from numpy.linalg import inv

import nare_cli
from nare_cli import TransportProblem, solve
from tests.compare import assert_close

GENERAL = nare_cli.MatrixProblem.from_generator(
    [[-6, 1, 2, 3, 0], [4, -9, 1, 2, 2], [1, 1, -4, 1, 1], [5, 0, 2, -8, 1], [1, 2, 3, 4, -10]],
    [1, 2, -1, -3, -2],
    0.5,
)
A, B, C, D = GENERAL.matrices()
I_A, I_D = np.eye(2), np.eye(3)
TRANSPORT = TransportProblem(16, 0.1, 0.99)


def ali(gamma_a=6.5, gamma_d=6.5):
    x = 0 * B
    while True:
        yield x
        y = ((gamma_a * I_A - A) @ x + B) @ inv(gamma_a * I_D + D - C @ x)
        x = inv(gamma_d * I_A + A - y @ C) @ (y @ (gamma_d * I_D - D) + B)


def mali(gamma_a=6.5, gamma_d=5.25, weight=1):
    lower_a, lower_d = (np.diag(np.diag(z)) / weight + np.tril(z, -1) for z in (A, D))
    x = 0 * B
    while True:
        yield x
        y = x + (x @ C @ x - x @ D - A @ x + B) @ inv(gamma_a * I_D + lower_d)
        x = y + inv(gamma_d * I_A + lower_a) @ (y @ C @ y - y @ D - A @ y + B)


def adda(gamma_a=6.5, gamma_d=5.25):
    a, d, both = A + gamma_d * I_A, D + gamma_a * I_D, gamma_a + gamma_d
    u, v = inv(a - B @ inv(d) @ C), inv(d - C @ inv(a) @ B)
    e, f, g, h = I_D - both * v, I_A - both * u, both * inv(d) @ C @ u, both * u @ B @ inv(d)
    while True:
        yield h
        s, t = e @ inv(I_D - g @ h), f @ inv(I_A - h @ g)
        e, f, g, h = s @ e, t @ f, g + s @ g @ f, h + t @ h @ e


def iterates(problem, method, options, count):
    rule = {"stop": "step", "tol": 1e-15, "raise_on_failure": False}
    return [solve(problem, method, options=options, max_iter=k, **rule).X for k in range(count)]


@pytest.mark.parametrize(
    ("loop", "options"),
    [
        *(
            (loop, x)
            for loop in (ali, mali, adda)
            for x in ({}, {"gamma_a": 9}, {"gamma_a": 7, "gamma_d": 20})
        ),
        (mali, {"weight": 1.5}),
    ],
)
def test_the_free_parameters(loop, options):
    assert_close(iterates(GENERAL, loop.__name__, options, 4), list(islice(loop(**options), 4)), rel=1e-13)


def test_a_row_has_the_larger_cayley_parameter_and_no_option_that_was_not_given():
    rows = nare_cli.run({"matrices": GENERAL, "method": "adda", "options": {"gamma_d": [None, 20]}})
    assert [(row["gamma"], row["options"]) for row in rows] == [(6.5, None), (20, "gamma_d=20.0")]


def textbook(window, restart):
    """The map is NBGS, from v to v. The next point is the combination of its values with the least defect."""
    t, q = 1 / np.add.outer(TRANSPORT.delta, TRANSPORT.gamma), TRANSPORT.q
    point, defects, values = np.zeros(16), [], []
    yield 0 * t
    while True:
        u = 1 / (1 - t @ (q * point))
        v = 1 / (1 - (q * u) @ t)
        yield t * np.outer(u, v)
        defects, values, point = [*defects, v - point][-window:], [*values, v][-window:], v
        if len(values) >= (window if restart else 2):
            weights = np.linalg.lstsq((np.array(defects[:-1]) - defects[-1]).T, -defects[-1], rcond=None)[0]
            point = v + weights @ (np.array(values[:-1]) - v)
            defects, values = ([], []) if restart else (defects, values)


@pytest.mark.parametrize(
    ("method", "options", "window"), [("anderson", {"depth": 2}, 3), ("rre", {"cycle": 3}, 3)]
)
def test_without_the_guard(method, options, window):
    expected = list(islice(textbook(window, restart=method == "rre"), 8))
    assert_close(iterates(TRANSPORT, method, options | {"guard": False}, 8), expected, rel=1e-9)


def test_reaching_the_other_solution_is_a_failure_and_a_table_tells_of_the_guard():
    """Which runs go astray depends on rounding. At c = 1 − 1e-6, the other solution is 4e-3 away or more."""
    depths, cycles = {"depth": [2, 6, 7, 8, 9, 10, 12]}, {"cycle": [4, 8, 9, 10]}
    variants = [{"method": "anderson", "options": depths}, {"method": "rre", "options": cycles}]
    config = {"n": 16, "alpha": [0, 1e-3], "c": "1-1e-6", "variants": variants, "max_iter": 300}
    guarded, plain = (nare_cli.run(config | {"options": {"guard": x}}) for x in (True, False))
    assert not any("minimal" in (row["message"] or "") for row in guarded)
    assert any("not the minimal one" in row["message"] for row in plain if row["status"] == "failed")
    assert all(row["error"] < 1e-6 for row in plain if row["status"] == "converged")
    assert "anderson and rre are guarded" in nare_cli.table(guarded, format="latex")
    assert "guarded" not in nare_cli.table(plain, format="latex")


@pytest.mark.parametrize("shift", ["none", "double"])
def test_newton_takes_the_compressed_kernel(shift):
    problem = TransportProblem(512, 0.01, 0.99)
    usual, small = (solve(problem, "newton", shift, kernel=k, history=True) for k in (None, "compressed"))
    assert (small.kernel, small.iterations, small.warning) == ("compressed", usual.iterations, "")
    assert_close([x.error for x in small.history], [x.error for x in usual.history], rel=1e-6, abs=1e-13)
