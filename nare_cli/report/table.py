"""A table that knows nothing of where it will be shown."""

from dataclasses import dataclass, field

from ..base.expressions import is_finer


class Number(str):
    """A cell that nare formatted from numbers. Any other string is text, and is escaped as such."""


@dataclass
class Table:
    """The first ``keys`` columns identify a row, and are repeated if the table has to be split."""

    headers: list[str]
    rows: list[list[str]]
    title: str = ""
    notes: list[str] = field(default_factory=list)
    keys: int = 1

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], Number) for row in self.rows)


def exact(value: float) -> Number:
    """The shortest text that gives this very number back, such as 0.5 or 1-1e-14."""
    if isinstance(value, int):
        return Number(value)
    if 0.9999 < value < 1 and 1 - float(gap := f"{1 - value:.0e}") == value:
        return Number(f"1-{gap}")
    return Number(repr(value).removesuffix(".0"))


def rounded(value: float | None, form: str) -> Number:
    return Number("" if value is None else format(value, form))


def albedo(c: float, one_minus_c: float | None) -> Number:
    """Text that gives both c and 1 − c back."""
    if one_minus_c is None or not is_finer(c, one_minus_c):
        return exact(c)
    return Number(f"1-{one_minus_c!r}") if one_minus_c < 1e-4 else exact(c)
