"""Printed sizes, as people give them."""

import re

from ...base.errors import InputError, quoted

POINTS_IN_AN_INCH = 72.27
_IN_AN_INCH = {"cm": 2.54, "mm": 25.4, "in": 1.0, "pt": POINTS_IN_AN_INCH}
# From a stamp to a poster, in inches. Anything else is a slip of the unit.
_SMALLEST, _LARGEST = 1.0, 50.0


def inches(value: object, key: str) -> float | None:
    """Return a length in inches. A number from Python is in inches, as in matplotlib. Text needs its unit."""
    if value is None:
        return None
    if isinstance(value, int | float):
        size = float(value)
    elif found := re.fullmatch(r"(\d+[.,]?\d*|\.\d+)\s*(cm|mm|in|pt)", str(value).strip().lower()):
        size = float(found[1].replace(",", ".")) / _IN_AN_INCH[found[2]]
    else:
        raise InputError(f"{quoted(value)} is no length. Give it in cm, mm, in or pt, such as 8.4cm", key)
    if not _SMALLEST <= size <= _LARGEST:
        raise InputError(f"{quoted(value)} is out of range: it must be from 2.54cm to 127cm", key)
    return size
