"""Solvers for the nonsymmetric algebraic Riccati equation XCX − XD − AX + B = 0.

The names below load on first use, so that ``nare --help`` need not import NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .base.version import __version__ as __version__

if TYPE_CHECKING:
    from .applications.finite.buffer import Buffer as Buffer, queue_buffer as queue_buffer
    from .applications.finite.slab import Slab as Slab, slab as slab
    from .applications.first_return.api import first_return as first_return
    from .applications.level.api import queue_level as queue_level
    from .applications.level.law import Level as Level
    from .base.errors import (
        AccuracyWarning as AccuracyWarning,
        InputError as InputError,
        TooLargeError as TooLargeError,
    )
    from .experiments.running.api import run as run
    from .experiments.storing.solutions import load as load
    from .general.catalogue.recipes import problem as problem
    from .general.equation.problem import MatrixProblem as MatrixProblem
    from .report.figures.api import plot as plot
    from .report.tables.api import table as table
    from .solving.driver import Status as Status
    from .solving.enclosure import enclosure as enclosure
    from .solving.solution import ConvergenceError as ConvergenceError, Solution as Solution
    from .solving.solver import solve as solve
    from .transport.hfunction import h_function as h_function
    from .transport.problem import TransportProblem as TransportProblem
    from .transport.quadrature import Quadrature as Quadrature

_HOMES = {
    "AccuracyWarning": "base.errors",
    "Buffer": "applications.finite.buffer",
    "ConvergenceError": "solving.solution",
    "InputError": "base.errors",
    "Level": "applications.level.law",
    "MatrixProblem": "general.equation.problem",
    "Quadrature": "transport.quadrature",
    "Slab": "applications.finite.slab",
    "Solution": "solving.solution",
    "Status": "solving.driver",
    "TooLargeError": "base.errors",
    "TransportProblem": "transport.problem",
    "enclosure": "solving.enclosure",
    "first_return": "applications.first_return.api",
    "h_function": "transport.hfunction",
    "load": "experiments.storing.solutions",
    "plot": "report.figures.api",
    "problem": "general.catalogue.recipes",
    "queue_buffer": "applications.finite.buffer",
    "queue_level": "applications.level.api",
    "run": "experiments.running.api",
    "slab": "applications.finite.slab",
    "solve": "solving.solver",
    "table": "report.tables.api",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
