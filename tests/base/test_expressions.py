import pytest
from hypothesis import given, strategies as st

from nare_cli import InputError
from nare_cli.base.expressions import EPS, evaluate


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-12", 1e-12),
        ("1D-12", 1e-12),
        ("1 − 1e−8", 1 - 1e-8),
        ("n^2*eps", 64 * EPS),
        ("n²×ε", 64 * EPS),
        ("10⁻²", 0.01),
        ("-1/(2*omega1)", -1),
        ("1/ω₁", 2),
        ("-2^2", -4),
        ("064", 64),
        ("10_000", 10_000),
        (".5", 0.5),
    ],
)
def test_values(text, value):
    assert evaluate(text, {"n": 8, "omega1": 0.5}) == value


@pytest.mark.parametrize(
    "text",
    [
        "9^9^9",
        "1e999",
        "nan",
        "1/0",
        "(-8)^0.5",
        "0,5",
        "1 000",
        "0x10",
        "1j",
        "True",
        "",
        "1#2",
        "open('x')",
        "(" * 150,
        "1" * 999,
    ],
)
def test_refusals(text):
    with pytest.raises(InputError):
        evaluate(text)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_survives(number):
    assert evaluate(repr(number)) == number
