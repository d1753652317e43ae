"""``first_return``: Ψ(s) of a queue, for many s in one call."""

import heapq
import math
import warnings
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...base import memory
from ...base.arrays import Array, blocks
from ...base.errors import AccuracyWarning, InputError
from ...general.equation.measures import warning_on_interpretation
from ...general.equation.problem import MatrixProblem, checked_model, from_model
from ...general.equation.protocols import GeneralEquation
from ...solving.attempt import solve_with
from ...solving.settings import complete
from ...solving.solution import Solution
from ..queue import require_a_queue
from .discounted import Discounted
from .stacks import ErrorEquation, Stack, doubling

# The absolute error that is allowed in an entry.
_TARGET = 1e-12
# A stack of M with this many entries stays in the cache, and yet hides the cost of a call.
_ENTRIES_AT_ONCE = 1 << 16
# The recursion of an inverse makes many calls, so this many M are taken together even beyond that size.
_FEWEST_AT_ONCE = 3
# So many arrays of that size are held at one time.
_WORK_ARRAYS = 12
# A warning names this many values of s.
_NAMED = 8


def first_return(problem: MatrixProblem, s: ArrayLike) -> Stack:
    """Return Ψ(s), the Laplace transform of the time until a queue's level first returns, for many s at once.

    Ψ(s) is the X of the queue whose generator is Q − sI. Each result is within 1e-12 of it, as an absolute
    error in every entry, or else there is a warning. For small entries that are accurate too, use `solve`.

    Parameters
    ----------
    problem : MatrixProblem
        A problem that was made from Q and its net rates. s adds to its own killing.
    s : float, complex or array_like
        Each is real and not negative, or has a positive real part.

    Returns
    -------
    numpy.ndarray
        In the shape ``s.shape + X.shape``. It is real if `s` is.

    Raises
    ------
    InputError
        If an s is not such a number, or the problem was not made from Q and rates.
    TooLargeError
        If the result would not fit in memory.

    Warns
    -----
    AccuracyWarning
        If a result may be off by more than 1e-12, with the values of s and the bounds. Also if it is in doubt
        whether Q's row sums are rounding, and the results depend on that.

    Examples
    --------
    >>> from nare_cli import MatrixProblem, first_return
    >>> queue = MatrixProblem.from_generator([[-2, 2], [1, -1]], rates=[1, -1])
    >>> print(first_return(queue, [0, 1, 1 + 2j]).round(4).ravel())
    [1.    +0.j     0.4384+0.j     0.2358-0.2083j]
    """
    chain = Discounted(checked_model(require_a_queue(problem, "first_return").problem).exact_data)
    values = _numbers(s)
    dtype = np.dtype(complex if values.dtype.kind == "c" else float)
    entries = values.size * math.prod(problem.shape) + _WORK_ARRAYS * _entries_at_once(chain.order**2)
    memory.require(dtype.itemsize * entries, f"Psi at {values.size:,} values of s", key="s")
    least = min((_least_real_part(part) for _, part in _parts(values, 1)), default=None)

    psi = np.empty((values.size, *problem.shape), dtype)
    with np.errstate(all="ignore"):
        is_bounded = _fill(psi, chain, values)
        doubts = _Doubts() if is_bounded else _check_each(psi, chain, values, problem)
    for text in (doubts.warning(), "" if least is None else _warning_on_the_data(problem, least)):
        if text:
            warnings.warn(str(text), AccuracyWarning, stacklevel=2)
    return psi.reshape(values.shape + problem.shape)


def _numbers(s: ArrayLike) -> np.ndarray:
    try:
        values = np.asarray(s)
        if values.dtype.kind == "O":  # such as fractions, or the numbers that mpmath's inversion passes
            values = values.astype(complex)
            values = values if values.imag.any() else values.real
        if values.dtype.kind in "iufc":
            return values
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError("must be real or complex numbers", "s")


def _entries_at_once(width: int) -> int:
    return max(_ENTRIES_AT_ONCE, _FEWEST_AT_ONCE * width)


def _parts(values: np.ndarray, width: int) -> Iterator[tuple[slice, Stack]]:
    """Yield the values a few at a time, in double precision. Each stands for ``width`` entries of work."""
    for part in blocks(values.size, width, _entries_at_once(width)):
        yield part, values.flat[part].astype(complex if values.dtype.kind == "c" else float)


def _least_real_part(s: Stack) -> float:
    """Return it, or raise InputError for an s that is out of range."""
    if not (is_valid := np.isfinite(s) & ((s.real > 0) | (s == 0))).all():
        raise InputError(
            f"must be 0 or have a finite, positive real part, and {s[~is_valid][0]:g} has not", "s"
        )
    return float(s.real.min())


def _fill(psi: Stack, chain: Discounted, values: np.ndarray) -> bool:
    """Solve for each s. Return whether one bound for all of them meets the target."""
    worst = None
    for part, s in _parts(values, chain.order**2):
        matrices, sizes = chain.matrices(s)
        x = doubling(matrices, chain.n)
        psi[part] = x * chain.scale
        worst = ErrorEquation.of(matrices, sizes, x).worst(worst)
    return worst is None or worst.largest_errors()[0] * chain.scale.max() <= _TARGET


class _Doubts:
    """The values of s whose results may be off: how many there are, and the worst few."""

    def __init__(self) -> None:
        self._count, self._largest_real_part = 0, 0.0
        self._worst: list[tuple[float, str]] = []

    def add(self, s: complex, error: float) -> None:
        self._count += 1
        self._largest_real_part = max(self._largest_real_part, s.real)
        self._worst = heapq.nlargest(_NAMED, [*self._worst, (error, f"{s if s.imag else s.real:.6g}")])

    def warning(self) -> str:
        if not self._count:
            return ""
        named = ", ".join(f"by about {error:.0e} at s = {s}" for error, s in self._worst)
        if not (more := self._count - len(self._worst)):
            return f"Psi(s) may be off {named}"
        where = f"whose real parts are at most {self._largest_real_part:.6g}"
        return f"Psi(s) may be off {named}, and by no more at {more:,} other values, {where}"


def _check_each(psi: Stack, chain: Discounted, values: np.ndarray, problem: MatrixProblem) -> _Doubts:
    """Bound each result by itself. Where that fails for a real s, ``solve`` gives the result instead."""
    doubts = _Doubts()
    for part, s in _parts(values, chain.order**2):
        equations = ErrorEquation.of(*chain.matrices(s), psi[part] / chain.scale)
        errors: Array = equations.largest_errors() * chain.scale.max()
        for k in np.flatnonzero(errors > _TARGET):
            killed = _killed(problem, s[k].real) if s[k].imag == 0 else None
            if killed and (solution := _solved(killed)).converged:
                psi[part.start + k] = solution.X
                errors[k] = _absolute_error(solution)
            if not errors[k] <= _TARGET:
                # An entry of Ψ(s) is at most 1, which bounds the error of any finite result.
                trivial = np.abs(psi[part.start + k]).max() + chain.scale.max()
                doubts.add(complex(s[k]), float(np.fmin(errors[k], trivial)))
    return doubts


def _absolute_error(solution: Solution) -> float:
    """Return the largest error that an entry may have, by the solution's two relative errors."""
    x, in_norm, in_entries = solution.X, solution.error, solution.entry_error
    if in_norm is None or in_entries is None:
        return math.inf
    return float(min(in_norm * x.sum(axis=1).max(), in_entries * x.max()))


def _killed(problem: MatrixProblem, s: float) -> MatrixProblem | None:
    """Return the problem of Q − sI for a real s, or None if its rates would overflow."""
    try:
        return from_model(checked_model(problem).with_more_killing(s), problem.name)
    except InputError:
        return None


def _solved(problem: MatrixProblem) -> Solution:
    """Return the default solve, without giving its warning."""
    equation = GeneralEquation(problem)
    return solve_with(equation, complete(equation, {}))


def _warning_on_the_data(problem: MatrixProblem, s: float) -> str:
    """Return any doubt about Q's sums. It matters most at the least s."""
    interpretation = checked_model(problem).interpretation
    if interpretation.alternative is None or (killed := _killed(problem, s)) is None:
        return interpretation.warning
    return warning_on_interpretation(killed, _solved(killed).X, _TARGET)
