"""One solve as a table."""

from collections.abc import Sequence

from ...base.columns import Row, cells
from ...base.options import bare
from ..content.differences import STOPPING, TUNING, UNREMARKABLE, problem_columns
from ..content.frame import Frame
from ..content.names import TIMES, Name
from ..content.numbers import exact
from ..content.text import plain
from .columns import column_cells, counts
from .table import Table

_IF_KNOWN: tuple[Name, ...] = ("observed_rate", "observed_order", "predicted_rate", "condition")


def single(row: Row) -> Table:
    """One solve, a line for each setting and result."""
    frame = Frame([row])
    problem: list[Name] = [
        "label",
        *(x for x in problem_columns(frame) if x not in ("n", "alpha", "c")),
        "m",
        "n",
        "alpha",
        "c",
    ]
    method: list[Name] = ["method", *frame.members("options"), "shift", "regime", "drift"]
    rest: list[Name] = ["eta", "xi", *STOPPING, *TUNING, "repeats", "status", "iterations"]
    lines = []
    for name in dict.fromkeys([*problem, *method, *rest]):
        [value] = frame.values(name)
        if name == "iterations":  # of the iterate that is returned, also at the step limit
            lines.append([name, str(row["iterations"])])
        elif value is not None and (value != UNREMARKABLE.get(name) or name == "shift"):
            lines.append([bare(name), _in_full(frame, name)])
        if name == "drift" and row["regime"] and not row["unchecked"]:
            lines.append(["M", _kind_of_m(frame.numbers("drift")[0])])
    for name in ("residual", "error"):
        value, how = cells(row)[name], cells(row)[f"{name}_kind"]
        kind = "" if how == "exact" else f" ({how})"
        lines.append([name, "not measured" if value is None else f"{value:.2e}{kind}"])
    lines += [[name, plain(column_cells(frame, name)[0].text)] for name in _IF_KNOWN if frame.has(name)]
    lines += [[bare(name), _in_full(frame, name)] for name in counts(frame)]
    times: Sequence[Name] = TIMES if row["repeats"] else ["seconds"]
    lines += [[name, _in_full(frame, name)] for name in times]
    return Table.of(["quantity", "value"], lines)


def _in_full(frame: Frame, name: Name) -> str:
    [value] = frame.values(name)
    if isinstance(value, float) and name not in ("c", "flops", *TIMES):
        return exact(value).plain
    return value if isinstance(value, str) else plain(column_cells(frame, name)[0].text)


def _kind_of_m(drift: float | None) -> str:
    if drift is None:
        return "nonsingular"
    return f"singular, with {'positive' if drift > 0 else 'negative' if drift else 'zero'} drift"
