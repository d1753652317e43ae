"""The default against the enclosure, and what a proof costs."""

import numpy as np

from nare_cli import InputError, MatrixProblem, enclosure, solve
from nare_cli.proof import enclosure as proof
from tests.general import families
from tests.general.models import psi_mp
from tests.oracles import entrywise, random_queue

from .harness import Line, compared, race
from .queues import default

_SEEDS = 400


def defeat():
    for family in families.FAMILIES:
        proved = from_balls = false = 0
        for seed in range(_SEEDS):
            problem = families.problem_of(families.data_of(family, seed))
            try:
                bounds = enclosure(problem)
            except InputError:
                continue
            solution = solve(problem, raise_on_failure=False)
            proved, from_balls = proved + 1, from_balls + (solution.error_kind == "proved")
            is_right = families.true_entry_error(solution.X, *bounds) <= 1e-12
            false += not (is_right and solution.converged) or bool(solution.warning)
        counts = f"{proved} of {_SEEDS} proved, {from_balls} from balls"
        yield Line(f"Wrong or warned results of the default: {family.__name__}", counts, false, "<=", 0)


def against_mpmath():
    """The enclosure gives some of the default's answers, and so cannot be their only judge."""
    worst = 0.0
    for family in (
        families.coupled,
        families.speeds_apart,
        families.tiny_killing,
        families.resting,
        families.reducible,
    ):
        for seed in range(40):
            data = families.data_of(family, seed)
            x, exact = solve(MatrixProblem.from_generator(*data, singular="yes")).X, psi_mp(*data, digits=200)
            seen = exact > 1e-50  # the oracle's own killing shows in smaller entries
            worst = max(worst, entrywise(x[seen], exact[seen]))
    yield Line("The default against mpmath, 200 hard equations", f"{worst:.1e}", worst, "<=", 1e-12)


def proof_time():
    arrays = random_queue(np.random.default_rng(1), 100, 100, "positive recurrent")

    def prove():
        proof._KEPT.clear()
        enclosure(MatrixProblem(*arrays))

    times = race(3, proof=prove, default=(lambda: default(arrays), 10))
    yield compared("A proof / the default solve, dense, 100 a side", *times.values(), "<=", 300)
