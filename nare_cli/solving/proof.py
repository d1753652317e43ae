"""``enclosure``: bounds on X that are proved."""

import threading
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, frozen
from ..base.errors import InputError, missing_extra
from ..contract.equation import Equation
from ..contract.task import Problem
from .settings import AnyProblem, equation_of

# A step costs the cube of M's order. At this one, a critical equation takes about a quarter of an hour.
LARGEST_ORDER = 512
# The precisions that are tried in turn. A step loses a few bits, and an entry of 1e-300 may need a thousand.
_BITS = (128, 384, 1024, 3072, 8192)
# python-flint has one precision for the whole process.
_PRECISION = threading.Lock()


class Enclosure(NamedTuple):
    """Arrays with lower ≤ X ≤ upper in every entry."""

    lower: Array
    upper: Array


def enclosure(problem: AnyProblem) -> Enclosure:
    """Prove bounds on every entry of the minimal solution X, in ball arithmetic. Needs the extra "proved".

    The proof is about your own numbers: Q and its rates before any division, or the nodes and weights. Where
    row sums were taken for rounding, it is about the equation that has those sums exactly zero.

    Parameters
    ----------
    problem : TransportProblem or MatrixProblem
        The equation. Its M may have an order of up to 512.

    Returns
    -------
    lower, upper : numpy.ndarray
        Floats with lower ≤ X ≤ upper in every entry. They are at most two units in the last place apart, and
        both are 0 where X is.

    Raises
    ------
    InputError
        If there is no proof, with the reason, or if python-flint is not installed.

    Examples
    --------
    >>> lower, upper = enclosure(MatrixProblem([[2]], [[1]], [[1]], [[2]]))  # X is 2 − √3
    >>> print(lower[0, 0], upper[0, 0])
    0.2679491924311227 0.26794919243112275
    """
    require_flint()
    try:
        lower, upper = prove(equation_of(problem))
    except InputError as error:
        raise InputError(f"there is no proof: {error.reason}") from None
    return Enclosure(lower.copy(), upper.copy())


def require_flint(key: str | None = None) -> None:
    if find_spec("flint") is None:
        raise missing_extra("proved", "python-flint", key)


def prove(equation: Equation[Problem]) -> Enclosure:
    """Enclose X with as many bits as that takes. Raises InputError with the reason if it cannot be done."""
    equation.require_exact(LARGEST_ORDER)
    from flint import arb, ctx

    from .balls import TooFewBits, bounds

    for bits in _BITS:
        with _PRECISION, np.errstate(all="ignore"):
            usual, ctx.prec = ctx.prec, bits
            try:
                return Enclosure(*map(frozen, bounds(equation.exact(arb))))
            except TooFewBits:
                continue
            finally:
                ctx.prec = usual
    raise InputError(f"even with {_BITS[-1]} bits, the bounds stay too wide")
