"""The default against the enclosure, and what a proof costs."""

import numpy as np

from nare_cli import InputError, MatrixProblem, enclosure, solve
from nare_cli.proof import enclosure as proof
from tests.general import families
from tests.oracles import random_queue

from .harness import Line, compared, race
from .queues import default

_SEEDS = 400


def defeat():
    for family in families.FAMILIES:
        proved = warned = false = 0
        for seed in range(_SEEDS):
            problem = families.problem_of(families.data_of(family, seed))
            try:
                bounds = enclosure(problem)
            except InputError:
                continue
            solution = solve(problem, raise_on_failure=False)
            proved, warned = proved + 1, warned + bool(solution.warning)
            false += not families.is_right_or_warned(solution, families.true_entry_error(solution.X, *bounds))
        counts = f"{proved} of {_SEEDS} proved, {warned} warned"
        yield Line(f"False results of the default: {family.__name__}", counts, false, "<=", 0)


def proof_time():
    arrays = random_queue(np.random.default_rng(1), 100, 100, "positive recurrent")

    def prove():
        proof._KEPT.clear()
        enclosure(MatrixProblem(*arrays))

    times = race(3, proof=prove, default=(lambda: default(arrays), 10))
    yield compared("A proof / the default solve, dense, 100 a side", *times.values(), "<=", 300)
