"""The exceptions that nare raises on purpose."""

import sys
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class InputError(ValueError):
    """Bad input. Both parameters are also attributes.

    Parameters
    ----------
    reason : str
        What is wrong.
    key : str, optional
        The setting at fault, so that a caller can point to its flag or line.
    """

    def __init__(self, reason: str, key: str | None = None) -> None:
        super().__init__(reason, key)
        self.reason = reason
        self.key = key

    def __str__(self) -> str:
        return f"{self.key}: {self.reason}" if self.key else self.reason


def reworded(error: InputError, reason: str, key: str | None) -> InputError:
    """Return the error with another reason and key. Its type, and whatever else it holds, stay."""
    changed = type(error)(reason, key)
    vars(changed).update(vars(error), reason=reason, key=key)
    return changed


class NotApplicableError(InputError):
    """Settings that are valid one by one but do not suit this problem. A sweep skips such a case."""


class CommaError(InputError):
    """A comma inside a number. Where lists are allowed, the writer may have meant one."""


class TooLargeError(InputError, MemoryError):
    """The work would not fit in memory. Raised before anything is allocated."""


class MethodError(Exception):
    """A method or a user's residual raised, ended, or gave something that cannot be used."""


class ExhaustedError(MethodError):
    """A user's generator has ended."""


class AccuracyWarning(UserWarning):
    """A result converged, and yet should not be trusted as it stands."""


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the closest known one, and the whole list."""
    choices = list(known)
    close = get_close_matches(word.lower(), choices, n=1, cutoff=0.5)
    guess = f"Did you mean '{close[0]}'? " if close else ""
    return f"{guess}Choose from: {', '.join(choices)}"


def quoted(text: object) -> str:
    """Someone's input, short enough for a one-line message."""
    shown = str(text)
    return repr(shown if len(shown) <= 40 else shown[:37] + "...")


def missing_extra(extra: str, package: str, key: str | None = None) -> InputError:
    """The error for a feature whose optional dependency is absent.

    pipx and uv keep nare in an environment of its own, which has no pip, and which a bare pip would miss.
    """
    return InputError(
        f"this needs {package}, from the extra '{extra}'. "
        f'In the nare checkout, run: pip install ".[{extra}]". '
        f"If pipx installed nare, run: pipx inject {_name_under_pipx()} {package}. "
        f'If uv did, run: uv pip install --python "{sys.executable}" {package}',
        key,
    )


def _name_under_pipx() -> str:
    """pipx names an environment after the package, with any suffix that it was given."""
    home = Path(sys.prefix)
    return home.name if (home / "pipx_metadata.json").exists() else "nare-cli"
