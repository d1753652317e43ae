"""The general problem behind the ``Equation`` protocol."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ...base import memory
from ...base.arrays import SMALLEST, Array, most
from ...base.columns import Row
from ...base.errors import InputError, NotApplicableError
from ...base.limits import LARGEST_CONDITION
from ...base.parameters import Value, Variables
from ...base.residuals import RESIDUALS
from ...contract.equation import (
    M_MATRIX,
    DefaultMethod,
    Description,
    EquationMeasures,
    Reinterpretable,
    Traits,
    Vouchable,
)
from ...contract.exact import ExactM, Number
from ...contract.iterate import Dense, Dual, Matrix, Vectors
from ...contract.task import Problem, Task
from ..algebra.chain import Chain
from ..algebra.condition import condition_number
from ..reading.recorded import record_of
from .measures import GeneralMeasures
from .problem import MatrixProblem, checked_model, origin_of
from .reference import reference
from .task import GeneralTask

# From this order of M on, the time that a shift saves is worth testing for.
QUICK_FROM = 64
# No step limit of doubling is lower, unless the user sets one.
_LEAST_LIMIT = 100


class GeneralEquation(Reinterpretable, Vouchable):
    offers = frozenset({M_MATRIX})
    tolerance = 1e-14

    def __init__(self, problem: MatrixProblem) -> None:
        self.problem, self.shape = problem, problem.shape
        self.size_key = "problem" if origin_of(problem) else "matrices"
        self.largest_saved = max(problem.shape) ** 2
        self.variables: Variables = {"n": problem.shape[1]}

    @property
    def _chain(self) -> Chain:
        return checked_model(self.problem).chain

    def read_as(self, singular: str) -> GeneralEquation:
        return GeneralEquation(self.problem.read_as(singular))

    def under_a_shift(self) -> GeneralEquation:
        """Read M as singular if that was in doubt, since a shift says that it is."""
        reading = checked_model(self.problem).interpretation
        if reading.doubt or (self.problem.drift is None and reading.may_be_singular):
            with suppress(InputError):
                return self.read_as("yes")
        return self

    def default_method(self, given: Row) -> DefaultMethod:
        """Return ``adda`` if a shift is asked for, or is quicker and as accurate, and else ``triplet``."""
        if given.keys() & {"eta", "xi", "gamma"} or given.get("shift", "auto") != "auto":
            return DefaultMethod("adda")
        # At zero drift triplet takes fifty steps, and a shift saves time at any size.
        if (sum(self.shape) >= QUICK_FROM or self.problem.drift == 0) and self._chain.well_mixed:
            return DefaultMethod("adda", "auto", is_vouched=True)
        return DefaultMethod("triplet", is_vouched=True)

    def vouched(self, task: Task[Problem], limit: int | None) -> GeneralTask:
        assert isinstance(task, GeneralTask)
        within = limit or max(_LEAST_LIMIT, self.doublings())
        return GeneralTask(self.problem, task.eta, task.xi, task.gamma, task.steps_in_norm, within)

    def fullest_shift(self, given: Row, traits: Traits) -> str:
        eta, xi = given.get("eta"), given.get("xi")
        is_shifted = "shift" in traits.accepts or eta is not None or xi is not None
        return self.problem.implied_shift(eta, xi) if is_shifted else "none"

    def defaults(self, given: Row, traits: Traits) -> Row:
        shift = given.get("shift") or (
            self.fullest_shift(given, traits) if given.keys() & {"eta", "xi"} else "none"
        )
        # At zero drift, rounding keeps the unshifted step of a method that subtracts near √ε.
        stalls = shift == "none" and self.problem.drift == 0 and not traits.entrywise
        return Row(shift=shift, stop="either" if stalls or traits.noisy else "step")

    def doublings(self) -> int:
        slowest, fastest = self._chain.extreme_rates[0], most(self.problem.M.diagonal())
        if not fastest > slowest:
            return 0
        # 64 halvings resolve a float, and at zero drift the range of the rates counts twice.
        return 64 + 2 * math.ceil(math.log2(fastest) - math.log2(slowest))

    def check(self, chosen: Row) -> None:
        if RESIDUALS[formula := chosen["residual_formula"]].transport_only:
            others = ", ".join(name for name, other in RESIDUALS.items() if not other.transport_only)
            reason = f"the formula '{formula}' needs the transport structure. Choose from: {others}"
            raise NotApplicableError(reason, "residual_formula")
        self.task(chosen)

    def task(self, chosen: Row) -> GeneralTask:
        eta = xi = 0.0
        if chosen["shift"] != "none":
            eta, xi = self.problem.valid_shifts(chosen["shift"], chosen["eta"], chosen["xi"])
        return GeneralTask(self.problem, eta, xi, chosen["gamma"], chosen.get("stop") == "step-norm")

    def measures(self, task: Task[Problem], formula: str, traits: Traits) -> EquationMeasures:
        is_vouched = isinstance(task, GeneralTask) and task.vouched_within is not None
        return GeneralMeasures(self.problem, formula, is_vouched)

    def zero(self) -> Matrix:
        return Dense(np.zeros(self.shape))

    def accurate_solution(self) -> Matrix | None:
        found = reference(checked_model(self.problem))
        return None if isinstance(found, str) else Dense(found.x)

    def condition(self) -> float | None:
        if any(group.drift == 0 for group in self._chain.recurrent):
            return math.inf
        x = self.accurate_solution()
        if x is None or not x.dense().max() > SMALLEST:
            return None
        memory.require(120 * max(self.shape) ** 2, "the condition number")
        found = condition_number(*self.problem.matrices(), x.dense(), LARGEST_CONDITION)
        return found if math.isfinite(found) else None

    def exact_order(self, most_states: int) -> int:
        return checked_model(self.problem).exact_data.order_for_a_proof(most_states)

    def require_one_reading(self) -> None:
        if reason := checked_model(self.problem).ambiguity:
            raise InputError(reason)

    def exact_id(self) -> str:
        return checked_model(self.problem).exact_data.digest()

    def exact(self, number: Number) -> ExactM:
        return checked_model(self.problem).exact_data.exact(number)

    def remedies(self, task: Task[Problem], tolerance: float, traits: Traits) -> list[Row]:
        strict = Row(stop="step", tolerance=self.tolerance) if tolerance > self.tolerance else Row()
        if traits.entrywise:
            return [strict or Row(stop="step")]
        by_triplet = Row(method="triplet") | strict
        is_plain = not (task.eta or task.xi or task.gamma)
        if "shift" in traits.accepts and is_plain and self._chain.well_mixed:
            return [Row(shift=self.problem.implied_shift(None, None), stop="step") | strict, by_triplet]
        return [by_triplet]

    def dual(self, x: Matrix, solve: Callable[[MatrixProblem], Dual]) -> Dual:
        was_in_doubt = not self.problem.unchecked and checked_model(self.problem).interpretation.doubt
        return solve((self.problem.read_as("yes") if was_in_doubt else self.problem).dual())

    def describe(self) -> Description:
        problem = self.problem
        identity = Row(n=problem.shape[1], m=problem.shape[0], regime=problem.regime)
        if problem.singular != "auto":
            identity["singular"] = problem.singular
        names = Row(matrices=problem.name, drift=problem.drift, singular=problem.singular)
        names["unchecked"] = problem.unchecked or None
        if origin := origin_of(problem):
            identity |= Row(problem=origin.problem, parameters=origin.parameters)
            names |= Row(
                matrices=None, singular="auto" if problem.singular == origin.singular else problem.singular
            )
        return Description(identity, problem.digest, names)

    def saved(
        self, x: Matrix, vectors: Callable[[], Vectors], dual: Callable[[], Dual]
    ) -> dict[str, Array | Value]:
        """Return the arrays to save: X, Y, the blocks as solved, the input, and how it was read."""
        y, warning = dual()
        arrays: dict[str, Array | Value] = {"X": x.dense(), "Y": y, "dual_warning": str(warning) or None}
        arrays |= zip("ABCD", self.problem.matrices(), strict=True)
        model = checked_model(self.problem)
        return arrays | record_of(model.source, model.exact_data, model.singular)
