"""The layout of Chiang and Lin's table, with their figures beside ours."""

from collections.abc import Sequence

from .columns import cells, errors, identity
from .published import STEP_LIMIT, TABLE1
from .table import Name, Number, Row, Table


def paper(rows: Sequence[Row]) -> list[Table]:
    """A table for each method: rows n, columns shift, cells residual (iterations)."""
    placed = {(row["method"], row["shift"], row["n"]): row for row in rows}
    the_papers = all(
        (row["alpha"], identity(row, "c"), row["quadrature"]) == (0, (1, 0), "composite") for row in rows
    )
    compared = [key for key in placed if the_papers and key in TABLE1]
    tables = []
    for method in dict.fromkeys(row["method"] for row in rows):
        shifts = list(dict.fromkeys(shift for m, shift, _ in placed if m == method))
        lines: list[list[str]] = []
        for n in dict.fromkeys(n for m, _, n in placed if m == method):
            keys = [(method, shift, n) for shift in shifts]
            ours = [placed.get(key) for key in keys]
            theirs = [_theirs(TABLE1[key]) if key in compared else "" for key in keys]
            lines.append([Number(n), "nare", *(_ours(row) if row else "" for row in ours)])
            lines += [["", "paper", *theirs]] if any(theirs) else []
            lines.append(["", "error", *(errors([row])[0] if row else "" for row in ours)])
        headers = [f"{method.upper()}, {'no' if shift == 'none' else shift} shift" for shift in shifts]
        tables.append(Table([Name("n"), "", *headers], lines, keys=2))
    tables[-1].legend = [
        "Cells are residual (iterations); * is the step limit. The error is the true relative one."
    ]
    if compared:
        matches = sum(_matches(placed[key], TABLE1[key]) for key in compared)
        tables[-1].notes = [
            f"{matches} of {len(compared)} cells match the published iteration count or step limit."
        ]
    return tables


def _ours(row: Row) -> str:
    if row["status"] == "max_iter":
        return Number(f"* (>{row['iterations']})")
    if row["status"] != "converged":
        return row["status"]
    return Number(f"{cells([row], 'residual')[0]} ({row['iterations']})")


def _theirs(cell: tuple[float, int] | None) -> Number:
    return Number(f"* (>{STEP_LIMIT})" if cell is None else f"{cell[0]:.1e} ({cell[1]})")


def _matches(row: Row, cell: tuple[float, int] | None) -> bool:
    if cell is None:
        return row["status"] == "max_iter" and row["iterations"] >= STEP_LIMIT
    return row["status"] == "converged" and row["iterations"] == cell[1]
