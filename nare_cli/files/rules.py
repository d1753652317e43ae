"""A quadrature rule from a file of nodes and weights."""

import math
import re
from os import PathLike
from typing import NamedTuple

import numpy as np

from ..base.digits import LARGEST_MISS, Digits
from ..base.errors import InputError
from .delimited import NumberTable, read_numbers

_NODE = re.compile(r"(nodes?|omega|ω|x|mu|μ|points?|abscissa[es]?)([_ ]?[ijk])?")
_WEIGHT = re.compile(r"(weights?|wts?|w|c)([_ ]?[ijk])?")


class RuleFile(NamedTuple):
    nodes: list[float]
    weights: list[float]
    rounding: float  # by how much the digits written let the weights' sum miss 1
    lines: list[int]
    notes: tuple[str, ...]


def read_rule(path: str | PathLike[str]) -> RuleFile:
    """Nodes then weights, as two columns or two rows. A header may name the columns in any order."""
    table = read_numbers(path)
    if len(table.rows) == 2 and len(table.rows[0]) > 3 and not table.header:
        texts = [list(pair) for pair in zip(*table.texts, strict=True)]
        table = NumberTable([], [list(map(float, pair)) for pair in texts], texts, [])
    node, weight, notes = _columns(path, table)
    nodes, weights = ([row[column] for row in table.rows] for column in (node, weight))
    return RuleFile(nodes, weights, _rounding([row[weight] for row in table.texts]), table.lines, notes)


def _columns(path: str | PathLike[str], table: NumberTable) -> tuple[int, int, tuple[str, ...]]:
    """Which columns hold the nodes and the weights, and a note if that had to be inferred."""
    width = len(table.rows[0])
    names = [name.lower() for name in table.header] if len(table.header) == width else []
    nodes, weights = (
        [k for k, name in enumerate(names) if kind.fullmatch(name)] for kind in (_NODE, _WEIGHT)
    )
    if len(nodes) == len(weights) == 1:
        return nodes[0], weights[0], ()
    first = [row[0] for row in table.rows]
    numbered = width == 3 and first[0] in (0, 1) and first == [first[0] + k for k in range(len(first))]
    if width - numbered != 2:
        hint = ". With decimal commas, separate the columns by semicolons" if width == 4 else ""
        raise InputError(
            f"{path}, line {table.lines[0]}: expected a node and a weight, found {width} values{hint}"
        )
    left, right = width - 2, width - 1
    if left in weights or right in nodes:
        return right, left, ()

    def sums_to_one(column: int) -> bool:
        miss = abs(math.fsum(min(abs(row[column]), 2) for row in table.rows) - 1)
        return miss <= _rounding([row[column] for row in table.texts])

    # Two symmetric nodes also sum to 1, so two rows prove nothing about the order of the columns.
    if not (nodes or weights) and len(first) > 2 and sums_to_one(left) and not sums_to_one(right):
        return right, left, (f"{path}: only the first column sums to 1, so it is taken for the weights",)
    return left, right, ()


def _rounding(texts: list[str]) -> float:
    """How far the sum can be off because of the digits that the weights were written with."""
    bound = Digits.of_texts(texts).units(np.array(texts, dtype=float)).clip(max=1).sum() / 2
    return max(1e-6, min(LARGEST_MISS, float(bound)))
