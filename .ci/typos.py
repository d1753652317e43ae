"""Mistakes that mypy must report. It fails on an ignore that is not needed, and so on one that it misses."""

from nare_cli import Solution
from nare_cli.base.columns import Row
from nare_cli.contract.task import Problem, Task
from nare_cli.report.content.frame import Frame
from nare_cli.report.content.wording import heading
from nare_cli.solving.settings import Settings


def typos(task: Task[Problem], solution: Solution, row: Row, settings: Settings) -> tuple[object, ...]:
    return (
        task.problem.shpae,  # type: ignore[attr-defined]
        solution.warnign,  # type: ignore[attr-defined]
        row["iteratoins"],  # type: ignore[typeddict-item]
        settings.chosen["max_itre"],  # type: ignore[typeddict-item]
    )


def typos_in_a_report(frame: Frame) -> tuple[object, ...]:
    return (
        frame.values("warnign"),  # type: ignore[arg-type]
        frame.varies("n", ["metod"]),  # type: ignore[list-item]
        heading(frame, "iteratoins"),  # type: ignore[arg-type]
        frame.rows[0]["warnign"],  # type: ignore[typeddict-item]
        frame.rows[0]["status"] != "skiped",  # type: ignore[comparison-overlap]
        frame.statuses[0] == "skiped",  # type: ignore[comparison-overlap]
    )
