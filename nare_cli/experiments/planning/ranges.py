"""Linear and logarithmic ranges. They are stepped in decimal, so 1 to 2 by 0.1 holds exactly 1.3 and 2."""

import re
from collections.abc import Mapping
from decimal import Decimal, localcontext

from ...base.errors import InputError, quoted, suggest
from ...base.expressions import NearOne, decimal, evaluate

MAX_CASES = 100_000

_KEYS = ("from", "to", "step", "factor", "points", "scale")
_SYNONYMS = {"start": "from", "stop": "to", "by": "step", "times": "factor", "num": "points"}


def from_text(text: str) -> dict[str, str] | None:
    """The parts of "1 to 2 by 0.1" or "32 to 1024 times 2"; None for any other text."""
    parts = re.split(r" (to|by|times) ", " ".join(text.lower().split()))
    return dict(zip(["from", *parts[1::2]], parts[::2], strict=True)) if parts[1:2] == ["to"] else None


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
        ends = [decimal(evaluate(parts[key], variables)) for key in ("from", "to", by)]
        context.prec = 28 + max(len(end.as_tuple().digits) for end in ends)
        return _values(ends[0], ends[1], ends[2], by, scale == "log")


def _values(first: Decimal, last: Decimal, size: Decimal, by: str, log: bool) -> list[float]:
    if log and (first * last <= 0 or size <= 0):
        raise InputError("a logarithmic range needs ends of one sign, neither zero, and a positive factor")
    span = (last / first).ln() if log else last - first
    if by == "points":
        if size != int(size) or size < (1 if span == 0 else 2):
            raise InputError("a range's points must be a whole number, at least 2")
        count, stride = int(size), span / max(int(size) - 1, 1)
    else:
        stride = size.ln() if log else size
        if stride == 0 or span / stride < 0:
            raise InputError(f"a {by} of {size} never leads from {first} to {last}")
        count = int(span / stride + Decimal("1e-9")) + 1
    if count > MAX_CASES:
        raise InputError(f"the range has {Decimal(count):.6g} values, over the limit of {MAX_CASES} cases")

    values, factor = [first], stride.exp() if log else Decimal(1)
    for k in range(1, count):
        values.append(values[-1] * factor if log else first + k * stride)
    if abs((count - 1) * stride - span) <= abs(stride) * Decimal("1e-9"):
        values[-1] = last
    tiny = 0 if log else abs(stride) * Decimal("1e-20")
    return [0.0 if abs(x) < tiny else NearOne.of(float(x), x) if 0.5 < x < 2 else float(x) for x in values]
