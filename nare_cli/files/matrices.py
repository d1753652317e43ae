"""Named arrays in a .npz file, a MATLAB file or a folder of CSV files. Nothing is ever unpickled."""

import warnings
import zipfile
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..base import memory
from ..base.digits import Digits
from ..base.errors import InputError
from .delimited import read_numbers

Content = tuple[dict[str, Any], Digits | None]


def read_matrices(source: str | PathLike[str]) -> Content:
    """A, B, C and D, or else Q, rates and killing, unchecked. From text, also the digits of M or Q."""
    path = Path(source)
    try:
        if path.is_dir():
            return _folder(path)
        with open(path, "rb") as file:
            start = file.read(128)
        if start.startswith(b"PK"):
            return _npz(path)
        if start.startswith(b"MATLAB") or path.suffix.lower() == ".mat":
            return _mat(path, start)
        raise InputError(f"{path}: not a .npz file, a .mat file or a folder of A.csv, B.csv, C.csv and D.csv")
    except InputError as error:
        raise type(error)(error.reason, "matrices") from None
    except Exception as error:  # the libraries raise many kinds for a damaged file
        cause = getattr(error, "strerror", None) or f"the file is damaged or of another format ({error})"
        raise InputError(f"{path}: {cause}", "matrices") from None


def _choose(path: Path, names: Iterable[str], suffix: str = "") -> dict[str, str]:
    """The name in the file of each array that is wanted. It may be in either case."""
    present = sorted(names)
    lower = {name.lower(): name for name in present}

    def find(wanted: Iterable[str]) -> dict[str, str]:
        spelled = {
            key: key + suffix if key + suffix in present else lower.get(key.lower() + suffix)
            for key in wanted
        }
        return {key: name for key, name in spelled.items() if name}

    blocks, queue = find("ABCD"), find(("Q", "rates", "killing"))
    is_queue = len(blocks) < 4 and ("Q" in queue or "rates" in queue)
    for key in ("Q", "rates") if is_queue else "ABCD":
        if key not in blocks | queue:
            holds = f"It holds: {', '.join(present[:12]) or 'nothing'}"
            raise InputError(f"{path}: {key}{suffix} is missing. {holds}. Give A, B, C and D, or Q and rates")
    return queue if is_queue else blocks


def _folder(path: Path) -> Content:
    names = _choose(path, (file.name for file in path.iterdir()), ".csv")
    tables = {key: read_numbers(path / name) for key, name in names.items()}
    texts = (text for key, table in tables.items() if key in "ABCDQ" for row in table.texts for text in row)
    return {key: np.array(table.rows) for key, table in tables.items()}, Digits.of_texts(texts)


def _npz(path: Path) -> Content:
    with zipfile.ZipFile(path) as archive:
        sizes = {entry.filename.removesuffix(".npy"): entry.file_size for entry in archive.infolist()}
    names = _choose(path, sizes)
    memory.require(2 * sum(sizes[name] for name in names.values()), f"reading {path}")
    arrays = {}
    with np.load(path, allow_pickle=False) as archive:
        for key, name in names.items():
            try:
                arrays[key] = archive[name]
            except ValueError as error:
                if "pickle" not in str(error):
                    raise
                raise InputError(
                    f"{path}: {name} is a pickled Python object, and files are never unpickled. "
                    "Save a sparse matrix with .toarray(), or in a .mat file"
                ) from None
    return arrays, None


def _mat(path: Path, start: bytes) -> Content:
    from scipy.io import loadmat, whosmat

    if start.startswith((b"MATLAB 7.3", b"# Created by Octave")):
        raise InputError(f"{path}: MATLAB 7.3 (HDF5) and Octave text files cannot be read. Save it with -v7")
    shapes = {name: shape for name, shape, _ in whosmat(path, appendmat=False)}
    names = _choose(path, shapes)
    memory.require(
        16 * sum(float(np.prod(shapes[name], dtype=float)) for name in names.values()), f"reading {path}"
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        content = loadmat(path, appendmat=False, variable_names=list(names.values()))
    return {key: content[name] for key, name in names.items()}, None
