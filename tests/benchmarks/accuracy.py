"""Worst errors against the high-precision references, on grids too slow for the test suite."""

import numpy as np

from nare_cli import MatrixProblem, TransportProblem, h_function, solve
from tests import oracles
from tests.general.examples import EXAMPLES
from tests.general.models import KINDS, psi_mp, random_model, worst_entry
from tests.oracles import distance, entrywise, exact_solution, exact_vectors
from tests.transport.problems import CONTRACT_DOMAIN, DIRECT_DOMAIN, vectors

from .harness import Line


def _worst(what, errors, target):
    errors = list(errors)
    return Line(what, f"worst of {len(errors)}", float(f"{max(errors):.1e}"), "<=", target)


def accuracy():
    grid = [(n, *point) for n in (4, 12, 64, 256, 1024) for point in DIRECT_DOMAIN]
    for method, target in (("fast", 2e-15), ("explicit", 1e-13)):
        errors = (entrywise(vectors(TransportProblem(*p), method), exact_vectors(*p)) for p in grid)
        yield _worst(f"`{method}`, entries of u and v, n = 4 to 1024", errors, target)

    for method, settings in (("sda", {}), ("si", {"stop": "step", "tol": 1e-14})):
        errors = (
            distance(solve(TransportProblem(64, *p), method, shift, **settings).X, exact_solution(64, *p))
            for p in CONTRACT_DOMAIN
            for shift in ("single", "double")
        )
        yield _worst(f"Shifted `{method}`, n = 64", errors, 1e-11)

    errors = (
        abs(h_function(mu, c) / oracles.h_integral(mu, c) - 1)
        for c in (1, 1 - 1e-15, 1 - 1e-12, 1 - 1e-6, 0.9, 0.5, 1e-3, 1e-9)
        for mu in (1e-12, 1e-8, 1e-4, 0.01, 0.1, 0.5, 1)
    )
    yield _worst("H-function", errors, 2e-15)

    errors = (distance(solve(MatrixProblem(*blocks)).X, x) for blocks, x, _ in EXAMPLES[:3])
    yield _worst("`--matrices`, published examples", errors, 1e-12)
    for kind in KINDS:
        models = (random_model(np.random.default_rng(seed), kind) for seed in range(100))
        errors = (
            worst_entry(solve(MatrixProblem.from_generator(*model)).X, psi_mp(*model)) for model in models
        )
        yield _worst(f"Entries of Ψ, rates over 16 decades: {kind}", errors, 1e-12)
    errors = (
        distance(solve(MatrixProblem(*TransportProblem(64, *p).matrices())).X, exact_solution(64, *p))
        for p in (
            (0, 1),
            (1e-8, 1),
            (1e-8, 1 - 1e-6),
            (1e-3, 0.999),
            (0.5, 1),
            (0.99, 1),
            (0.5, 0.5),
            (0, 0.05),
        )
    )
    yield _worst("`--matrices`, transport matrices, n = 64", errors, 1e-10)
