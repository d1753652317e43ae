"""The rate and the order that a run's last steps show. Each is given only where two estimates agree."""

import math
from collections.abc import Sequence
from itertools import pairwise

# A step below this is mostly rounding.
LEAST_STEP = 1e-13
# Where steps wander at a higher level, one counts only if it stands this far above them.
_CLEAR_OF_NOISE = 30
# Each step is off by about ε. Where steps fall by less than this, that moves the order by over a fiftieth.
_LEAST_FALL = 4e-14
# Slow iterations round more, and their steps are plentiful. So they are taken this much further apart.
_FURTHER = 4
# Successive rates agree if they differ by this share at most, and so do their logarithms.
_SAME_RATE = 0.02
# A fall that is this many times as steep as its neighbours is no part of a steady rate.
_JUMP = 1.25
# Successive orders agree if they differ by this share at most. They settle more slowly than rates do.
_SAME_ORDER = 0.08
# Nearer to 1, an order may be that of a rate which has not settled yet.
_LEAST_HIGHER_ORDER = 1.25
# The uneven steps of an accelerated method often show an order below this, so both must confirm it well.
_CLEARLY_HIGHER_ORDER = 1.9
# Above this order, a jump after a stall is the likelier cause, so both must confirm it too.
_LARGEST_USUAL_ORDER = 3.5

# A rate and an order.
Observed = tuple[float | None, float | None]


def observed(steps: Sequence[float], noise_from: int | None) -> Observed:
    """Return the rate and the order of the last steps above rounding, or None where they show none.

    ``noise_from`` is the index of the first step that is known to be rounding's work.
    """
    floor = LEAST_STEP
    if noise_from is not None and noise_from < len(steps):
        floor, steps = _CLEAR_OF_NOISE * steps[noise_from], steps[:noise_from]
    clear = [step for step in steps if step > floor]
    if len(clear) < 3:
        return None, None
    return _as_linear(clear) or _as_superlinear(clear) or (None, None)


def _as_linear(steps: list[float]) -> Observed | None:
    """Return the rate and the order, if the steps fall by a steady factor.

    Steps may alternate, as those of NBJ do, so every other one is tried too.
    """
    stride = _least_stride(steps)
    tried = [(each, _falls(steps, each)) for each in (stride, 2 * stride) if 2 * each < len(steps)]
    if not tried:  # no fall stands clear of rounding
        return None
    stride, falls = min(tried, key=lambda pair: _spread(pair[1]) / pair[0])
    if not _spread(falls) < _SAME_RATE * min(stride, -falls[-1]) or _has_jumped(steps, stride):
        return None
    return math.exp(falls[-1] / stride), falls[-1] / falls[-2]


def _has_jumped(steps: list[float], stride: int) -> bool:
    """Return whether the later steps once fell far faster than before or at the end, as at a restart."""
    later = steps[len(steps) // 3 :][::-stride][::-1]
    falls = [math.log(b / a) for a, b in pairwise(later)]
    return any(fall < _JUMP * min(before, falls[-1]) for before, fall in pairwise(falls))


def _least_stride(steps: list[float]) -> int:
    """Return how far apart steps must be taken, for them to differ by more than rounding."""
    stride = 1
    while 2 * stride < len(steps):
        a, b, c = steps[-1 - 2 * stride :: stride]
        if min(b, c) * abs(math.log(b / a)) > _LEAST_FALL * (1 if stride == 1 else _FURTHER):
            break
        stride *= 2
    return stride


def _falls(steps: list[float], stride: int) -> list[float]:
    """Return the logarithms of the last three ratios of steps that are so far apart, or of two."""
    chosen = steps[::-stride][:4][::-1]
    if len(chosen) == 4 and len(steps) <= 5 * stride:  # the first steps are not typical
        del chosen[0]
    return [math.log(later / earlier) for earlier, later in pairwise(chosen)]


def _spread(falls: list[float]) -> float:
    return max(falls) - min(falls)


def _as_superlinear(steps: list[float]) -> Observed | None:
    """Return the last ratio and the order, if a second estimate confirms an order above 1.

    A stall that is followed by a jump would show any order, but only once.
    """
    a, b, c = steps[-3:]
    if not 1 > b > c or not a > b:
        return None
    order = math.log(c / b) / math.log(b / a)
    others = [math.log(c) / math.log(b)]  # at the order p, c is about b to the power p
    if len(steps) > 3 and steps[-4] > a:
        others.append(math.log(b / a) / math.log(a / steps[-4]))
    misses = [abs(other / order - 1) for other in others]
    if order >= _CLEARLY_HIGHER_ORDER:
        is_confirmed = (min if order <= _LARGEST_USUAL_ORDER else max)(misses) <= _SAME_ORDER
    else:
        is_confirmed = len(misses) > 1 and max(misses) <= _SAME_ORDER / 4
    return (c / b, order) if is_confirmed and order >= _LEAST_HIGHER_ORDER else None
