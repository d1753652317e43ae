"""How long a killed Markov chain survives, with a small relative error however small the chance is."""

import math

import numpy as np

from ...base.arrays import Array, blocks, power_of_two
from ...general.algebra.elimination import RATE_MARGIN, Elimination

# In one short step a state is left at most half a time, so the last of these terms is below 1e-21.
_TERMS = 18
# Products of smaller numbers are subnormal, which is slow and adds nothing.
_NEGLIGIBLE = 1e-305
_ENTRIES_AT_ONCE = 1 << 20
# Halving a short step this often leaves a time over which no chance changes by a last bit.
_HALVINGS = 56


class Survival:
    """A chain with these rates off its diagonal and these killing rates. Its diagonal is never formed."""

    def __init__(self, rates: Array, killing: Array) -> None:
        self._rates, self._killing, size = rates, killing, len(rates)
        leaving = rates.sum(axis=1) + killing
        self._speed = RATE_MARGIN * float(leaving.max())  # so that the chance of staying does not cancel
        self._step = power_of_two(0.5 / self._speed)
        # One jump of the uniformized chain. The last state stands for being killed.
        self._jump = np.zeros((size + 1, size + 1))
        self._jump[:size] = np.column_stack([rates, killing]) / self._speed
        np.fill_diagonal(self._jump, np.append(1 - leaving / self._speed, 1))
        self._powers: list[Array] = []

    def moments(self, start: Array, count: int) -> Array:
        """Return k!·start·(−G)⁻ᵏ·e for k = 1 to ``count``, which are the moments of the time to be killed."""
        unit = power_of_two(self._speed)
        factors = Elimination(self._rates, self._killing, negated=True, unit=unit)
        # Each is kept apart from its binary exponent, since moments can underflow and then grow again.
        fractions, exponents = np.empty(count), np.empty(count, dtype=np.int32)
        from_each: Array = np.ones(len(self._rates))
        exponent = 0
        for k in range(count):
            from_each = (k + 1) * factors.solve(from_each)
            size = power_of_two(float(from_each.max()))
            from_each /= size
            exponent += round(math.log2(size) - math.log2(unit))
            fractions[k], exponents[k] = start @ from_each, exponent
        return np.ldexp(fractions, exponents)

    def chance(self, starts: Array, times: Array) -> Array:
        """Return start·exp(Gt)·e for each of the finite times t ≥ 0.

        ``starts`` is one vector, or has one in each column. The result has a row for each time.
        """
        found = np.empty((times.size, *starts.shape[1:]))
        for part in blocks(times.size, len(self._rates), _ENTRIES_AT_ONCE):
            found[part] = (starts.T @ self._from_each_state(times[part])).T
        return found

    def time_until(self, start: Array, chances: Array) -> Array:
        """Return the t at which start·exp(Gt)·e has fallen to each of the chances, all in (0, start·e)."""
        found = np.empty(chances.size)
        for part in blocks(chances.size, max(len(self._rates), _TERMS), _ENTRIES_AT_ONCE):
            whole, alive = self._whole_steps_until(start, chances[part])
            found[part] = whole + self._part_of_a_step_until(start, alive, chances[part])
        return found

    def _whole_steps_until(self, start: Array, chances: Array) -> tuple[Array, Array]:
        """Return the last whole steps t before those chances, and exp(Gt)·e as a column for each.

        The binary digits of t are settled one at a time, from the highest.
        """
        spans = [self._step]
        while spans[-1] < math.inf and (start @ self._power(len(spans) - 1)[:-1, :-1]).sum() > chances.min():
            spans.append(2 * spans[-1])
        times, alive = np.zeros(chances.size), np.ones((len(self._rates), chances.size))
        for digit in reversed(range(len(spans) - 1)):
            later = self._power(digit)[:-1, :-1] @ alive
            has_the_digit = start @ later > chances
            times, alive = times + spans[digit] * has_the_digit, np.where(has_the_digit, later, alive)
        return times, alive

    def _part_of_a_step_until(self, start: Array, alive: Array, chances: Array) -> Array:
        """Return the time that is left within one short step, by bisection."""
        after_jumps = [start]
        for k in range(1, _TERMS):
            after_jumps.append(after_jumps[-1] @ self._jump[:-1, :-1] / k)
        coefficients = np.array(after_jumps) @ alive
        times, width = np.zeros(chances.size), self._step
        for _ in range(_HALVINGS):
            width /= 2
            means = self._speed * (times + width)
            left = np.einsum("tk,kt->t", np.vander(means, _TERMS, increasing=True), coefficients)
            times += width * (left * np.exp(-means) > chances)
        return times + width

    def _from_each_state(self, times: Array) -> Array:
        """Return exp(Gt)·e as a column for each t, by one factor for each binary digit of t."""
        alive, digit, span = self._within_a_step(np.fmod(times, self._step)), 0, self._step
        while span <= times.max():
            if not (power := self._power(digit)[:-1, :-1]).any():
                alive[:, times >= span] = 0
                break
            has_the_digit = np.fmod(times, 2 * span) >= span
            alive[:, has_the_digit] = power @ alive[:, has_the_digit]
            digit, span = digit + 1, 2 * span
        return alive

    def _within_a_step(self, times: Array) -> Array:
        """Sum over the number of jumps, which has Poisson's distribution."""
        after_jumps = [np.ones(len(self._rates))]
        for k in range(1, _TERMS):
            after_jumps.append(self._jump[:-1, :-1] @ after_jumps[-1] / k)
        means = self._speed * times
        return np.array(after_jumps).T @ (means ** np.arange(_TERMS)[:, None] * np.exp(-means))

    def _power(self, digit: int) -> Array:
        """Return the transition matrix over 2^digit steps. All times share these."""
        while len(self._powers) <= digit:
            matrix = self._powers[-1] @ self._powers[-1] if self._powers else self._over_one_step()
            matrix[matrix < _NEGLIGIBLE] = 0
            # Rounding in a row's sum would act as killing, and would double with each squaring.
            self._powers.append(matrix / matrix.sum(axis=1, keepdims=True))
        return self._powers[digit]

    def _over_one_step(self) -> Array:
        """Sum the nonnegative Taylor series, by Horner's rule."""
        mean, identity = self._speed * self._step, np.eye(len(self._jump))
        total = identity
        for k in range(_TERMS, 0, -1):
            total = identity + self._jump @ total * (mean / k)
        return total * math.exp(-mean)
