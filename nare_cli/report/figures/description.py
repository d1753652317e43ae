"""The pure step: from rows and wishes to a chart."""

from collections.abc import Iterable, Mapping

from ..content.competitors import identified
from ..content.selection import frame_of, select, select_histories
from ..content.source import Source
from ..content.speedup import baseline_of, require_baseline, with_speedup
from .chart import Chart
from .heat import heat_map
from .lines import of_histories, of_results
from .profile import profile
from .views import choose
from .wishes import FigureWishes, read_wishes


def wants_histories(flags: Mapping[str, object]) -> bool:
    return str(flags.get("kind")).lower() == "history" or flags.get("x") == "iteration"


def describe(
    source: Source, conditions: Iterable[str], flags: Mapping[str, object]
) -> tuple[Chart, FigureWishes]:
    """``flags`` are the keywords of ``plot``."""
    tex = bool(source.display.get("tex") if flags.get("tex") is None else flags["tex"])
    wishes = read_wishes(flags, tex)
    if source.histories:
        histories = select_histories(source.histories, conditions)
        frame = frame_of(histories, tex)
        return of_histories(frame, histories, choose(frame, wishes), wishes), wishes
    everything = identified(source.rows, tex)
    places = select(everything, conditions)
    if "speedup" in (wishes.x.column, wishes.y.column, wishes.z) and (
        baseline := baseline_of(source.display)
    ):
        require_baseline(everything, baseline)
        everything = with_speedup(everything, baseline, places, list(range(len(everything))))
    frame = everything.only(places)
    view = choose(frame, wishes)
    maker = {"lines": of_results, "heat": heat_map, "profile": profile}[view.kind]
    return maker(frame, view, wishes), wishes
