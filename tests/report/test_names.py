"""A name never means the wrong column, and a value is never dropped in silence."""

import re

import pytest

import nare_cli
from tests.report.rows import grid_of, row


def shown(rows, cell, **options):
    text = nare_cli.table(rows, rows="label", cells=cell, marks="none", format="markdown", **options)
    return [line[-1] for line in grid_of(text)[1:]]


def two(ours, theirs, name="alpha", bundle="options"):
    return [
        row(label=label, method="mine", **{name: x, bundle: None if y is None else f"{name}={y}"})
        for label, x, y in zip("ab", ours, theirs, strict=True)
    ]


@pytest.mark.parametrize("bundle", ["options", "parameters", "counters"])
def test_the_one_that_is_filled_or_varies_is_meant(bundle):
    assert shown(two((None, None), (7, 7), "gamma", bundle), "gamma") == ["7", "7"]
    assert shown(two((3, 3), (7, 8), "gamma", bundle), "gamma") == ["7", "8"]
    assert shown(two((3, 4), (7, 7), "gamma", bundle), "gamma") == ["3", "4"]
    assert shown(two((3, 3), (3, None), "gamma", bundle), "gamma") == ["3", "3"]
    for rows in (two((3, 4), (7, 8), "gamma", bundle), two((3, 3), (7, 7), "gamma", bundle)):
        for use in ({"cells": "2*gamma"}, {"rows": "gamma"}, {"where": "gamma=3"}):
            with pytest.raises(nare_cli.InputError, match=rf"row\.gamma or {bundle}\.gamma"):
                nare_cli.table(rows, **use)
        assert shown(rows, "row.gamma")[0] == "3"
        assert shown(rows, f"{bundle}.gamma")[0] == "7"


def test_a_users_name_comes_before_another_spelling_of_nares():
    rows = [row(label=label, n=n, options="N=5", counters="steps=2") for label, n in (("a", 8), ("b", 16))]
    assert shown(rows, "N*steps") == ["10", "10"]


def test_an_option_under_best_over_counts_as_varying(nare):
    nare.config("from tests.own_methods import sor\ndef mine(p, alpha=1.0): return sor(p, alpha)", "mine.py")
    study = "n: 8\nc: 0.9\nalpha: [0.1, 0.5]\nmethod: mine.py:mine\noptions: {alpha: [0.8, 1.0]}\n"
    both = "row.alpha or options.alpha"
    assert both in nare.refused("run", nare.config(study + "table: {best_over: alpha, cells: [alpha]}"))
    nare.inside("run", nare.config(study))
    best = ("results/sweep.csv", "--best-over", "alpha")
    assert both in nare.inside("report", *best, "--format", "csv", "--fields", "alpha", code=2).stderr
    assert both in nare.refused("plot", *best, "--x", "alpha")


def test_a_field_that_is_a_shift_and_a_parameter_is_refused_before_the_solve(nare):
    words = ("solve", "--problem", "circulant", "--n", 8, "--parameter", "xi=0.5")
    assert "row.xi or parameters.xi" in nare.refused(
        *words, "--format", "csv", "--fields", "xi", "--csv", "a.csv"
    )
    assert not (nare.folder / "a.csv").exists()
    assert nare.json(*words, "--fields", "row.xi,parameters.xi") == [{"row.xi": 0, "parameters.xi": 0.5}]


def test_a_label_with_a_comma_can_be_selected():
    rows = [row(label=x, iterations=k) for k, x in enumerate(["SDA, no shift", "SDA", "Newton", "SI"], 1)]
    assert shown(rows, "iterations", where="label=SDA, no shift,Newton") == ["1", "3"]
    assert shown(rows, "iterations", where="label=SI, SDA, no shift, SDA") == ["1", "2", "4"]
    assert shown(rows, "iterations", where={"label": "SDA, no shift"}) == ["1"]
    with pytest.warns(UserWarning, match="No row has label = 'Newtn'"):
        assert shown(rows, "iterations", where="label=SI,Newtn") == ["4"]


def test_a_failure_says_whose_it_is():
    rows = [row(n=n, method=method) for n in (8, 16) for method in ("si", "nbj")]
    for each in rows[1::2]:
        each.update(status="failed", message="it stalled")
    assert "failed (nbj): it stalled" in nare_cli.table(rows)


def test_two_tables_from_one_file_have_two_labels(nare):
    nare.inside("run", nare.config("n: [8, 12]"))
    choices = [(), ("--where", "n=8"), ("--where", "n=12"), ("--cells", "error")]
    texts = [nare.inside("report", "results/sweep.csv", "--format", "latex", *x).stdout for x in choices]
    labels = [re.search(r"\\label\{(.*?)\}", text)[1] for text in texts]
    assert labels[0] == "tab:sweep"
    assert len(set(labels)) == len(labels)
