"""Methods side by side: any columns down, any across, and any in the cells."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from ..base.options import OPTION
from .columns import COSTS, TIMES, heading, identity, resolve
from .differences import PROBLEM, differing, is_direct, shared, shown, varies
from .table import Best, Number, Phrase, Row, Table, joined

_DEFAULT_CELLS = ["iterations", "seconds", "residual"]


def columns_of(layout: Mapping[str, list[str]], rows: Sequence[Row]) -> dict[str, list[str]]:
    """The layout with each name resolved. Raises InputError for one that is no column."""
    return {
        part: list(dict.fromkeys(resolve(word, rows, part) for word in words))
        for part, words in layout.items()
    }


def pivot(rows: Sequence[Row], layout: Mapping[str, list[str]]) -> tuple[Table | None, list[str]]:
    """The table, unless two rows would share a cell, and notes on where it departs from the layout."""
    layout = columns_of(layout, rows)
    quantities = list(layout.get("cells") or _DEFAULT_CELLS)
    down, across, notes = _axes(rows, layout, quantities)
    lines, columns = ([tuple(identity(row, key) for key in keys) for row in rows] for keys in (down, across))
    if len(set(zip(lines, columns, strict=True))) < len(rows):
        return None, [
            "Some rows have the very same settings, and would share a cell, so they are listed instead."
        ]
    place = {pair: k for k, pair in enumerate(zip(lines, columns, strict=True))}
    line_order, column_order = _order(lines), _order(columns)
    texts = _cells(rows, quantities)

    def cell(line: Any, column: Any, quantity: str) -> str:
        return texts[quantity][place[line, column]] if (line, column) in place else ""

    def values(key: str, order: dict[Any, int]) -> list[str]:
        column = shown(rows, key, 2 if len(order) > 6 and key in ("eta", "xi") else 4)
        return [column[k] for k in order.values()]

    stubs = _without_repeats([values(key, line_order) for key in down], len(line_order))
    names: list[str] = [heading(key) for key in down]
    tops = [(heading(key), values(key, column_order)) for key in across]

    def above(stub_width: int, repeat: int) -> list[list[str]]:
        return [
            [*[""] * (stub_width - 1), name, *(x for x in line for _ in range(repeat))] for name, line in tops
        ]

    title = shared(rows)
    if not down:  # the names of the keys across still need a column
        names, stubs = [""], [[""]]
    wide = Table(
        [
            *names,
            *(
                heading(quantity) if len(quantities) > 1 or not across else ""
                for _ in column_order
                for quantity in quantities
            ),
        ],
        [
            [*stub, *(cell(line, column, q) for column in column_order for q in quantities)]
            for line, stub in zip(line_order, stubs, strict=True)
        ],
        title if len(quantities) > 1 else joined(": ", [heading(quantities[0]), title]),
        keys=len(names),
        above=above(len(names), len(quantities)),
    )
    if len(quantities) > 1 and across:
        stacked = [
            [
                *(stub if k == 0 else [""] * len(stub)),
                heading(q),
                *(cell(line, column, q) for column in column_order),
            ]
            for line, stub in zip(line_order, stubs, strict=True)
            for k, q in enumerate(quantities)
        ]
        wide.narrow = Table(
            [*names, "", *[""] * len(column_order)],
            stacked,
            keys=len(names) + 1,
            above=above(len(names) + 1, 1),
        )
    if any(row["status"] == "skipped" for row in rows):
        wide.legend.append(Phrase("A dash is a case that was skipped."))
    return wide, notes


def _axes(
    rows: Sequence[Row], layout: Mapping[str, list[str]], quantities: list[str]
) -> tuple[list[str], list[str], list[str]]:
    """Whatever else differs between the rows joins the side that it follows, or else the side of its kind."""
    down, across, notes = list(layout.get("rows", [])), list(layout.get("columns", [])), []
    asked = {*down, *across}
    across = [key for key in across if key not in down]
    for key in differing(rows):
        if key in asked or (key in quantities and not varies(rows, key, [*down, *across])):
            continue
        named = key in ("method", "shift") or key.startswith(OPTION)
        if (key == "c" and "one_minus_c" in asked) or (
            named and "label" in asked and not varies(rows, key, ["label"])
        ):
            continue
        if key.startswith(OPTION) and "method" in asked:  # they are part of the method's name
            (down if "method" in down else across).append(key)
        elif across and not varies(rows, key, across):
            across.append(key)
        elif down and not varies(rows, key, down):
            down.append(key)
        elif down and across and key not in PROBLEM and not varies(rows, key, [*down, *across]):
            quantities.append(key)  # it follows both sides, so each cell has its own
        elif ("rows" in layout) != ("columns" in layout):
            (across if "rows" in layout else down).append(key)
        else:
            problems_across = any(name in PROBLEM for name in across) and not any(
                name in PROBLEM for name in down
            )
            side = across if (key in PROBLEM) == problems_across else down
            if "rows" in layout and varies(rows, key, [*down, *across]):
                where = "columns" if side is across else "rows"
                notes.append(f"Cases in one cell differ in {heading(key)}, so it was added to the {where}.")
            side.append(key)
    for side in (down, across):  # one line for all options, rather than one for each that is mostly empty
        if len(added := [key for key in side if key.startswith(OPTION) and key not in asked]) > 1 and not any(
            key.startswith(OPTION) for key in asked
        ):
            side[side.index(added[0])] = "options"
            side[:] = [key for key in side if key not in added]
    return down, across, notes


def _order(keys: list[tuple[Any, ...]]) -> dict[tuple[Any, ...], int]:
    """Each key with its first row. Keys with a common beginning stand together, in the order they came."""
    first: dict[tuple[Any, ...], int] = {}
    for k, key in enumerate(keys):
        for length in range(len(key) + 1):
            first.setdefault(key[:length], k)

    def rank(key: tuple[Any, ...]) -> list[tuple[int, int]]:
        """Whole numbers, such as sizes from several entries, ascend."""
        return [(x if type(x) is int else 0, first[key[: k + 1]]) for k, x in enumerate(key)]

    return {key: first[key] for key in sorted(set(keys), key=rank)}


def _without_repeats(columns: list[list[str]], count: int) -> list[list[str]]:
    """Each line's key cells. A word is not repeated under itself; a number is, since a blank could mean 0."""
    lines = [[column[k] for column in columns] for k in range(count)]
    return [
        [
            "" if k and not isinstance(x, Number) and line[: j + 1] == lines[k - 1][: j + 1] else x
            for j, x in enumerate(line)
        ]
        for k, line in enumerate(lines)
    ]


def _cells(rows: Sequence[Row], quantities: list[str]) -> dict[str, list[str]]:
    texts = {name: shown(rows, name) for name in quantities}
    for name in set(quantities) & set(COSTS):
        for k in _best(rows, name, texts[name]):
            texts[name][k] = Best(texts[name][k])
    marked = "error" if "error" in quantities else quantities[0]
    for k, row in enumerate(rows):
        if row["warning"] and isinstance(text := texts[marked][k], Number):
            texts[marked][k] = type(text)("!" + text)
        if row["status"] == "max_iter" and "status" not in quantities:  # what it cost is only a lower bound
            bounds = [name for name in quantities if name in ("iterations", *TIMES)]
            for name in bounds:
                texts[name][k] = Number(">" + texts[name][k])
            if not bounds:
                texts[quantities[0]][k] = row["status"]
        elif row["status"] != "converged":
            for name in set(quantities) & set(COSTS):
                texts[name][k] = ""
            texts[quantities[0]][k] = "-" if row["status"] == "skipped" else row["status"]
    return texts


def _best(rows: Sequence[Row], name: str, texts: list[str]) -> list[int]:
    """Among the results for each problem. One that has a warning, or did not converge, cannot win."""
    rivals = defaultdict(list)
    for k, row in enumerate(rows):
        if row["status"] != "skipped" and not (name == "iterations" and is_direct(row)):
            rivals[tuple(identity(row, key) for key in PROBLEM)].append(k)
    best = []
    for group in rivals.values():
        sound = [k for k in group if rows[k]["status"] == "converged" and not rows[k]["warning"] and texts[k]]
        if sound and len(group) > 1:
            least = min(float(texts[k].lstrip("~")) for k in sound)
            best += [k for k in sound if float(texts[k].lstrip("~")) == least]
    return best
