"""Which kernel a method runs with. One that is asked for is followed, or else the row says why it was not."""

from ..base import memory
from ..contract.equation import Compressible, Equation
from ..contract.task import Problem
from ..methods.method import Method

# Beyond this size, a dense step of a cubic method takes many seconds and gigabytes. It must be asked for.
CUBIC_DENSE_UP_TO = 2048


def choose_kernel(
    equation: Equation[Problem], method: Method, asked: str | None, prefer_dense: bool
) -> tuple[Method, str | None, str]:
    """The method in the form that runs, its kernel, and why that is not the one that was asked for, if so.

    ``asked`` is None for auto. ``prefer_dense`` makes that dense, wherever dense is affordable.
    """
    if asked == "compressed":  # the small problem has no structure left to use
        return method.dense_form or method, asked, ""
    if asked == "low-rank":
        return method, asked, ""
    if method.family.direct:
        remark = f"'{method.name}' does not iterate, and has no dense kernel" if asked else ""
        return method, None, remark

    dense, n = method.dense_form or method, max(equation.shape)
    prefer_dense = prefer_dense and not (dense.family.cubic and n > CUBIC_DENSE_UP_TO)
    if (asked or prefer_dense) and memory.fits(need := 8 * dense.family.floats(n)):
        return dense, "dense", ""
    if method.dense_form and asked:
        cause = f"a dense step would need about {memory.size_text(need)} of memory"
        return method, "low-rank", f"'{method.name}' ran its low-rank kernel, because {cause}"
    if method.dense_form:
        return method, "low-rank", ""
    return method, "compressed" if not asked and _is_quicker_compressed(equation, method) else "dense", ""


def can_compress(equation: Equation[Problem], method: Method) -> bool:
    return method.family.compressible and isinstance(equation, Compressible) and equation.compresses_well()


def _is_quicker_compressed(equation: Equation[Problem], method: Method) -> bool:
    start = method.family.compressed_from
    return start is not None and max(equation.shape) >= start and can_compress(equation, method)
