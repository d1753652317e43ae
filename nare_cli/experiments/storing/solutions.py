"""Saving a solution, and loading it again. docs/formats.md lists the arrays."""

from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.options import options_text, parse_options
from ...contract import Iterate
from ...files.archives import read_arrays, write_arrays
from ...general import equation as general
from ...methods.user import stand_in
from ...solving.driver import Status
from ...solving.settings import complete, equation_of
from ...solving.solution import Solution
from ...solving.verdict import Judge
from ...transport import equation as transport

FORMAT_VERSION = 2

# Attributes that format 1 lacks. One that is None is left out of the file.
_GIVEN = ("shift", "eta", "xi", "gamma", "tolerance", "iterations", "seconds")
_OPTIONAL = ("kernel", "step", "seconds_min", "seconds_max", "cpu_seconds")
_SCORES = ("residual", "residual_kind", "error", "error_kind", "warning")


def save_solution(solution: Solution, path: Path) -> None:
    """``status`` is among the arrays, so an unfinished X shows."""
    settings = solution._judge.settings
    content = {"format_version": FORMAT_VERSION, "method": solution.method, "status": solution.status.value}
    content |= equation_of(solution.problem).saved(solution) | {"options": options_text(solution.options)}
    content |= {name: getattr(solution, name) for name in (*_GIVEN, *_OPTIONAL, *_SCORES, "message")}
    content |= {name: getattr(settings, name) for name in ("stop", "max_iter", "residual_formula", "repeats")}
    write_arrays(path, {name: value for name, value in content.items() if value is not None})


def load(path: str | PathLike[str]) -> Solution:
    """A solution that ``nare solve`` saved. What its format did not record is None."""
    arrays = read_arrays(path)
    single: dict[str, Any] = {
        name: array.item() if array.size else "" for name, array in arrays.items() if array.size <= 1
    }
    if not {"format_version", "method", "status"} <= single.keys():
        raise InputError(
            f"{path}: not a solution that nare saved. It holds: {', '.join(sorted(arrays)[:12])}"
        )
    try:
        if (version := single["format_version"]) > FORMAT_VERSION:
            raise InputError(f"it has format version {version}, from a newer nare. Upgrade nare")
        return _restored(arrays, single)
    except KeyError as error:
        raise InputError(f"{path}: the saved solution lacks {error}") from None
    except (ValueError, TypeError) as error:
        raise InputError(f"{path}: {error}") from None


def _restored(arrays: dict[str, Any], single: dict[str, Any]) -> Solution:
    problem, matrix, known = (transport if "omega" in arrays else general).restored(arrays, single)
    judge: Any = None
    dual: Any = None
    if problem is not None:  # format 1 did not record a general problem
        equation = equation_of(problem)
        judge = Judge(equation, complete(equation, {"method": stand_in(single["method"])}))
        dual = partial(equation.dual, matrix, dual)
    fields: dict[str, Any] = {name: single.get(name) for name in (*_GIVEN, *_OPTIONAL)}
    solution = Solution(
        problem=problem,
        method=single["method"],
        status=Status(single["status"]),
        message=single.get("message", ""),
        history=[],
        _iterate=Iterate(matrix),
        _judge=judge,
        _dual=dual,
        options=parse_options(single.get("options")),
        **fields,
    )
    if judge is None or single["format_version"] > 1:
        known |= {name: single.get(name) for name in _SCORES} | {"warning": single.get("warning", "")}
    vars(solution).update(known)
    return solution
