"""``nare_cli.run``."""

import warnings
from collections.abc import Iterable, Mapping
from contextlib import closing
from functools import cached_property
from os import PathLike, fspath
from pathlib import Path

from ...base.columns import Row
from ...base.errors import AccuracyWarning, InputError
from ...base.parameters import Parameter, Value
from ...files.inputs import recording_inputs
from ...user_code.function import notes_on_sharing
from ..case import Case
from ..history import History
from ..planning.config import Config, load, locate
from ..planning.plan import own_functions, plan
from ..storing.history_text import stream
from ..storing.store import Store, open_store
from .executors import Executor
from .sweep import awaiting_proofs, choose_executor, prove, results_of, run_sweep

_JOBS = Parameter("integer", name="jobs", bounds="jobs >= 1")


class Rows(list[Row]):
    """The rows of a sweep, with the history of each run if that was asked for."""

    def __init__(self, rows: Iterable[Row] = (), histories: Iterable[History] = ()) -> None:
        super().__init__(rows)
        self._histories = list(histories)

    @cached_property
    def history(self) -> list[dict[str, Value]]:
        """A line for each iterate of each case, with the columns of NAME.history.csv."""
        return [line for history in self._histories for line in history.lines()]


def run(
    config: str | PathLike[str] | Mapping[str, object],
    out: str | PathLike[str] | None = None,
    *,
    jobs: int = 1,
    resume: bool = False,
) -> Rows:
    """Run every case of a config, as ``nare run`` does.

    Parameters
    ----------
    config : str, path-like or mapping
        A YAML file, the name of a bundled config, or a dict with the same keys. In a dict, a method may be a
        function, and ``matrices`` a `MatrixProblem`.
    out : str or path-like, optional
        A folder for NAME.csv, its provenance and any history. Without it, nothing is written.
    jobs : int, default 1
        How many processes to use. Each runs your functions as this program has them.
    resume : bool, default False
        Compute only the cases that have no row in `out`. The rows of a Python function count only if it has
        an attribute ``version``, which you change whenever you change what it reads.

    Returns
    -------
    list of dict
        One row for each case, in the config's order, with the columns of the CSV. A case that fails is a row
        with that ``status``. With ``history: true``, the list's attribute ``history`` has a dict for each
        iterate, and `plot` and `table` take that too.

    Raises
    ------
    InputError
        If the config is faulty, or `out` holds a file of that name that is not a sweep's. Nothing has been
        run by then. Also if a file that your code reads is changed during the run.

    Warns
    -----
    AccuracyWarning
        For each row that has a warning.
    UserWarning
        For each note, such as how many stored rows go to the folder ``previous`` in `out`, and why.

    Examples
    --------
    >>> from nare_cli import run
    >>> rows = run({"n": [32, 64], "method": "sda", "shift": "double"})
    >>> [(row["n"], row["iterations"]) for row in rows]
    [(32, 11), (64, 12)]
    """
    jobs = int(_JOBS.number(jobs))
    if resume and out is None:
        raise InputError("needs out, the folder that holds the stored rows", "resume")
    with recording_inputs() as inputs:
        loaded = load(config if isinstance(config, Mapping) else locate(fspath(config)))
        cases = plan(loaded)
    notes: list[str] = []
    executor = choose_executor(cases, jobs, None, notes.append)
    if out is None:
        rows = _in_memory(cases, executor)
    else:
        with open_store(Path(out, f"{loaded.name}.csv"), loaded.history, inputs) as store:
            notes += store.recover(cases) if resume else store.notes_on_starting_anew()
            rows = _stored(loaded, cases, executor, store)
    for note in (*notes, *notes_on_sharing(own_functions(cases))):
        warnings.warn(note, stacklevel=2)
    for row in rows:
        if row["warning"]:
            warnings.warn(row["warning"], AccuracyWarning, stacklevel=2)
    return rows


def _in_memory(cases: list[Case], executor: Executor) -> Rows:
    prove(awaiting_proofs(cases))
    with closing(results_of(cases, {}, executor)) as running:
        by_position = dict(running)
    results = [by_position[position] for position in range(len(cases))]
    return Rows([row for row, _ in results], [history for _, history in results if history])


def _stored(config: Config, cases: list[Case], executor: Executor, store: Store) -> Rows:
    """Run the cases that have no row in the store, and return all its rows."""
    prove(awaiting_proofs(store.missing(cases).values()))
    rows = run_sweep(config, cases, executor, store, lambda done: None)
    return Rows(rows, stream(store.history_file.path) if store.history_file else ())
