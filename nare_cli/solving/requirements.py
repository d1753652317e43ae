"""Whether settings suit a problem, and whether the work fits in memory. Both are asked before any work."""

from .. import methods
from ..base import memory
from ..base.columns import Row
from ..base.errors import NotApplicableError
from ..base.messages import Message, Remedy
from ..contract.equation import Compressible, Equation
from ..contract.task import Problem
from .kernels import can_compress
from .settings import Settings


def memory_need(shape: tuple[int, int], settings: Settings) -> float:
    """Peak bytes, on top of the interpreter's own."""
    return 8 * settings.method.family.floats(max(shape), settings.kernel == "compressed")


def require_memory(equation: Equation[Problem], settings: Settings) -> None:
    n, need = max(equation.shape), memory_need(equation.shape, settings)
    if memory.is_plenty(need):
        return
    default = methods.METHODS[equation.default_method(Row()).name]
    remedy = ""
    if settings.kernel == "dense" and can_compress(equation, settings.method):
        remedy = Message("The compressed kernel needs far less. ", Remedy({"kernel": "compressed"}))
    elif 2 * 8 * default.family.floats(n) < need and not settings.method.is_own:
        remedy = f"The method '{default.name}' needs far less"
    memory.require(need, f"{settings.method.name} at n = {n}", remedy, equation.size_key)


def require_applicable(equation: Equation[Problem], settings: Settings) -> None:
    """Raise NotApplicableError unless the method, the shift and the problem suit each other."""
    method, chosen = settings.method, settings.chosen
    if lacking := " and ".join(sorted(method.family.needs - equation.offers)):
        others = " or ".join(methods.names(lambda other: other.needs <= equation.offers))
        raise NotApplicableError(
            f"'{method.name}' needs {lacking}. For general matrices use {others}", "method"
        )
    if chosen["shift"] != "none" and "shift" not in method.family.accepts:
        raise _takes_no_shift(settings)
    if chosen["gamma"] is not None and "gamma" not in method.family.accepts:
        others = " and ".join(methods.names(lambda other: "gamma" in other.accepts))
        raise NotApplicableError(f"is the Cayley parameter of {others}; '{method.name}' has none", "gamma")
    method.require_options(settings.options)
    if chosen["kernel"] == "compressed":
        _require_compressible(equation, settings)
    if chosen["kernel"] == "low-rank" and not method.dense_form:
        reason = f"only newton has a low-rank kernel, on the transport problem; '{method.name}' has none here"
        raise NotApplicableError(reason, "kernel")
    equation.check(chosen | Row(residual_formula=settings.formula))
    if chosen["gamma"] is not None and method.check_gamma:
        method.check_gamma(settings.task(equation))


def _takes_no_shift(settings: Settings) -> NotApplicableError:
    """Return the error for a shift that is given to a method which takes none."""
    method, chosen = settings.method, settings.chosen
    other = methods.names(lambda other: "shift" in other.accepts)[0]
    if method.family.direct:
        why = (
            f": a shift speeds up an iteration, and '{method.name}' does not iterate; it is fully accurate in"
        )
        why += f" the critical case as it is. Drop the shift, or choose an iterative method such as {other}"
    elif method.is_own:
        why = ", which has no parameter 'shifted'. Drop the shift, or give the function that parameter"
    else:
        why = f", which takes none. Drop the shift, or choose a method such as {other}"
    key = "eta" if chosen["eta"] is not None else "xi" if chosen["xi"] is not None else "shift"
    return NotApplicableError(f"a shift has no meaning for the method '{method.name}'{why}", key)


def _require_compressible(equation: Equation[Problem], settings: Settings) -> None:
    if not settings.method.family.compressible:
        others = ", ".join(methods.names(lambda other: other.compressible))
        reason = f"'{settings.method.name}' has no compressed kernel. These have: {others}"
        raise NotApplicableError(reason, "kernel")
    if not isinstance(equation, Compressible):
        raise NotApplicableError("the compressed kernel needs the transport structure", "kernel")
