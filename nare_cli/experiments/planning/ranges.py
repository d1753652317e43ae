"""Linear and logarithmic ranges. They are stepped in decimal, so 1 to 2 by 0.1 holds exactly 1.3 and 2."""

import math
import operator
import re
from collections.abc import Mapping
from decimal import Decimal, localcontext
from itertools import accumulate, repeat
from typing import NamedTuple

from ...base.errors import CommaError, InputError, quoted, suggest
from ...base.expressions import NearOne, decimal, evaluate

MAX_CASES = 100_000

# An end that is missed by this share of a stride is reached: logarithms are rounded, and so is 1/omega1.
_NEARLY = Decimal("1e-9")
_KEYS = ("from", "to", "step", "factor", "points", "scale")
_SYNONYMS = {"start": "from", "stop": "to", "by": "step", "times": "factor", "num": "points"}


def from_text(text: str) -> dict[str, str] | None:
    """The parts of "1 to 2 by 0.1" or "32 to 1024 times 2"; None for any other text."""
    parts = re.split(r" (to|by|times) ", " ".join(text.lower().split()))
    return dict(zip(["from", *parts[1::2]], parts[::2], strict=True)) if parts[1:2] == ["to"] else None


def is_arithmetic(parts: Mapping[str, str]) -> bool:
    """Whether these parts of a text are numbers or arithmetic. Those of "left to right" are not."""
    try:
        for text in parts.values():
            evaluate(text, {"n": math.pi, "omega1": math.e})  # values at which no formula divides by zero
    except InputError as error:
        return isinstance(error, CommaError)
    return True


def expand(given: Mapping[str, str], variables: Mapping[str, float]) -> list[float]:
    """The values from ``from`` to ``to``, with one of ``step``, ``factor`` and ``points``."""
    parts = {_SYNONYMS.get(key, key): text for key, text in given.items()}
    for key in parts:
        if key not in _KEYS:
            raise InputError(f"a range has no key {quoted(key)}. {suggest(key, _KEYS)}")
    spacing = [key for key in ("step", "factor", "points") if key in parts]
    if "from" not in parts or "to" not in parts or len(spacing) != 1 or len(parts) != len(given):
        raise InputError("a range needs 'from', 'to' and one of 'step', 'factor' and 'points'")
    by = spacing[0]
    scale = parts.get("scale", "log" if by == "factor" else "linear").lower()
    if scale not in {"step": ["linear"], "factor": ["log"], "points": ["linear", "log"]}[by]:
        raise InputError("a range's scale is 'linear' (with step or points) or 'log' (with factor or points)")
    with localcontext() as context:
        first, last, size = (decimal(evaluate(parts[key], variables)) for key in ("from", "to", by))
        context.prec = 28 + max(len(number.as_tuple().digits) for number in (first, last, size))
        values = (_geometric if scale == "log" else _arithmetic)(first, last, size, by)
        return [NearOne.of(float(x), x) if 0.5 < x < 2 else float(x) for x in values]


class _Steps(NamedTuple):
    stride: Decimal
    values: int
    reach_the_end: bool


def _arithmetic(first: Decimal, last: Decimal, size: Decimal, by: str) -> list[Decimal]:
    span = last - first
    steps = _in_points(span, size) if by == "points" else _in_strides(span, size)
    if steps is None:
        raise InputError(f"a {by} of {size} never leads from {first} to {last}")
    values = [first + k * steps.stride for k in range(steps.values)]
    if steps.reach_the_end:
        values[-1] = last
    negligible = abs(steps.stride) * Decimal("1e-20")  # what is left of 0 when the stride has no last digit
    return [Decimal(0) if abs(x) < negligible else x for x in values]


def _geometric(first: Decimal, last: Decimal, size: Decimal, by: str) -> list[Decimal]:
    if first * last <= 0 or size <= 0:
        raise InputError("a logarithmic range needs ends of one sign, neither zero, and a positive factor")
    span = (last / first).ln()
    steps = _in_points(span, size) if by == "points" else _in_strides(span, size.ln())
    if steps is None:
        raise InputError(f"a {by} of {size} never leads from {first} to {last}")
    values = list(accumulate(repeat(steps.stride.exp(), steps.values - 1), operator.mul, initial=first))
    if steps.reach_the_end:
        values[-1] = last
    return values


def _in_points(span: Decimal, points: Decimal) -> _Steps:
    if points != int(points) or points < (1 if span == 0 else 2):
        raise InputError("a range's points must be a whole number, at least 2")
    return _Steps(span / max(int(points) - 1, 1), _within_the_limit(int(points)), reach_the_end=True)


def _in_strides(span: Decimal, stride: Decimal) -> _Steps | None:
    """Return the values of a range, a stride apart, or None if the stride leads away from the end."""
    if stride == 0 or span / stride < 0:
        return None
    whole_strides = int(span / stride + _NEARLY)
    reach_the_end = abs(span / stride - whole_strides) <= _NEARLY
    return _Steps(stride, _within_the_limit(whole_strides + 1), reach_the_end)


def _within_the_limit(count: int) -> int:
    if count > MAX_CASES:
        raise InputError(f"the range has {Decimal(count):.6g} values, over the limit of {MAX_CASES} cases")
    return count
