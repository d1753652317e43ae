"""What goes under a table of results: warnings, and why cases were skipped or went wrong."""

from collections.abc import Sequence

from .differences import differing, labels
from .table import Row

_MOST = 4


def warnings(rows: Sequence[Row]) -> list[str]:
    """Each row's warning behind the settings that tell it apart. Of many, the worst with each remedy."""
    if not any(row["warning"] for row in rows):
        return []
    found = [pair for pair in zip(rows, labels(rows, differing(rows)), strict=True) if pair[0]["warning"]]
    shown = found
    if len(found) > _MOST:
        by_remedy = {pair[0]["warning"].partition("; ")[2]: pair for pair in sorted(found, key=_error)}
        shown = sorted(by_remedy.values(), key=_error, reverse=True)[:2]
    lines = [f"Warning{f' ({place})' if place else ''}: {row['warning']}" for row, place in shown]
    if more := len(found) - len(shown):
        lines.append(f"The CSV's warning column has {more} more like these.")
    return lines


def _error(pair: tuple[Row, str]) -> float:
    return pair[0]["error"] or 0.0


def reasons(rows: Sequence[Row]) -> list[str]:
    """Those of cases that went wrong come first."""
    lines = []
    told = [row for row in rows if row["message"] and row["status"] != "max_iter"]
    for skipped, most in ((False, _MOST), (True, 1)):
        found = list(
            dict.fromkeys(
                f"{r['status']}: {r['message']}" for r in told if (r["status"] == "skipped") == skipped
            )
        )
        lines += found if len(found) <= _MOST else found[:most]
        if len(found) > _MOST:
            lines.append(f"The CSV's message column has {len(found) - most} more reasons.")
    return lines
