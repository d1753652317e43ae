"""The observed rate and order of convergence of a run, from its relative steps alone."""

import math
from collections.abc import Sequence

# A step below this is mostly rounding.
LEAST_STEP = 1e-13
# Where steps wander at a higher level, one counts only if it stands this far above them.
_CLEAR_OF_NOISE = 30


def observed(steps: Sequence[float], noise_from: int | None) -> tuple[float | None, float | None]:
    """c/b and ln(c/b)/ln(b/a), for the last three steps a, b and c that are more than rounding.

    ``noise_from`` is the place of the first step that is known to be rounding's work.
    """
    floor = LEAST_STEP
    if noise_from is not None and noise_from < len(steps):
        floor, steps = _CLEAR_OF_NOISE * steps[noise_from], steps[:noise_from]
    clear = [step for step in steps if step > floor]
    if len(clear) < 3:
        return None, None
    a, b, c = clear[-3:]
    return c / b, math.log(c / b) / math.log(b / a) if b / a != 1 else None
