"""Counts of flops, against textbook loops that count each operation as they do it."""

from itertools import islice

import numpy as np
import pytest
import scipy.linalg

import nare_cli
from nare_cli import TransportProblem, solve
from tests.compare import assert_close, close
from tests.methods.test_rates import queue

STEPS = 3


class Work:
    """Linear algebra that keeps a tally. A triangular factor counts half."""

    flops = 0.0

    def times(self, a, b, share=1.0):
        self.flops += share * 2 * a.size * b.size / len(b)
        return a @ b

    def factored(self, a):
        """Return a function that solves with the matrix from the left, or with ``right`` from the right."""
        self.flops += 2 / 3 * len(a) ** 3
        inverse = np.linalg.inv(a)
        return lambda b, right=False: self.times(b, inverse) if right else self.times(inverse, b)

    def sylvester(self, a, d):
        self.flops += 25 * (len(a) ** 3 + len(d) ** 3)
        (r, u), (s, v) = scipy.linalg.schur(a), scipy.linalg.schur(d)
        return lambda f: self.times(
            self.times(u, self.substituted(r, s, self.times(self.times(u.T, f), v))), v.T
        )

    def substituted(self, r, s, f):
        self.flops += f.size * (len(r) + len(s))
        return scipy.linalg.solve_sylvester(r, s, f)


def vector(work, p, method):
    t, u, v = 1 / np.add.outer(p.delta, p.gamma), np.zeros(p.n), np.zeros(p.n)
    work.flops += 2 * t.size
    while True:
        yield t * np.outer(u, v)
        if method == "newton":
            s, z = work.times(t, p.q * v), work.times(t.T, p.q * u)
            f, g = (u * s + 1 - u) / (1 - s), (v * z + 1 - v) / (1 - z)
            first, second = (u / (1 - s))[:, None] * t * p.q, (v / (1 - z))[:, None] * t.T * p.q
            dv = work.factored(np.eye(p.n) - work.times(second, first))(g + work.times(second, f))
            u, v = u + f + work.times(first, dv), v + dv
            continue
        s = work.times(t, p.q * v)
        new = u * s + 1 if method in ("si", "msi") else 1 / (1 - s)
        z = work.times(t.T, p.q * (new if method in ("msi", "nbgs") else u))
        u, v = new, v * z + 1 if method in ("si", "msi") else 1 / (1 - z)


def doubling(work, a, b, c, d):
    m, n, times = np.eye(len(a)), np.eye(len(d)), work.times
    gamma = max(a.diagonal().max(), d.diagonal().max())
    ab, dc = work.factored(a + gamma * m)(b), work.factored(d + gamma * n)(c)
    w, v = np.linalg.inv(a + gamma * m - times(b, dc)), np.linalg.inv(d + gamma * n - times(c, ab))
    work.flops += 2 * (len(a) ** 3 + len(d) ** 3)
    e, f, g, h = n - 2 * gamma * v, m - 2 * gamma * w, 2 * gamma * times(dc, w), 2 * gamma * times(ab, v)
    while True:
        yield h
        first, second = work.factored(n - times(g, h))(e, True), work.factored(m - times(h, g))(f, True)
        e, f, g, h = (
            times(first, e),
            times(second, f),
            g + times(times(first, g), f),
            h + times(times(second, h), e),
        )


def cyclic(work, a, b, c, d):
    m, n, times = np.eye(len(a)), np.eye(len(d)), work.times
    theta = max(a.diagonal().max(), d.diagonal().max())
    up = theta * np.linalg.inv(a + theta * m)
    work.flops += 2 * len(a) ** 3
    first, start, c = n - d / theta, times(up, b) / theta, c / theta
    top, bottom, across, back, stay = first, start, c, 0 * b, 0 * a
    while True:
        before = work.flops
        yield work.factored(m - times(back, c))(start + times(back, first))
        work.flops = before  # only the last X need be recovered
        solved = work.factored(m - stay - times(back, across))
        low = solved(bottom + times(back, top))
        high, rises = top + times(across, low), solved(up)
        over = times(across, rises)
        back, across, stay = back + times(up, low), across + times(top, over), stay + times(bottom, over)
        top, bottom, up = times(top, high), times(bottom, high), times(up, rises)


def stationary(work, a, b, c, d, method):
    m, n, times, x = np.eye(len(a)), np.eye(len(d)), work.times, 0 * b
    tops = a.diagonal().max(), d.diagonal().max()
    whole = work.sylvester(a, d) if method == "sylvester" else None
    while True:
        yield x
        if method == "ali":
            y = work.factored(max(tops) * n + d - times(c, x))(times(max(tops) * m - a, x) + b, True)
            x = work.factored(max(tops) * m + a - times(y, c))(times(y, max(tops) * n - d) + b)
        elif method == "mali":
            y = times(tops[0] * m - a + times(x, c), x) - times(x, np.triu(d, 1), 0.5) + b
            y = times(y, np.linalg.inv(tops[0] * n + np.tril(d)), 0.5)
            x = times(y, tops[1] * n - d + times(c, y)) - times(np.triu(a, 1), y, 0.5) + b
            x = times(np.linalg.inv(tops[1] * m + np.tril(a)), x, 0.5)
        else:
            cx = times(c, x)
            quadratic = times(x, cx)
            if method == "newton":
                x = work.sylvester(a - times(x, c), d - cx)(b - quadratic)
            elif method == "jacobi":
                sums = np.add.outer(a.diagonal(), d.diagonal())
                x = (quadratic + times(x, d * n - d) + times(a * m - a, x) + b) / sums
            elif method == "gauss-seidel":
                rest = times(x, np.tril(d, -1), 0.5) + times(np.triu(a, 1), x, 0.5)
                x = work.substituted(np.tril(a), np.triu(d), quadratic - rest + b)
            else:
                x = whole(quadratic + b)


def assert_counts_agree(problem, method, work, loop, **settings):
    x = next(islice(loop, STEPS, None))
    solution = solve(problem, method, max_iter=STEPS, raise_on_failure=False, **settings)
    assert_close(solution.X, x, rel=1e-9)
    assert solution.flops == close(work.flops, rel=0.03)


@pytest.mark.parametrize("method", ["si", "msi", "nbj", "nbgs", "newton"])
def test_transport_methods(method):
    problem, work = TransportProblem(200, 0.1, 0.9), Work()
    assert_counts_agree(problem, method, work, vector(work, problem, method))


@pytest.mark.parametrize(
    "method", ["sda", "cr", "newton", "ali", "mali", "jacobi", "gauss-seidel", "sylvester"]
)
def test_general_methods(method):
    problem, work = queue(0, 200, 130), Work()
    special = {"sda": doubling, "cr": cyclic}.get(method)
    loop = special(work, *problem.matrices()) if special else stationary(work, *problem.matrices(), method)
    if method in ("jacobi", "gauss-seidel", "sylvester"):
        assert_counts_agree(problem, "fp", work, loop, options={"splitting": method})
    else:
        assert_counts_agree(problem, method, work, loop)


def test_direct_methods_and_the_compressed_kernel_have_none():
    problem = TransportProblem(1024, 0.5, 0.5)
    assert solve(problem).flops is solve(problem, "nbgs").flops is None


def counting(problem, counters):
    work = Work()
    for x in vector(work, problem, "msi"):
        counters["flops"] = work.flops
        yield x


def test_a_users_count_competes_with_nares_and_is_drawn_beside_them():
    config = {"n": 16, "c": 0.9, "method": [counting, "nbgs", "sda"], "history": True}
    assert [row["flops"] is None for row in nare_cli.run(config)] == [False, True, True]
    rows = nare_cli.run(config | {"theory": True})
    table = nare_cli.table(rows, columns="method", cells="flops", format="markdown")
    assert f"| {rows[0]['flops']:.2e} | **{rows[1]['flops']:.2e}** |" in table
    lines = nare_cli.plot(rows.history, x="flops", y="error").axes[0].lines
    assert [line.get_xdata()[-1] for line in lines[:3]] == [row["flops"] for row in rows]
