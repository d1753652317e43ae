"""The pure step: from rows and options to a chart."""

from collections.abc import Iterable, Mapping

from ..content.best import Search, searched_options
from ..content.competitors import resolved
from ..content.medians import median_columns
from ..content.names import Name
from ..content.selection import (
    Selection,
    best_histories,
    frame_of,
    histories_left_out,
    select_histories,
    select_rows,
)
from ..content.source import Source
from ..content.speedup import baseline_of, require_baseline
from ..content.text import as_a_sentence, joined, plain
from ..content.winners import is_a_cost
from .axes import ACCURACIES
from .chart import Chart
from .heat import heat_map
from .lines import of_histories, of_results
from .options import FigureOptions, read_options
from .profile import profile
from .views import View, choose


def wants_histories(flags: Mapping[str, object]) -> bool:
    return str(flags.get("kind")).lower() == "history" or flags.get("x") == "iteration"


def describe(
    source: Source, conditions: Iterable[str], flags: Mapping[str, object]
) -> tuple[Chart, FigureOptions]:
    """Work out the chart to draw, without drawing it. ``flags`` are the keywords of ``plot``."""
    tex = bool(source.display.get("tex") if flags.get("tex") is None else flags["tex"])
    options = read_options(flags, tex)
    maker = _of_histories if source.histories else _of_results
    return maker(source, list(conditions), options, tex), options


def _of_histories(source: Source, conditions: list[str], options: FigureOptions, tex: bool) -> Chart:
    """Return the chart of the histories that meet the conditions, or of the best of those."""
    if options.median_over:
        median_columns(frame_of(source.histories), options.median_over)  # which refuses a history
    if options.best_over:
        results = resolved(source.results(), tex)
        x = choose(frame_of(source.histories), options).x
        cost: Name = x if x in ("seconds", "flops") else "iterations"
        search = Search(searched_options(results, options.best_over), [cost])
        histories, selection = best_histories(source.histories, results, conditions, search)
        frame = frame_of(histories, tex).searching(search.options)
    else:
        histories = select_histories(source.histories, conditions)
        frame = frame_of(histories, tex)
        selection = Selection(frame, [], [], histories_left_out(source.histories, conditions))
    return _told(of_histories(frame, histories, choose(frame, options), options), selection, options)


def _of_results(source: Source, conditions: list[str], options: FigureOptions, tex: bool) -> Chart:
    """Return the chart of the results that meet the conditions, or of the best of those."""
    everything = resolved(source.rows, tex)
    shows_speedup = "speedup" in (options.x.column, options.y.column, options.z)
    baseline = baseline_of(source.display) if shows_speedup else ""
    if baseline:
        require_baseline(everything, baseline)
    search = Search(searched_options(everything, options.best_over))
    median_over = median_columns(everything, options.median_over)
    selection = select_rows(everything, conditions, search, baseline, median_over)
    view = choose(selection.frame, options)
    if search.options and (costs := _costs_of(view)):  # which may follow from what the best rows vary
        selection = select_rows(everything, conditions, search._replace(costs=costs), baseline, median_over)
    maker = {"lines": of_results, "heat": heat_map, "profile": profile}[view.kind]
    return _told(maker(selection.frame, view, options), selection, options)


def _told(chart: Chart, selection: Selection, options: FigureOptions) -> Chart:
    """Add to a chart how its rows were chosen: to its title, or under the user's own title to its notes."""
    if options.title is not None:
        chart.notes += map(plain, selection.sentences)
    elif selection.sentences:
        chart.title = joined(" ", [as_a_sentence(chart.title), *selection.sentences])
    chart.notes += selection.details
    chart.warnings += selection.notes
    return chart


def _costs_of(view: View) -> list[Name]:
    """Return the column that the figure shows, if less of it is better."""
    shown = view.z if view.kind == "heat" else view.y
    if shown == "#speedup":
        return ["seconds"]
    return [shown] if view.kind == "profile" or is_a_cost(shown) or shown in ACCURACIES else []
