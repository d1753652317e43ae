"""When a result deserves a warning, and of which kinds a warning can be."""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from .messages import Message

# An error above this is worth a warning, whatever the tolerance.
_LARGE = 1e-3
# It joins two caveats in one warning.
BESIDES = ". Besides, "

# Rounding moves a condition number by about ε times its square. Above this, under three digits are left.
LARGEST_CONDITION = 1e12


class WarningKind(str, Enum):
    """What a warning is about. The column ``warning_kinds`` holds these words."""

    LARGE_ERROR = "large-error"
    LARGE_RESIDUAL = "large-residual"
    SMALL_ENTRIES = "small-entries"
    NEGATIVE_ENTRIES = "negative-entries"
    DOUBTFUL_DATA = "doubtful-data"
    OTHER_ITERATES = "other-iterates"
    UNCHECKED_KERNEL = "unchecked-kernel"


# These leave the error in the norm in no doubt, so a result that has only these may win.
_HARMLESS = (WarningKind.SMALL_ENTRIES, WarningKind.NEGATIVE_ENTRIES, WarningKind.OTHER_ITERATES)


class Caveat(NamedTuple):
    """One reason not to trust a converged result as it stands."""

    kinds: tuple[str, ...]  # values of WarningKind
    text: str


def caveat(kind: WarningKind, text: str) -> list[Caveat]:
    """Return a list with that one caveat, or an empty one if there is no text."""
    return [Caveat((kind.value,), text)] if text else []


def warning_text(caveats: Iterable[Caveat]) -> str:
    parts = [part for each in caveats for part in (BESIDES, each.text)]
    return Message(*parts[1:])


def doubts_the_norm(kinds: Iterable[str]) -> bool:
    return any(kind not in _HARMLESS for kind in kinds)


def error_limit(tolerance: float) -> float:
    """Return the error above which a result gets a warning."""
    return min(max(100 * tolerance, 1e-12), _LARGE)


def too_large(value: float, tolerance: float, what: str = "error") -> str:
    """Return the start of the warning about an error or a residual, if it deserves one."""
    if value <= error_limit(tolerance):
        return ""
    how = "is far above the tolerance" if value > 100 * tolerance else "is large, and so is the tolerance"
    return f"the {what} {value:.1e} {how} {tolerance:.1e}"
