"""Octave's default format: text, with a few comment lines before each variable."""

import math
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...base import memory
from .readers import Readers, unreadable

_START = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n", re.MULTILINE)
_SIZE = re.compile(r"^[#%] (\w+): (\w+)$", re.MULTILINE)
_TEXT_LENGTH = re.compile(r"\s*[#%] length: (\d+)\n")
_NUMERIC = re.compile(
    r"(float |u?int\d+ |sparse |bool |null_)*(complex )?(diagonal |permutation )?(scalar|matrix|bool)"
    r"|(double_)?range"
)


class _Variable(NamedTuple):
    """A variable, or a part of one. The parts of a struct, a cell or a function follow it as entries."""

    name: str
    kind: str
    body: str

    @property
    def sizes(self) -> dict[str, str]:
        return dict(_SIZE.findall(self.body))

    @property
    def parts(self) -> int:
        if _NUMERIC.fullmatch(self.kind) or self.kind.endswith("string"):
            return 0
        sizes = self.sizes
        if self.kind != "cell":
            return int(sizes.get("length", 0))
        if "ndims" in sizes:
            return math.prod(int(word) for word in _without_comments(self.body).split())
        return int(sizes.get("rows", 0)) * int(sizes.get("columns", 0))


def variables(text: str, path: object) -> Readers:
    """Return a reader for each numeric variable.

    What a function handle or an object holds is no variable, and is left out.
    """
    entries, readers = _entries(text), Readers()
    for entry in entries:
        for name, part in _leaves(entry, entries):
            is_numeric = _NUMERIC.fullmatch(part.kind)
            readers |= {name: partial(_array, part)} if is_numeric else unreadable(path, name, part.kind)
    return readers


def _entries(text: str) -> Iterator[_Variable]:
    start = _START.search(text)
    while start:
        name, kind = start.groups()
        after = _START.search(
            text, _end_of_text(text, start.end()) if kind.endswith("string") else start.end()
        )
        yield _Variable(name, kind, text[start.end() : after.start() if after else len(text)])
        start = after


def _end_of_text(text: str, position: int) -> int:
    """Return where a string variable ends.

    A string may hold anything, even what looks like a variable. Each of its rows gives its length.
    """
    count = re.compile(r"[#%] elements: (\d+)\n").match(text, position)
    position = count.end() if count else position
    for _ in range(int(count[1]) if count else 0):
        if not (length := _TEXT_LENGTH.match(text, position)):
            break
        in_bytes = text[length.end() : length.end() + int(length[1])].encode()[: int(length[1])]
        position = length.end() + len(in_bytes.decode(errors="ignore").rstrip("\n"))
    return position


def _leaves(entry: _Variable, following: Iterator[_Variable]) -> list[tuple[str, _Variable]]:
    """The variables in an entry, by their full names. Its parts are taken from ``following``."""
    if _NUMERIC.fullmatch(entry.kind):
        return [(entry.name, entry)]
    found = []
    for k, part in enumerate(islice(following, entry.parts), 1):
        named = part._replace(name=str(k)) if entry.kind == "cell" else part
        found += [(f"{entry.name}.{name}", inner) for name, inner in _leaves(named, following)]
    return found if entry.kind == "cell" or entry.kind.endswith("struct") else [(entry.name, entry)]


def _without_comments(body: str) -> str:
    return re.sub(r"(?m)^[#%].*", "", body)


def _array(entry: _Variable) -> np.ndarray:
    """Return a variable as a dense array, in whichever compact form Octave has written it."""
    kind, sizes, body = entry.kind, entry.sizes, _without_comments(entry.body)
    if "complex" in kind:
        pairs = re.findall(r"\((.*?),(.*?)\)", body)
        if any(float(imaginary) for _, imaginary in pairs):
            return np.array([complex(*map(float, pair)) for pair in pairs])  # for the caller to refuse
        body = re.sub(r"\((.*?),.*?\)", r"\1", body)
    numbers = np.array(body.replace("NA", "nan").split(), dtype=float)
    if "range" in kind:
        return _range(*numbers[:3].tolist())
    if "float" in kind:
        numbers = numbers.astype(np.float32)
    if "ndims" in sizes:  # the dimensions, and then the entries by columns
        dimensions, numbers = np.split(numbers, [int(sizes["ndims"])])
        return numbers.reshape(dimensions.astype(int), order="F")

    rows, columns = (int(sizes.get(key, sizes.get("size", 1))) for key in ("rows", "columns"))
    memory.require(8 * rows * columns, f"making {entry.name} dense")
    dense = np.zeros((rows, columns), numbers.dtype)
    if "permutation" in kind:
        dense[np.arange(rows), numbers.astype(int) - 1] = 1
        return dense.T if sizes.get("orient") == "c" else dense
    if "diagonal" in kind:
        np.fill_diagonal(dense, numbers.reshape(min(rows, columns)))
    elif "sparse" in kind:
        i, j, values = numbers.reshape(int(sizes["nnz"]), 3).T
        dense[i.astype(int) - 1, j.astype(int) - 1] = values
    else:
        dense[...] = numbers.reshape(rows, columns)
    return dense


def _range(base: float, limit: float, increment: float) -> np.ndarray:
    if increment == 0:  # Octave then stores the number of entries in the place of the limit
        return np.full(int(limit), base)
    count = max(0, math.floor((limit - base) / increment * (1 + 1e-15)) + 1)  # the limit may be just missed
    memory.require(8 * count, "a range")
    return base + increment * np.arange(count)
