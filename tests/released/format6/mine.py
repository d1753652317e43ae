import helper
import numpy as np


def sor(problem, counters, weight=1.0):
    t, q = 1 / np.add.outer(problem.delta, problem.gamma), problem.q
    u = v = np.zeros(problem.n)
    while True:
        yield u, v
        counters["sweeps"] += 2
        u = u + weight * helper.WEIGHT * (1 / (1 - t @ (q * v)) - u)
        v = v + weight * helper.WEIGHT * (1 / (1 - (q * u) @ t) - v)


def by_path(problem, counters):
    import runpy

    return sor(problem, counters, runpy.run_path("helper.py")["WEIGHT"])
