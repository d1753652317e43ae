"""A convergence history as a CSV file."""

from pathlib import Path

from ..files.atomic import write_text
from ..solution import Record
from . import provenance
from .rows import HISTORY_COLUMNS, Row, to_csv


def write_history(path: Path, records: list[Record], row: Row) -> None:
    """Each line repeats the settings from ``row``, so that histories can be joined and still told apart."""
    write_text(path, to_csv((row | record._asdict() for record in records), HISTORY_COLUMNS))
    provenance.write(path, provenance.record({"command": "solve", "settings": row}, provenance.environment()))
