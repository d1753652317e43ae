"""What the cells of a table hold: a column, or arithmetic over columns, perhaps in a format of its own."""

import math
import re
from contextlib import suppress
from statistics import median
from typing import NamedTuple

from ...base.errors import InputError, quoted
from ...base.expressions import NearOne, evaluate
from ...base.options import bare, bundle_of
from ..content.frame import Frame, UnknownColumnError
from ..content.names import Name
from ..content.text import Text, words
from ..content.winners import is_a_cost

# A name, perhaps as in options.depth. What follows a digit belongs to a number, as in 1e3.
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*(?:\.[^\W\d]\w*)?")
_OPERATOR = re.compile(r"[-+*/^:(−×·]")
# The formats of numbers in Python's notation, with at most two digits for a width or a precision.
_FORM = re.compile(r"[<>]?[+ ]?#?0?\d{0,2}[,_]?(\.\d{1,2})?[deEfFgG%]?")


class Quantity(NamedTuple):
    column: Name | None  # the one that it is or, if that is a cost, a positive multiple of
    heading: Text = ()  # the user's, or the arithmetic as it was typed
    form: str = ""
    arithmetic: str = ""  # over v0, v1 and so on
    operands: tuple[Name, ...] = ()  # the columns that those stand for

    def numbers(self, frame: Frame) -> list[float | None]:
        """Return the value in each row, or None where an operand is missing or the arithmetic fails."""
        if not self.arithmetic:
            return frame.numbers(self.column) if self.column else []
        if frame.runs and not self.column and "#speedup" not in self.operands:
            of_runs = ([x for x in self.numbers(runs) if x is not None] for runs in frame.runs)
            return [median(numbers) if numbers else None for numbers in of_runs]
        columns = [_albedos(frame) if name == "c" else frame.numbers(name) for name in self.operands]
        return [_value(self.arithmetic, [column[k] for column in columns]) for k in range(len(frame))]


def _albedos(frame: Frame) -> list[float | None]:
    """Return each c with its exact 1 − c, so that arithmetic over that keeps its digits."""
    pairs = zip(frame.numbers("c"), frame.numbers("one_minus_c"), strict=True)
    return [NearOne.with_complement(c, gap) if c and gap and c > 0.5 else c for c, gap in pairs]


def _value(arithmetic: str, operands: list[float | None]) -> float | None:
    variables = {f"v{k}": x for k, x in enumerate(operands) if x is not None}
    with suppress(InputError):
        return float(evaluate(arithmetic, variables))
    return None


def read_quantity(frame: Frame, title: str, typed: str) -> Quantity:
    """Read what a cell is to show: COLUMN or ARITHMETIC, perhaps with :FORMAT.

    The whole text is first looked up as a name.
    """
    heading = words(title, frame.tex)
    try:
        return Quantity(_column(frame, typed), heading)
    except UnknownColumnError:
        if not _OPERATOR.search(typed):
            raise
    text, form = (part.strip() for part in typed.rpartition(":")[::2]) if ":" in typed else (typed, "")
    _require_format(form)
    try:
        quantity = Quantity(_column(frame, text or title), heading, form)
    except UnknownColumnError:
        quantity = _of_arithmetic(frame, text or title)._replace(heading=heading or words(text), form=form)
    for name in quantity.operands or [quantity.column]:
        if name and frame.has(name) and not any(x is not None for x in frame.numbers(name)):
            raise InputError(f"{quoted(typed)} needs numbers, which {bare(name)} does not hold", "cells")
    return quantity


def _column(frame: Frame, word: str) -> Name:
    """Return the column of this name. Text such as options.m*2 is one only if some row has such an option."""
    name = frame.resolve(word, "cells")
    if bundle_of(name) and _OPERATOR.search(name) and not frame.has(name):
        raise UnknownColumnError(f"there is no column {quoted(word)}", "cells")
    return name


def _require_format(form: str) -> None:
    with suppress(ValueError):
        if _FORM.fullmatch(form) and format(1 if form.endswith("d") else 1.0, form):
            return
    raise InputError(f"{quoted(form)} is no format of a number, such as .1f, .2e or d", "cells")


def _of_arithmetic(frame: Frame, text: str) -> Quantity:
    """Read arithmetic over columns, and replace their names by v0, v1 and so on."""
    operands: dict[Name, str] = {}

    def variable(word: re.Match[str]) -> str:
        try:
            return operands.setdefault(frame.resolve(word[0], "cells"), f"v{len(operands)}")
        except UnknownColumnError as error:
            if word[0] in ("eps", "ε"):
                return word[0]
            raise UnknownColumnError(f"in {quoted(text)}, {error.reason}", "cells") from None

    arithmetic = _NAME.sub(variable, text)
    # Only faulty arithmetic has no value at any of these.
    trials = [[x + k / 7 for k in range(len(operands))] for x in (0.3, 1.3, 7.3)]
    if all(_value(arithmetic, list(trial)) is None for trial in trials):
        raise InputError(f"{quoted(text)} is no column, nor arithmetic with + - * / ^ over columns", "cells")
    return Quantity(_cost_that_it_scales(arithmetic, list(operands)), (), "", arithmetic, tuple(operands))


def _cost_that_it_scales(arithmetic: str, operands: list[Name]) -> Name | None:
    """Return the cost of which the arithmetic is a positive multiple, as 1000*seconds is, or None."""
    if len(operands) != 1 or not is_a_cost(operands[0]):
        return None
    # A multiple has one ratio to its operand, at values far apart.
    factors = [(_value(arithmetic, [x]) or 0.0) / x for x in (1e-6, 1.0, 3.0, 1e6)]
    return operands[0] if factors[0] > 0 and all(math.isclose(x, factors[0]) for x in factors) else None
