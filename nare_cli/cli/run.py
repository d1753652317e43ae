"""``nare run``."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from ..base import memory
from ..base.errors import InputError
from ..base.parameters import canonical
from .options import PATH, Subcommand, format_option, pairs
from .output import note, notes
from .progress import progress


@click.command("run", cls=Subcommand, short_help="Run the cases of a config.")
@click.argument("name", metavar="CONFIG")
@click.option(
    "--out", type=PATH, default="results", metavar="FOLDER", help="Where NAME.csv goes. Default: results."
)
@format_option
@click.option(
    "--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Override a key. May be repeated."
)
@click.option("--force-shift", is_flag=True, help="Also run (eta, xi) outside the admissible set.")
@click.option("--dry-run", is_flag=True, help="List the cases and their memory needs, and run nothing.")
@click.option("--resume", is_flag=True, help="Compute only the cases that have no stored row.")
@click.option("--jobs", type=click.IntRange(min=1), default=1, metavar="N", help="Processes on this machine.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster (the extra 'cluster').")
def command(
    name: str,
    out: Path,
    form: str,
    assignments: tuple[str, ...],
    force_shift: bool,
    dry_run: bool,
    resume: bool,
    jobs: int,
    scheduler: str | None,
) -> None:
    """Run the cases of a YAML config, and write OUT/NAME.csv. Exits with 1 if a case fails.

    CONFIG is a file, or one of table1, table1-stated, table1-large, methods, near-critical, shift-region
    and scaling.

    \b
    Examples:
      nare run configs/table1.yaml
      nare run methods --set 'n=[64, 256]' --jobs 2
      nare run sweep.yaml --resume
    """
    from ..experiments.planning.config import load, locate
    from ..experiments.planning.plan import plan
    from ..experiments.running.sweep import choose_executor, run_sweep
    from ..experiments.storing.encoding import COLUMNS
    from ..experiments.storing.store import open_store
    from ..report.pivot import columns_of
    from .showing import show_results

    if scheduler is not None and jobs > 1:
        raise InputError("is for this machine, and cannot be combined with --scheduler", "jobs")
    pairs("set", assignments, canonical)
    config = load(locate(name), [*assignments, *["force_shift=true"] * force_shift])
    with redirect_stdout(sys.stderr):  # what a user's method prints is no part of the results
        cases = plan(config, check_memory=not dry_run and scheduler is None)
    if "table" in config.display:  # a wrong name should not wait for the results
        options = {case.settings.recorded_options for case in cases}
        try:
            columns_of(
                config.display["table"], [dict.fromkeys(COLUMNS) | {"options": text} for text in options]
            )
        except InputError as error:
            raise InputError(f"{config.path}: table: {error}") from None
    notes(message for case in cases for message in case.problem.notes)
    if dry_run:
        _list_cases(cases, form, check_memory=scheduler is None)
        return

    executor = choose_executor(cases, jobs, scheduler, note)
    with open_store(out / f"{config.name}.csv", config.history) as store:
        if resume:
            notes(store.recover(cases))
            note(f"Resuming: {len(store.rows)} of {len(cases)} cases are already done.")
            if old := sum(row["format"] == 1 for row in store.rows.values()):
                notes([f"{old} of them are from an earlier release, with its defaults and its verdicts."])
        try:
            with progress("cases", len(cases)) as advance, redirect_stdout(sys.stderr):
                rows = run_sweep(config, cases, executor, store, advance)
        except (KeyboardInterrupt, OSError):
            if store.rows:
                note(
                    f"{len(store.rows)} of {len(cases)} rows are in {store.journal}. Continue with --resume."
                )
            raise
    show_results(form, rows, config.display)
    kept = f"; earlier rows are in {' and '.join(map(str, store.archived))}" if store.archived else ""
    note(f"Wrote {store.path}{f' and {store.histories.path}' if store.histories else ''}{kept}")
    if failed := sum(row["status"] in ("breakdown", "failed") for row in rows):
        note(f"{failed} of {len(rows)} cases broke down or failed.")
        raise SystemExit(1)


def _list_cases(cases: list[Any], form: str, check_memory: bool) -> None:
    from ..experiments.storing.encoding import COLUMNS, MEASURED
    from ..report import layouts
    from .showing import show

    results = (*MEASURED, "status", "warning", "check", "format")
    blank = dict.fromkeys(name for name in COLUMNS if name not in results)
    rows: list[dict[str, Any]] = [
        blank
        | case.describe()
        | {
            "message": case.skip or None,
            "memory_bytes": int(case.memory_need),
        }
        for case in cases
    ]
    show(form, rows, lambda: [layouts.planned(rows)])
    if check_memory:
        memory.require(max(row["memory_bytes"] for row in rows), "the largest case")
