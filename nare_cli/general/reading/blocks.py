"""Checks on A, B, C and D as the user gives them: types, shapes and signs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...base import memory
from ...base.arrays import Array, all_of, has_masked_entries
from ...base.errors import InputError
from ...base.expressions import EPS
from ...base.messages import Message, Remedy

_MAPPING = (
    "These signs look like a generator's. Map its blocks as A = -F++, B = F+-, C = F-+, D = -F--: "
    "negate A and D"
)


def outside_the_theory(reason: str, key: str | None = None) -> InputError:
    """The refusal of an equation that is no M-matrix equation."""
    return InputError(Message(reason, ". To run it all the same, ", Remedy({"unchecked": True})), key)


def checked_blocks(given: Mapping[str, object]) -> tuple[dict[str, Array], float]:
    """Dense double-precision arrays, and the relative precision of the coarsest block."""
    converted = {name: convert(name, value) for name, value in given.items()}
    blocks = {name: block for name, (block, _) in converted.items()}
    _check_shapes(blocks)
    return blocks, max(precision for _, precision in converted.values())


def entry(name: str, block: np.ndarray, wrong: np.ndarray) -> str:
    row, column = np.argwhere(wrong)[0]
    return f"{name} has {block[row, column]} in row {row + 1}, column {column + 1}"


def convert(name: str, value: object) -> tuple[Array, float]:
    """One array in double precision, and the relative precision of the type that it had."""
    if type(value) is np.ndarray and _is_plain(value):
        return value, EPS
    if hasattr(value, "toarray") and hasattr(value, "shape"):
        memory.require(16 * float(np.prod(value.shape, dtype=float)), f"making {name} dense")
        value = value.toarray()
    if has_masked_entries(value):
        raise InputError(f"{name} has masked entries. Say what they are, as with .filled(0)")
    try:
        block = np.asarray(_without_nullable_types(value))
    except ValueError:
        raise InputError(f"the rows of {name} differ in length") from None
    if block.dtype.kind not in "biufc":
        raise InputError(f"{name} must hold numbers, not values of type {block.dtype}")
    if block.ndim > 2 or block.size == 0:
        raise InputError(f"{name} must be a non-empty matrix, but its shape is {block.shape}")
    table = block if block.ndim == 2 else block.reshape(1, -1)
    if not all_of(finite := np.isfinite(table)):
        raise InputError(f"{entry(name, table, ~finite)}; every entry must be finite")
    if block.dtype.kind == "c" and table.imag.any():
        raise InputError(f"{entry(name, table, table.imag != 0)}; complex entries are not allowed")
    if block.dtype.itemsize > 8 and block.dtype.kind in "fc":
        _require_the_range_of_doubles(name, table.real)
    precision = float(np.finfo(block.dtype).eps) if block.dtype.kind in "fc" else EPS
    return np.asarray(block.real, dtype=float), max(precision, EPS)


def _is_plain(array: Array) -> bool:
    """Return whether an array needs no conversion and has no fault, as most input does."""
    return array.dtype == float and 0 < array.ndim <= 2 and array.size > 0 and all_of(np.isfinite(array))


def _require_the_range_of_doubles(name: str, table: Array) -> None:
    """Raise InputError if a long double would become infinite or zero."""
    with np.errstate(all="ignore"):
        narrow = table.astype(float)
    if (is_lost := np.isinf(narrow) | ((narrow == 0) & (table != 0))).any():
        row, column = np.argwhere(is_lost)[0] + 1
        raise InputError(
            f"{name} has {table[is_lost][0]!s} in row {row}, column {column}, which is beyond the range of "
            "double precision. Choose another unit"
        )


def _without_nullable_types(value: Any) -> object:
    """Return a pandas object of numbers as an array. NumPy alone would make objects of its nullable ones."""
    if not hasattr(value, "iloc") or np.asarray(value).dtype != object:
        return value
    types = list(value.dtypes) if value.ndim == 2 else [value.dtype]
    if not all(each.kind in "biuf" for each in types):
        return value
    is_single = any(each.kind == "f" and each.itemsize == 4 for each in types)
    return value.to_numpy(dtype=np.float32 if is_single else float, na_value=np.nan)


def _check_shapes(blocks: dict[str, Array]) -> None:
    """Raise InputError unless the blocks fit together. A vector for B or C gets the shape that fits."""
    for name in "AD":
        blocks[name] = np.atleast_2d(blocks[name])
        rows, columns = blocks[name].shape
        if rows != columns:
            raise InputError(f"{name} must be square, but it is {rows} x {columns}")
    m, n = len(blocks["A"]), len(blocks["D"])
    for name, shape in (("B", (m, n)), ("C", (n, m))):
        if blocks[name].ndim < 2 and blocks[name].size == m * n and 1 in shape:
            blocks[name] = blocks[name].reshape(shape)
        if blocks[name].shape != shape:
            found = np.atleast_2d(blocks[name]).shape
            hint = " Is it transposed, or are B and C swapped?" if found == shape[::-1] else ""
            raise InputError(
                f"{name} has the wrong shape: it is {found[0]} x {found[1]}, "
                f"but must be {shape[0]} x {shape[1]} because A is {m} x {m} and D is {n} x {n}.{hint}"
            )


def check_signs(blocks: Mapping[str, Array]) -> None:
    """Raise InputError at the first entry whose sign no M-matrix has."""
    negated = all((blocks[name].diagonal() <= 0).all() and blocks[name].diagonal().any() for name in "AD")
    for name, block in blocks.items():
        if name in "BC":
            demands = [(block < 0, f"{name} must be nonnegative")]
        else:
            diagonal = np.eye(len(block), dtype=bool)
            demands = [
                ((block < 0) & diagonal, f"the diagonal of {name} must be positive"),
                ((block > 0) & ~diagonal, f"off its diagonal, {name} must not be positive"),
            ]
        for wrong, demand in demands:
            if wrong.any():
                hint = f". {_MAPPING}" if negated else ""
                raise outside_the_theory(f"wrong sign: {entry(name, block, wrong)}, but {demand}{hint}")
