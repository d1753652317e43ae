import numpy as np

import nare_cli

WEIGHT = 1.0


def mine(problem):
    t, q = 1 / np.add.outer(problem.delta, problem.gamma), problem.q
    u = v = np.ones(problem.n)
    while True:
        yield u, v
        u = u + WEIGHT * (1 / (1 - t @ (q * v)) - u)
        v = v + WEIGHT * (1 / (1 - (q * u) @ t) - v)


nare_cli.run({"name": "python", "n": [8, 12], "c": 0.9, "method": [mine, "nbgs"]}, ".", resume=True)
