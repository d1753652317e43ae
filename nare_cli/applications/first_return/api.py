"""``first_return``: Ψ(s) of a queue, for many s in one call."""

import heapq
import math
import warnings
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...base import memory
from ...base.arrays import Array, blocks, norm
from ...base.errors import AccuracyWarning, InputError, TooLargeError
from ...base.messages import Message
from ...general.equation.problem import MatrixProblem, checked_model, from_model
from ...general.equation.vouching import ALWAYS_RIGHT_UP_TO, TOLERABLE, NotVouchedError, vouched
from ...general.reading.exact_data import ExactData
from ...proof.precision import LARGEST_ORDER, with_enough_bits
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
    error in every entry. Where double precision cannot vouch for that, more bits are used. For small entries
    that are accurate too, use `solve`.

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
        If an s is not such a number, or needs more bits than can be afforded at this order, or if the problem
        was not made from Q and rates. Also if Q's row sums may be rounding or killing, and the results
        depend on which.
    TooLargeError
        If the result would not fit in memory.

    Warns
    -----
    AccuracyWarning
        Above order 200, if a result may be off by 1e-12 to 1e-8, with the values of s and the bounds.

    Examples
    --------
    >>> from nare_cli import MatrixProblem, first_return
    >>> queue = MatrixProblem.from_generator([[-2, 2], [1, -1]], rates=[1, -1])
    >>> print(first_return(queue, [0, 1, 1 + 2j]).round(4).ravel())
    [1.    +0.j     0.4384+0.j     0.2358-0.2083j]
    """
    chain = Discounted(checked_model(require_a_queue(problem, "first_return")).exact_data)
    values = _numbers(s)
    dtype = np.dtype(complex if values.dtype.kind == "c" else float)
    entries = values.size * math.prod(problem.shape) + _WORK_ARRAYS * _entries_at_once(chain.order**2)
    memory.require(dtype.itemsize * entries, f"Psi at {values.size:,} values of s", key="s")
    least = min((_least_real_part(part) for _, part in _parts(values, 1)), default=None)
    if least is not None:
        _require_one_reading(problem, least)

    psi = np.empty((values.size, *problem.shape), dtype)
    with np.errstate(all="ignore"):
        is_bounded = _fill(psi, chain, values)
        doubts = _Doubts() if is_bounded else _check_each(psi, chain, values, problem)
    if text := doubts.warning():
        warnings.warn(text, AccuracyWarning, stacklevel=2)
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
        with np.errstate(over="ignore"):  # a long double can become infinite, and is then refused
            s = values.flat[part].astype(complex if values.dtype.kind == "c" else float)
        yield part, s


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
    """Bound each result by itself, and replace it by a better one where that bound is too large."""
    doubts = _Doubts()
    for part, s in _parts(values, chain.order**2):
        equations = ErrorEquation.of(*chain.matrices(s), psi[part] / chain.scale)
        errors: Array = equations.largest_errors() * chain.scale.max()
        for k in np.flatnonzero(errors > _TARGET):
            psi[part.start + k], error = _improved(problem, complex(s[k]), psi[part.start + k], errors[k])
            if error > _TARGET:
                doubts.add(complex(s[k]), error)
    return doubts


def _improved(problem: MatrixProblem, s: complex, x: Stack, error: float) -> tuple[Stack, float]:
    """Return Ψ(s) and its absolute error, by the limits of cost that hold for X."""
    model = checked_model(problem)
    try:
        if s.imag == 0 and (killed := _killed(problem, s.real)):
            x, (errors, *_) = vouched(checked_model(killed))
            return x, min(errors.in_norm * norm(x), errors.worst_entry * float(x.max()))
        if len(model.M) > ALWAYS_RIGHT_UP_TO and error <= TOLERABLE:
            return x, error
        found = _in_balls(model.exact_data, s)
    except (InputError, NotVouchedError) as cause:
        kind = TooLargeError if isinstance(cause, TooLargeError) else InputError
        raise kind(f"Psi cannot be vouched for at {s if s.imag else s.real:g}: {cause}", "s") from None
    return found if s.imag else found.real, 0.0


def _in_balls(data: ExactData, s: complex) -> Stack:
    def at_one_precision() -> Stack:
        from flint import arb

        from ...proof.transform import transform

        return transform(data.exact(arb), data.triplet.scale, s)

    return with_enough_bits(at_one_precision, data.order_for_a_proof(LARGEST_ORDER), is_complex=True)


def _killed(problem: MatrixProblem, s: float) -> MatrixProblem | None:
    """Return the problem of Q − sI for a real s, or None if its rates would overflow."""
    try:
        return from_model(checked_model(problem).with_more_killing(s), problem.name)
    except InputError:
        return None


def _require_one_reading(problem: MatrixProblem, s: float) -> None:
    """Raise InputError if a doubt about Q's sums matters. It does so most at the least s."""
    if checked_model(problem).interpretation.doubt:
        killed = _killed(problem, s) or problem
        if reason := checked_model(killed).ambiguity:
            raise InputError(Message(f"at s = {s:g}, ", reason))
