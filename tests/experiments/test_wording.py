"""Rows record how their settings were written."""

import pytest

import nare_cli


@pytest.mark.parametrize(
    ("settings", "formula"),
    [
        ({"tol": "n*eps"}, "n*eps"),
        ({"tol": "10 × N² · ε"}, "10*n^2*eps"),
        ({"tol": "1d-6 / n**2"}, "1e-6/n^2"),
        ({"tol": "2^-46"}, None),  # the very value of the default
        ({"tol": 1e-9}, None),
        ({}, "n^2*eps"),
        ({"n": 1024}, None),  # where the default is capped
    ],
)
def test_a_tolerance_keeps_its_formula(settings, formula):
    [row] = nare_cli.run({"n": 8, "c": 0.5, "method": "nbgs"} | settings)
    assert row["tolerance_formula"] == formula


def test_the_formula_is_no_part_of_a_cases_key(nare):
    nare.inside("run", nare.config("n: 8\ntol: 2^-40"))
    assert "1 of 1" in nare.inside("run", nare.config("n: 8\ntol: n^4*eps"), "--resume").stderr
    assert nare.rows()[0]["tolerance_formula"] == "n^4*eps"


def test_a_variants_label_joins_its_cases():
    config = {"n": 8, "cases": [{"c": 0.5, "label": "easy"}, {"c": 0.9}]}
    rows = nare_cli.run(config | {"variants": [{"label": "A"}, {"method": "sda"}]})
    assert [row["label"] for row in rows] == ["easy, A", "easy", "A", None]
    assert [row["case_label"] for row in rows] == ["easy", "easy", None, None]
    assert [row["label"] for row in nare_cli.run(config)] == ["easy", None]
