"""Saving a solution, as .npz or .mat."""

import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ..equations.transport import TransportProblem
from ..solution import Solution
from .atomic import replacing

FORMAT_VERSION = 1
SUFFIXES = (".npz", ".mat")
DENSE_UP_TO = 4096


def save_solution(solution: Solution, path: Path) -> None:
    """Write the arrays that docs/formats.md lists. ``status`` is among them, so an unfinished X shows."""
    problem = solution.problem
    content: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "method": solution.method,
        "status": solution.status.value,
    }
    if isinstance(problem, TransportProblem):
        content |= {
            "alpha": problem.alpha,
            "c": problem.c,
            "omega": problem.omega,
            "weights": problem.weights,
        }
        content |= {"u": solution.u, "v": solution.v}
        if problem.n <= DENSE_UP_TO:
            content["X"] = solution.X
    else:
        content |= {"X": solution.X, "Y": solution.Y}
    with replacing(path) as file:
        if path.suffix.lower() == ".mat":
            from scipy.io import savemat

            savemat(file, content, oned_as="column")
        else:
            # np.savez, except that older versions leave the archive open when a write fails.
            with zipfile.ZipFile(file, "w") as archive:
                for name, value in content.items():
                    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                        np.save(member, value, allow_pickle=False)
