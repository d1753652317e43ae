"""A, B, C and D, or a queue's Q, rates and killing, from an archive or from a folder with a file for each."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..base import memory
from ..base.digits import Digits
from ..base.errors import InputError
from .containers.archives import FORMATS, Readers, blaming, open_archive
from .containers.hdf5 import Dataset
from .containers.readers import Sized
from .folders import read_tables
from .inputs import note_input
from .names import BLOCKS, QUEUE, Choice, MissingArrayError, choose_arrays, choose_with_r
from .state_names import SQUARES, STATES, VECTORS
from .tables.numbers import digits_of

# Of two files for one array that agree, the one whose suffix comes first here is read.
_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", *filter(None, (each.suffix_in_a_folder for each in FORMATS)))
# Files of data that are not read. One that has an array's name is not passed over in silence.
_UNREAD_SUFFIXES = (
    ".xlsx",
    ".xls",
    ".xlsm",
    ".ods",
    ".json",
    ".parquet",
    ".h5",
    ".hdf5",
    ".rds",
    ".pkl",
    ".gz",
)
# A saved solution of a general equation has these.
_OF_A_SOLUTION = {"format_version", "X", *BLOCKS}
# Checking an equation takes this many bytes for each entry of M.
_BYTES_AN_ENTRY = 60


class Rival(NamedTuple):
    """Another reading of the same file or folder. If it gives another equation, the input is refused."""

    read: Callable[[], "Matrices"]
    objection: str


class Matrices(NamedTuple):
    arrays: dict[str, Any]  # unchecked
    digits: Digits | None = None  # of M or Q, if that was read from tables of text
    notes: Sequence[str] = ()
    states: tuple[str, ...] | None = None  # the names of Q's
    rivals: Sequence[Rival] = ()
    is_a_solution: bool = False  # then the arrays are all that it holds


def read_matrices(source: str | PathLike[str]) -> Matrices:
    path = Path(source)
    try:
        with blaming(path):
            return _from_folder(path) if path.is_dir() else _from_archive(path)
    except InputError as error:
        raise type(error)(error.reason, "matrices") from None


def _from_archive(path: Path) -> Matrices:
    """Read the arrays of one file."""
    if (readers := open_archive(path)) is None:
        raise InputError(
            f"{path}: not a .npz, MATLAB or Octave file. A text file holds one matrix, so give the "
            "folder that has A.csv to D.csv, or Q.csv and rates.csv"
        )
    if readers.keys() >= _OF_A_SOLUTION:
        return Matrices({name: read() for name, read in readers.items()}, is_a_solution=True)
    if readers.keys() >= _OF_A_SOLUTION - set(BLOCKS):
        raise InputError(f"{path}: the saved solution holds no queue, and no other general equation")
    choice = _without_look_alikes(path, readers, _chosen(path, readers))

    def read(names: Mapping[str, str]) -> Matrices:
        with blaming(path):
            _require_fitting_shapes(path, {key: readers[name] for key, name in names.items()})
            return Matrices({key: readers[name]() for key, name in names.items()})

    def read_by_columns() -> Matrices:
        return Matrices({key: array.T for key, array in read(choice.names).arrays.items()})

    rivals = [Rival(partial(read, names), _two_equations(choice.names, names)) for names in choice.rivals]
    chosen = (readers[name] for name in choice.names.values())
    if any(isinstance(reader, Dataset) and reader.may_be_transposed for reader in chosen):
        objection = (
            "plain HDF5 does not record whether a matrix is stored by rows, as h5py has it, or by columns, "
            "as "
            "Julia and Fortran do, and each gives an equation here. Save the arrays in a .npz or .mat file"
        )
        rivals.append(Rival(read_by_columns, objection))
    return read(choice.names)._replace(notes=choice.notes, rivals=rivals)


def _two_equations(chosen: Mapping[str, str], other: Mapping[str, str]) -> str:
    first, second = (", ".join(names.values()) for names in (chosen, other))
    return f"it holds one equation in {first}, and another in {second}. Remove those that are not meant"


def _without_look_alikes(path: Path, readers: Readers, choice: Choice) -> Choice:
    """Return the choice, unless it takes single numbers named a to d for the four blocks, beside a Q."""
    names = choice.names
    only_look_alikes = not set(BLOCKS) & set(names.values()) and names.keys() == set(BLOCKS)
    if not (only_look_alikes and "Q" in readers and all(np.size(readers[x]()) == 1 for x in names.values())):
        return choice
    if "R" not in readers or not _can_be_rates(readers["R"]()):
        raise InputError(f"{path}: rates is missing beside Q. The numbers a to d are not taken for matrices")
    return _chosen(path, {name: read for name, read in readers.items() if name not in names.values()})


def _require_fitting_shapes(path: Path, readers: Readers) -> None:
    """Refuse what the shapes alone rule out. A small compressed file may hold gigabytes."""
    shapes = {key: reader.shape() for key, reader in readers.items() if isinstance(reader, Sized)}
    orders = {key: min(shape) for key, shape in shapes.items() if key in SQUARES and len(shape) == 2}
    order = sum(orders.values())
    memory.require(_BYTES_AN_ENTRY * order**2, f"checking the equation in {path}, of order {order},")
    if order > 1 and shapes.get("Q") == (order, order) and order not in shapes.get("rates", (order,)):
        raise InputError(f"{path}: rates has the shape {shapes['rates']}, but Q has {order} states")


def _chosen(path: Path, readers: Readers) -> Choice:
    """Choose the arrays of an archive. Where the net rates are lacking, an R that can be them stands in."""
    try:
        return choose_arrays(path, readers)
    except MissingArrayError:
        choice = choose_with_r(path, readers)
        if choice is None or not _can_be_rates(readers[choice.names["rates"]]()):
            raise
        return choice


def _can_be_rates(value: Any) -> bool:
    """Return whether an array is a vector or a diagonal matrix. An R may well be something else."""
    if hasattr(value, "tocoo"):
        entries = value.tocoo()
        return 1 in entries.shape or not entries.data[entries.row != entries.col].any()
    array = np.asarray(value).squeeze()
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2):
        return False
    is_square = array.ndim == 2 and array.shape[0] == array.shape[1]
    return array.ndim == 1 or (is_square and np.count_nonzero(array) == np.count_nonzero(array.diagonal()))


def _from_folder(path: Path) -> Matrices:
    """Read a folder with a file for each array. R is tried for the rates only if they are missing."""
    everything = sorted(path.iterdir())
    for stem, suffix in product((*BLOCKS, *QUEUE, "killing"), _SUFFIXES):  # a new one would change the input
        note_input(path / (stem + suffix))
    by_stem: dict[str, list[Path]] = {}
    for suffix in _SUFFIXES:
        for file in everything:
            # An editor may add its own suffix to "Q.csv". "old.Q.csv" is no field of a struct.
            stem = re.sub(r"(?i)\.(csv|tsv|txt)$", "", file.stem)
            if file.suffix.lower() == suffix and "." not in stem:
                by_stem.setdefault(stem, []).append(file)
    _require_none_unread(everything, by_stem)
    try:
        return _from_files(by_stem, choose_arrays(path, by_stem, [file.name for file in everything], ".csv"))
    except MissingArrayError:
        found = (choice := choose_with_r(path, by_stem)) and _from_files(by_stem, choice)
        if not found or not _can_be_rates(found.arrays["rates"]):
            raise
        return found


def _require_none_unread(files: list[Path], stems: Iterable[str]) -> None:
    """Raise InputError if an array is only in a file of a kind that is not read."""
    readable = {stem.lower() for stem in stems}
    for file in files:
        stem = file.name.partition(".")[0]
        is_wanted = stem in STATES or stem.lower() in VECTORS
        if is_wanted and stem.lower() not in readable and file.suffix.lower() in _UNREAD_SUFFIXES:
            is_of_the_other_kind = readable >= ({"q", "rates"} if stem in BLOCKS else set("abcd"))
            if not is_of_the_other_kind:
                raise InputError(f"{file}: such a file is not read in a folder. Save it as {stem}.csv")


def _from_files(by_stem: dict[str, list[Path]], choice: Choice) -> Matrices:
    """Read the files that were chosen, of a folder's files by their stems."""
    files = {key: by_stem[stem][0] for key, stem in choice.names.items()}
    rivals = [
        Rival(
            partial(_read_files, {key: by_stem[stem][0] for key, stem in names.items()}),
            _two_equations(choice.names, names),
        )
        for names in choice.rivals
    ]
    for key, file in files.items():
        alike = (twin for stem, twins in by_stem.items() if stem.lower() == key.lower() for twin in twins)
        objection = "{} and {} give different equations. Remove the one that is not meant"
        rivals += [
            Rival(partial(_read_files, files | {key: twin}), objection.format(file.name, twin.name))
            for twin in alike
            if twin != file
        ]
    found = _read_files(files)
    return found._replace(notes=[*choice.notes, *found.notes], rivals=rivals)


def _read_files(files: dict[str, Path]) -> Matrices:
    """Read one file for each array."""
    others: dict[str, Any] = {}
    for key, file in files.items():
        with blaming(file):
            if readers := open_archive(file):
                others[key] = _the_variable(file, key, readers)
    arrays, tables, states, notes = read_tables(files, others)
    of_m = [key for key in files if key in (*BLOCKS, "Q")]
    digits = Digits.finest(digits_of(tables[key]) for key in of_m) if set(of_m) <= tables.keys() else None
    return Matrices({key: arrays[key] for key in files}, digits, notes, tuple(states) or None)


def _the_variable(file: Path, key: str, readers: Readers) -> Any:
    """Return the variable of a file that is named as the array is, or else its only one."""
    for fitting in ([key], [name for name in readers if name.lower() == key.lower()], list(readers)):
        if len(fitting) == 1 and fitting[0] in readers:
            return _dense(readers[fitting[0]](), file)
    raise InputError(
        f"{file}: none of its variables is named {key}. It holds: {', '.join(list(readers)[:12])}"
    )


def _dense(array: Any, file: Path) -> Any:
    if not hasattr(array, "toarray"):
        return array
    memory.require(_BYTES_AN_ENTRY * math.prod(array.shape), f"making {file} dense")
    return array.toarray()
