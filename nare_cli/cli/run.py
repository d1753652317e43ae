"""``nare run``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..base import memory
from ..base.columns import COLUMNS, MEASURED, Row, as_row, canonical, cells, having_role
from ..base.errors import InputError
from ..base.parameters import Value
from ..files.inputs import recording_inputs
from .options import (
    PATH,
    Output,
    Subcommand,
    fields_option,
    format_option,
    no_header_option,
    output_of,
    pairs,
)
from .output import diverting_what_is_printed, note, notes
from .progress import progress

if TYPE_CHECKING:
    from ..experiments.case import Case
    from ..experiments.planning.config import Config
    from ..experiments.running.executors import Executor
    from ..experiments.storing.store import Store


_SECTIONS = {
    "The cases": "--set --force-shift --unchecked",
    "Running": "--dry-run --resume --jobs --scheduler",
    "Output": "--out --format --fields --no-header",
}


@click.command("run", cls=Subcommand, sections=_SECTIONS, short_help="Run the cases of a config.")
@click.argument("name", metavar="CONFIG")
@click.option(
    "--out", type=PATH, default="results", metavar="FOLDER", help="Where NAME.csv goes. Default: results."
)
@format_option
@fields_option
@no_header_option
@click.option(
    "--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Override a key. May be repeated."
)
@click.option("--force-shift", is_flag=True, help="Also run (eta, xi) outside the admissible set.")
@click.option("--unchecked", is_flag=True, help="Also run equations outside the M-matrix theory.")
@click.option("--dry-run", is_flag=True, help="List the cases and their memory needs, and run nothing.")
@click.option("--resume", is_flag=True, help="Compute only the cases that have no stored row.")
@click.option("--jobs", type=click.IntRange(min=1), default=1, metavar="N", help="Processes on this machine.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster (the extra 'cluster').")
def command(
    name: str,
    out: Path,
    form: str,
    fields: str | None,
    no_header: bool,
    assignments: tuple[str, ...],
    force_shift: bool,
    unchecked: bool,
    dry_run: bool,
    resume: bool,
    jobs: int,
    scheduler: str | None,
) -> None:
    """Run the cases of a YAML config, and write OUT/NAME.csv. Exits with 1 if a case fails.

    CONFIG is a file, or one of table1, table1-stated, table1-large, methods, near-critical, shift-region,
    scaling, general, orders and du-yan.

    \b
    Examples:
      nare run table1
      nare run methods --set 'n=[64, 256]' --jobs 2
      nare run sweep.yaml --resume
    """
    from ..experiments.planning.config import load, locate
    from ..experiments.planning.plan import notes_on, plan
    from ..experiments.running.sweep import choose_executor
    from ..experiments.storing.store import open_store
    from .showing import check_fields

    output = output_of(form, fields, no_header)
    if scheduler is not None and jobs > 1:
        raise InputError("is for this machine, and cannot be combined with --scheduler", "jobs")
    pairs("set", assignments, canonical)
    switches = [
        f"{key}=true" for key, is_on in (("force_shift", force_shift), ("unchecked", unchecked)) if is_on
    ]
    with recording_inputs() as inputs, diverting_what_is_printed():
        config = load(locate(name), [*assignments, *switches])
        cases = plan(config, check_memory=not dry_run and scheduler is None)
    _check_table(config, cases)
    if dry_run:
        notes(notes_on(cases))
        _list_cases(cases, output, check_memory=scheduler is None)
        return

    check_fields(output, cases)
    executor = choose_executor(cases, jobs, scheduler, note)
    notes(notes_on(cases))
    with open_store(out / f"{config.name}.csv", config.history, inputs) as store:
        if resume:
            _recover(store, cases)
        else:
            notes(store.notes_on_starting_anew())
        rows = _run_with_progress(config, cases, executor, store)
    _finish(output, rows, config, store)


def _finish(output: Output, rows: list[Row], config: Config, store: Store) -> None:
    """Print the results and say where they are. Exit with 1 if a case failed."""
    try:
        _show(output, rows, config)
    finally:
        _tell_files(store)
    if failed := sum(row["status"] in ("breakdown", "failed") for row in rows):
        note(f"{failed} of {len(rows)} cases broke down or failed.")
        raise SystemExit(1)


def _check_table(config: Config, cases: list[Case]) -> None:
    """Check the names in a config's table before the run, so that a wrong one does not wait for the
    results.
    """
    from ..methods.method import COUNTERS
    from ..report.content.competitors import resolved
    from ..report.content.frame import UnknownColumnError
    from ..report.tables.options import read_options

    if "table" in config.display:
        try:
            read_options(
                config.display,
                resolved([case.foreseen() for case in cases]),
            )
        except InputError as error:
            may_be_a_counter = isinstance(error, UnknownColumnError) and error.key not in (
                "best_over",
                "median_over",
            )
            if not (may_be_a_counter and any(COUNTERS in case.settings.method.options for case in cases)):
                raise InputError(f"{config.path}: table: {error}") from None


def _show(output: Output, rows: list[Row], config: Config) -> None:
    """Print a run's tables. The results are stored by now, so a layout that cannot be made is no error."""
    from ..report.content.source import Source
    from ..report.tables.api import chosen
    from .showing import show_results

    def show_as(display: dict[str, object]) -> None:
        show_results(output, *chosen(Source(rows, [], config.name, display, []), [], {}, output.form))

    try:
        show_as(config.display)
    except InputError as error:
        if error.key == "fields":  # a counter that no run has kept
            raise
        notes([f"the cases are listed, since {error.key + ': ' if error.key else ''}{error.reason}."])
        show_as({**config.display, "table": None})


def _recover(store: Store, cases: list[Case]) -> None:
    notes(store.recover(cases))
    note(f"Resuming: {len(store.rows)} of {len(cases)} cases are already done.")


def _run_with_progress(config: Config, cases: list[Case], executor: Executor, store: Store) -> list[Row]:
    """Run the cases under a progress bar, and return their rows."""
    from ..experiments.running.sweep import awaiting_proofs, prove, run_sweep

    if groups := awaiting_proofs(store.missing(cases).values()):
        with progress("proofs", len(groups)) as advance:
            prove(groups, advance)
    try:
        with progress("cases", len(cases)) as advance, diverting_what_is_printed():
            return run_sweep(config, cases, executor, store, advance)
    except (KeyboardInterrupt, OSError):
        if store.rows:
            note(f"{len(store.rows)} of {len(cases)} rows are in {store.journal}. Continue with --resume.")
        raise


def _tell_files(store: Store) -> None:
    written = f"{store.path} and {store.history_file.path}" if store.history_file else store.path
    kept = f"; earlier rows are in {' and '.join(map(str, store.archived))}" if store.archived else ""
    note(f"Wrote {written}{kept}")


def _list_cases(cases: list[Case], output: Output, check_memory: bool) -> None:
    """Print the cases of a dry run."""
    from ..report.tables import layouts
    from .showing import show_rows

    results = {*having_role(*MEASURED), "status", "warning", "check", "format"}
    blank = {name: None for name in COLUMNS if name not in results}
    rows: list[dict[str, Value]] = [
        {
            **blank,
            **cells(case.describe()),
            "message": case.skip or None,
            "memory_bytes": int(case.memory_need),
        }
        for case in cases
    ]
    if any(case.settings.method.is_own and not case.skip for case in cases):
        notes(["the memory that a method of your own needs is unknown. memory_bytes has only nare's part."])
    planned = [as_row(row) for row in rows]
    show_rows(output, planned, lambda: [layouts.planned(planned)])
    if check_memory:
        memory.require(max(case.memory_need for case in cases), "the largest case")
