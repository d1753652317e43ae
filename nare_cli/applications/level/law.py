"""The stationary level of a fluid queue, from its Ψ and without a subtraction.

Let π be the chain's stationary vector, and let + mark the rising states, − the falling ones and 0 the resting
ones. With K = ΨC − A,

    a = (π∘r)₊      W = [I Ψ]·diag(1/|r|)·[I Q_{±0}(−Q₀₀)⁻¹]
    P(level > x, state j) = (a·exp(Kx)·W)_j         E level^k = k!·a·(−K)⁻ᵏ·We.

K's diagonal cancels, so it is never formed. If p is the stationary vector of CΨ − D with the sum −π·r, then
aK = −pC. So diag(a)⁻¹Kᵀdiag(a) generates a chain with the killing rates pC/a, and the tail is its survival.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import SMALLEST, Array, reals
from ...base.errors import InputError
from ...general.algebra.stationary import stationary_vector
from ...general.equation.problem import MatrixProblem, checked_model
from ...general.reading.exact_data import moving_states
from ...general.reading.sources import Names
from ..background import UNDERFLOW, Background
from .survival import Survival

# Each order costs a solve and adds its rounding. No moment of an order near this one is a float anyway,
# unless the unit of level was chosen to make it so.
_HIGHEST_MOMENT = 10_000


class Level:
    """The stationary level of a fluid queue. `queue_level` returns it.

    Attributes
    ----------
    mean : float
        The mean level.
    states : tuple
        All of Q's states, in its order: their names, or else their positions.
    warning : str
        Why the numbers should not be trusted as they stand, or nothing.
    notes : tuple of str
        What was done to the input that its owner should know.

    Examples
    --------
    >>> from nare_cli import Level, MatrixProblem, queue_level
    >>> level = queue_level(MatrixProblem.from_generator([[-2, 2], [1, -1]], rates=[1, -1]))
    >>> print(isinstance(level, Level), f"{level.inverse_tail(1e-9):.3f}")
    True 20.318
    """

    def __init__(self, background: Background, weights: Array, survival: Survival | None) -> None:
        """``weights`` is diag(a)·W, with a column for each state of the closed class."""
        self._background, self._survival = background, survival
        self._by_state, self._weights = weights, weights.sum(axis=1)
        self.states: Names = background.names
        self.warning = ""
        self.notes: tuple[str, ...] = ()
        self.mean = float(self.moment(1))

    def __repr__(self) -> str:
        return f"<Level with the mean {self.mean:.6g}>"

    def tail(self, x: ArrayLike) -> Array:
        """Return the probability that the level exceeds x.

        Parameters
        ----------
        x : float or array_like
            Any levels. A negative one has the tail 1.

        Returns
        -------
        float or numpy.ndarray
            In the shape of `x`.

        Raises
        ------
        InputError
            If a level is no real number.
        """
        return self._tails(x, self._weights, np.array(1.0))[()]

    def tail_by_state(self, x: ArrayLike) -> Array:
        """Return the probability that the level exceeds x and the chain is in each state.

        Parameters
        ----------
        x : float or array_like
            Any levels. A negative one gives the chain's stationary vector.

        Returns
        -------
        numpy.ndarray
            In the shape of `x`, with a last axis over all of Q's states. Its sums are the tails.

        Raises
        ------
        InputError
            If a level is no real number.
        """
        in_the_class = self._tails(x, self._by_state, self._background.stationary)
        tails = np.zeros((*in_the_class.shape[:-1], len(self.states)))
        tails[..., self._background.states] = in_the_class
        return tails

    def _tails(self, x: ArrayLike, weights: Array, below_zero: Array) -> Array:
        levels = reals(x, "x")
        if np.isnan(levels).any():
            raise InputError("nan is not a level", "x")
        tails = np.zeros(levels.shape + below_zero.shape)
        tails[levels < 0] = below_zero
        is_finite = (levels >= 0) & (levels < np.inf)
        if self._survival and is_finite.any():
            with np.errstate(under="ignore", over="ignore"):
                tails[is_finite] = np.minimum(self._survival.chance(weights, levels[is_finite]), 1)
        return tails

    def inverse_tail(self, p: ArrayLike) -> Array:
        """Return the least x ≥ 0 with P(level > x) ≤ p. To size a finite buffer, see `queue_buffer`.

        Parameters
        ----------
        p : float or array_like
            Probabilities. One of at least ``tail(0)`` gives 0. Otherwise, 0 gives infinity.

        Returns
        -------
        float or numpy.ndarray
            In the shape of `p`.

        Raises
        ------
        InputError
            If a value is not between 0 and 1, or is so near 0 that underflow would move its level.
        """
        chances = reals(p, "p")
        if not (is_valid := (chances >= 0) & (chances <= 1)).all():
            raise InputError(f"a probability is between 0 and 1, and {chances[~is_valid][0]:g} is not", "p")
        is_exceeded = chances < self.tail(0)
        levels, is_finite = np.where(is_exceeded, np.inf, 0.0), is_exceeded & (chances > 0)
        if self._survival and is_finite.any():
            if (least := chances[is_finite].min()) < SMALLEST:
                raise InputError(f"{least:g} is too near underflow. The least tail is {SMALLEST:.0e}", "p")
            with np.errstate(under="ignore", over="ignore"):
                levels[is_finite] = self._survival.time_until(self._weights, chances[is_finite])
        return levels[()]

    def moment(self, k: ArrayLike) -> Array:
        """Return the mean of the level's k-th power. The variance is ``moment(2) - mean**2``.

        Parameters
        ----------
        k : int or array_like
            Whole numbers from 1 to 10,000.

        Returns
        -------
        float or numpy.ndarray
            In the shape of `k`. A moment beyond the largest float is infinite.

        Raises
        ------
        InputError
            If an order is no such number.
        """
        orders = reals(k, "k")
        if not (is_valid := (orders >= 1) & (orders <= _HIGHEST_MOMENT) & (orders == np.floor(orders))).all():
            wrong = orders[~is_valid][0]
            raise InputError(
                f"a moment's order is a whole number from 1 to {_HIGHEST_MOMENT:,}, and {wrong:g} is not", "k"
            )
        if not (self._survival and orders.size):
            return np.zeros(orders.shape)[()]
        with np.errstate(under="ignore", over="ignore"):
            return self._survival.moments(self._weights, int(orders.max()))[orders.astype(int) - 1]


def empty_level(background: Background) -> Level:
    """Return the level of a queue that never rises."""
    return Level(background, np.zeros((0, background.states.size)), None)


def level_of(problem: MatrixProblem, background: Background, psi: Array) -> Level:
    """Return the level, from the problem's Ψ."""
    speeds, n = background.speeds, problem.shape[1]
    flows = background.flows()  # a
    if not flows.size:
        return empty_level(background)

    model = checked_model(problem)
    interpretation, exact_data = model.interpretation, model.exact_data
    in_m = np.flatnonzero(np.isin(moving_states(exact_data.speeds), background.states))
    down, up = in_m[in_m < n], in_m[in_m >= n]
    psi, rates = psi[np.ix_(up - n, down)], interpretation.rates
    c = rates[np.ix_(down, up)]
    _require_no_underflow(background, rates[np.ix_(in_m, in_m)], psi)
    if not (is_seen := flows > SMALLEST).any():  # it rises more rarely than a float can say
        return empty_level(background)

    weights = np.zeros((up.size, speeds.size))  # diag(a)·W
    weights[:, speeds > 0] = np.diag(background.stationary[speeds > 0])
    weights[:, speeds < 0] = flows[:, None] * (psi / -speeds[speeds < 0])
    if (speeds == 0).any():
        weights[:, speeds == 0] = weights @ background.times_at_rest()

    at_zero = -background.mean_speed * stationary_vector(
        _without_diagonal(rates[np.ix_(down, down)] + c @ psi)
    )
    k, flows = _without_diagonal(rates[np.ix_(up, up)] + psi @ c)[np.ix_(is_seen, is_seen)], flows[is_seen]
    survival = Survival(k.T * (flows / flows[:, None]), (at_zero @ c)[is_seen] / flows)
    return Level(background, weights[is_seen], survival)


def _require_no_underflow(background: Background, rates_of_m: Array, psi: Array) -> None:
    """Raise InputError if a probability that underflows may matter.

    Among many ordinary states, as of 500 sources, the rarest are lost without harm. But where rates are
    extreme, the level can stay in a rare state for long enough to make up for that.
    """
    if background.is_extreme:
        least_path = rates_of_m.min(initial=np.inf, where=rates_of_m > 0) / rates_of_m.max() * psi.min()
        if not min(background.flows().min(), background.stationary.min(), least_path) > SMALLEST:
            raise InputError(UNDERFLOW)


def _without_diagonal(rates: Array) -> Array:
    np.fill_diagonal(rates, 0)
    return rates
