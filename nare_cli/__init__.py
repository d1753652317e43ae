"""Solvers for the nonsymmetric algebraic Riccati equation XCX − XD − AX + B = 0.

The names below load on first use, so that ``nare --help`` need not import NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from .driver import Status
    from .equations.general import MatrixProblem
    from .equations.quadrature import Quadrature
    from .equations.transport import TransportProblem
    from .errors import ConvergenceError, InputError, TooLargeError
    from .hfunction import h_function
    from .solution import Solution
    from .solver import solve

_HOMES = {
    "ConvergenceError": "errors",
    "InputError": "errors",
    "MatrixProblem": "equations.general",
    "Quadrature": "equations.quadrature",
    "Solution": "solution",
    "Status": "driver",
    "TooLargeError": "errors",
    "TransportProblem": "equations.transport",
    "h_function": "hfunction",
    "solve": "solver",
}

__all__ = [
    "ConvergenceError",
    "InputError",
    "MatrixProblem",
    "Quadrature",
    "Solution",
    "Status",
    "TooLargeError",
    "TransportProblem",
    "h_function",
    "solve",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
