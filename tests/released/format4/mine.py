import numpy as np

WEIGHT = 1.0


def sor(problem, counters, weight=1.0):
    t, q = 1 / np.add.outer(problem.delta, problem.gamma), problem.q
    u = v = np.zeros(problem.n)
    while True:
        yield u, v
        counters["sweeps"] += 2
        u = u + weight * WEIGHT * (1 / (1 - t @ (q * v)) - u)
        v = v + weight * WEIGHT * (1 / (1 - (q * u) @ t) - v)
