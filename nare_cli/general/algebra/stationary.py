"""The stationary vector of an irreducible chain, with a small relative error in every entry."""

from contextlib import suppress
from operator import mul

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Array, least, most, power_of_two, summed
from ...base.expressions import EPS
from .elimination import Elimination, NonpositivePivot, inverse_with_sums
from .exact import exact_dot, exact_product, exact_sums

_Wide = tuple[Array, NDArray[np.int32]]  # fractions and binary exponents, which cannot overflow
# Up to this order, Python's own floats take less time than calls to NumPy would.
_IN_FLOATS_UP_TO = 5
# More states than this are censored at once only if they are half of all, since an inverse grows with the
# cube.
_AT_ONCE = 32
_BELOW_ANY_FLOAT = -1075  # as an exponent
_NOTHING = -(2**29)  # the exponent of zero


def stationary_vector(rates: Array) -> Array:
    """Return the stationary vector of a chain whose ``rates`` have a zero diagonal.

    Its sum is 1, and entries that underflow are 0.
    """
    if len(rates) == 1:
        return np.ones(1)
    with np.errstate(all="ignore"), suppress(NonpositivePivot):
        u = _by_censoring(rates / power_of_two(most(rates)))
        if least(u := u / np.add.reduce(u)) > 1e-280:
            return u
    return _over_any_range(rates)


def _by_censoring(rates: Array) -> Array:
    """Return a multiple of the stationary vector, from that of the chain on its last states alone.

    The diagonal of ``rates`` is not read.
    """
    if len(rates) <= _IN_FLOATS_UP_TO:
        return np.array(_in_plain_floats(rates.tolist()))
    k = min(3 * len(rates) // 4, max(len(rates) // 2, _AT_ONCE))  # a dense chain leaves those in four jumps
    out = rates[:k, k:]
    visits = rates[k:, :k] @ inverse_with_sums(rates[:k, :k], summed(out))
    last = _by_censoring(rates[k:, k:] + visits @ out)
    return np.concatenate((last.dot(visits), last))


def _in_plain_floats(rates: list[list[float]]) -> list[float]:
    """Return a multiple of the stationary vector, by censoring the first state."""
    (_, *out), *others = rates
    if not (leaving := sum(out)) > 0:
        raise NonpositivePivot("a state is never left")
    visits = [row[0] / leaving for row in others]
    if len(others) == 1:
        return [visits[0], 1.0]
    rest = _in_plain_floats(
        [
            [own + share * onward for own, onward in zip(row[1:], out, strict=True)]
            for row, share in zip(others, visits, strict=True)
        ]
    )
    return [sum(map(mul, rest, visits)), *rest]


def mean_of(values: Array, rates: Array, stationary: Array) -> tuple[float, float]:
    """Return the stationary mean of the values, and about how far off it is.

    The vector is corrected once, from its exact residual. That gives the mean to its last digits even where
    its terms cancel, unless the chain mixes so slowly that the correction is noise.
    """
    unit = power_of_two(float(np.abs(values).max()))
    values, rates = values / unit, rates / power_of_two(rates.max())
    leaving = rates.sum(axis=1)
    lacking = -exact_sums(rates, leaving, leaving)  # in those sums
    residual = -exact_product(np.ascontiguousarray(rates.T), leaving, stationary) - lacking * stationary
    mean, error = exact_dot(stationary, values), EPS * float(stationary @ np.abs(values))
    others = np.arange(len(rates)) != (busiest := (stationary * leaving).argmax())
    with np.errstate(all="ignore"), suppress(NonpositivePivot):
        factors = Elimination(rates[np.ix_(others, others)], rates[others, busiest], negated=True)
        # The residual's terms have both signs, so the correction is only right to ε of what their sizes give.
        rounding = EPS * (np.abs(residual) + EPS * stationary * leaving)
        noise = float(factors.solve(rounding[others], transpose=True) @ np.abs(values[others]))
        if noise < error:
            mean += float(factors.solve(residual[others], transpose=True) @ values[others])
            error = noise
    return unit * mean, unit * error


def _over_any_range(rates: Array) -> Array:
    """Censor one state at a time, in wide numbers. Only the entries that are not zero cost anything."""
    fractions, exponents = _wide(rates, np.int32(0))
    for k in range(len(rates) - 1, 0, -1):
        if not fractions[k, :k].any():  # its way out had underflowed, and so is below any float
            fractions[k, 0], exponents[k, 0] = 0.5, _BELOW_ANY_FLOAT
        into, out = np.flatnonzero(fractions[:k, k]), np.flatnonzero(fractions[k, :k])
        total, power = _sum(fractions[k, out], exponents[k, out])
        fractions[into, k] /= total
        exponents[into, k] -= power
        block = np.ix_(into, out)
        fractions[block], exponents[block] = _sum(
            np.array([fractions[block], np.outer(fractions[into, k], fractions[k, out])]),
            np.array([exponents[block], np.add.outer(exponents[into, k], exponents[k, out])]),
        )
    mass, powers = np.ones(len(rates)), np.zeros(len(rates), dtype=np.int32)
    for k in range(1, len(rates)):
        mass[k], powers[k] = _sum(mass[:k] * fractions[:k, k], powers[:k] + exponents[:k, k])
    u = np.ldexp(mass, powers - powers.max())
    return u / u.sum()


def _wide(values: Array, power: NDArray[np.int32] | np.int32) -> _Wide:
    fractions, exponents = np.frexp(values)
    return fractions, np.where(values == 0, np.int32(_NOTHING), exponents + power)


def _sum(fractions: Array, exponents: NDArray[np.int32]) -> _Wide:
    """Add wide numbers along the first axis."""
    power = exponents.max(axis=0)
    return _wide(np.ldexp(fractions, exponents - power).sum(axis=0), power)
