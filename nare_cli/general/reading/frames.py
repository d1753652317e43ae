"""Arrays that are pandas objects, aligned by their labels as the files of a folder are."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from ...base.errors import InputError, quoted
from ...files.state_names import SQUARES, STATES, VECTORS, permutation, repeated_name

_AXES = ("rows", "columns")
_WAY_OUT = "Give both the same labels, or use .to_numpy() to go by position"


class Aligned(NamedTuple):
    arrays: Mapping[str, object]
    states: tuple[Hashable, ...] | None  # the names of Q's


class _Index(NamedTuple):
    """The rows or the columns of one array."""

    key: str
    axis: int
    labels: tuple[Hashable, ...]

    @property
    def is_default(self) -> bool:
        """Whether it has only pandas' default index, 0, 1, 2 and so on."""
        return self.labels == tuple(range(len(self.labels)))

    def __str__(self) -> str:
        return self.key if self.key in VECTORS else f"the {_AXES[self.axis]} of {self.key}"

    def order_to_match(self, leader: "_Index") -> list[int] | None:
        """Return where each of the leader's states stands here, or None if these are other states."""
        own, wanted = ([str(label) for label in side.labels] for side in (self, leader))
        if (self.is_default or leader.is_default) and set(own) != set(wanted):  # 0 is not the name "x0"
            return None
        return permutation(own, wanted)


def aligned(arrays: Mapping[str, Any]) -> Aligned:
    """Rearrange each labelled side to have the order of Q's rows, or of those of A and D.

    A side without names goes by position. Raises InputError where labels and positions may disagree.
    """
    if not any(hasattr(array, "iloc") for array in arrays.values()):
        return Aligned(arrays, None)
    rearranged, states = dict(arrays), None
    for square in (square for square in SQUARES if square in arrays):
        sides = _sides_of(arrays, square)
        leader = _leader(sides, square)
        if leader is None:
            _require_one_order(sides, square)
            continue
        if (name := repeated_name(list(map(str, leader.labels)))) is not None:
            raise InputError(f"in {leader}, two states have the name {quoted(name)}. Give each its own")
        if square == "Q" and not leader.is_default:
            states = leader.labels
        for side in sides:
            order = side.order_to_match(leader)
            if order is None and not side.is_default:
                raise _foreign(side, leader)
            if order is not None and order != sorted(order):
                rearranged[side.key] = rearranged[side.key].take(order, axis=side.axis)
    return Aligned(rearranged, states)


def _foreign(side: _Index, leader: _Index) -> InputError:
    """Return the error for labels that name other states."""
    stranger = next((label for label in side.labels if label not in leader.labels), None)
    such_as = "" if stranger is None else f", where {quoted(stranger)} is missing"
    return InputError(f"the labels of {side} are not those of {leader}{such_as}. {_WAY_OUT}")


def _sides_of(arrays: Mapping[str, Any], square: str) -> list[_Index]:
    """Return the labelled sides that belong to the states of this square array, its own first."""
    sides = [
        _Index(key, axis, tuple(index.tolist()))
        for key, squares in STATES.items()
        if hasattr(arrays.get(key), "iloc")
        for axis, index in enumerate(arrays[key].axes)
        if squares[axis] == square and len(index) > 1
    ]
    return sorted(sides, key=lambda side: side.key != square)


def _leader(sides: list[_Index], square: str) -> _Index | None:
    """Return the side that sets the order: the square array's rows, or else its named columns."""
    own = [side for side in sides if side.key == square]
    if all(side.is_default for side in own):
        return None
    rows, columns = own[0], own[-1]
    return rows if not rows.is_default or columns.order_to_match(rows) is not None else columns


def _require_one_order(sides: list[_Index], square: str) -> None:
    """Raise InputError if a side has the labels of an earlier one, or 0, 1, 2, ..., in another order."""
    for k, side in enumerate(sides):
        counts = (tuple(range(first, first + len(side.labels))) for first in (0, 1))
        others = (*(side._replace(labels=count) for count in counts), *sides[:k])
        orders = (side.order_to_match(other) for other in others)
        if not side.is_default and any(order is not None and order != sorted(order) for order in orders):
            raise InputError(
                f"the index of {side} is permuted, but {square} has no names, so it is not clear whether the "
                "labels or the positions count. Use .sort_index() for the labels, or .to_numpy() for the "
                "positions"
            )
