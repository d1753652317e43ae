"""The observed rate and order of convergence of a run, from its relative steps alone."""

import math
from collections.abc import Sequence

# A step below this is mostly rounding.
LEAST_STEP = 1e-13
# Where steps wander at a higher level, one counts only if it stands this far above them.
_CLEAR_OF_NOISE = 30
# Each step is off by about ε. Where steps fall by less than this, that moves the order by over a fiftieth.
_LEAST_FALL = 4e-14
# Slow iterations round more, and their steps are plentiful. So they are taken this much further apart.
_FURTHER = 4


def observed(steps: Sequence[float], noise_from: int | None) -> tuple[float | None, float | None]:
    """Return the rate c/b and the order ln(c/b)/ln(b/a), for the last three steps above rounding.

    Where those hardly differ, steps further apart are taken, and the rate is still that of one step.
    ``noise_from`` is the place of the first step that is known to be rounding's work.
    """
    floor = LEAST_STEP
    if noise_from is not None and noise_from < len(steps):
        floor, steps = _CLEAR_OF_NOISE * steps[noise_from], steps[:noise_from]
    clear = [step for step in steps if step > floor]
    if len(clear) < 3:
        return None, None
    stride = 1
    while 2 * stride < len(clear):
        a, b, c = clear[-1 - 2 * stride :: stride]
        if min(b, c) * abs(math.log(b / a)) > _LEAST_FALL * (1 if stride == 1 else _FURTHER):
            return (c / b) ** (1 / stride), math.log(c / b) / math.log(b / a)
        stride *= 2
    return clear[-1] / clear[-2], None
