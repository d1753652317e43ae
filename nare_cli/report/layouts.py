"""Result rows as tables: a list of cases, the paper's layout, or a single solve."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..base.memory import size_text
from ..experiments.rows import Row
from .published import STEP_LIMIT, TABLE1
from .table import Number, Table, albedo, exact, rounded

# The first kind is shown whenever it varies. The second often just follows n or the method, and is
# shown only where it tells rows apart.
_PRIMARY = ("label", "matrices", "singular", "quadrature", "n", "alpha", "c", "method", "shift")
_SECONDARY = (
    "eta",
    "xi",
    "tolerance",
    "stop",
    "max_iter",
    "residual_formula",
    "gamma",
    "force_shift",
    "kernel",
)
_UNREMARKABLE = {
    "quadrature": "composite",
    "singular": "auto",
    "kernel": "dense",
    "stop": "either",
    "residual_formula": "relative",
    "force_shift": False,
}
_MOST_REASONS = 6
_INEXACT = "A tilde marks an estimate, or a value taken over a sample of rows."


def _setting(row: Row, name: str) -> Any:
    """c comes with 1 − c, since a float may not tell two albedos apart."""
    value = row.get(name)
    return albedo(value, row.get("one_minus_c")) if name == "c" and value is not None else value


def results(rows: list[Row], display: Mapping[str, object]) -> list[Table]:
    """The layout that the config asks for, or the list if the rows do not fit it."""
    keys = distinguishing(rows)
    distinct = len({tuple(_setting(row, key) for key in keys) for row in rows}) == len(rows)
    fits = distinct and set(keys) <= {"n", "method", "shift"}
    tables = _paper(rows) if display.get("layout") == "paper" and fits else [_list(rows, keys)]
    if display.get("caption"):
        tables[-1].notes.append(str(display["caption"]))
    return tables


def distinguishing(rows: list[Row], given: Iterable[str] = ()) -> list[str]:
    """The settings, beyond the given ones, that a reader needs to tell the rows apart."""
    known = list(given)

    def distinct(names: list[str]) -> int:
        return len({tuple(_setting(row, name) for name in names) for row in rows})

    keys = [name for name in _PRIMARY if name not in known and distinct([name]) > 1]
    for name in _SECONDARY:
        if name not in known and distinct([*known, *keys, name]) > distinct([*known, *keys]):
            keys.append(name)
    return keys


def shared(rows: list[Row]) -> str:
    """The settings that all rows have in common, as a title."""
    parts = []
    for name in (*_PRIMARY, "eta", "xi", "tolerance", "stop", "residual_formula", "force_shift", "regime"):
        values = {_setting(row, name) for row in rows}
        if len(values) > 1 or (value := values.pop()) in (None, _UNREMARKABLE.get(name)):
            continue
        if value != 0 or name == "alpha":
            parts.append(f"{name} = {setting_column(rows[:1], name)[0]}")
    return ", ".join(parts)


def setting_column(rows: list[Row], name: str) -> list[str]:
    """n, α and c in full. Other numbers with as many digits as tell them apart, and four at least."""
    values = [_setting(row, name) for row in rows]
    numbers = {value for value in values if isinstance(value, float)}
    digits = next(d for d in range(4, 18) if len({f"{x:.{d}g}" for x in numbers}) == len(numbers))

    def cell(value: object) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, int | float):
            in_full = name in _PRIMARY or isinstance(value, int)
            return exact(value) if in_full else rounded(value, f".{digits}g")
        return "" if value is None else value if isinstance(value, str) else str(value)

    return [cell(value) for value in values]


def _measure(row: Row, name: str) -> Number:
    mark = "~" if row[name] is not None and row[f"{name}_kind"] != "exact" else ""
    return Number(mark + rounded(row[name], ".1e") + ("!" if name == "error" and row["warning"] else ""))


def _list(rows: list[Row], keys: list[str]) -> Table:
    columns: dict[str, list[str]] = {name: setting_column(rows, name) for name in keys}
    if len({row["regime"] for row in rows}) > 1:
        columns["regime"] = setting_column(rows, "regime")
    if any(row["kernel"] == "compressed" for row in rows):
        columns["kernel"] = setting_column(rows, "kernel")
    columns["steps"] = [rounded(row["iterations"], "d") for row in rows]
    columns |= {name: [_measure(row, name) for row in rows] for name in ("residual", "error")}
    columns["seconds"] = [rounded(row["seconds"], ".4f") for row in rows]
    if any(row["status"] != "converged" for row in rows):
        columns["status"] = [row["status"] for row in rows]
    notes = [] if "status" in columns or any(row["warning"] for row in rows) else ["Every case converged."]
    if any(cell.startswith("~") for name in ("residual", "error") for cell in columns[name]):
        notes.append(_INEXACT)
    return _by_columns(columns, shared(rows), notes + warnings(rows) + reasons(rows), len(keys))


def warnings(rows: list[Row]) -> list[str]:
    """Each row's warning behind the settings that tell it apart. Of many, the worst with each remedy."""
    keys = distinguishing(rows)
    places = zip(*(setting_column(rows, key) for key in keys), strict=True) if keys else [()] * len(rows)
    found = [
        (row, ", ".join(f"{key} = {cell}" for key, cell in zip(keys, place, strict=True) if cell))
        for row, place in zip(rows, places, strict=True)
        if row["warning"]
    ]
    shown = found
    if len(found) > _MOST_REASONS:
        by_remedy = {
            row["warning"].partition("; ")[2]: (row, place) for row, place in sorted(found, key=_error)
        }
        shown = sorted(by_remedy.values(), key=_error, reverse=True)[:_MOST_REASONS]
    lines = [f"! Warning{f' ({place})' if place else ''}: {row['warning']}" for row, place in shown]
    if more := len(found) - len(shown):
        lines.append(f"! The CSV's warning column has {more} more like these.")
    return lines


def _error(item: tuple[Row, str]) -> float:
    return item[0]["error"] or 0.0


def reasons(rows: list[Row]) -> list[str]:
    """Why cases were skipped or went wrong, the latter first."""
    ordered = sorted(rows, key=lambda row: row["status"] == "skipped")
    told = [row for row in ordered if row["message"] and row["status"] != "max_iter"]
    found = list(dict.fromkeys(f"{row['status']}: {row['message']}" for row in told))
    if len(found) <= _MOST_REASONS:
        return found
    shown = _MOST_REASONS // 2
    return [*found[:shown], f"The CSV's message column has {len(found) - shown} more reasons."]


def _paper(rows: list[Row]) -> list[Table]:
    """A table for each method: rows n, columns shift, cells residual (iterations)."""
    cells = {(row["method"], row["shift"], row["n"]): row for row in rows}
    the_papers = all(
        (row["alpha"], _setting(row, "c"), row["quadrature"]) == (0, "1", "composite") for row in rows
    )
    compared = [key for key in cells if the_papers and key in TABLE1]
    tables = []
    for method in dict.fromkeys(row["method"] for row in rows):
        shifts = list(dict.fromkeys(shift for m, shift, _ in cells if m == method))
        lines: list[list[str]] = []
        for n in dict.fromkeys(n for m, _, n in cells if m == method):
            keys = [(method, shift, n) for shift in shifts]
            ours = [cells.get(key) for key in keys]
            theirs = [_theirs(TABLE1[key]) if key in compared else "" for key in keys]
            lines.append([Number(n), "nare", *(_ours(row) if row else "" for row in ours)])
            lines += [["", "paper", *theirs]] if any(theirs) else []
            lines.append(["", "error", *(_measure(row, "error") if row else "" for row in ours)])
        headers = [f"{method.upper()}, {'no' if shift == 'none' else shift} shift" for shift in shifts]
        tables.append(Table(["n", "", *headers], lines, keys=2))
    tables[0].title = shared(rows)
    if any(row["kernel"] == "compressed" for row in rows):
        tables[0].title += ", kernel = " + " or ".join(sorted({row["kernel"] for row in rows} - {None}))
    notes = ["Cells are residual (iterations); * is the step limit. 'error' is nare's true relative error."]
    if compared:
        matches = sum(_matches(cells[key], TABLE1[key]) for key in compared)
        notes.append(f"{matches} of {len(compared)} cells match the published iteration count or step limit.")
    tables[-1].notes = notes + warnings(rows) + reasons(rows)
    return tables


def _ours(row: Row) -> str:
    if row["status"] == "max_iter":
        return Number(f"* (>{row['iterations']})")
    if row["status"] != "converged":
        return row["status"]
    return Number(f"{_measure(row, 'residual')} ({row['iterations']})")


def _theirs(cell: tuple[float, int] | None) -> Number:
    return Number(f"* (>{STEP_LIMIT})" if cell is None else f"{cell[0]:.1e} ({cell[1]})")


def _matches(row: Row, cell: tuple[float, int] | None) -> bool:
    if cell is None:
        return row["status"] == "max_iter" and row["iterations"] >= STEP_LIMIT
    return row["status"] == "converged" and row["iterations"] == cell[1]


def single(row: Row) -> Table:
    """One solve, a line for each setting and result."""
    hidden = _UNREMARKABLE | {"eta": 0, "xi": 0}
    lines = []
    for name in (*_PRIMARY[:4], "m", *_PRIMARY[4:], "regime", "drift", *_SECONDARY, "status", "iterations"):
        if (value := _setting(row, name)) not in (None, hidden.get(name)) and name != "max_iter":
            lines.append(
                [name, str(exact(value) if type(value) is float else setting_column([row], name)[0])]
            )
        if name == "drift" and row["regime"]:
            sign = "positive" if value and value > 0 else "negative" if value else "zero"
            lines.append(["M", "nonsingular" if value is None else f"singular, with {sign} drift"])
    for name in ("residual", "error"):
        kind = "" if row[f"{name}_kind"] == "exact" else f" ({row[f'{name}_kind']})"
        lines.append([name, "not measured" if row[name] is None else f"{row[name]:.2e}{kind}"])
    lines.append(["seconds", f"{row['seconds']:.4f}"])
    return Table(["quantity", "value"], lines)


def planned(rows: list[Row]) -> Table:
    """The cases of a dry run."""
    keys = distinguishing(rows)
    columns = {name: setting_column(rows, name) for name in keys}
    columns["memory"] = ["skipped" if row["message"] else size_text(row["memory_bytes"]) for row in rows]
    skipped = [row | {"status": "skipped"} for row in rows if row["message"]]
    notes = [f"{len(rows)} cases, {len(skipped)} of them skipped. Nothing was run.", *reasons(skipped)]
    return _by_columns(columns, shared(rows), notes, len(keys))


def _by_columns(columns: dict[str, list[str]], title: str, notes: list[str], keys: int) -> Table:
    return Table(
        list(columns), [list(row) for row in zip(*columns.values(), strict=True)], title, notes, keys
    )
