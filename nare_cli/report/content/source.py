"""What a table or a figure is made from: files, or rows that a program holds."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from ...base.columns import COLUMNS, HISTORY_COLUMNS, MAY_BE_INFINITE, Row, as_row, cells
from ...base.errors import InputError
from ...base.parameters import Value
from ...experiments.history import History
from ...experiments.storing import history_file, provenance
from ...experiments.storing.history_text import NotAsWrittenError, histories_of, stream
from ...experiments.storing.migration.formats import renamings
from ...experiments.storing.migration.rows import with_warning_kinds
from ...experiments.storing.results import read

AnyPath = str | PathLike[str]
AnySource = AnyPath | Iterable[AnyPath] | Iterable[Mapping[str, object]]
Conditions = str | Iterable[str] | Mapping[str, object]


def _no_results() -> Sequence[Row]:
    raise InputError(
        "needs the results of these runs. Give the file, or the rows of nare_cli.run", "best_over"
    )


class Source(NamedTuple):
    """What was loaded: either rows of results, or histories."""

    rows: Sequence[Row]
    histories: Sequence[History]
    name: str
    display: Mapping[str, object]  # what the config said about showing them
    notes: list[str]
    # For histories: gives the results of the same runs, or raises InputError.
    results: Callable[[], Sequence[Row]] = _no_results


def load(source: AnySource, want_histories: bool = False) -> Source:
    """Load the rows or the histories that a table or a figure is made from.

    With ``want_histories``, the results of a run stand for the history that it keeps beside them.
    """
    if want_histories and isinstance(source, list) and (lines := getattr(source, "history", None)):
        rows_of_run = source
        return load(lines)._replace(results=lambda: load(rows_of_run).rows)
    if hasattr(source, "to_dict"):  # a DataFrame
        source = source.to_dict("records")
    items: list[object] = [source] if isinstance(source, str | PathLike) else list(source)
    mappings = [item for item in items if isinstance(item, Mapping)]
    names = {name for mapping in mappings for name in mapping}
    renamed = renamings(names, mappings, is_history="status" not in names)
    records = [_record(mapping, renamed) for mapping in mappings]
    paths = [Path(item) for item in items if isinstance(item, str | PathLike)]
    if not items:
        raise InputError("has no rows. A run has a history only with 'history: true'", "source")
    if len(items) not in (len(records), len(paths)):
        raise InputError("must be a path, several paths, or rows such as those of nare_cli.run", "source")
    if records:
        is_history = records[0].get("status") is None
        histories = histories_of([cells(line) for line in records]) if is_history else []
        return Source([] if is_history else records, histories, "", {}, [])
    if want_histories:
        paths = [history_file.beside(path) if history_file.beside(path).is_file() else path for path in paths]
    return _from_files(paths)


def _from_files(paths: list[Path]) -> Source:
    """Read results or histories, with what the first file's config said about showing them."""
    rows, histories, notes = list[Row](), list[History](), list[str]()
    for path in paths:
        try:
            histories += list(stream(path))
        except NotAsWrittenError:
            stored = read(path, histories=True)
            notes += stored.notes
            if stored.rows and "status" not in stored.rows[0]:
                histories += histories_of([cells(line) for line in stored.rows])
            else:
                rows += stored.rows
    if not (rows or histories):
        raise InputError(notes[0] if notes else f"{paths[0]}: the file has a header but no rows")
    if rows and histories:
        raise InputError("some of the files are results, and some are histories. Give only one kind")

    name = paths[0].stem.removesuffix(".history")
    made = provenance.read(paths[0]) or (
        provenance.read(paths[0].with_name(f"{name}.csv")) if histories else None
    )
    if made and rows and len(rows) < len(made.cases):
        notes.append(
            f"{paths[0]} has only {len(rows)} of its {len(made.cases)} cases. 'nare run --resume' "
            "completes it."
        )
    return Source(rows, histories, name, made.config if made else {}, notes, partial(_results_beside, paths))


def _results_beside(histories: list[Path]) -> Sequence[Row]:
    """Return the rows of NAME.csv for each NAME.history.csv."""
    rows = []
    for path in histories:
        results = path.with_name(path.stem.removesuffix(".history") + ".csv")
        if results == path or not results.is_file():
            lacking = "it is no NAME.history.csv of a run" if results == path else f"{results} is missing"
            raise InputError(f"chooses by the results beside {path}, but {lacking}", "best_over")
        rows += read(results).rows
    return rows


def _record(given: Mapping[str, object], renamed: Mapping[str, str]) -> Row:
    """Return a row with all of nare's columns, and with plain values whichever library has handled them.

    ``renamed`` has the columns that get another name, or none.
    """
    if "method" not in given or not given.keys() & {"status", "iteration"}:
        raise InputError("each row needs at least 'method', and 'status' or 'iteration'", "source")
    columns = COLUMNS if "status" in given else HISTORY_COLUMNS
    record: dict[str, Value] = dict.fromkeys(columns)
    for name, value in given.items():
        if not (name := renamed.get(name, name)):
            continue
        value = value.item() if hasattr(value, "item") else value
        if isinstance(value, float) and not math.isfinite(value):
            value = value if value == math.inf and name in MAY_BE_INFINITE else None
        elif isinstance(value, float) and name in columns and columns[name].type is int:
            value = int(value)
        elif value in (0, 1) and name in columns and columns[name].type is bool:
            value = bool(value)
        record[name] = value if value is None or isinstance(value, int | float) else str(value)
    return with_warning_kinds(as_row(record)) if "status" in given else as_row(record)


def conditions_of(where: Conditions | None) -> list[str]:
    """Return conditions as the texts that ``--where`` takes."""
    if isinstance(where, Mapping):
        lists = {key: x if isinstance(x, list | tuple) else [x] for key, x in where.items()}
        return [f"{key}={value}" for key, values in lists.items() for value in values]
    return [where] if isinstance(where, str) else list(where or ())
