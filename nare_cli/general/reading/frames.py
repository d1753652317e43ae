"""Arrays that are pandas objects, aligned by their labels as the files of a folder are."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from ...files.state_names import SQUARES, STATES, VECTORS, permutation

_AXES = ("rows", "columns")


class Aligned(NamedTuple):
    arrays: Mapping[str, object]
    states: tuple[Hashable, ...] | None  # the names of Q's
    warnings: list[str]  # on each side whose order differs
    notes: list[str]  # on each side whose labels name other states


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

    Where those have no names, or the labels name other states, positions decide.
    """
    found = Aligned(dict(arrays), None, [], [])
    if not any(hasattr(array, "iloc") for array in arrays.values()):
        return found
    rearranged, states = dict(arrays), None
    for square in (square for square in SQUARES if square in arrays):
        sides = _sides_of(arrays, square)
        leader = _leader(sides, square)
        if leader is None:
            found.warnings.extend(_on_permuted_indices(sides, square))
            continue
        if square == "Q" and not leader.is_default and len(set(leader.labels)) == len(leader.labels):
            states = leader.labels
        for side in sides:
            order = side.order_to_match(leader)
            if order is None and not side.is_default:
                found.notes.append(f"the labels of {side} are not those of {leader}, so positions decide")
            elif order is not None and order != sorted(order):
                rearranged[side.key] = rearranged[side.key].take(order, axis=side.axis)
                found.warnings.append(
                    f"the names of {side} have another order, and were aligned with {leader}"
                )
    return found._replace(arrays=rearranged, states=states)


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


def _on_permuted_indices(sides: list[_Index], square: str) -> list[str]:
    """Return a note on each side that has the labels of an earlier one, or 0, 1, 2, ..., in another order."""
    notes = []
    for k, side in enumerate(sides):
        counted = side._replace(labels=tuple(range(len(side.labels))))
        orders = (side.order_to_match(other) for other in (counted, *sides[:k]))
        if not side.is_default and any(order is not None and order != sorted(order) for order in orders):
            notes.append(f"the index of {side} is permuted, but {square} has no names, so positions decide")
    return notes
