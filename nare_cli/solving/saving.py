"""Saving a solution, as .npz or .mat."""

from pathlib import Path

from ..files.matrices import write_arrays
from .settings import equation_of
from .solution import Solution

FORMAT_VERSION = 1


def save_solution(solution: Solution, path: Path) -> None:
    """Write the arrays that docs/formats.md lists. ``status`` is among them, so an unfinished X shows."""
    head = {"format_version": FORMAT_VERSION, "method": solution.method, "status": solution.status.value}
    write_arrays(path, head | equation_of(solution.problem).saved(solution))
