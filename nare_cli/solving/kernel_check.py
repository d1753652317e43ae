"""Whether the compressed kernel gives a method the iterates that the dense one does.

It does for any method that treats all nodes alike, and couples them only through sums that are weighted by q.
Nothing is known of a user's method, so both kernels are run on a small instance, and compared.
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from ..base.arrays import Array, norm, ratio
from ..base.columns import Row
from ..base.errors import ExhaustedError, MethodError
from ..contract.equation import Compressible, Equation
from ..contract.task import Problem, Task
from .settings import Settings

# Methods that differ do so in their first steps. These many show it, and bound the cost of looking.
_MOST_STEPS = 200
# Rounding moves an iterate by about this much, and near a double root by ε over the size of its step.
_ROUNDING, _NEAR_A_DOUBLE_ROOT, _SMALLEST_STEP = 1e-11, 1e-14, 1e-8
# Beyond this step, a run on the small instance has ended.
_SETTLED = 1e-13


def compression_warning(equation: Equation[Problem], settings: Settings) -> str:
    """Empty if the iterates are the same, or are known to be."""
    if settings.kernel != "compressed" or settings.method.family.compressed_from is not None:
        return ""
    assert isinstance(equation, Compressible)
    small = equation.small_instance()
    assert isinstance(small, Compressible)
    # Given shifts may not be admissible there, so the defaults of the same kind stand in.
    dense = small.task(settings.chosen | Row(eta=None, xi=None))
    compressed = small.compressed(dense, settings.method.family)
    instance = f"at n = {small.shape[0]}"
    try:
        with np.errstate(all="ignore"), settings.method.running():
            difference = _first_difference(_iterates(dense, settings), _iterates(compressed, settings))
    except (MethodError, np.linalg.LinAlgError, FloatingPointError) as error:
        return f"the compressed kernel could not be checked against the dense one {instance}: {error}"
    if not difference:
        return ""
    return f"the iterates are not the dense kernel's, and so the count may not be: {instance}, {difference}"


def _iterates(task: Task[Problem], settings: Settings) -> Iterator[Array]:
    """It ends where the method's generator does."""
    iterates = task.run(partial(settings.method.iterates, **settings.options))
    try:
        for iterate in islice(iterates, min(settings.chosen["max_iter"], _MOST_STEPS) + 1):
            yield iterate.matrix.dense()
    except ExhaustedError:
        return


def _first_difference(dense: Iterator[Array], compressed: Iterator[Array]) -> str:
    last, least_step = None, 1.0
    for k, (x, other) in enumerate(zip(dense, compressed, strict=False)):
        if not np.isfinite(x).all():
            break
        if last is not None and x.any():
            least_step = min(least_step, ratio(norm(x - last), norm(x)))
        difference = ratio(norm(other - x), norm(x))
        if not difference <= _ROUNDING + _NEAR_A_DOUBLE_ROOT / max(least_step, _SMALLEST_STEP):
            return f"iterate {k} differs by {difference:.0e}"
        if least_step < _SETTLED and k > 1:
            break
        last = x
    return ""
