"""Result rows as tables: the layout that was asked for, or a list of cases."""

from collections.abc import Sequence
from typing import NamedTuple

from ...base.columns import Row
from ...base.memory import size_text
from ..content import caption_shared
from ..content.caption_varying import hidden_differences
from ..content.competitors import as_asked_for, resolved
from ..content.differences import differing
from ..content.frame import Frame, built_in_method
from ..content.names import TIMES, Found, Name
from ..content.published import THEIRS, count_of_matches
from ..content.selection import Selection
from ..content.text import Text, plain, words
from ..content.wording import heading
from .arrangement import arrange
from .columns import column_cells, counts
from .options import TableOptions
from .paper import AXES, paper
from .pivot import Pivot
from .quantities import Quantity
from .remarks import reasons, warning_line
from .results import keeping, quantity_cells, with_warnings
from .table import Cell, Line, Mark, Table

_MARK_NAMES = {Mark.BEST: "Bold, or *,", Mark.WARNING: "A dagger, or !,", Mark.ESTIMATE: "~", Mark.LIMIT: ">"}


class Report(NamedTuple):
    tables: list[Table]
    departures: list[str]  # those of their notes that say where the options could not be honoured


def describe(shown: Selection, options: TableOptions) -> Report:
    """Turn rows and options into tables. This step is pure."""
    report, frame = Report([], []), shown.frame
    if options.has_a_layout or frame.is_history:
        report = _pivoted(frame, options)
    elif options.as_the_paper:
        report = _as_the_paper(frame, options)
    tables = report.tables or [_listed(frame, options)]
    tables[0].settings = caption_shared.shared(frame)
    tables[0].opening.append(caption_shared.shared_in_a_sentence(frame))
    for table in tables:
        table.caption, table.width = options.caption, options.width
        table.label = options.label and "-".join(filter(None, [options.label, table.label]))
    tables[-1].legend += shown.sentences
    tables[-1].notes += shown.details + count_of_matches(frame) + report.departures + reasons(frame)
    tables[-1].warning = warning_line(frame)
    for table in tables if not options.notes else ():
        _leave_only_the_authors_caption(table)
    return Report(tables, report.departures)


def _leave_only_the_authors_caption(table: Table) -> None:
    """Move all that nare would say in a table's caption into its notes, which are not printed with it."""
    marks = [f"{_MARK_NAMES[mark]} {plain(table.meaning(mark))}" for mark in table.marks()]
    sentences = filter(None, [*map(plain, table.opening), *map(plain, table.legend), *marks])
    table.notes = [*sentences, *table.notes, *filter(None, [table.warning])]
    table.opening, table.legend, table.settings, table.warning, table.is_bare = [], [], (), "", True


def _explain(
    table: Table, frame: Frame, sides: Sequence[Sequence[Name]], shown: Sequence[Name], options: TableOptions
) -> None:
    """State the stopping rule, and whatever differs without having a place in the table."""
    stated, noted = hidden_differences(frame, sides, shown)
    timing = caption_shared.timing(frame) if set(shown) & {*TIMES, "#speedup"} else ()
    proofs = caption_shared.proofs(frame) if {"error", "entry_error"} & set(shown) else ()
    table.legend[:0] = filter(
        None,
        [
            caption_shared.stopping_rule(frame),
            caption_shared.guards(frame, brief=options.width is not None),
            *stated,
            timing,
            proofs,
        ],
    )
    table.notes += [plain(noted)] if noted else []


def _pivoted(frame: Frame, options: TableOptions) -> Report:
    """Return the table with columns down and across, or only a note if two rows would share a cell."""
    asked = as_asked_for(frame, options.sides)
    found = arrange(asked, options)
    if asked.count(found.all) < len(frame) and not frame.is_history:
        return Report(
            [], ["Some rows have the very same settings, and would share a cell, so they are listed instead."]
        )
    pivot = Pivot(frame, asked, found, options)
    table = pivot.table()
    shown = [x.column for x in pivot.quantities if x.column]
    shown += [name for x in pivot.quantities for name in x.operands if name in (*TIMES, "#speedup")]
    if "#speedup" in shown:
        baseline = words(options.baseline, frame.tex and options.baseline in frame.values("label"))
        title = next((x.heading for x in pivot.quantities if x.column == "#speedup"), ()) or words(
            "The speedup"
        )
        table.legend.append((*title, " is the time of ", *baseline, " over that of the method."))
    _explain(table, frame, [found.columns, found.rows, found.sections], shown, options)
    return Report([table], found.notes)


def _as_the_paper(frame: Frame, options: TableOptions) -> Report:
    """Return the tables in the layout of Chiang and Lin's.

    Each column may have shifts of its own. What else differs has no place in it.
    """
    told = (*AXES, "eta", "xi", "kernel", "tolerance")
    homeless = [name for name in differing(frame) if name not in told or frame.varies(name, AXES)]
    if homeless or frame.count(AXES) < len(frame):
        names = ", ".join(plain(heading(frame, name)) for name in homeless)
        cause = f"differ in {names}" if homeless else "repeat"
        return Report(
            [], [f"The paper's layout has only n, method and shift, but the rows {cause}. They are listed."]
        )
    tables = paper(frame, options.marks)
    _explain(tables[-1], frame, [AXES], ["eta", "xi", "error"], options)  # which the config's caption is for
    return Report(tables, [])


def _listed(frame: Frame, options: TableOptions) -> Table:
    """Return a table with a line for each case."""
    keys = differing(frame)
    names: list[Name] = [*keys, "regime"] if frame.varies("regime") else [*keys]
    names += ["iterations", *counts(frame), "residual", "error"]
    names += ["observed_rate", "predicted_rate"] if frame.has("predicted_rate") else []
    names += ["condition"] if frame.has("condition") else []
    names += TIMES if frame.has("repeats") else ["seconds"]
    all_converged = set(frame.statuses) == {"converged"}
    names += [] if all_converged else ["status"]
    columns = {name: column_cells(frame, name) for name in names}
    columns["error"] = with_warnings(frame, columns["error"])
    for k, status in enumerate(frame.statuses):
        if status == "max_iter":
            columns["iterations"][k] = columns["iterations"][k].marked(Mark.LIMIT)
    headed = []
    for name, column in columns.items():
        headed.append((heading(frame, name), keeping(options.marks, column)))
        if name in THEIRS and frame.has(THEIRS[name]):
            headed.append((words("paper"), quantity_cells(frame, Quantity(THEIRS[name]))))
    table = _by_columns(headed, len(keys))
    _explain(table, frame, [keys], names, options)
    if all_converged and not frame.has("warning"):
        table.notes.append("Every case converged.")
    return table


def _by_columns(columns: Sequence[tuple[Text, list[Cell]]], keys: int) -> Table:
    lines = [Line(cells) for cells in zip(*(cells for _, cells in columns), strict=True)]
    return Table([title for title, _ in columns], lines, keys)


def planned(rows: Sequence[Row]) -> Table:
    """The cases of a dry run."""
    frame = resolved(rows)
    keys, needs = differing(frame), frame.numbers(Found("memory_bytes"))
    memory = [Cell(words(_need(row, size or 0))) for row, size in zip(rows, needs, strict=True)]
    columns = [(heading(frame, name), column_cells(frame, name)) for name in keys]
    table = _by_columns([*columns, (words("memory"), memory)], len(keys))
    skipped = [row | Row(status="skipped") for row in rows if row["message"]]
    table.settings = caption_shared.shared(frame, with_stopping=True)
    table.opening = [("Here ", *table.settings, ".")] if table.settings else []
    table.notes = [
        f"{len(rows)} cases, {len(skipped)} of them skipped. Nothing was run.",
        *reasons(Frame(skipped)),
    ]
    return table


def _need(row: Row, size: float) -> str:
    if row["message"]:
        return "skipped"
    return size_text(size) if built_in_method(row) else "unknown"
