"""Octave's default format: text, with a few comment lines before each variable."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..base import memory

_VARIABLE = re.compile(
    r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n((?:[#%] (?!name: ).*\n)*)", re.MULTILINE
)
_NUMERIC = re.compile(
    r"(float |u?int\d+ |sparse |bool )*(complex )?(diagonal )?(scalar|matrix|bool)|(double_)?range"
)


def variables(text: str) -> dict[str, Callable[[], Any]]:
    """A reader for each numeric variable. A struct's fields are named STRUCT.FIELD."""
    found = list(_VARIABLE.finditer(text))
    readers: dict[str, Callable[[], Any]] = {}
    inside: list[list[Any]] = []  # each open struct or cell, and how many entries it has yet to give
    for match, after in zip(found, [*(other.start() for other in found[1:]), len(text)], strict=False):
        while inside and inside[-1][1] == 0:
            inside.pop()
        name, kind, body = (
            ".".join([*(outer for outer, _ in inside), match[1]]),
            match[2],
            text[match.end() : after],
        )
        if inside:
            inside[-1][1] -= 1
        sizes = {key: int(n) for key, n in re.findall(r"(?m)^[#%] (\w+): (\d+)$", match[3] + body[:200])}
        if kind.endswith("struct"):
            inside.append([match[1], sizes.get("length", 0)])
        elif kind == "cell":
            inside.append([match[1], sizes.get("rows", 0) * sizes.get("columns", 0)])
        elif _NUMERIC.fullmatch(kind):
            readers[name] = partial(_array, name, kind, sizes, body)
    return readers


def _array(name: str, kind: str, sizes: dict[str, int], body: str) -> Any:
    if "complex" in kind:
        pairs = re.findall(r"\((.*?),(.*?)\)", body)
        if any(float(imaginary) for _, imaginary in pairs):
            return np.array([complex(*map(float, pair)) for pair in pairs])  # for the caller to refuse
        body = re.sub(r"\((.*?),.*?\)", r"\1", body)
    numbers = np.array(re.sub(r"(?m)^[#%].*", "", body).replace("NA", "nan").split(), dtype=float)
    numbers = numbers.astype(np.float32) if "float" in kind else numbers
    shape = sizes.get("rows", 1), sizes.get("columns", 1)
    memory.require(8 * shape[0] * shape[1], f"making {name} dense")
    if "range" in kind:
        base, limit, increment = numbers[:3]
        return base + increment * np.arange(int((limit - base) / increment * (1 + 1e-15)) + 1)
    if "ndims" in sizes:  # the dimensions, and then the entries by columns
        return numbers[sizes["ndims"] :].reshape(numbers[: sizes["ndims"]].astype(int), order="F")
    if "sparse" not in kind and "diagonal" not in kind:
        return numbers.reshape(shape)
    dense = np.zeros(shape, numbers.dtype)
    if "diagonal" in kind:
        np.fill_diagonal(dense, numbers)
    else:
        rows, columns, entries = numbers.reshape(sizes["nnz"], 3).T
        dense[rows.astype(int) - 1, columns.astype(int) - 1] = entries
    return dense
