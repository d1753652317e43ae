"""A, B, C and D, or a queue's Q, rates and killing, from an archive or from a folder with a file for each."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from ..base import memory
from ..base.arrays import Array
from ..base.digits import Digits
from ..base.errors import InputError
from .archives import blaming, open_archive
from .cells import ascend as are_labels
from .delimited import NumberTable
from .numbers import digits_of, read_numbers

Content = tuple[dict[str, Any], Digits | None]

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".mtx", ".npy")  # of two files for one array, the first counts
_WANTED = "Give A, B, C and D, or Q and rates"


def read_matrices(source: str | PathLike[str]) -> Content:
    """The arrays, unchecked. From text, also the digits of M or Q."""
    path = Path(source)
    try:
        with blaming(path):
            if path.is_dir():
                return _folder(path)
            if (readers := open_archive(path)) is None:
                raise InputError(
                    f"{path}: not a .npz, MATLAB or Octave file. A text file holds one matrix, so give the "
                    "folder that has A.csv to D.csv, or Q.csv and rates.csv"
                )
            return {key: readers[name]() for key, name in _in_one_place(path, readers).items()}, None
    except InputError as error:
        raise type(error)(error.reason, "matrices") from None


def _find(names: Iterable[str]) -> tuple[dict[str, str], str]:
    """The name of each array that is wanted, in either case, and the first one that is missing."""
    present = list(names)
    lower = {name.lower(): name for name in present}

    def among(wanted: Iterable[str]) -> dict[str, str]:
        return {key: key if key in present else lower[key.lower()] for key in wanted if key.lower() in lower}

    blocks, queue = among("ABCD"), among(("Q", "rates", "killing"))
    found, needed = (
        (queue, ("Q", "rates")) if len(blocks) < 4 and queue.keys() - {"killing"} else (blocks, "ABCD")
    )
    return found, next((key for key in needed if key not in found), "")


def _missing(path: Path, key: str, names: Iterable[str]) -> InputError:
    return InputError(
        f"{path}: {key} is missing. It holds: {', '.join(sorted(names)[:12]) or 'nothing'}. {_WANTED}"
    )


def _in_one_place(path: Path, names: Iterable[str]) -> dict[str, str]:
    """At the top of the file, or else in the one struct that has them all."""
    places: dict[str, dict[str, str]] = {"": {}}
    for name in names:
        struct, _, field = name.rpartition(".")
        places.setdefault(struct, {})[field] = name
    found = {struct: _find(fields) for struct, fields in places.items()}
    whole = [struct for struct, (_, lacking) in found.items() if not lacking]
    if not whole:
        raise _missing(path, max(found.values(), key=lambda pair: len(pair[0]))[1], names)
    if whole[0] and len(whole) > 1:
        raise InputError(
            f"{path}: the structs {' and '.join(whole)} each hold an equation. Save one of them alone"
        )
    return {key: places[whole[0]][field] for key, field in found[whole[0]][0].items()}


def _folder(path: Path) -> Content:
    everything = sorted(path.iterdir())
    files = {
        file.stem: file for suffix in _SUFFIXES[::-1] for file in everything if file.suffix.lower() == suffix
    }
    chosen, lacking = _find(files)
    if lacking:
        raise _missing(path, f"{lacking}.csv", (file.name for file in everything))
    arrays, tables = {}, {}
    for key, stem in chosen.items():
        with blaming(file := files[stem]):
            if file.suffix.lower() == ".mtx":
                io = memory.library("scipy.io")
                memory.require(32 * io.mminfo(file)[2], f"reading {file}")
                arrays[key] = io.mmread(file)
            elif readers := open_archive(file):  # .npy, or one variable as Octave saves it
                arrays[key] = readers.get(key, next(iter(readers.values())))()
            else:
                tables[key] = read_numbers(file)
    for key in sorted(tables, key=lambda key: key not in "ADQ"):  # the square ones tell the others' shapes
        sizes = {name: arrays[name].shape[0] for name in "ADQ" if name in arrays and arrays[name].shape}
        m, n, states = (sizes.get(name, 1) for name in "ADQ")
        shapes = {"B": [(m, n)], "C": [(n, m)]}.get(key, [(states, 1), (1, states), (states, states), (1, 1)])
        arrays[key] = _without_labels(tables[key], None if key in "ADQ" else shapes)
    of_m = [digits_of(table) for key, table in tables.items() if key in "ABCDQ"]
    return {key: arrays[key] for key in chosen}, Digits.finest(of_m) if len(tables) == len(arrays) else None


def _without_labels(table: NumberTable, shapes: list[tuple[int, int]] | None) -> Array:
    """Numbered rows or columns look like data, and only the shape tells. None stands for any square."""
    values = table.values
    top = not table.header and are_labels(table.texts[0])
    side = not table.labels and are_labels([row[0] for row in table.texts])
    for rows, columns in ((0, 0), (top, 0), (0, side)):
        part = values[int(rows) :, int(columns) :]
        if part.size and (part.shape in shapes if shapes else part.shape[0] == part.shape[1]):
            return part
    return values
