import numpy as np


def relaxed(problem, weight=1.0):
    T = 1 / np.add.outer(problem.delta, problem.gamma)
    u = v = np.zeros(problem.n)
    while True:
        yield u, v
        u = (1 - weight) * u + weight / (1 - T @ (problem.q * v))
        v = (1 - weight) * v + weight / (1 - (problem.q * u) @ T)
