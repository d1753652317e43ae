"""Result rows as tables: the layout that was asked for, a list of cases, or a single solve."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..base.memory import size_text
from ..base.options import OPTION
from .columns import TIMES, cells, errors, heading, identity, option_names, setting
from .differences import PROBLEM, RULE, TUNING, UNREMARKABLE, differing, shared, shown, varies
from .paper import paper
from .pivot import pivot
from .remarks import reasons, warnings
from .table import Row, Table, exact, joined


def results(rows: Sequence[Row], display: Mapping[str, Any]) -> tuple[list[Table], list[str]]:
    """The tables, and what of their notes says that the layout could not be honoured."""
    keys, tables, departures = differing(rows), list[Table](), list[str]()
    if display.get("table"):
        table, departures = pivot(rows, display["table"])
        tables = [table] if table else []
    elif display.get("layout") == "paper":
        tables, departures = _in_papers_layout(rows, keys)
    tables = tables or [_list(rows, keys)]
    tables[-1].notes += departures + warnings(rows) + reasons(rows)
    tables[-1].caption = str(display.get("caption") or "")
    return tables, departures


def _in_papers_layout(rows: Sequence[Row], keys: list[str]) -> tuple[list[Table], list[str]]:
    """Each column may have shifts of its own. What else differs has no place in it."""
    axes = ["n", "method", "shift"]
    homeless = [key for key in keys if key not in (*axes, "eta", "xi", "kernel") or varies(rows, key, axes)]
    if homeless or len({tuple(row[key] for key in axes) for row in rows}) < len(rows):
        cause = f"differ in {', '.join(map(heading, homeless))}" if homeless else "repeat"
        return [], [
            f"The paper's layout has only n, method and shift, but the rows {cause}. They are listed."
        ]
    tables = paper(rows)
    kernels = sorted({row["kernel"] for row in rows} - {None}) if "kernel" in keys else []
    tables[0].title = joined(", ", [shared(rows), setting("kernel", " or ".join(kernels))])
    return tables, []


def _list(rows: Sequence[Row], keys: list[str]) -> Table:
    names = [*keys, *["regime"] * varies(rows, "regime"), "iterations", "residual", "error"]
    names += TIMES if any(row["repeats"] for row in rows) else ["seconds"]
    names += ["status"] * any(row["status"] != "converged" for row in rows)
    columns = {name: errors(rows) if name == "error" else shown(rows, name) for name in names}
    sound = "status" not in names and not any(row["warning"] for row in rows)
    return _by_columns(columns, shared(rows), ["Every case converged."] * sound, len(keys))


def single(row: Row) -> Table:
    """One solve, a line for each setting and result."""
    hidden = UNREMARKABLE | {"eta": 0, "xi": 0}
    problem = dict.fromkeys(["label", "matrices", "singular", "quadrature", "m", *PROBLEM])
    rule = dict.fromkeys(["eta", "xi", *RULE, *TUNING, "repeats"])
    lines = []
    for name in (
        *problem,
        "method",
        *option_names([row]),
        "shift",
        "regime",
        "drift",
        *rule,
        "status",
        "iterations",
    ):
        if (value := identity(row, name)) not in (None, hidden.get(name)):
            cell = (
                exact(value) if type(value) is float else value if name == "method" else cells([row], name)[0]
            )
            lines.append([name.removeprefix(OPTION), str(cell)])
        if name == "drift" and row["regime"]:
            sign = "positive" if value and value > 0 else "negative" if value else "zero"
            lines.append(["M", "nonsingular" if value is None else f"singular, with {sign} drift"])
    for name in ("residual", "error"):
        kind = "" if row[f"{name}_kind"] == "exact" else f" ({row[f'{name}_kind']})"
        lines.append([name, "not measured" if row[name] is None else f"{row[name]:.2e}{kind}"])
    lines += [[name, str(cells([row], name)[0])] for name in (TIMES if row["repeats"] else ["seconds"])]
    return Table(["quantity", "value"], lines)


def planned(rows: Sequence[Row]) -> Table:
    """The cases of a dry run."""
    keys = differing(rows)
    columns = {name: shown(rows, name) for name in keys}
    columns["memory"] = ["skipped" if row["message"] else size_text(row["memory_bytes"]) for row in rows]
    skipped = [{**row, "status": "skipped"} for row in rows if row["message"]]
    notes = [f"{len(rows)} cases, {len(skipped)} of them skipped. Nothing was run.", *reasons(skipped)]
    return _by_columns(columns, shared(rows), notes, len(keys))


def _by_columns(columns: dict[str, list[str]], title: str, notes: list[str], keys: int) -> Table:
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table([heading(name) for name in columns], rows, title, notes, keys)
