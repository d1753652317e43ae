"""How to solve a problem: the caller's settings, checked against it and completed with defaults."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from . import memory
from .equations import shifts
from .equations.transport import TransportProblem
from .errors import InputError, NotApplicableError
from .expressions import EPS
from .methods import DOUBLING, METHODS, Family
from .methods.doubling import largest_diagonals
from .methods.task import Task
from .parameters import PARAMETERS

if TYPE_CHECKING:
    from .equations.general import MatrixProblem


@dataclass(frozen=True)
class Settings:
    """Complete settings. η, ξ and γ stay None where their default is wanted, since it takes work to find."""

    method: str
    shift: str
    eta: float | None
    xi: float | None
    force_shift: bool
    gamma: float | None
    tolerance: float | None  # None for a direct method that was given none
    max_iter: int
    stop: str
    residual_formula: str

    @property
    def family(self) -> Family:
        return METHODS[self.method].family


NAMES = tuple(field.name for field in fields(Settings))


def variables(problem: TransportProblem | MatrixProblem) -> dict[str, float]:
    """The names that arithmetic in a setting may use."""
    if isinstance(problem, TransportProblem):
        return {"n": problem.n, "omega1": problem.rule.omega1}
    return {"n": problem.shape[1]}


def default_tolerance(problem: TransportProblem | MatrixProblem) -> float:
    return min(problem.n**2 * EPS, 1e-10) if isinstance(problem, TransportProblem) else 1e-14


def complete(problem: TransportProblem | MatrixProblem, given: Mapping[str, Any]) -> Settings:
    """Parse what is given, refuse contradictions, and fill in the defaults. Allocates nothing."""
    names = variables(problem)
    known = {key: PARAMETERS[key].parse(given[key], names) for key in NAMES if given.get(key) is not None}
    eta, xi = known.get("eta"), known.get("xi")
    if isinstance(problem, TransportProblem):
        method, stop = known.get("method", "fast"), "either"
        shift = known.get("shift", "double" if xi is not None else "single" if eta is not None else "none")
        if shift == "single" and xi:
            raise InputError("contradicts the shift 'single', which has only eta. Use 'double'", "xi")
    else:
        method = known.get("method", "adda")
        shift = known.get("shift") or problem.implied_shift(eta, xi)
        # A normwise residual overlooks slow states. The step does not, but needs quadratic convergence.
        stop = "either" if shift == "none" and problem.regime == "null recurrent" else "step"
    if shift == "none" and (eta or xi):
        raise InputError("contradicts the shift 'none'. Drop one of the two", "eta" if eta else "xi")
    family = METHODS[method].family
    return Settings(
        method=method,
        shift=shift,
        eta=eta,
        xi=xi,
        force_shift=known.get("force_shift", False),
        gamma=known.get("gamma"),
        tolerance=known.get("tolerance", None if family.direct else default_tolerance(problem)),
        max_iter=known.get("max_iter", family.max_iter),
        stop=known.get("stop", stop),
        residual_formula=known.get("residual_formula", "relative"),
    )


def memory_need(problem: TransportProblem | MatrixProblem, settings: Settings) -> float:
    """Peak bytes, on top of the interpreter's own."""
    return 8 * settings.family.floats(max(problem.shape))


def require_memory(problem: TransportProblem | MatrixProblem, settings: Settings) -> None:
    transport = isinstance(problem, TransportProblem)
    memory.require(
        memory_need(problem, settings),
        f"{settings.method} at n = {max(problem.shape)}",
        "The method 'fast' needs far less" if transport and settings.method != "fast" else "",
        "n" if transport else "matrices",
    )


def require_applicable(problem: TransportProblem | MatrixProblem, settings: Settings) -> None:
    """Raise NotApplicableError unless the method, the shift and the problem suit each other."""
    method, family = settings.method, settings.family
    if not isinstance(problem, TransportProblem):
        if not family.general:
            reason = f"'{method}' needs the transport structure. For general matrices use sda or adda"
            raise NotApplicableError(reason, "method")
        if settings.residual_formula == "paper":
            raise NotApplicableError("the paper's formula needs the transport structure", "residual_formula")
    if family.direct and settings.shift != "none":
        raise NotApplicableError(
            f"a shift has no meaning for the method '{method}': a shift speeds up an iteration, and "
            f"'{method}' does not iterate; it is fully accurate in the critical case as it is. "
            "Drop the shift, or choose an iterative method such as sda",
            "eta" if settings.eta is not None else "xi" if settings.xi is not None else "shift",
        )
    if settings.gamma is not None and family is not DOUBLING:
        raise NotApplicableError(f"is the Cayley parameter of sda and adda; '{method}' has none", "gamma")
    if not isinstance(problem, TransportProblem):
        make_task(problem, settings)
    elif (settings.eta or settings.xi) and not settings.force_shift:  # the defaults are admissible
        task = make_task(problem, settings)
        shifts.require_admissible(problem, task.eta, task.xi)
    if method == "adda" and settings.gamma is not None:
        least = max(largest_diagonals(make_task(problem, settings)))
        if settings.gamma < least:
            reason = f"must be at least {least!r} for adda, which can otherwise converge to another solution"
            raise NotApplicableError(reason, "gamma")


def make_task(problem: TransportProblem | MatrixProblem, settings: Settings) -> Task:
    """The problem with the values of η and ξ that the settings stand for."""
    eta, xi = settings.eta, settings.xi
    if settings.shift == "none":
        eta = xi = 0.0
    elif isinstance(problem, TransportProblem):
        default_eta, default_xi = shifts.default_shifts(problem)
        eta = default_eta if eta is None else eta
        xi = 0.0 if settings.shift == "single" else default_xi if xi is None else xi
    else:
        eta, xi = problem.valid_shifts(settings.shift, eta, xi)
    return Task(problem, eta, xi, settings.gamma)
