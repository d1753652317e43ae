"""When to stop, and what is measured to know."""

from typing import NamedTuple, Protocol

from ..contract.iterate import Iterate


class StoppingRule(NamedTuple):
    tolerance: float
    stop: str  # as the setting has it; or nothing, which accepts the first iterate
    max_iter: int
    to_the_letter: bool = False  # the user named it, so the first iterate that meets it ends the run
    limit_is_given: bool = False  # the user chose ``max_iter``

    @property
    def by_residual(self) -> bool:
        return self.stop in ("either", "residual")

    @property
    def by_step(self) -> bool:
        return self.stop in ("either", "step", "step-norm")


class Gauges(Protocol):
    """Measures an iterate for the stopping rule.

    With ``enough``, any lower bound that is at least that much may stand for the true value.
    """

    def residual(self, iterate: Iterate, enough: float = ...) -> float: ...

    def error(self, iterate: Iterate, enough: float = ...) -> float | None: ...

    def relative_residual(self, iterate: Iterate, enough: float = ...) -> float:
        """Return the residual by the default formula, whichever one the run stops on."""

    def unfinished(self, iterate: Iterate) -> str:
        """Return why an iterate that meets the stopping rule needs more steps, if so."""
