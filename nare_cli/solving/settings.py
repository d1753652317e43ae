"""How to solve a problem: the caller's settings, checked against it and completed with defaults."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from .. import methods
from ..base import memory
from ..base.errors import InputError, NotApplicableError
from ..base.messages import Message, Remedy
from ..base.options import options_text
from ..base.parameters import PARAMETERS
from ..contract import Equation, Task
from ..general.equation import GeneralEquation
from ..general.problem import MatrixProblem
from ..methods.method import Method
from ..transport.equation import TransportEquation
from ..transport.problem import TransportProblem

Problem = TransportProblem | MatrixProblem


def equation_of(problem: Problem) -> Equation:
    """The one place that asks which kind of problem it holds."""
    return TransportEquation(problem) if isinstance(problem, TransportProblem) else GeneralEquation(problem)


def as_meant(problem: Problem, given: Mapping[str, Any]) -> Equation:
    """The equation, read as the settings say: by ``singular``, or else by their asking for a shift."""
    equation = equation_of(problem)
    if given.get("singular") is not None:
        equation = equation.read_as(PARAMETERS["singular"].parse(given["singular"]))
    if given.get("shift") is not None:
        is_shifted = PARAMETERS["shift"].parse(given["shift"]) != "none"
    else:
        is_shifted = given.get("eta") is not None or given.get("xi") is not None
    return equation.under_a_shift() if is_shifted else equation


class Settings(NamedTuple):
    """Complete settings. η, ξ and γ stay None where their default is wanted, since it takes work to find."""

    method: Method
    shift: str
    stop: str
    max_iter: int
    tolerance: float | None  # None for a direct method that was given none
    eta: float | None = None
    xi: float | None = None
    force_shift: bool = False
    gamma: float | None = None
    residual_formula: str = "relative"
    kernel: str | None = None  # None for auto
    repeats: int | None = None
    options: Mapping[str, Any] = {}
    given: frozenset[str] = frozenset()  # those that the caller chose
    second_choice: Settings | None = None  # where no method was named: what to try if this one disappoints

    def task(self, equation: Equation) -> Task:
        task = equation.task(self.shift, self.eta, self.xi, self.gamma)
        return equation.compressed(task, self.method.family) if self.compressed(equation) else task

    def compressed(self, equation: Equation) -> bool:
        start = self.method.family.compressed_from
        if self.kernel or start is None:
            return self.kernel == "compressed"
        return max(equation.shape) >= start and equation.compresses_well()

    @property
    def recorded_options(self) -> str | None:
        """As a row has them: ``depth=3 start=ones``."""
        plain = {} if self.method.fingerprint else methods.PLAIN_OPTIONS
        return options_text({k: v for k, v in self.options.items() if k not in plain or v != plain[k]})

    def kernel_used(self, equation: Equation) -> str | None:
        """None for a method that forms no n×n matrix in any case."""
        return (
            "compressed" if self.compressed(equation) else "dense" if self.method.family.storage[0] else None
        )


NAMES = tuple(name for name in Settings._fields if name in PARAMETERS)


def complete(equation: Equation, given: Mapping[str, Any]) -> Settings:
    """Parse what is given, refuse contradictions, and fill in the defaults. Allocates nothing."""
    keys = [key for key in NAMES if given.get(key) is not None]
    known = {key: PARAMETERS[key].parse(given[key], equation.variables) for key in keys if key != "method"}
    if known.get("kernel") == "auto":
        del known["kernel"]
    if "method" in keys:
        return _completed(equation, methods.find(given["method"]), known, given)
    first, *others = (
        _completed(equation, methods.find(name), known, given) for name in equation.default_methods(known)
    )
    return first._replace(second_choice=others[0]) if others else first


def _completed(
    equation: Equation, method: Method, known: dict[str, Any], given: Mapping[str, Any]
) -> Settings:
    keys = [key for key in NAMES if given.get(key) is not None]
    known = equation.defaults(known, method.family) | known | {"method": method}
    if known["shift"] == "none" and (key := next(filter(known.get, ("eta", "xi")), None)):
        raise InputError("contradicts the shift 'none'. Drop one of the two", key)
    known.setdefault("tolerance", None if method.family.direct else equation.tolerance)
    known.setdefault(
        "max_iter", max(method.family.max_iter, equation.doublings() if method.family.doubles else 0)
    )
    if not isinstance(options := given.get("options") or {}, Mapping):
        raise InputError("must map names to values, such as {'depth': 3}", "options")
    known["options"] = method.read_options(options, equation.variables)
    return Settings(**known, given=frozenset(keys + ["options"] * bool(options)))


def memory_need(equation: Equation, settings: Settings) -> float:
    """Peak bytes, on top of the interpreter's own."""
    return 8 * settings.method.family.floats(max(equation.shape), settings.compressed(equation))


def require_memory(equation: Equation, settings: Settings) -> None:
    n, need = max(equation.shape), memory_need(equation, settings)
    default = methods.METHODS[equation.default_methods({})[0]]
    remedy: str = (
        f"The method '{default.name}' needs far less" if 16 * default.family.floats(n) < need else ""
    )
    if settings.kernel == "dense" and settings._replace(kernel=None).compressed(equation):
        remedy = Message("The compressed kernel needs far less. ", Remedy({"kernel": "compressed"}))
    memory.require(need, f"{settings.method.name} at n = {n}", remedy, equation.size_key)


def require_applicable(equation: Equation, settings: Settings) -> None:
    """Raise NotApplicableError unless the method, the shift and the problem suit each other."""
    name, family = settings.method.name, settings.method.family
    if lacking := " and ".join(sorted(family.needs - equation.offers)):
        others = " or ".join(methods.names(lambda other: other.needs <= equation.offers))
        raise NotApplicableError(f"'{name}' needs {lacking}. For general matrices use {others}", "method")
    if settings.shift != "none" and "shift" not in family.accepts:
        other = methods.names(lambda other: "shift" in other.accepts)[0]
        why = (
            f": a shift speeds up an iteration, and '{name}' does not iterate; it is fully accurate in the "
            "critical case as it is"
            if family.direct
            else ", which has no parameter 'shifted'"
            if settings.method.fingerprint
            else ", which takes none"
        )
        raise NotApplicableError(
            f"a shift has no meaning for the method '{name}'{why}. "
            f"Drop the shift, or choose {'an iterative' if family.direct else 'a'} method such as {other}",
            "eta" if settings.eta is not None else "xi" if settings.xi is not None else "shift",
        )
    if settings.gamma is not None and "gamma" not in family.accepts:
        others = " and ".join(methods.names(lambda other: "gamma" in other.accepts))
        raise NotApplicableError(f"is the Cayley parameter of {others}; '{name}' has none", "gamma")
    settings.method.require_options(settings.options)
    if settings.kernel == "compressed":
        if family.compressed_from is None:
            others = ", ".join(methods.names(lambda other: other.compressed_from is not None))
            raise NotApplicableError(f"'{name}' has no compressed kernel. These have: {others}", "kernel")
        equation.compressed(equation.task("none", None, None, None), family)
    equation.check(settings.shift, settings.eta, settings.xi, settings.force_shift, settings.residual_formula)
    if settings.gamma is not None and settings.method.check_gamma:
        settings.method.check_gamma(settings.task(equation))
