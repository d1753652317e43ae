"""Saving a solution, and loading it again. docs/formats.md lists the arrays."""

from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import fields
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeVar, cast

from ...base.arrays import Array
from ...base.columns import COLUMNS, FORMAT_VERSION, Row, cells
from ...base.errors import InputError
from ...base.limits import Caveat
from ...base.options import options_text, parse_options
from ...base.parameters import Value
from ...contract.equation import NO_VECTORS, Kinds
from ...contract.iterate import Dual, Matrix, Vectors
from ...files.containers.archives import blaming, open_archive, read_arrays, write_arrays
from ...general.equation import saving as general
from ...solving.driver import Status
from ...solving.settings import AnyProblem, equation_of
from ...solving.solution import Details, Solution, details_of, dual_of
from ...transport import equation as transport
from .migration.solutions import saved_row, with_measures

_T = TypeVar("_T")
# Every saved solution has these.
_SIGNS = {"format_version", "method", "status"}


def save_solution(solution: Solution, row: Row, path: Path) -> str:
    """Save a solution to a file, and return the warning about the Y that was saved with it, if any.

    Every cell of the row is saved beside the arrays, so an unfinished X shows by its ``status``.
    """
    content: dict[str, Array | Value] = {"format_version": FORMAT_VERSION, **cells(row)}
    # These are as Python has them: remedies as keywords, and options with their defaults.
    content |= {"warning": solution.warning, "message": solution.message}
    content |= {"options": options_text(solution.options)}
    details = details_of(solution)
    content |= equation_of(solution.problem).saved(
        details.matrix, details.vectors, partial(dual_of, solution)
    )
    write_arrays(path, {name: value for name, value in content.items() if value is not None})
    return dual_of(solution).warning if "Y" in content else ""


def saved_cells(path: str | PathLike[str]) -> dict[str, Value]:
    """Return the status and the problem's id that a saved solution records, or nothing for another file."""
    with suppress(InputError), blaming(path):
        readers = open_archive(Path(path)) or {}
        if readers.keys() >= _SIGNS:
            return {name: readers[name]().item() for name in ("status", "problem_id") if name in readers}
    return {}


def load(path: str | PathLike[str]) -> Solution:
    """Open a solution that ``nare solve --save`` wrote. No method is run, not even the user's own.

    Parameters
    ----------
    path : str or path-like
        A .npz or .mat file.

    Returns
    -------
    Solution
        Its ``problem`` is the equation that was solved, under the same interpretation. It has no history.
        An attribute that the file's format did not record is None.

    Raises
    ------
    InputError
        If the file cannot be read, holds no solution, or comes from a later release.

    Examples
    --------
    >>> import subprocess, sys
    >>> from nare_cli import load
    >>> command = "-m nare_cli solve --n 32 --method sda --shift double --save sda.npz"
    >>> _ = subprocess.run([sys.executable, *command.split()], check=True, capture_output=True)
    >>> solution = load("sda.npz")
    >>> print(solution.method, solution.iterations, solution.X.shape)
    sda 11 (32, 32)
    """
    arrays = read_arrays(path)
    single = {name: array.item() if array.size else "" for name, array in arrays.items() if array.size <= 1}
    if not single.keys() >= _SIGNS:
        raise InputError(
            f"{path}: not a solution that nare saved. It holds: {', '.join(sorted(arrays)[:12])}"
        )
    try:
        row = saved_row(single)
        return _of_transport(arrays, row) if "omega" in arrays else _of_general(arrays, row)
    except KeyError as error:
        raise InputError(f"{path}: the saved solution lacks {error}") from None
    except (ValueError, TypeError) as error:
        raise InputError(f"{path}: {error}") from None


def _of_transport(arrays: Mapping[str, Array], row: Row) -> Solution:
    restored = transport.restored(arrays, row)
    problem, matrix, vectors = restored
    row = with_measures(row, restored)
    dual = partial(transport.dual_of, problem, matrix)
    return _solution(problem, row, _details(row, matrix, problem.shape, dual, _known(vectors)))


def _of_general(arrays: Mapping[str, Array], row: Row) -> Solution:
    problem, matrix, dual = general.restored(arrays)
    rows, columns = matrix.array.shape
    details = _details(row, matrix, (rows, columns), dual if callable(dual) else _known(dual), _no_vectors)
    return _solution(cast(AnyProblem, problem), row, details)


def _details(
    row: Row, matrix: Matrix, shape: tuple[int, int], dual: Callable[[], Dual], vectors: Callable[[], Vectors]
) -> Details:
    """Return the details of a solution whose numbers have all been measured, and are in its row."""
    warning = Caveat(tuple((row["warning_kinds"] or "").split()), row["warning"] or "")
    return Details(
        matrix=matrix,
        shape=shape,
        message=row["message"] or "",
        residual=_known(cast(float, row["residual"])),
        error=_known(row["error"]),
        entry_error=_known(row["entry_error"]),
        kinds=_known(Kinds(cast(str, row["residual_kind"]), row["error_kind"])),
        caveats=_known([warning]),
        dual=dual,
        vectors=vectors,
        observed=_known((row["observed_rate"], row["observed_order"])),
        theory=_SavedTheory(row),
    )


class _SavedTheory(NamedTuple):
    row: Row

    def predicted_rate(self) -> float | None:
        return self.row["predicted_rate"]

    def condition(self) -> float | None:
        return self.row["condition"]

    def flops(self) -> float | None:
        return self.row["flops"]


def _known(value: _T) -> Callable[[], _T]:
    """Return a function that gives this value. Unlike a lambda, it can be pickled."""
    return partial(_itself, value)


def _itself(value: _T) -> _T:
    return value


def _no_vectors() -> Vectors:
    raise AttributeError(NO_VECTORS)


def _solution(problem: AnyProblem, row: Row, details: Details) -> Solution:
    """Make a Solution from a saved row. Each attribute that has a column of its name is taken from there."""
    attributes: dict[str, object] = {
        field.name: cells(row)[field.name] for field in fields(Solution) if field.name in COLUMNS
    }
    attributes |= {"status": Status(row["status"]), "message": details.message}
    attributes |= {"options": parse_options(row["options"]), "problem": problem, "history": []}
    attributes["counters"] = Counter(parse_options(row["counters"]))
    return Solution(**attributes, _details=details)  # type: ignore[arg-type]
