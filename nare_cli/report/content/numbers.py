"""Settings as text: exact numbers, and formulas such as nε."""

import ast
import re

from ...base.expressions import is_finer
from .text import Math

_SYMBOLS = {"eps": r"\varepsilon ", "omega1": r"\omega_1 "}
_SIGNS: dict[type[ast.operator], str] = {ast.Add: "+", ast.Sub: "-", ast.Div: "/"}
# How tightly each operator binds. A name or a number binds tightest.
_BINDING: dict[type[ast.operator], int] = {ast.Add: 1, ast.Sub: 1, ast.Mult: 2, ast.Div: 2, ast.Pow: 3}
_TIGHTEST = 4


def exact(value: float) -> Math:
    """The shortest text that gives this very number back, such as 0.5 or 1-1e-14."""
    text = _shortest(value)
    return Math(text, _in_tex(text))


def _shortest(value: float) -> str:
    if isinstance(value, int):
        return str(value)
    if 0.9999 <= value < 1 and 1 - float(gap := f"{1 - value:.0e}") == value:
        return f"1-{gap}"
    if 0 < abs(value) < 1e-3 and float(short := f"{value:.0e}") == value:
        return short
    return repr(value).removesuffix(".0")


def _in_tex(text: str) -> str:
    if text == "0.001":  # which heads many a column of powers of ten
        return "10^{-3}"
    with_powers = re.sub(r"e([+-]?\d+)", lambda power: rf"\times10^{{{int(power[1])}}}", text)
    return re.sub(r"(?<![\d.])1\\times", "", with_powers)


def albedo(c: float, one_minus_c: float | None) -> Math:
    """Text that gives both c and 1 − c back."""
    if one_minus_c is None or not is_finer(c, one_minus_c) or one_minus_c > 1e-4:
        return exact(c)
    text = f"1-{_shortest(one_minus_c)}"
    return Math(text, _in_tex(text))


def formula(typed: str) -> Math | str:
    """A row's ``tolerance_formula``. If it has been edited into something else, it is just words."""
    try:
        tex = _tex_of(ast.parse(typed.replace("^", "**"), mode="eval").body, 0)
    except (SyntaxError, ValueError, KeyError, RecursionError):
        return typed
    short = re.sub(r"(?<=[\d)n])\*(?=n|eps)", "", re.sub(r"\^2(?![\d.e])", "²", typed).replace("²*", "²"))
    return Math(short.replace("eps", "ε"), tex.strip())


def _tex_of(node: ast.expr, least_binding: int) -> str:
    """Return a part of a formula in LaTeX, in brackets if it binds less tightly than its place needs."""
    match node:
        case ast.Name(id=name):
            text, binding = _SYMBOLS.get(name, name), _TIGHTEST
        case ast.Constant(value=int(number) | float(number)):
            text = exact(number).tex
            binding = _TIGHTEST if re.fullmatch(r"[\d.]+", text) else 1 if text.startswith("1-") else 2
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            text, binding = "-" + _tex_of(operand, 2), 1
        case ast.BinOp(left=left, op=ast.Pow(), right=right):
            text, binding = f"{_tex_of(left, _TIGHTEST).strip()}^{{{_tex_of(right, 0).strip()}}}", 3
        case ast.BinOp(left=left, op=ast.Mult(), right=right):
            first, second = _tex_of(left, 2), _tex_of(right, 2)
            needs_a_dot = second[0].isdigit() or "/" in first
            text, binding = first + (r"\cdot " if needs_a_dot else "") + second, 2
        case ast.BinOp(left=left, op=operator, right=right):
            binding = _BINDING[type(operator)]
            text = _tex_of(left, binding) + _SIGNS[type(operator)] + _tex_of(right, binding + 1)
        case _:
            raise ValueError
    return f"({text.strip()})" if binding < least_binding else text


def in_ascii(text: str) -> str:
    """The plain text of a formula, for a console that has no Greek."""
    with_stars = re.sub(r"(?<=[\dn²)])(?=ε)|(?<=[\d²)])(?=n)", "*", text)
    return with_stars.replace("²", "^2").replace("ε", "eps")
