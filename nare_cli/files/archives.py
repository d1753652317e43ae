"""Named arrays in a .npz or .mat file. Nothing is ever unpickled."""

import zipfile
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..base.errors import InputError
from .atomic import replacing

SUFFIXES = (".npz", ".mat")


def read_arrays(path: str | PathLike[str]) -> dict[str, Any]:
    try:
        if zipfile.is_zipfile(path):
            with np.load(path, allow_pickle=False) as archive:
                return dict(archive)
        from scipy.io import loadmat

        return {name: value for name, value in loadmat(path, appendmat=False).items() if name[0] != "_"}
    except Exception as error:
        raise InputError(f"{path}: {error}") from None


def write_arrays(path: Path, content: dict[str, Any]) -> None:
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
