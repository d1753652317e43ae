"""Named arrays in a file: NumPy's, MATLAB's or Octave's. Nothing is ever unpickled."""

import errno
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...base import memory
from ...base.errors import InputError, TooLargeError
from ..atomic import replacing
from ..inputs import note_input
from ..tables.numbers import MAX_BYTES
from ..text import read_text
from . import hdf5, octave
from .market import read_market
from .readers import Readers as Readers, Sized, unreadable

# Of the files that can be written.
SUFFIXES = (".npz", ".mat")
# The most floats that MATLAB reads as one variable of a version 5 file.
MAT_LIMIT = 2**28 - 64


@contextmanager
def blaming(path: str | PathLike[str]) -> Iterator[None]:
    """Turn each exception that a library raises while reading a file into an InputError with its cause."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            raise TooLargeError(f"{path}: there is not enough memory to read it") from None
        if isinstance(error, ImportError):
            raise InputError(f"{path}: a library that reads it could not be loaded: {error}") from None
        cause = getattr(error, "strerror", None) or f"the file is damaged or of another format ({error})"
        raise InputError(f"{path}: {cause}") from None


def open_archive(path: Path) -> Readers | None:
    """The arrays of a file in one of ``FORMATS``, or else None. Use it, and them, inside ``blaming``."""
    note_input(path)
    if path.exists() and not path.is_file():  # a look would use up a pipe
        return None
    with open(path, "rb") as file:
        start = file.read(1024)
    if start.startswith((b"Octave-1-", b"\x1f\x8b")):
        raise InputError(
            f"{path}: Octave's binary format and gzip cannot be read. Unpack it, or save it with -v7"
        )
    found = next((each for each in FORMATS if each.recognizes(start, path.suffix.lower())), None)
    readers = found.open(path) if found else None
    for name in list(
        readers or ()
    ):  # killing rates are optional, so a struct of that name must not hide them
        struct = name.rpartition(".")[0]
        if readers and struct.rpartition(".")[2].lower() == "killing":
            readers |= unreadable(path, struct, "struct or cell")
    return readers


def read_arrays(source: str | PathLike[str]) -> dict[str, Any]:
    with blaming(source):
        return {name: read() for name, read in (open_archive(Path(source)) or {}).items()}


def _npz(path: Path) -> Readers:
    """Return a reader for each array of a .npz file. Other zip files are refused by what they are."""
    if not zipfile.is_zipfile(path):
        raise InputError(f"{path}: this binary file begins as a .npz file does, but is damaged or cut short")
    with zipfile.ZipFile(path) as archive:
        entries = archive.infolist()
    if any(entry.filename in ("[Content_Types].xml", "mimetype") for entry in entries):
        raise InputError(f"{path}: this is a spreadsheet. Save each sheet as CSV")
    if entries and not any(entry.filename.endswith(".npy") for entry in entries):
        raise InputError(f"{path}: this is a zip archive, but no .npz file. Unpack it")

    @contextmanager
    def member(name: str) -> Iterator[Any]:
        with zipfile.ZipFile(path) as archive, archive.open(name) as file:
            yield file

    names = {entry.filename.removesuffix(".npy"): entry for entry in entries}
    if names.keys() >= {"format", "shape", "data"}:  # as scipy.sparse.save_npz writes them
        return {path.stem: partial(_sparse, path, sum(entry.file_size for entry in entries))}
    return {
        name: _npy_reader(path, name, e.file_size, partial(member, e.filename)) for name, e in names.items()
    }


def _sparse(path: Path, size: int) -> Any:
    memory.require(2 * size, f"reading {path}")
    matrix = memory.library("scipy.sparse").load_npz(path)
    if hasattr(matrix, "check_format"):  # SciPy would follow a damaged index out of its array
        matrix.check_format(full_check=True)
    return matrix


def _npy_reader(path: Path, name: str, size: int, opened: Callable[[], Any]) -> Sized:
    def shape() -> tuple[int, ...]:
        with opened() as file:
            major, _ = np.lib.format.read_magic(file)
            header = (
                np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
            )
            return tuple(header(file)[0])

    return Sized(partial(_npy, path, name, size, opened), shape)


def _npy(path: Path, name: str, size: int, opened: Callable[[], Any]) -> Any:
    memory.require(2 * size, f"reading {name} from {path}")
    with opened() as file:
        try:
            return np.lib.format.read_array(file, allow_pickle=False)
        except ValueError as error:
            if "pickle" not in str(error):
                raise
    raise InputError(
        f"{path}: {name} is a pickled Python object, and files are never unpickled. "
        "Save a sparse matrix with scipy.sparse.save_npz, or in a .mat file"
    )


def _mat(path: Path) -> Readers:
    """Return a reader for each array of a MATLAB file, and for each field of its structs."""
    io = memory.library("scipy.io")

    def load(names: list[str] | None, size: float) -> dict[str, Any]:
        memory.require(2 * size, f"reading {path}")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            content = io.loadmat(path, appendmat=False, variable_names=names)
        return {name: value for name, value in content.items() if not name.startswith("__")}

    def one(name: str, size: float) -> Any:
        return load([name], size)[name]

    try:
        listing = io.whosmat(path, appendmat=False)
    except TypeError:  # it cannot list a file that holds an object, such as a string or a table
        return _fields(path, load(None, path.stat().st_size))
    if len({name for name, *_ in listing}) < len(listing):  # after save -append. Read whole, the last counts.
        return _fields(path, load(None, path.stat().st_size))
    structs = [name for name, _, kind in listing if kind == "struct"]
    readers: Readers = {
        name: Sized(
            partial(one, name, 0 if kind == "sparse" else 8 * math.prod(shape)), partial(tuple, shape)
        )
        for name, shape, kind in listing
        if kind != "struct"
    }
    return readers | (_fields(path, load(structs, path.stat().st_size)) if structs else {})


def _fields(path: Path, content: dict[str, Any], prefix: str = "") -> Readers:
    """Return a reader for each array that has been loaded, and for each field of a struct."""
    readers: Readers = {}
    for name, value in content.items():
        if type(value).__name__.startswith("Matlab"):  # SciPy's types for function handles and objects
            readers |= unreadable(
                path, prefix + (_name_of_object(value) if name == "None" else name), "object"
            )
        elif (fields := getattr(getattr(value, "dtype", None), "names", None)) and value.size == 1:
            readers |= _fields(path, {field: value[field].flat[0] for field in fields}, f"{prefix}{name}.")
        else:
            readers[prefix + name] = partial(lambda value: value, value)
    return readers


def _name_of_object(value: Any) -> str:
    """Return the name of an object such as a table, which SciPy keeps in its first field."""
    name = value.flat[0][0]
    return name.decode("latin-1") if isinstance(name, bytes) else str(name)


def _one_npy(path: Path) -> Readers:
    return {path.stem: _npy_reader(path, path.stem, path.stat().st_size, partial(open, path, "rb"))}


def _is_octave_text(start: bytes, suffix: str) -> bool:
    return start.lstrip(b"\xef\xbb\xbf").startswith((b"# Created by Octave", b"# name: "))


def _octave_text(path: Path) -> Readers | None:
    return octave.variables(read_text(path, MAX_BYTES, 12), path) or None


def _is_mat(start: bytes, suffix: str) -> bool:
    is_text = bool(re.fullmatch(rb"[ -~\t\r\n]+", start[:128]))
    return start.startswith(b"MATLAB") or (suffix == ".mat" and not is_text)


def _market(path: Path) -> Readers:
    return {path.stem: partial(read_market, path)}


class FileFormat(NamedTuple):
    recognizes: Callable[[bytes, str], bool]  # by a file's first kilobyte and its suffix
    open: Callable[[Path], Readers | None]
    suffix_in_a_folder: str = ""  # for a format that holds one array, as A.npy does


# The one list of the formats that are no plain tables. The first that recognizes a file reads it.
FORMATS = (
    FileFormat(lambda start, suffix: suffix == ".mtx", _market, ".mtx"),
    FileFormat(lambda start, suffix: start.startswith(b"PK"), _npz, ".npz"),
    FileFormat(lambda start, suffix: start.startswith(b"\x93NUMPY"), _one_npy, ".npy"),
    FileFormat(lambda start, suffix: hdf5.is_hdf5(start), hdf5.variables),
    FileFormat(_is_octave_text, _octave_text),
    FileFormat(_is_mat, _mat, ".mat"),
)


def write_arrays(path: Path, content: dict[str, Any]) -> None:
    with replacing(path) as file:
        if path.suffix.lower() == ".mat":
            memory.library("scipy.io").savemat(file, content, oned_as="column")
        else:
            # np.savez, except that older versions leave the archive open when a write fails.
            with zipfile.ZipFile(file, "w") as archive:
                for name, value in content.items():
                    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                        np.save(member, value, allow_pickle=False)
