"""Seeded families of equations that are built to defeat a solver in double precision.

Each gives Q, the net rates and the killing rates, or else the blocks A, B, C and D.
"""

import numpy as np

from nare_cli import MatrixProblem

from .models import KINDS, blocks, generator, near_singular, random_model


def _critical_group(rng):
    """Rates and speeds whose drift is zero, up to rounding or to a small miss."""
    half = int(rng.integers(1, 3))
    same, other = 10 ** rng.uniform(-0.5, 0.5, (2, half, half))
    jumps, speeds = np.block([[same, other], [other, same]]), np.repeat([1.0, -1.0], half)
    if rng.random() < 0.5:  # so that dividing by the speeds rounds
        factors = rng.uniform(0.3, 3, 2 * half)
        jumps, speeds = jumps * factors[:, None], speeds * factors
    if rng.random() < 0.4:
        speeds[0] *= 1 + rng.choice([-1, 1]) * 10 ** -rng.uniform(3, 15)
    return jumps, speeds


def _groups(rng, count, decades, links):
    """``links`` gives the pairs of groups that one weak rate joins."""
    groups = [_critical_group(rng) for _ in range(count)]
    if rng.random() < 0.3:  # equal groups make rounding errors alike
        groups = groups[:1] * count
    starts = np.cumsum([0, *(len(speeds) for _, speeds in groups)])
    jumps = np.zeros((starts[-1], starts[-1]))
    for k, (inner, _) in enumerate(groups):
        jumps[starts[k] : starts[k + 1], starts[k] : starts[k + 1]] = inner * 10 ** rng.uniform(*decades)
    for a, b in links:
        place = rng.integers(starts[a], starts[a + 1]), rng.integers(starts[b], starts[b + 1])
        jumps[place] = 10 ** -rng.uniform(2, 14)
    return jumps, np.concatenate([speeds for _, speeds in groups])


def _ring(rng, decades):
    count = int(rng.integers(2, 4))
    return _groups(rng, count, decades, [(k, (k + 1) % count) for k in range(count)])


def coupled(rng):
    jumps, speeds = _ring(rng, (0, 0))
    return generator(jumps), speeds, 0.0


def speeds_apart(rng):
    jumps, speeds = _ring(rng, (-6, 6))
    return generator(jumps), speeds, 0.0


def scaled(rng):
    """M with a v that is not e, by powers of two or by any factors. Half of them are transposed."""
    jumps, speeds = _ring(rng, (0, 3))
    if is_exact := rng.random() < 0.5:  # whole numbers, whose sums are exact
        jumps, speeds = np.ceil(jumps * 2.0**36), np.sign(speeds)
    q = generator(jumps) - np.diag(10 ** -rng.uniform(0, 8, len(jumps))) * (rng.random() < 0.3)
    left, right = 2.0 ** (rng.integers(-8, 9, (2, len(q))) if is_exact else rng.uniform(-8, 8, (2, len(q))))
    q = q / np.abs(speeds)[:, None] * right[:, None] / right * (left[:, None] if rng.random() < 0.2 else 1)
    return blocks(q.T if rng.random() < 0.5 else q, np.sign(speeds))


def tiny_killing(rng):
    jumps, speeds = _ring(rng, (-2, 3)) if rng.random() < 0.7 else _critical_group(rng)
    is_killed = (rng.random(len(speeds)) < 0.4) | (np.arange(len(speeds)) == 0)
    return generator(jumps), speeds, 10 ** -rng.uniform(6, 30) * is_killed


def resting(rng):
    """Some jumps lead through states in which the level rests."""
    jumps, speeds = _ring(rng, (-1, 4))
    for _ in range(rng.integers(1, 4)):
        np.fill_diagonal(jumps, 0)
        i, j = rng.choice(np.argwhere(jumps > 0))
        jumps, speeds = np.pad(jumps, (0, 1)), np.append(speeds, 0)
        back, unit = rng.choice([0, 0.7, 10 ** rng.uniform(0, 8)]), 10 ** rng.uniform(-3, 3)
        jumps[i, -1], jumps[-1, i], jumps[-1, j], jumps[i, j] = jumps[i, j] * (1 + back), back * unit, unit, 0
    return generator(jumps), speeds, 0.0


def reducible(rng):
    count = int(rng.integers(2, 5))
    links = [(a, b) for b in range(1, count) for a in range(b) if a == 0 or rng.random() < 0.4]
    jumps, speeds = _groups(rng, count, (-2, 2), links)
    if rng.random() < 0.5:  # the last group drifts, up or down
        speeds[-1] *= rng.choice([0.5, 2])
    return generator(jumps), speeds, 0.0


def even(rng):
    """Chains that shifted doubling gets first: at or near zero drift, with some states far slower."""
    half = int(rng.choice([2, 3, 5, 8]))
    same, other = 10 ** rng.uniform(-0.7, 0.7, (2, half, half))
    slowness = np.tile(np.where(rng.random(half) < 0.3, 10 ** rng.uniform(0, 3.5, half), 1), 2)
    factors = rng.uniform(0.5, 2, 2 * half)
    speeds = np.repeat([1 + rng.choice([0, 0, 1e-15, -1e-15, 3e-14, -3e-14]), -1], half) * factors
    return generator(np.block([[same, other], [other, same]]) * (factors / slowness)[:, None]), speeds, 0.0


def wide(rng):
    return random_model(rng, rng.choice(KINDS))


def nearly_singular(rng):
    return near_singular(int(rng.integers(10**6)))


def over_250_decades(rng):
    """Sparse chains whose products of rates underflow. Some have resting states, and some killing."""
    size = int(rng.integers(3, 7))
    is_linked = (rng.random((size, size)) < rng.uniform(0.1, 0.6)) | np.roll(np.eye(size, dtype=bool), 1, 1)
    decades = np.where(rng.random((size, size)) < 0.3, 0, rng.uniform(0, 250, (size, size)))
    speeds = rng.permutation(np.resize([1.0, -1.0], size)) * rng.uniform(0.5, 2, size)
    if size > 3 and rng.random() < 0.3:
        speeds[0] = 0
    killing = 10 ** -rng.uniform(0, 250, size) * (rng.random(size) < 0.4) * (rng.random() < 0.3)
    return generator(is_linked * 10**-decades * 10 ** rng.choice([0, 0, 125])), speeds, killing


def scaled_blocks(rng):
    """B is multiplied by up to 1e±150, and C divided by as much.

    Half are also in an extreme unit of level.
    """
    size = int(rng.integers(2, 7))
    jumps = 10 ** rng.uniform(-2, 2, (size, size)) * (rng.random((size, size)) < rng.choice([0.6, 1]))
    killing = 10 ** rng.uniform(-6, 0, size) * (rng.random() < 0.7 or not jumps.all())
    a, b, c, d = blocks(generator(jumps) - np.diag(killing), np.resize([1, -1], size))
    factor, unit = 10 ** rng.uniform(-150, 150), 10 ** (rng.uniform(-150, 150) * (rng.random() < 0.5))
    return a * unit, b * factor * unit, c / factor * unit, d * unit


FAMILIES = (
    coupled,
    speeds_apart,
    scaled,
    tiny_killing,
    resting,
    reducible,
    even,
    wide,
    nearly_singular,
    over_250_decades,
    scaled_blocks,
)


def data_of(family, seed):
    return family(np.random.default_rng([seed, FAMILIES.index(family)]))


def problem_of(data):
    return MatrixProblem.from_generator(*data) if len(data) == 3 else MatrixProblem(*data)


def true_entry_error(x, lower, upper):
    """The least that the worst relative error can be, over the entries that underflow leaves alone."""
    seen = lower > 1e-290
    return float((np.maximum(lower - x, x - upper)[seen] / upper[seen]).max(initial=0))
