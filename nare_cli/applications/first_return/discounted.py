"""The equations of Q − sI, for many s at once."""

import numpy as np

from ...base.arrays import Array
from ...general.algebra.chain import leading_to
from ...general.reading.exact_data import ExactData, moving_states
from .stacks import Stack, inverses


class Discounted:
    """A queue's chain, with its states in the order: falling, rising, resting."""

    def __init__(self, data: ExactData) -> None:
        chain, moving = data.triplet, moving_states(data.speeds)
        # A state from which the level never moves again only kills, and the diagonal has that already.
        resting = np.flatnonzero(leading_to(chain.rates > 0, data.speeds != 0) & (data.speeds == 0))
        order = np.concatenate([moving, resting])
        diagonal = (chain.rates.sum(axis=1) + (chain.killing + data.killing))[order]
        self._negated = np.diag(diagonal) - chain.rates[np.ix_(order, order)]
        self._fastest = float(diagonal.max())
        speeds = np.abs(data.speeds[moving, None])
        self._slowness = speeds.min() / speeds

        self.order, self.n = order.size, int(np.count_nonzero(data.speeds < 0))
        # Where rows of Q gain, its chain is that of a similar matrix. These factors lead back to Ψ.
        self.scale = chain.scale[moving[self.n :], None] / chain.scale[moving[: self.n]]

    def matrices(self, s: Stack) -> tuple[Stack, Array]:
        """Return a multiple of each M, and for each entry the size of the terms that rounding acted on.

        The factor is 1/(q + s), where q is the largest rate of leaving a state. For a complex s it turns the
        eigenvalues towards the real axis, where doubling is quick, and every row stays dominant: the real
        part of (d + s)·|q + s|/(q + s) exceeds d at d = 0 and at d = q, and so in between.
        """
        states = np.arange(self.order)
        whole = np.repeat(self._negated[None], s.size, axis=0).astype(s.dtype, copy=False)
        whole[:, states, states] += s[:, None]
        whole *= (1 / (self._fastest + s))[:, None, None]
        sizes = np.abs(whole)
        if (k := len(self._slowness)) < self.order:
            inverse = inverses(whole[:, k:, k:])
            into, exits = whole[:, :k, k:] @ inverse, inverse @ whole[:, k:, :k]
            whole = whole[:, :k, :k] - whole[:, :k, k:] @ exits
            sizes = sizes[:, :k, :k] + np.abs(into) @ sizes[:, k:, k:] @ np.abs(exits)
        whole *= self._slowness
        sizes *= self._slowness
        return whole, sizes
