"""The verdict on a run, for every method and every way in: did it find X, and can that be trusted?"""

import math

import numpy as np

from ..base.columns import Row
from ..base.limits import error_limit, too_large
from ..base.messages import Message, Remedy
from ..contract.equation import Equation
from ..contract.iterate import Iterate
from ..contract.task import Problem
from .driver import RESOLUTION, Outcome, Status
from .settings import Settings


class Judge:
    """Scores one run. Nothing here is part of its timed section, except ``unfinished``."""

    def __init__(self, equation: Equation[Problem], settings: Settings) -> None:
        self.equation, self.settings, self.family = equation, settings, settings.method.family
        self.task = settings.task(equation)
        self.tolerance = settings.chosen["tolerance"]
        self.scorer = equation.scorer(self.task, settings.chosen["residual_formula"], self.family)

    def error(self, iterate: Iterate, enough: float = math.inf) -> float | None:
        if self.scorer.error_kind is None:
            return None
        with np.errstate(all="ignore"):
            error = self.scorer.error(iterate, enough)
        # An estimate is itself computed in floating point, and cannot vouch for less.
        return max(error, RESOLUTION) if self.scorer.error_kind == "estimate" else error

    def unfinished(self, iterate: Iterate) -> str:
        """In the critical case, an iterate that meets the rule can still be off by the tolerance's root."""
        return self.scorer.unfinished(iterate, min(100 * math.sqrt(self.tolerance), 0.1))

    def review(self, outcome: Outcome) -> Outcome:
        """The outcome with the status that it deserves and, if it did not converge, its best iterate."""
        if outcome.iterate is None:  # even the start broke down
            return outcome._replace(iterate=Iterate(self.equation.zero()))
        with np.errstate(all="ignore"):
            if outcome.status is not Status.CONVERGED:
                return self._advised(self._best(outcome, outcome.iterate))
            reason = "" if self.family.direct else self._wrong_limit(outcome.iterate)
            if reason:  # a blow-up can settle again, on anything
                return self._best(outcome._replace(status=Status.FAILED, message=reason), outcome.iterate)
        return outcome

    def warning(self, iterate: Iterate, error: float | None) -> str:
        """For a converged result: one line, with the remedy, if it should not be trusted as it stands."""
        limit = error_limit(self.tolerance)
        with np.errstate(all="ignore"):
            doubt, worst = self.scorer.data_warning(iterate, limit), self.scorer.worst_entry(iterate)
        found = too_large(error or 0.0, self.tolerance)
        if worst > max(limit, 10 * (error or 0.0)):
            cause = ", as they can be under a shift" if self.task.eta or self.task.xi else ""
            small = f"small entries are wrong{cause}: the worst is off by {min(worst, 1):.0e}, relatively"
            found = f"{found}, and {small}" if found else small
        if not found or (doubt and self.family.entrywise and self.tolerance <= self.equation.tolerance):
            return doubt
        return Message(found, "; ", self._remedy(), ". Besides, " if doubt else "", doubt)

    def _wrong_limit(self, iterate: Iterate) -> str:
        """A small step only shows that the iteration has settled, and a small residual that it has
        settled on some solution."""
        far = max(1e-4, 10 * math.sqrt(self.tolerance))
        if (residual := self.scorer.relative_residual(iterate)) <= far:
            return self.scorer.not_minimal(iterate, self.task, far)
        reason = (
            f"the iteration stopped at a matrix that is no solution: its relative residual is {residual:.1e}"
        )
        if self.settings.chosen["residual_formula"] != "relative" and self.settings.chosen["stop"] != "step":
            return Message(reason, "; ", Remedy({"residual_formula": "relative"}))
        return Message(reason, "; ", self._remedy())

    def _best(self, outcome: Outcome, last: Iterate) -> Outcome:
        if not outcome.earlier:
            return outcome

        def score(iterate: Iterate) -> float:
            return float(np.nan_to_num(self.error(iterate) or 0.0, nan=np.inf))

        error, k = min((score(iterate), k) for k, iterate in outcome.earlier.items())
        if not error < score(last) / 2:
            return outcome
        message = Message(f"step {k} is the best of {outcome.iterations}, and is returned: ", outcome.message)
        return outcome._replace(iterate=outcome.earlier[k], iterations=k, message=message)

    def _advised(self, outcome: Outcome) -> Outcome:
        """A run that ended far from X, and not for lack of steps, is told what would work."""
        assert outcome.iterate is not None
        # A user's method is to be mended, not replaced.
        if self.settings.method.is_own or outcome.status is Status.MAX_ITER:
            return outcome
        if (self.error(outcome.iterate) or 0.0) <= error_limit(self.tolerance):
            return outcome
        return outcome._replace(message=Message(outcome.message, "; ", self._remedy()))

    def _remedy(self) -> Remedy:
        """The equation's remedies, each with what it must undo of the settings that were given."""
        choices = []
        for choice in self.equation.remedies(self.task, self.tolerance, self.family):
            if "method" in choice:
                choices.append(choice | self._what_only_this_method_takes())
            elif not ("shift" in choice and self.settings.given & {"eta", "xi"}):  # which would stay zero
                choices.append(choice | self._what_would_end_it_early(choice))
        return Remedy(*choices)

    def _what_only_this_method_takes(self) -> Row:
        chosen, given, undone = self.settings.chosen, self.settings.given, Row()
        if given & {"shift", "eta", "xi"} and chosen["shift"] != "none":
            undone["shift"] = "none"
        if chosen["eta"]:
            undone["eta"] = 0
        if chosen["xi"]:
            undone["xi"] = 0
        if chosen["gamma"]:
            undone["gamma"] = None
        if "options" in given:
            undone["options"] = None
        if chosen["kernel"] == "compressed":
            undone["kernel"] = "auto"
        return undone

    def _what_would_end_it_early(self, choice: Row) -> Row:
        chosen, undone = self.settings.chosen, Row()
        if "stop" not in choice and chosen["residual_formula"] != "relative":
            undone["residual_formula"] = "relative"
        if "max_iter" in self.settings.given and chosen["max_iter"] < self.family.max_iter:
            undone["max_iter"] = self.family.max_iter
        return undone
