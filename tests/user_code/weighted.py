"""The text of a method whose weight comes from a helper, and the counts that two weights give."""

WEIGHTED = """import numpy as np

import helper


def relaxed(problem):
    T = 1 / np.add.outer(problem.delta, problem.gamma)
    u = v = np.zeros(problem.n)
    while True:
        yield u, v
        u = u + helper.W * (1 / (1 - T @ (problem.q * v)) - u)
        v = v + helper.W * (1 / (1 - (problem.q * u) @ T) - v)
"""
COUNTS = """import nare_cli


def counts(method, out=None, **how):
    rows = nare_cli.run({"n": [8, 12], "c": 0.99, "method": method}, out, **how)
    return [row["iterations"] for row in rows]
"""
WHOLE, HALF = "[64, 62]", "[213, 207]"
