"""Numbers as people type them: ``1d-12``, ``1 − 1e-8``, ``n^2*eps``. Parsed, never evaluated as code."""

import ast
import math
import operator
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Context, Decimal, InvalidOperation, Overflow, localcontext
from typing import Any

from .errors import CommaError, InputError, quoted

EPS = sys.float_info.epsilon
MAX_LENGTH = 200

MINUS_SIGNS = dict.fromkeys("−–‐‑", "-")
_SYMBOLS = str.maketrans({**MINUS_SIGNS, "×": "*", "·": "*", "ε": "eps", "ω": "omega", "₁": "1"})
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_LOWERED = str.maketrans(_RAISED, "0123456789-+")
_LITERAL = re.compile(r"(?<![\w.])(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[ed][+-]?\d+)?")
_OPERATORS: dict[type[ast.operator], Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: lambda x, y: math.pow(x, y) if isinstance(x, float) else x**y,
}
# Enough to tell 1 from 1 less the smallest float.
DECIMALS = Context(prec=350)


class NearOne(float):
    """A number that was typed, with 1 minus it as the text meant it. The float alone rounds that away."""

    complement: float

    @classmethod
    def of(cls, rounded: float, exact: Decimal) -> "NearOne":
        return cls.with_complement(rounded, float(DECIMALS.subtract(1, exact)))

    @classmethod
    def with_complement(cls, rounded: float, complement: float) -> "NearOne":
        number = cls(rounded)
        number.complement = complement
        return number


def complement(number: float) -> float:
    """1 − number."""
    return getattr(number, "complement", 1 - number)


def is_finer(c: float, one_minus_c: float) -> bool:
    """Whether ``one_minus_c`` says noticeably more than the float c does."""
    return abs(1 - c - one_minus_c) > 1e-13 * one_minus_c


def decimal(number: float) -> Decimal:
    """The shortest decimal that stands for a result of ``evaluate``."""
    if isinstance(number, NearOne):
        return DECIMALS.subtract(1, Decimal(repr(number.complement)))
    return Decimal(repr(number))


def formula(text: object) -> str | None:
    """Arithmetic that uses a name, in one spelling, such as ``n^2*eps``. None for a mere number."""
    if not isinstance(text, str):
        return None
    source = re.sub(r"\^\((\d+)\)", r"^\1", _in_ascii(text).replace(" ", "").replace("**", "^"))
    source = _LITERAL.sub(lambda number: number[0].replace("d", "e"), source)
    return source if re.search("[a-z]", _LITERAL.sub("", source)) else None


def sum_or_list(text: str) -> str:
    """Return the objection to a text such as "-0.1 -0.2", which is a sum here and a list in MATLAB."""
    return f"{quoted(text.strip())} may be a sum or a list. A list needs commas, and a sum no spaces"


def _in_ascii(text: str) -> str:
    source = " ".join(text.lower().translate(_SYMBOLS).split())
    return re.sub(f"[{_RAISED}]+", lambda power: f"^({power[0].translate(_LOWERED)})", source)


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
    source = _in_ascii(text)
    try:
        if re.search("[#'\"]", source):
            raise SyntaxError
        source = _LITERAL.sub(lambda number: f"('{number[0].replace('d', 'e')}')", source)
        tree, names = (
            ast.parse(source.replace("^", "**"), mode="eval").body,
            {"eps": EPS, **(variables or {})},
        )
        value = _rounded_once(tree, names) + 0.0  # turns -0.0 into 0.0
    except InputError as error:
        raise InputError(f"{quoted(text)} {error.reason}") from None
    except ZeroDivisionError:
        raise InputError(f"{quoted(text)} divides by zero") from None
    except OverflowError:
        raise InputError(f"{quoted(text)} is too large for a floating-point number") from None
    except (SyntaxError, ValueError, MemoryError):
        raise InputError(f"{quoted(text)} is not a real number, nor arithmetic such as 1-1e-8") from None
    if 0.5 < value <= 1:
        with suppress(ArithmeticError), localcontext(DECIMALS):
            if abs(float(exact := _value(tree, names, Decimal)) - value) < 1e-12:
                return NearOne.of(value, exact)
    return value


def _rounded_once(tree: ast.expr, names: Mapping[str, float]) -> float:
    """Evaluate in floats, or in decimals if a variable has an exact distance from 1."""
    if not any(isinstance(value, NearOne) for value in names.values()):
        return _value(tree, names, float)
    with localcontext(DECIMALS):
        try:
            return float(_value(tree, names, lambda x: decimal(x) if isinstance(x, NearOne) else Decimal(x)))
        except InvalidOperation:
            raise ValueError from None
        except Overflow:
            raise OverflowError from None


def _value(node: ast.expr, names: Mapping[str, float], number: Callable[[Any], Any]) -> Any:
    """Evaluate a node of arithmetic, refusing any other syntax."""
    match node:
        case ast.Constant(value=str(literal)) if math.isfinite(float(literal)):
            return number(literal)
        case ast.Name(id=name) if name in names:
            return number(names[name])
        case ast.Name(id="nan" | "inf" | "infinity") | ast.Constant(value=str()):
            raise InputError("is not a finite number")
        case ast.Name(id=name):
            raise InputError(f"is not a number: '{name}' is unknown. Names allowed here: {', '.join(names)}")
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_value(operand, names, number)
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return _value(operand, names, number)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            result = _OPERATORS[type(op)](_value(left, names, number), _value(right, names, number))
            if not math.isfinite(result):
                raise OverflowError
            return result
    raise SyntaxError
