"""The Riccati equation of transport theory."""

from functools import cached_property

import numpy as np

from ..base import memory
from ..base.arrays import Array, frozen
from ..base.errors import InputError
from ..base.parameters import PARAMETERS
from .quadrature import RuleSource, make_rule


class TransportProblem:
    """XCX − XD − AX + B = 0 with A = Δ − eqᵀ, B = eeᵀ, C = qqᵀ and D = Γ − qeᵀ.

    For descending nodes ω_i and weights w_i: q_i = w_i/(2ω_i), δ_i = 1/(cω_i(1 + α)) and
    γ_i = 1/(cω_i(1 − α)), where 0 ≤ α < 1 and 0 < c ≤ 1. The weights count as summing to 1 exactly.

    ``quadrature`` is "composite" (4-point Gauss–Legendre on n/4 equal panels), "gauss", the path of a
    file, a pair (nodes, weights) or a ``Quadrature``. Arrays are built on first use and are read-only.
    """

    def __init__(
        self, n: int | None = None, alpha: float = 0.0, c: float = 1.0, quadrature: RuleSource = "composite"
    ) -> None:
        self._alpha: float = PARAMETERS["alpha"].parse(alpha)
        self._c: float = PARAMETERS["c"].parse(c)
        self.rule = make_rule(quadrature, None if n is None else PARAMETERS["n"].parse(n))
        nodes = getattr(self.rule, "nodes", None)
        smallest = 0.5 / self.n**2 if nodes is None else float(nodes[-1])
        if self.c * (1 - self.alpha) * smallest < 1e-306:
            raise InputError(f"{self.c!r} is so small that the coefficients 1/(c*omega) overflow", "c")

    def __repr__(self) -> str:
        numbers = f"n={self.n}, alpha={self.alpha!r}, c={self.c!r}"
        return f"TransportProblem({numbers}, quadrature={self.rule.name!r})"

    @property
    def n(self) -> int:
        return self.rule.n

    @property
    def alpha(self) -> float:
        return self._alpha

    @property
    def c(self) -> float:
        return self._c

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of X."""
        return self.n, self.n

    @property
    def critical(self) -> bool:
        """Whether H has a double zero eigenvalue."""
        return self.alpha == 0 and self.c == 1

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the input that its owner should know."""
        return self.rule.notes

    @cached_property
    def _arrays(self) -> tuple[Array, Array]:
        memory.require(20 * self.n, f"a rule with {self.n} nodes", key="n")
        nodes, weights = self.rule.build()
        return frozen(nodes), frozen(weights)

    @property
    def omega(self) -> Array:
        return self._arrays[0]

    @property
    def weights(self) -> Array:
        return self._arrays[1]

    # These three take a part, and are not cached, so that a large problem holds only its rule.
    def q_at(self, part: slice | np.ndarray) -> Array:
        return self.weights[part] / (2 * self.omega[part])

    def delta_at(self, part: slice | np.ndarray) -> Array:
        return 1 / (self.c * (1 + self.alpha) * self.omega[part])

    def gamma_at(self, part: slice | np.ndarray) -> Array:
        return 1 / (self.c * (1 - self.alpha) * self.omega[part])

    @cached_property
    def q(self) -> Array:
        return frozen(self.q_at(slice(None)))

    @cached_property
    def delta(self) -> Array:
        return frozen(self.delta_at(slice(None)))

    @cached_property
    def gamma(self) -> Array:
        return frozen(self.gamma_at(slice(None)))

    def matrices(self) -> tuple[Array, Array, Array, Array]:
        """A, B, C and D as dense arrays."""
        memory.require(40 * self.n**2, f"forming A, B, C and D at n = {self.n}")
        q = self.q
        return np.diag(self.delta) - q, np.ones(self.shape), np.outer(q, q), np.diag(self.gamma) - q[:, None]
