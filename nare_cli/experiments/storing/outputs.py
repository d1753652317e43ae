"""Which files an output may take the place of. Every flag and function that writes asks here first.

An output never replaces an input of its command, a file of a sweep, or a file that is plainly someone else's.
It may replace an earlier output of its own kind.
"""

import csv
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ...base.columns import Row
from ...base.errors import InputError
from ...files.atomic import holds_something, prepare
from ...files.containers.archives import SUFFIXES
from ...files.text import decoded, tidied
from . import history_file, provenance
from .migration.formats import is_results_header
from .parsing import Header, first_header, header_of
from .solutions import saved_cells

# A file shows what it is within this many bytes.
_START = 1 << 16
# How matplotlib signs a PNG, a PDF, an SVG and an EPS file. A paper that only holds such a figure is not so.
_BY_MATPLOTLIB = re.compile(
    rb"\x89PNG.{,100}Software\0Matplotlib|%PDF-1\.\d\n%\xac\xdc \xab\xba\n|<\?xml.{,1500}[Mm]atplotlib"
    rb"|%!PS.{,1000}%%Creator: [Mm]atplotlib",
    re.DOTALL,
)
# The files of a sweep, by what follows its name.
_OF_A_SWEEP = re.compile(r"(\.history)?(\.partial)?\.csv$")


class OutputKind(NamedTuple):
    """A kind of output, and how to tell an earlier one."""

    recognizes: Callable[[Path], bool]
    refusal: str  # what any other file is, in words that follow its name
    suffixes: tuple[str, ...] = ()
    may_be_a_sweeps: bool = False  # whether a sweep loses nothing if its file is written so


class Outputs:
    """The files that one command writes. ``inputs`` are those that it has read."""

    def __init__(self, inputs: Iterable[Path] = ()) -> None:
        self._inputs = inputs
        self._claimed: dict[Path, str] = {}

    def claim(self, path: Path, kind: OutputKind, key: str) -> None:
        """Raise InputError unless ``path`` can take this output. ``key`` is the setting that names it."""
        if any(_is_the_same(path, each) for each in self._inputs):
            raise InputError(f"{path} is an input of this command. Choose another place", key)
        prepare(path, key, kind.suffixes)
        if (other := self._claimed.setdefault(path.resolve(), key)) != key:
            raise InputError(f"{path} is also a file of --{other}. Choose another", key)
        if not kind.may_be_a_sweeps and (sweep := _sweep_of(path)):
            raise InputError(f"{path} belongs to the sweep in {sweep}. Choose another file", key)
        if holds_something(path) and not kind.recognizes(path):
            raise InputError(
                f"{path} {kind.refusal}, and is left as it is. Choose another place, or move it", key
            )

    def claim_with_provenance(self, path: Path, kind: OutputKind, key: str) -> None:
        self.claim(path, kind, key)
        self.claim(provenance.beside(path), _PROVENANCE, key)

    def claim_sweep(self, results: Path, key: str) -> None:
        """Claim all the files of a sweep whose rows go to ``results``."""
        for path in results, results.with_suffix(".partial.csv"):
            self.claim_with_provenance(path, _RESULTS_OF_A_SWEEP, key)
        for path in history_file.beside(results), history_file.journal_of(results):
            self.claim(path, _HISTORIES_OF_A_SWEEP, key)


def why_not_saved(path: Path, row: Row) -> str:
    """Return why the result in ``row`` must not go to ``path``, if so. Only the solve could show that."""
    if row["status"] == "converged":
        return ""
    if path.suffix.lower() == ".csv":
        return "a text file cannot say that X did not converge. A .npz or .mat file can"
    earlier = saved_cells(path) if holds_something(path) else {}
    # A solution that does not say which problem it solved may be of this one.
    if earlier.get("status") == "converged" and earlier.get("problem_id") in (None, row["problem_id"]):
        return "it holds a converged solution of this problem, and this result did not converge"
    return ""


def _is_the_same(path: Path, other: Path) -> bool:
    with suppress(OSError):
        return path.samefile(other)
    return str(path.resolve()).casefold() == str(other.resolve()).casefold() and not other.exists()


def _sweep_of(path: Path) -> Path | None:
    """Return the results of the sweep that has a file of this name, if there is one."""
    name, is_such_a_name = _OF_A_SWEEP.subn("", path.resolve().name)
    for results in (f"{name}.csv", f"{name}.partial.csv") if is_such_a_name else ():
        if provenance.is_of_a_sweep(path.resolve().with_name(results)):
            return path.with_name(f"{name}.csv")
    return None


def _start_of(path: Path) -> bytes:
    with open(path, "rb") as file:
        return file.read(_START)


def _first_lines(path: Path) -> list[str]:
    with suppress(InputError):
        return tidied(decoded(_start_of(path), path)).split("\n")
    return []


def _header(path: Path) -> Header | None:
    with suppress(InputError):
        return first_header(_first_lines(path), path)[0]
    return None


def _holds_results(path: Path) -> bool:
    header = _header(path)
    return header is not None and "status" in header.names


def _holds_histories(path: Path) -> bool:
    header = _header(path)
    return header is not None and header.is_history


def _takes_a_row(path: Path) -> bool:
    """Return whether a file begins with a header of results, as nare writes them."""
    first = _start_of(path).decode("utf-8-sig", errors="replace").partition("\n")[0]
    header = header_of(first)
    return header is not None and header.separator == "," and is_results_header(header.names)


def _holds_one_history(path: Path) -> bool:
    """Return whether a file is the history of a single solve, to which nobody has added a column."""
    if (header := _header(path)) is None or not header.is_history or header.own:
        return False
    with open(path, "rb") as file:
        starts = (line for line in file if line.startswith((b"0,", b'"0",')))
        return len(list(islice(starts, 2))) < 2


def _holds_x(path: Path) -> bool:
    """Return whether a text file has the form that ``--save`` gives X, and is no generator."""
    lines = _first_lines(path)
    rows = list(csv.reader(lines[:-1] or [line.rpartition(",")[0] for line in lines]))
    if rows and rows[0][:1] == [""]:  # a queue's, whose states head the columns and the rows
        rows = [row[1:] for row in rows[1:]]
    try:
        if not all(row and all(repr(float(cell)) == cell for cell in row) for row in rows):
            return False
    except ValueError:
        return False
    is_a_generator = len(rows) > 1 and all(k < len(row) and float(row[k]) < 0 for k, row in enumerate(rows))
    return bool(lines) and not is_a_generator


_OTHER_COLUMNS = "has other columns, separators or encoding than nare writes"
_PROVENANCE = OutputKind(provenance.is_one, "is no provenance that nare wrote")
_RESULTS_OF_A_SWEEP = OutputKind(_holds_results, "holds no results", may_be_a_sweeps=True)
_HISTORIES_OF_A_SWEEP = OutputKind(_holds_histories, "holds no history", may_be_a_sweeps=True)
APPENDED_ROW = OutputKind(_takes_a_row, _OTHER_COLUMNS, may_be_a_sweeps=True)
HISTORY = OutputKind(_holds_one_history, "has other columns or more runs than the history of one solve")
SOLUTION = OutputKind(lambda path: bool(saved_cells(path)), "is no saved solution", (*SUFFIXES, ".csv"))
X_AS_TEXT = OutputKind(_holds_x, "holds something other than an X that nare saved")
FIGURE = OutputKind(
    lambda path: bool(_BY_MATPLOTLIB.match(_start_of(path))),
    "is no figure that nare could have drawn",
    (".png", ".pdf", ".svg", ".eps"),
)
