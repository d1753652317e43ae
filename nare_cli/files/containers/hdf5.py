"""Named arrays in an HDF5 file, as MATLAB's -v7.3 and Octave's -hdf5 write. Needs the extra 'hdf5'."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...base import memory
from ...base.errors import InputError, missing_extra
from .readers import Readers, unreadable

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# MATLAB puts a text of its own before the HDF5 file.
_MATLAB_HEADER = 512
_NUMERIC_CLASS = re.compile(r"double|single|logical|u?int\d+")


@dataclass(frozen=True)
class Dataset:
    """An array in a file. Calling it reads it."""

    path: Path
    place: str
    may_be_transposed: bool  # whether it is a matrix whose writer is unknown

    def __call__(self) -> Any:
        return _read(self.path, self.place)


def is_hdf5(start: bytes) -> bool:
    """Return whether a file is HDF5, judged by its first kilobyte."""
    return start.startswith((_SIGNATURE, b"MATLAB 7.3")) or start[_MATLAB_HEADER:].startswith(_SIGNATURE)


def variables(path: Path) -> Readers:
    """A reader for each numeric variable. A struct's fields are named STRUCT.FIELD."""
    try:
        import h5py
    except ModuleNotFoundError:
        reason = missing_extra("hdf5", "h5py").reason
        raise InputError(
            f"{path} is an HDF5 file, as MATLAB's -v7.3 writes. Save it with -v7, or else: {reason}"
        ) from None
    try:
        with h5py.File(path, "r") as file:
            return _readers_in(path, file, "")
    except OSError as error:
        raise InputError(
            f"{path}: the HDF5 file is damaged ({error}). Save it again, with -v7 or -v7.3"
        ) from None


def _readers_in(path: Path, group: Any, prefix: str) -> Readers:
    """Return a reader for each numeric variable in a group."""
    readers: Readers = {}
    for key, item in group.items():
        if key.startswith("#") or item is None:  # MATLAB's store of references, or a dangling link
            continue
        if "OCTAVE_NEW_FORMAT" in item.attrs:  # a group that holds a type and a value
            kind, item = _text(item["type"][()]), item["value"]
            is_struct, is_numeric = kind.endswith("struct"), bool(re.search("matrix|scalar$|bool", kind))
        else:
            kind = _text(item.attrs.get("MATLAB_class", ""))
            is_struct, is_numeric = kind in ("struct", ""), not kind or bool(_NUMERIC_CLASS.fullmatch(kind))
        if "MATLAB_sparse" in item.attrs or (is_numeric and hasattr(item, "dtype")):
            readers[prefix + key] = Dataset(path, item.name, _has_no_order(item))
        elif is_struct and hasattr(item, "items"):
            readers |= _readers_in(path, item, f"{prefix}{key}.")
        else:
            readers |= unreadable(path, prefix + key, kind)
    return readers


def _is_by_columns(item: Any) -> bool:
    return "MATLAB_class" in item.attrs or "OCTAVE_NEW_FORMAT" in item.parent.attrs


def _has_no_order(item: Any) -> bool:
    shape = getattr(item, "shape", None) or ()
    return len(shape) == 2 and min(shape) > 1 and not _is_by_columns(item)


def _text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _read(path: Path, place: str) -> Any:
    """Return the array at a place in the file, as MATLAB, Octave or h5py had it before saving."""
    import h5py

    with h5py.File(path, "r") as file:
        item = file[place]
        if "MATLAB_sparse" in item.attrs:
            data, rows, starts = (
                item[key][()] if key in item else np.zeros(0) for key in ("data", "ir", "jc")
            )
            shape = int(item.attrs["MATLAB_sparse"]), len(starts) - 1
            return memory.library("scipy.sparse").csc_matrix((data, rows, starts), shape=shape)
        if "MATLAB_empty" in item.attrs or "OCTAVE_EMPTY_MATRIX" in item.attrs:  # it holds only its shape
            return np.zeros(0)
        memory.require(2 * item.nbytes, f"reading {place} from {path}")
        array = np.asarray(item[()])
        if array.dtype.names == ("real", "imag"):
            array = array["real"] + 1j * array["imag"]
        return array.T if _is_by_columns(item) else array
