"""A, B, C and D, or a queue's Q, rates and killing, from an archive or from a folder with a file for each."""

from collections.abc import Callable
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..base.digits import Digits
from ..base.errors import InputError
from .containers.archives import FORMATS, Readers, blaming, open_archive
from .containers.hdf5 import Dataset
from .folders import read_tables
from .inputs import note_input
from .names import BLOCKS, QUEUE, Choice, MissingArrayError, choose_arrays, choose_with_r
from .tables.numbers import digits_of

# Of two files for one array, the one whose suffix comes first here counts.
_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", *filter(None, (each.suffix_in_a_folder for each in FORMATS)))


class Matrices(NamedTuple):
    arrays: dict[str, Any]  # unchecked
    digits: Digits | None  # of M or Q, if that was read from tables of text
    notes: list[str]
    states: tuple[str, ...] | None = None  # the names of Q's


def read_matrices(source: str | PathLike[str]) -> Matrices:
    path = Path(source)
    try:
        with blaming(path):
            return _from_folder(path) if path.is_dir() else _from_archive(path)
    except InputError as error:
        raise type(error)(error.reason, "matrices") from None


def _from_archive(path: Path) -> Matrices:
    """Read the arrays of one file. Beside a Q, single numbers named a to d are not the four blocks."""
    if (readers := open_archive(path)) is None:
        raise InputError(
            f"{path}: not a .npz, MATLAB or Octave file. A text file holds one matrix, so give the "
            "folder that has A.csv to D.csv, or Q.csv and rates.csv"
        )
    names, notes = _chosen(path, readers)
    arrays = {key: readers[name]() for key, name in names.items()}
    only_look_alikes = not set(BLOCKS) & set(names.values()) and names.keys() == set(BLOCKS)
    if (
        only_look_alikes
        and "Q" in readers
        and all(getattr(array, "size", 0) == 1 for array in arrays.values())
    ):
        if "R" not in readers or not _can_be_rates(readers["R"]()):
            raise InputError(
                f"{path}: rates is missing beside Q. The numbers a to d are not taken for matrices"
            )
        names, notes = _chosen(
            path, {name: read for name, read in readers.items() if name not in names.values()}
        )
        arrays = {key: readers[name]() for key, name in names.items()}
    return Matrices(
        arrays, None, notes + _note_on_the_order(path, [readers[name] for name in names.values()])
    )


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


def _note_on_the_order(path: Path, readers: list[Callable[[], Any]]) -> list[str]:
    if not any(isinstance(reader, Dataset) and reader.may_be_transposed for reader in readers):
        return []
    return [
        f"{path}: plain HDF5 does not record whether a matrix is stored by rows or by columns. It is read by "
        "rows, as h5py writes it. If Julia, Fortran or MATLAB's h5write wrote it, transpose each matrix first"
    ]


def _from_folder(path: Path) -> Matrices:
    """Read a folder with a file for each array. R is tried for the rates only if they are missing."""
    everything = sorted(path.iterdir())
    for stem, suffix in product((*BLOCKS, *QUEUE, "killing"), _SUFFIXES):  # a new one would change the input
        note_input(path / (stem + suffix))
    by_stem: dict[str, list[Path]] = {}
    for suffix in _SUFFIXES:
        for file in everything:
            if file.suffix.lower() == suffix and "." not in file.stem:  # "old.Q.csv" is no field of a struct
                by_stem.setdefault(file.stem, []).append(file)
    try:
        return _from_files(by_stem, choose_arrays(path, by_stem, [file.name for file in everything], ".csv"))
    except MissingArrayError:
        found = (choice := choose_with_r(path, by_stem)) and _from_files(by_stem, choice)
        if not found or not _can_be_rates(found.arrays["rates"]):
            raise
        return found


def _from_files(by_stem: dict[str, list[Path]], choice: Choice) -> Matrices:
    """Read the files that were chosen, of a folder's files by their stems."""
    stems, notes = choice
    files: dict[str, Path] = {}
    others: dict[str, Any] = {}
    for key, stem in stems.items():
        file, *twins = by_stem[stem]
        files[key] = file
        notes += [f"{file} is read, and {twin.name} passed over" for twin in twins]
        with blaming(file):
            if readers := open_archive(file):
                others[key] = _the_variable(file, key, readers)
    arrays, tables, states, on_tables = read_tables(files, others)
    of_m = [key for key in stems if key in (*BLOCKS, "Q")]
    all_text = all(key in tables for key in of_m)
    digits = Digits.finest(digits_of(tables[key]) for key in of_m) if all_text else None
    return Matrices({key: arrays[key] for key in stems}, digits, notes + on_tables, tuple(states) or None)


def _the_variable(file: Path, key: str, readers: Readers) -> Any:
    """Return the variable of a file that is named as the array is, or else its only one."""
    for fitting in ([key], [name for name in readers if name.lower() == key.lower()], list(readers)):
        if len(fitting) == 1 and fitting[0] in readers:
            return readers[fitting[0]]()
    raise InputError(
        f"{file}: none of its variables is named {key}. It holds: {', '.join(list(readers)[:12])}"
    )
