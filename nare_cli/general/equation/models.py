"""What is known about the M behind a problem: much if it was checked, and nothing if it was not."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

import numpy as np

from ...base.arrays import Array, most, norm
from ...base.columns import PARAMETERS
from ...base.errors import InputError
from ...files.digest import digest
from ..algebra.chain import Chain
from ..algebra.elimination import inverse_with_sums
from ..reading.ambiguity import ambiguity_of
from ..reading.sources import Names, NeverRisesError, RawInput, unchecked_m

# A row of X that misses its sum by more than this is not off by rounding alone.
_ROUNDED_SUM = 1e-13


class Model(ABC):
    """M with what is known about it. ``MatrixProblem`` has one, and documents these methods for users."""

    unchecked: ClassVar[bool]
    M: Array
    n: int  # the order of D
    singular: str
    notes: tuple[str, ...]
    left: Array | None = None
    right: Array | None = None
    drift: float | None = None
    regime: str
    # Why no shift is valid, in words that follow "M is". It is empty if some shift is.
    against_a_shift: str

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.M) - self.n, self.n

    @abstractmethod
    def rates(self) -> Array:
        """Return a matrix that is −M off the diagonal."""

    @abstractmethod
    def read_as(self, singular: str) -> Model: ...

    @abstractmethod
    def dual(self) -> Model: ...

    @abstractmethod
    def digest(self) -> str: ...

    @abstractmethod
    def states_with(self, sign: int) -> Names | None:
        """Return the states of Q whose net rate has this sign, or None if there is no Q."""

    @abstractmethod
    def resolvent(self, cayley: Array) -> tuple[Array, Array]: ...

    @abstractmethod
    def balanced(self, x: Array) -> Array: ...

    @abstractmethod
    def may_be_minimal(self, x: Array, slack: float) -> bool: ...


class Checked(Model):
    """An M-matrix, with the input that it was read from and its Markov chain."""

    unchecked = False

    def __init__(self, source: RawInput, singular: str, earlier_notes: tuple[str, ...] = ()) -> None:
        self.source, self.earlier_notes = source, earlier_notes
        self.singular = PARAMETERS["singular"].word(singular)
        try:
            interpreted = source.read(self.singular)
        except NeverRisesError as error:
            error.source, error.singular = source._replace(notes=earlier_notes + source.notes), self.singular
            raise
        self.interpretation, self.n, self.exact_data = interpreted
        self.chain = Chain(self.interpretation.triplet, self.n)
        self.M = self.interpretation.matrix()
        self.notes = (*earlier_notes, *source.notes_on(interpreted))
        self.left, self.right = self.chain.null_vectors()
        self.drift = min((group.drift for group in self.chain.recurrent), default=None)
        self.regime = _regime(self.drift)
        if self.drift is None:
            self.against_a_shift = "nonsingular, so H has no zero eigenvalue to shift"
        elif not self.chain.irreducible_singular:
            self.against_a_shift = "reducible, and a shift needs states that all communicate"
        else:
            self.against_a_shift = ""

    @cached_property
    def ambiguity(self) -> str:
        """Why the sums leave X open, or nothing."""
        return ambiguity_of(self.interpretation, self.chain, self.source.written.symbol)

    def rates(self) -> Array:
        return self.interpretation.rates

    def read_as(self, singular: str) -> Checked:
        return Checked(self.source, singular, self.earlier_notes)

    def with_more_killing(self, rate: float) -> Checked:
        """Return a queue with this rate added to the killing rate of every state."""
        return Checked(self.source._replace(killing=self.exact_data.killing + rate), self.singular)

    def dual(self) -> Checked:
        return Checked(self.source._replace(is_dual=not self.source.is_dual), self.singular)

    def digest(self) -> str:
        # A queue's small killing rates may not show in the diagonal of M.
        killing = self.interpretation.triplet.killing
        hidden = killing.any() and (self.source.is_queue or self.source.is_dual)
        return digest(repr(self.shape).encode(), self.M.tobytes(), killing.tobytes() if hidden else b"")

    def states_with(self, sign: int) -> Names | None:
        if not self.source.is_queue:
            return None
        places = np.flatnonzero(sign * self.exact_data.speeds > 0).tolist()
        return tuple(self.source.states[k] for k in places) if self.source.states else tuple(places)

    def resolvent(self, cayley: Array) -> tuple[Array, Array]:
        """Return (M + Γ)⁻¹ and (M + Γ)⁻¹M for Γ = diag(cayley), without a subtraction."""
        triplet = self.interpretation.triplet
        rates, killing, scale = triplet.rates, triplet.killing, triplet.scale
        inverse = inverse_with_sums(rates, killing + cayley)
        stays = inverse.diagonal().copy()
        np.fill_diagonal(inverse, 0)
        leaves = inverse @ (killing + cayley) + stays * killing  # 1 − stays·cayley
        np.fill_diagonal(inverse, stays)
        if triplet.is_scaled:
            inverse *= scale[:, None] / scale
        inverse = inverse.T if triplet.transposed else inverse
        product = inverse * -cayley
        np.fill_diagonal(product, leaves)
        return inverse, product

    def balanced(self, x: Array) -> Array:
        if self.right is None:
            raise InputError("M is nonsingular, so it has no null vector to balance X by")
        scale = self.right[self.n :] / x.dot(self.right[: self.n])
        return x * scale[:, None] if most(np.abs(scale - 1)) < _ROUNDED_SUM else x

    def may_be_minimal(self, x: Array, slack: float) -> bool:
        if x.min() < -slack * norm(x) or self.chain.triplet.probabilities(x).sum(axis=1).max() > 1 + slack:
            return False
        if self.left is None or self.right is None:
            return True
        (u1, u2), (v1, v2) = ((vector[: self.n], vector[self.n :]) for vector in (self.left, self.right))
        return bool(u2 @ x @ v1 <= (1 + slack) * min(u1 @ v1, u2 @ v2))


def _regime(drift: float | None) -> str:
    if drift is None:
        return "nonsingular"
    return "positive recurrent" if drift > 0 else "transient" if drift < 0 else "null recurrent"


class Unchecked(Model):
    """Any real M, of which nothing is assumed."""

    unchecked = True
    singular = "auto"
    regime = "unchecked"
    against_a_shift = "unchecked, so nothing is known of its null vectors"

    def __init__(self, arrays: Mapping[str, object], notes: tuple[str, ...] = ()) -> None:
        self.M, self.n = unchecked_m(arrays)
        self.notes = notes

    def rates(self) -> Array:
        return 0.0 - self.M

    def read_as(self, singular: str) -> Unchecked:
        if singular != self.singular:
            raise InputError("has no meaning for an unchecked equation, which is run as it is", "singular")
        return self

    def dual(self) -> Unchecked:
        n, rates = self.n, self.rates()
        return Unchecked({"A": self.M[:n, :n], "B": rates[:n, n:], "C": rates[n:, :n], "D": self.M[n:, n:]})

    def digest(self) -> str:
        return digest(repr(self.shape).encode(), self.M.tobytes())

    def states_with(self, sign: int) -> None:
        return None

    def resolvent(self, cayley: Array) -> tuple[Array, Array]:
        inverse = np.linalg.inv(self.M + np.diag(cayley))
        return inverse, inverse @ self.M

    def balanced(self, x: Array) -> Array:
        raise InputError("M is unchecked, so no null vector is known to balance X by")

    def may_be_minimal(self, x: Array, slack: float) -> bool:
        return True  # no theory rules it out
