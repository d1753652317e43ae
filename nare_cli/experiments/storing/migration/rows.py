"""A stored row of any format, as today's row."""

import math

from ....base.columns import COLUMNS, FORMAT_VERSION, Row, cells
from ....base.errors import InputError
from ....base.expressions import EPS
from ....base.limits import BESIDES, WarningKind, too_large
from ....files.digest import digest
from ...row import checksums
from .formats import columns_of

# Up to format 6, the checksum took all the digits of these columns, as far as the format had them.
_CHECKED_EXACTLY = (
    "n m alpha c method shift eta xi gamma tolerance max_iter status iterations residual error drift "
    "one_minus_c options zero_start"
)
_LAST_CHECKED_EXACTLY = 6
# Before format 5 a warning had no kinds, and only its words tell. Any other start is about the data.
_STARTS_OF_WARNINGS = {
    "the error ": WarningKind.LARGE_ERROR,
    "small entries are wrong": WarningKind.SMALL_ENTRIES,
    "some entries are negative": WarningKind.NEGATIVE_ENTRIES,
    "the iterates are not the dense kernel's": WarningKind.OTHER_ITERATES,
    "the compressed kernel could not be checked": WarningKind.UNCHECKED_KERNEL,
}
# Another tool may have cut a tolerance to 15 digits.
_SAME_NUMBER = 1e-12


def migrated(row: Row) -> Row:
    """Return a stored row with what today's would have, as far as its own cells tell."""
    version, tolerance = _version_of(row), row.get("tolerance")
    if version > FORMAT_VERSION:
        raise InputError(f"it has format {version}, from a newer nare. Upgrade nare")
    row = row | Row(format=version)
    if version == 1 and row.get("status") == "converged" and (error := row["error"]) and tolerance:
        row["warning"] = too_large(error, tolerance) or None
    if version < 3 and tolerance and math.isclose(tolerance, row["n"] ** 2 * EPS, rel_tol=_SAME_NUMBER):
        row["tolerance_formula"] = "n^2*eps"
    return with_warning_kinds(row) if "status" in row else row


def _version_of(row: Row) -> int:
    """Return the format that a stored row was written in.

    A row that does not say has format 1, unless it has lost that column and kept others of format 2.
    """
    if row.get("format") is not None:
        return row["format"]
    return 2 if row.get("one_minus_c") is not None or row.get("singular") else 1


def with_warning_kinds(row: Row) -> Row:
    """Return the row with the kinds that its warning's words show, if it has a warning and records none."""
    if row.get("warning_kinds") or not (warning := row.get("warning")):
        return row
    kinds = []
    for part in warning.split(BESIDES):
        found = [
            kind
            for clause in part.split(", and ")
            for start, kind in _STARTS_OF_WARNINGS.items()
            if clause.startswith(start)
        ]
        kinds += found if part.startswith(tuple(_STARTS_OF_WARNINGS)) else [WarningKind.DOUBTFUL_DATA]
    return row | Row(warning_kinds=" ".join(dict.fromkeys(kind.value for kind in kinds)))


def matches_its_checksum(row: Row) -> bool:
    """Return whether a result's numbers are those that its checksum was made from."""
    stored = str(row.get("check")).lower()
    if _version_of(row) > _LAST_CHECKED_EXACTLY:
        return stored in checksums(row)
    values = [cells(row)[name] for name in checked_columns(row)]
    return stored == digest(repr(values).encode(), size=4)


def checked_columns(row: Row) -> list[str]:
    """Return the columns that a result's checksum was made from."""
    had = columns_of(version := _version_of(row))
    if version > _LAST_CHECKED_EXACTLY:
        return [name for name in had if COLUMNS[name].checked]
    return [name for name in _CHECKED_EXACTLY.split() if name in had]


def objection_to_resuming(row: Row) -> str:
    """Return why a stored row must not stand beside new ones in one run, if so."""
    if _version_of(row) == FORMAT_VERSION:
        return ""
    return "an earlier release did the computing, with its own defaults and times"


def meaning_of_seconds(row: Row) -> str:
    """Return how a row's time differs from today's, if it does, in words that follow "some"."""
    version = row.get("format") or FORMAT_VERSION
    if version < 3:
        return "include the stopping test, as those of earlier releases do"
    if version == 3 and row.get("regime") and row.get("shift") != "none":
        return "leave out a shift's null vectors, as an earlier release did"
    return ""


def competitor_id(variant_id: str) -> str:
    """Return the part of a ``variant_id`` that says who competed.

    In formats 5 and 6, that of a Python function begins with a fingerprint of the data that it read.
    """
    return variant_id.rpartition("-")[2]
