"""The residual and the error of an iterate of a general equation.

An error is the distance from the solution that ``triplet`` gives. That costs a solve, so it is not computed
where the entries' own residuals bound it: for ``triplet`` itself, and for an even chain.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, norm, power_of_two, ratio
from ..base.expressions import EPS
from ..base.messages import Message, Remedy
from ..contract.equation import NOT_MINIMAL, Kinds, Scorer
from ..contract.iterate import Iterate
from ..contract.task import Problem, Task
from . import triplet
from .chain import Chain
from .interpretation import Alternative
from .mmatrix import off_diagonal
from .polishing import SMALLEST
from .problem import MatrixProblem, structure_of
from .reference import reference
from .residual import GeneralResidual

# A step or an entrywise residual below this is at rounding level, and then stands for the error.
_SETTLED = 2e-14
# Beside the largest entry, a negative one below this share is a few hundred roundings of it.
_ROUNDING_LEVEL = 1e-13
# Rounding the data cannot make a drift above this negative.
_SURELY_POSITIVE = 4 * EPS


class _Errors(NamedTuple):
    in_norm: float
    worst_entry: float


class GeneralScorer(Scorer):
    has_error = error_is_estimate = has_small_entries = True

    def __init__(self, problem: MatrixProblem, entrywise: bool, formula: str = "relative") -> None:
        self.problem, self.entrywise, self.formula = problem, entrywise, formula
        self.interpretation, self.chain, _ = structure_of(problem)
        self._residual = GeneralResidual(problem)
        self._known: tuple[Iterate, _Errors] | None = None

    def kinds(self, iterate: Iterate) -> Kinds:
        return Kinds("exact", "estimate")

    def residual(self, iterate: Iterate, enough: float = math.inf) -> float:
        return self._residual.of(self.formula, iterate.matrix.dense(), enough)

    def relative_residual(self, iterate: Iterate, enough: float = math.inf) -> float:
        return self._residual.of("relative", iterate.matrix.dense(), enough)

    def error(self, iterate: Iterate, enough: float = math.inf) -> float:
        return self._errors(iterate).in_norm

    def entry_error(self, iterate: Iterate) -> float:
        return self._errors(iterate).worst_entry

    def least_entry(self, iterate: Iterate) -> float:
        x = iterate.matrix.dense()
        return float(x.min()) if x.min() < -_ROUNDING_LEVEL * x.max() else 0.0

    def unfinished(self, iterate: Iterate, slack: float) -> str:
        if (miss := self._missing(iterate.matrix.dense())) > slack:
            return f"the solution must be stochastic, but a row's sum misses 1 by {miss:.1e}"
        # No residual can see a slow state, but its row keeps growing.
        return "" if iterate.step is not None and iterate.step <= slack else "a row is still changing"

    def is_known_to_be_right(self, iterate: Iterate) -> bool:
        return all(error < _SETTLED for error in self._errors(iterate))

    def not_minimal(self, iterate: Iterate, task: Task[Problem], slack: float) -> str:
        x = iterate.matrix.dense()
        if self.problem.may_be_minimal(x, slack) and (
            self.error(iterate) <= slack or (x - self._reference).sum(axis=1).max() <= slack * norm(x)
        ):
            return ""
        return NOT_MINIMAL

    def data_warning(self, iterate: Iterate, limit: float) -> str:
        reading, x = self.interpretation, iterate.matrix.dense()
        ours = x if self.error(iterate) < _SETTLED else self._reference
        if (other := reading.alternative) is not None:
            theirs = triplet.solution(Chain(other.triplet, self.chain.n).triplet, self.chain.n)
            if ratio(norm(ours - theirs), norm(ours)) > max(limit, other.told_from):
                rounded, written = (theirs, ours) if other.is_rounded else (ours, theirs)
                return _both_readings(rounded, written, other)
        if (doubt := self._sensitivity(ours)) > limit and doubt > self.error(iterate) / 10:
            return (
                f"the drift is so near zero, and some state so slow, that rounding the data moves X by about "
                f"{doubt:.0e}"
            )
        return reading.warning

    @cached_property
    def _reference(self) -> Array:
        return reference(self.problem)

    def _errors(self, iterate: Iterate) -> _Errors:
        if self._known is None or self._known[0] is not iterate:
            self._known = iterate, self._measure(iterate)
        return self._known[1]

    def _measure(self, iterate: Iterate) -> _Errors:
        x, step = iterate.matrix.dense(), iterate.step
        if iterate.is_unpolished:
            reading, n = self.chain.triplet, self.chain.n
            return self._against(x, triplet.solution(reading, n, margin=triplet.OTHER_MARGIN))
        if self.entrywise and step is not None and step < _SETTLED:
            bound = max(step, self._entry_residual(x), self._sensitivity(x))
            return _Errors(bound, bound)
        if self.chain.even and (bound := max(self._entry_residual(x), self._off_balance(x))) < _SETTLED:
            return _Errors(bound, bound)
        return self._against(x, self._reference)

    def _against(self, x: Array, exact: Array) -> _Errors:
        misses = np.abs(x - exact) / np.maximum(exact, SMALLEST)
        in_norm = max(ratio(norm(x - exact), norm(exact)), self._sensitivity(exact))
        return _Errors(in_norm, float(misses.max(initial=0, where=exact > SMALLEST)))

    def _entry_residual(self, x: Array) -> float:
        """The equation as (A_ii + D_jj)X_ij = a sum of nonnegative terms: the worst relative miss."""
        n, matrix = self.chain.n, self.problem.M
        unit = power_of_two(matrix.diagonal().max())
        rates, diagonal = off_diagonal(matrix), matrix.diagonal() / unit
        rates /= unit
        inner = rates[:, :n] + rates[:, n:] @ x  # [D₂ + CX; B + A₂X], with the rates of D and of A
        gained = x @ inner[:n]
        gained += inner[n:]
        held = np.add.outer(diagonal[n:], diagonal[:n])
        return float((np.abs(gained - held * x) / (gained + (held + 1) * SMALLEST)).max())

    def _off_balance(self, x: Array) -> float:
        """The miss in Xv₁ = v₂ or u₂ᵀX = u₁ᵀ. Near zero drift, a residual barely sees that direction."""
        left, right, drift, n = self.problem.left, self.problem.right, self.problem.drift, self.chain.n
        assert left is not None and right is not None and drift is not None
        shares = x @ right[:n] / right[n:] if drift >= 0 else left[n:] @ x / left[:n]
        return float(np.abs(shares - 1).max())

    def _missing(self, x: Array) -> float:
        if self.chain.triplet.killing.all():  # so no row need sum to 1
            return 0.0
        return float(np.abs(1 - self.chain.probabilities(x).sum(axis=1)[self.chain.certain]).max(initial=0))

    def _sensitivity(self, x: Array) -> float:
        """How far X moves when a class's drift changes by rounding.

        Of the paths that end in a class of negative drift, a share never comes back, and that share grows
        in proportion to the drift.
        """
        chain, worst = self.chain, 0.0
        sign = -1 if chain.triplet.transposed else 1
        for k, group in enumerate(chain.recurrent):
            drift = sign * group.unrounded
            if drift > _SURELY_POSITIVE:
                continue
            of_rows, of_columns = chain.by_side(chain.endings[:, k])
            lost = np.abs(of_rows - chain.probabilities(x) @ of_columns)
            movable = lost * (1 - lost / np.maximum(of_rows, SMALLEST))
            worst = max(worst, float(movable.max()) * EPS / max(abs(drift), EPS))
        return worst


def _both_readings(rounded: Array, written: Array, other: Alternative) -> str:
    """The entry in which the two differ most, with enough digits to show it."""
    i, j = np.unravel_index(np.abs(written - rounded).argmax(), written.shape)
    digits = max(8, 2 - int(np.log10(abs(written[i, j] - rounded[i, j]))))
    if_rounded, if_meant = (f"{x[i, j]:.{digits}g}" for x in (rounded, written))
    entry = f"Entry ({i + 1}, {j + 1}) of X is {if_rounded}"
    taken = "The second was taken" if other.is_rounded else "The first was taken"
    if other.of_generator:
        return Message(
            f"M may be a generator whose digits were rounded. {entry} if it is, and {if_meant} if its sums "
            f"are meant. {taken}; ",
            Remedy({"singular": "yes"}, {"singular": "no"}),
        )
    return Message(
        f"some sums of M may be killing rates or rounding. {entry} if they are rounding, and {if_meant} if "
        f"they are meant. {taken}. Give the killing rates apart from Q, or else ",
        Remedy({"singular": "no"}),
    )
