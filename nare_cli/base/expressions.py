"""Numbers as people type them: ``1d-12``, ``1 − 1e-8``, ``n^2*eps``. Parsed, never evaluated as code."""

import ast
import math
import operator
import re
import sys
from collections.abc import Callable, Mapping

from .errors import CommaError, InputError, quoted

EPS = sys.float_info.epsilon
MAX_LENGTH = 200

MINUS_SIGNS = dict.fromkeys("−–‐‑", "-")
_SYMBOLS = str.maketrans({**MINUS_SIGNS, "×": "*", "·": "*", "ε": "eps", "ω": "omega", "₁": "1"})
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_LOWERED = str.maketrans(_RAISED, "0123456789-+")
_LITERAL = re.compile(r"(?<![\w.])(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[ed][+-]?\d+)?")
_OPERATORS: dict[type[ast.operator], Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}


def evaluate(text: str, variables: Mapping[str, float] | None = None) -> float:
    """The finite value of arithmetic over ``eps`` and the given variables.

    Everything is a float, so a tower of powers overflows at once instead of running away.
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"the expression is longer than the limit of {MAX_LENGTH} characters")
    if re.search(r"\d,\d", text):
        raise CommaError(
            f"{quoted(text)} has a comma. Write a decimal point in place of a decimal comma, "
            "and no thousands separator"
        )
    source = " ".join(text.lower().translate(_SYMBOLS).split())
    source = re.sub(f"[{_RAISED}]+", lambda power: f"^({power[0].translate(_LOWERED)})", source)
    source = _LITERAL.sub(lambda number: repr(float(number[0].replace("d", "e"))), source)
    try:
        if "#" in source:
            raise SyntaxError
        value = _value(
            ast.parse(source.replace("^", "**"), mode="eval").body, {"eps": EPS, **(variables or {})}
        )
    except InputError as error:
        raise InputError(f"{quoted(text)} {error.reason}") from None
    except ZeroDivisionError:
        raise InputError(f"{quoted(text)} divides by zero") from None
    except OverflowError:
        raise InputError(f"{quoted(text)} is too large for a floating-point number") from None
    except (SyntaxError, ValueError, MemoryError):
        raise InputError(f"{quoted(text)} is not a real number, nor arithmetic such as 1-1e-8") from None
    return value + 0.0  # turns -0.0 into 0.0


def _value(node: ast.expr, names: Mapping[str, float]) -> float:
    match node:
        case ast.Constant(value=float(number)):
            return number
        case ast.Name(id=name) if name in names:
            return float(names[name])
        case ast.Name(id="nan" | "inf" | "infinity"):
            raise InputError("is not a finite number")
        case ast.Name(id=name):
            raise InputError(f"is not a number: '{name}' is unknown. Names allowed here: {', '.join(names)}")
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_value(operand, names)
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return _value(operand, names)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            result = _OPERATORS[type(op)](_value(left, names), _value(right, names))
            if not math.isfinite(result):
                raise OverflowError
            return result
    raise SyntaxError
