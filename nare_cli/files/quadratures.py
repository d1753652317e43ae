"""A quadrature from a file of nodes and weights."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, blocks, reals
from ..base.digits import LARGEST_MISS, Digits
from ..base.errors import InputError, quoted
from .containers.archives import Readers, blaming, open_archive
from .tables.delimited import NumberTable
from .tables.numbers import digits_of, read_numbers

_NODE = re.compile(r"(nodes?|x|t|mu|μ|points?|abscissa[es]?)([_ ]?[ijk])?")
_WEIGHT = re.compile(r"(weights?|wts?|w|c)([_ ]?[ijk])?")
# The paper's name for a node, and many books' for a weight.
_EITHER = re.compile(r"(omega|ω)([_ ]?[ijk])?")


class QuadratureFile(NamedTuple):
    nodes: Array
    weights: Array
    rounding: float  # by how much the digits written let the weights' sum miss 1
    lines: Sequence[int]
    notes: tuple[str, ...]


def read_quadrature(path: str | PathLike[str]) -> QuadratureFile:
    """Read a quadrature: nodes and then weights, as two columns or two rows.

    Names set the order. Without any, the column that sums to 1 has the weights.
    """
    with blaming(path):
        readers = open_archive(Path(path))
        table = read_numbers(path) if readers is None else _from_archive(path, readers)
    if readers is None and _is_half_a_quadrature(table) and (pair := _files_of_both_halves(Path(path))):
        return _from_two_files(Path(path), *pair)
    if _is_by_rows(table):
        texts = [list(column) for column in zip(*table.texts, strict=True)]
        table = NumberTable(table.values.T, texts, [], table.labels, announced=table.announced)
    if table.announced not in (None, len(table.values)):
        raise InputError(
            f"{path}: its first number announces {table.announced} nodes, but {len(table.values)} follow"
        )
    node, weight = _columns(path, table)
    return QuadratureFile(
        table.values[:, node], table.values[:, weight], _rounding(table, weight), table.lines, ()
    )


def _is_half_a_quadrature(table: NumberTable) -> bool:
    """Return whether a table holds only nodes or only weights.

    One row may also be a single node and its weight, perhaps numbered. So may two labelled rows.
    """
    rows, columns = table.values.shape
    if columns == 1:
        return not (rows == 2 and table.labels)
    return (
        rows == 1
        and columns > 1
        and not _is_numbered(table.values)
        and (columns > 2 or table.values.max() < 1)
    )


def _files_of_both_halves(path: Path) -> tuple[Path, Path] | None:
    """The files of the nodes and of the weights, if named alike, as gauss_x.txt and gauss_w.txt are."""
    pairs = []
    own = re.split(r"([^\W\d_]+)", path.stem)
    for other in sorted(path.parent.glob("*" + path.suffix)):
        theirs = re.split(r"([^\W\d_]+)", other.stem)
        differing = [words for words in zip(own, theirs, strict=False) if words[0] != words[1]]
        if len(own) == len(theirs) and len(differing) == 1 and None not in (places := _named(differing[0])):
            pairs.append((path, other) if places[0] == 0 else (other, path))
    return pairs[0] if len(pairs) == 1 else None


def _from_two_files(given: Path, of_nodes: Path, of_weights: Path) -> QuadratureFile:
    with blaming(given):
        nodes, weights = read_numbers(of_nodes), read_numbers(of_weights)
    if nodes.values.shape != weights.values.shape:
        counts = f"{nodes.values.size} nodes, but {of_weights} has {weights.values.size} values"
        raise InputError(f"{of_nodes} has {counts}")
    as_a_column = NumberTable(weights.values.reshape(-1, 1), [[x] for row in weights.texts for x in row], [])
    what, other = ("weights", of_weights) if given == of_nodes else ("nodes", of_nodes)
    note = f"{given} holds half of a rule, so the {what} are read from {other}"
    return QuadratureFile(
        nodes.values.ravel(), weights.values.ravel(), _rounding(as_a_column, 0), [], (note,)
    )


def _named(names: Sequence[str]) -> tuple[int | None, int | None]:
    """Which of the names stands for the nodes, and which for the weights, where just one does."""
    nodes, weights, either = (
        [k for k, name in enumerate(names) if kind.fullmatch(name.lower().rpartition(".")[2])]
        for kind in (_NODE, _WEIGHT, _EITHER)
    )
    nodes, weights = nodes or either, weights or (either if nodes else [])
    return nodes[0] if len(nodes) == 1 else None, weights[0] if len(weights) == 1 else None


def _from_archive(path: str | PathLike[str], readers: Readers) -> NumberTable:
    """Return a file's nodes and weights as a table, from its only matrix or from two vectors."""

    def numbers(name: str) -> Any:
        return np.atleast_1d(reals(readers[name](), "quadrature", f"{path}: {name} ").squeeze())

    names = list(readers)
    if len(names) == 1 and (both := numbers(names[0])).ndim == 2:
        return NumberTable(both, [], [])
    names = _pair_among(path, names) or names
    if len(names) != 2:
        raise InputError(
            f"{path}: name the two arrays 'nodes' and 'weights'. It holds: {', '.join(names[:12])}"
        )
    first, second = map(numbers, names)
    if first.ndim > 1 or first.shape != second.shape:
        raise InputError(f"{path}: {' and '.join(names)} must be vectors of one length")
    return NumberTable(np.column_stack([first, second]), [], [], names)


def _pair_among(path: str | PathLike[str], names: list[str]) -> list[str] | None:
    """The arrays of the nodes and the weights: at the top of the file, or in the one struct with both."""
    pairs = {}
    for struct in dict.fromkeys(name.rpartition(".")[0] for name in names):
        fields = {name: name.rpartition(".")[2] for name in names if name.rpartition(".")[0] == struct}
        # In a workspace, c may well be the albedo, and t or x anything. So the fullest names go first.
        for among in (
            [name for name, field in fields.items() if field in ("nodes", "weights")],
            [name for name, field in fields.items() if len(field) > 2],
            [name for name, field in fields.items() if field != "c"],
            list(fields),
        ):
            node, weight = _named(among)
            if node is not None and weight is not None:
                pairs[struct] = [among[node], among[weight]]
                break
    if "" not in pairs and len(pairs) > 1:
        raise InputError(
            f"{path}: the structs {' and '.join(pairs)} each hold a rule. Save one of them alone"
        )
    return pairs.get("") or next(iter(pairs.values()), None)


def _is_numbered(values: Array) -> bool:
    return values.shape[1] == 3 and values[0, 0] in (0, 1) and bool((np.diff(values[:, 0]) == 1).all())


def _is_by_rows(table: NumberTable) -> bool:
    values = table.values
    if len(values) != 2 or _is_numbered(values) or None not in _named(table.header):
        return False
    if values.shape[1] != 2:
        return values.shape[1] > 2 or bool(table.labels)
    by_sums = not _sums_to_one(table, 1) and not _sums_to_one(table, 0) and abs(values[1].sum() - 1) < 1e-12
    return None not in _named(table.labels) or (by_sums and values[1, 0] == values[1, 1])


def _columns(path: str | PathLike[str], table: NumberTable) -> tuple[int, int]:
    """Which columns hold the nodes and the weights."""
    count, width = table.values.shape
    node, weight = _named(table.header if len(table.header) == width else [])
    named = node is not None or weight is not None
    if node is None or weight is None:
        if width - _is_numbered(table.values) != 2:
            hint = ". With decimal commas, separate the columns by semicolons" if width == 4 else ""
            place = f", line {table.lines[0]}" if table.lines else ""
            raise InputError(f"{path}{place}: expected a node and a weight, found {width} values{hint}")
        node, weight = (
            (width - 1, width - 2) if weight == width - 2 or node == width - 1 else (width - 2, width - 1)
        )
    # Two symmetric nodes also sum to 1, so two rows prove nothing about the order of the columns.
    if count > 2 and not _sums_to_one(table, weight) and _sums_to_one(table, node):
        if named:
            raise InputError(
                f"{path}: by its header, {quoted(table.header[weight])} has the weights, but only "
                f"{quoted(table.header[node])} sums to 1. Correct the weights, or swap the headings"
            )
        return weight, node
    return node, weight


def _sums_to_one(table: NumberTable, column: int) -> bool:
    miss = abs(np.abs(table.values[:, column]).clip(max=2).sum() - 1)
    return miss <= 1e-6 or (miss <= LARGEST_MISS and miss <= _rounding(table, column))


def _rounding(table: NumberTable, column: int) -> float:
    """How far the sum can be off because of the digits that the weights were written with."""
    values = table.values[:, column]
    if not np.isfinite(values).all():
        return 0.0
    digits = digits_of(table, slice(column, column + 1)) if table.texts else Digits.of_values(values)
    bound = sum(digits.units(values[part]).clip(max=1).sum() for part in blocks(values.size)) / 2
    return max(1e-6, min(LARGEST_MISS, float(bound)))
