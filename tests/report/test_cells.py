"""What each cell of a table holds, and what its caption says."""

import re
from itertools import product

import pytest

import nare_cli
from nare_cli import InputError
from nare_cli.base.expressions import EPS
from nare_cli.report.content.numbers import formula, in_ascii
from tests.report.rows import grid_of, row
from tests.report.studies import SIX, assert_it_fits_the_page, study


def cells(results, **wishes):
    return grid_of(nare_cli.table(results, format="markdown", **wishes))


def prose(results, **wishes):
    return " ".join(nare_cli.table(results, **wishes).split())


def test_sections_pairs_and_headings():
    wishes = {
        "sections": "n",
        "rows": "alpha,c",
        "columns": "method",
        "cells": {"IT": "iterations", "CPU": "time"},
    }
    assert cells(study(["a", "b"]), **wishes) == [
        ["(alpha, c)", "a: IT", "a: CPU", "b: IT", "b: CPU"],
        ["*n = 256*", "", "", "", ""],
        ["(0.5, 0.5)", "**256**", "12.5000", "1256", "**6.2500**"],
        ["(1e-05, 1-1e-05)", "**256**", "12.5000", "1256", "**6.2500**"],
        ["*n = 512*", "", "", "", ""],
        ["(0.5, 0.5)", "**512**", "12.5000", "1512", "**6.2500**"],
        ["(1e-05, 1-1e-05)", "**512**", "12.5000", "1512", "**6.2500**"],
    ]


def test_six_methods_fit_one_latex_table_and_five_a_screen(tmp_path):
    wishes = {"rows": "n,alpha,c", "columns": "method"}
    latex = nare_cli.table(study(SIX), format="latex", caption="Mine", label="tab:mine", **wishes)
    assert latex.count(r"\begin{tabular}") == 1
    assert r"\label{tab:mine}" in latex
    assert r"\caption{Mine. Every method stops at a relative step below $n\varepsilon$. The " in latex
    assert "anderson are guarded against the solution that is not minimal. " in latex
    assert r"$256$ & $(10^{-5}, 1-10^{-5})$ & iterations & \textbf{256} & 1256 & 2256 &" in latex
    assert r" & residual & 1.0e-16 & 2.0e-16 &" in latex
    assert latex.count("varepsilon") == 1
    screen = nare_cli.table(study(SIX[:5]), **wishes)
    assert max(map(len, screen.splitlines())) <= 80
    assert screen.count("nε") == 1


@pytest.mark.parametrize("count", [6, 7, 14])
def test_every_part_repeats_the_labels_and_none_is_overfull(tmp_path, count):
    rows = [each | {"warning": "w"} for each in study([f"{SIX[k % 6]}{k}" for k in range(count)])]
    latex = nare_cli.table(rows, format="latex", rows="n,alpha,c", columns="method")
    parts = re.split(r"\\begin\{(?:tabular|longtable)\}", latex)[1:]
    assert all(part.count("$(0.5, 0.5)$ & iterations & $") == 2 for part in parts)
    assert parts
    assert_it_fits_the_page(latex, tmp_path)


@pytest.mark.parametrize("side", ["rows", "columns", "sections"])
def test_long_labels_are_folded(tmp_path, side):
    rows = [each | {"label": f"{each['method']} with a long description" * 4} for each in study(SIX[:3])]
    assert_it_fits_the_page(nare_cli.table(rows, format="latex", **{side: "label"}), tmp_path)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ({"error": 1e-9}, {"error": 1e-8}, ["**1.0e-09**", "1.0e-08"]),
        ({"error": 1e-9, "warning": "w"}, {"error": 1e-8}, ["!1.0e-09", "**1.0e-08**"]),
        ({"error": 1e-9, "status": "failed"}, {"error": 1e-8}, ["failed", "**1.0e-08**"]),
        ({"error": 1e-9, "status": "max_iter"}, {"error": 1e-8}, ["max\\_iter", "**1.0e-08**"]),
        ({"error": 1e-16}, {"error": 4e-14}, ["1.0e-16", "4.0e-14"]),
        ({"error": 1e-16}, {"error": 1e-6}, ["**1.0e-16**", "1.0e-06"]),
        ({"error": 1.01e-9}, {"error": 1.02e-9}, ["1.0e-09", "1.0e-09"]),
        ({"error": 1e-9, "error_kind": "estimate"}, {"error": 1e-8}, ["**\\~1.0e-09**", "1.0e-08"]),
    ],
)
def test_who_wins(first, second, expected):
    rows = [row(method="a", **first), row(method="b", **second)]
    assert cells(rows, rows="n", columns="method", cells="error")[1] == ["32", *expected]


def test_marks_can_be_chosen_but_a_step_limit_always_shows():
    rows = [row(method="a", warning="w", iterations=1), row(method="b"), row(method="c", status="max_iter")]

    def line(marks):
        return cells(rows, rows="n", columns="method", cells="iterations", marks=marks)[1][1:]

    assert line("best") == ["!1", "**10**", "\\>100"]
    assert line(["warning"]) == ["!1", "10", "\\>100"]
    assert line("none") == ["!1", "10", "\\>100"]
    with pytest.raises(InputError, match="Did you mean 'best'"):
        line("bset")


def test_what_is_not_named_goes_into_the_caption_and_takes_no_column():
    rows = [
        row(label="Mine", method="sda", shift="double", options="k=2"),
        row(label="NBGS", kernel="compressed"),
    ]
    wishes = {"rows": "n", "columns": "label", "cells": "iterations"}
    assert cells(rows, **wishes) == [["n", "Mine", "NBGS"], ["32", "10", "10"]]
    caption = next(x for x in nare_cli.table(rows, format="latex", **wishes).splitlines() if "caption" in x)
    assert "shift is double for Mine" in caption
    assert "compressed for NBGS" in caption
    assert "Mine: sda, k = 2" in prose(rows, **wishes)


def test_no_default_is_recognised_by_its_value():
    rows = [row(n=n, tolerance=n * n * EPS) for n in (8, 16)]
    assert "ε" not in prose(rows, rows="n")
    assert "1.421e-14 for n = 8" in prose(rows, rows="n")
    assert "n²ε" in prose([each | {"tolerance_formula": "n^2*eps"} for each in rows], rows="n")


@pytest.mark.parametrize(
    ("typed", "plain", "tex"),
    [
        ("10*n^2*eps", "10n²ε", r"10n^{2}\varepsilon"),
        ("n*10*eps", "n*10ε", r"n\cdot 10\varepsilon"),
        ("(n+1)*eps", "(n+1)ε", r"(n+1)\varepsilon"),
        ("1e-6/(2*n)", "1e-6/(2n)", "10^{-6}/(2n)"),
        ("eps^(2/3)", "ε^(2/3)", r"\varepsilon^{2/3}"),
    ],
)
def test_formulas(typed, plain, tex):
    assert formula(typed) == (plain, tex)
    assert in_ascii(plain) == typed


def test_an_option_with_the_name_of_a_column():
    rows = [row(options=f"alpha={x}", iterations=k) for k, x in enumerate((1, 1.5), 5)]
    assert cells(rows, rows="alpha", cells="iterations", marks="none") == [
        ["option alpha", "iterations"],
        ["1", "5"],
        ["1.5", "6"],
    ]
    assert cells(rows, rows="n", cells="iterations", where="alpha=1.5")[1] == ["32", "6"]
    assert len(cells(rows, rows="options.alpha", where="row.alpha=0")) == 3


def test_labels_of_cases_go_down_and_those_of_variants_across():
    rows = [
        row(c=c, case_label=case, label=f"{case}, {name}", method=name.lower(), iterations=k)
        for k, ((case, c), name) in enumerate(product([("easy", 0.5), ("hard", 0.9)], "AB"), 1)
    ]
    wishes = {"cells": "iterations", "marks": "none"}
    assert cells(rows, columns="label", **wishes) == [
        ["case", "A", "B"],
        ["easy", "1", "2"],
        ["hard", "3", "4"],
    ]
    assert cells(rows, rows="label", columns="method", **wishes)[1:] == [
        ["easy", "1", "2"],
        ["hard", "3", "4"],
    ]
    assert len(cells(rows, where="label=A")) == len(cells(rows, where="label=hard")) == 3


def test_text_is_latex_only_if_that_is_asked_for():
    wishes = {"format": "latex", "columns": "label", "cells": "$k_{1,2}$=iterations", "caption": r"$\alpha$"}
    rows = [row(label="$m=2$"), row(label="b", method="si")]
    assert all(
        x in nare_cli.table(rows, tex=True, **wishes) for x in ("& $m=2$ &", "$k_{1,2}$", r"{$\alpha$.")
    )
    assert r"\$m=2\$" in nare_cli.table(rows, **wishes)


def test_warnings_take_one_line():
    rows = [row(n=n, error=n * 1e-7, warning=f"the error {n * 1e-7:.1e} is far above") for n in (8, 32, 16)]
    lines = [line for line in nare_cli.table(rows).splitlines() if "Warning" in line]
    assert lines == ["Warning: 3 results, worst error 3.2e-06 (n = 32); see the CSV's warnings."]


def test_paired_values_on_two_sides_are_refused():
    rows = [row(alpha=k / 4000, c=1 - k / 4000) for k in range(3000)]
    with pytest.raises(InputError, match=r"3000 of 3000 x 3000 cells.*--rows alpha,c"):
        nare_cli.table(rows, rows="alpha", columns="c")


def test_a_history_is_tabulated(nare):
    nare.inside("run", nare.config("n: 8\nc: 0.5\nmethod: [nbgs, newton]\nhistory: true\ntable: {rows: n}"))
    lines = nare.rows("results/sweep.history.csv")
    flags = ("--cells", "error", "--where", "iteration=1,2", "--format", "markdown")
    errors = [[f"{float(x['error']):.1e}" for x in lines if x["iteration"] == k] for k in "12"]
    shown = grid_of(nare.inside("report", "results/sweep.history.csv", *flags).stdout)
    assert shown == [["iteration", "nbgs", "newton"], ["1", *errors[0]], ["2", *errors[1]]]
    assert len(nare.json("report", "results/sweep.history.csv")) == len(lines)


def test_a_config_keeps_the_spelling_of_its_headings(nare):
    table = (
        "table: {rows: [{Size: n}], cells: {'It, K': iterations, Tol: tolerance}, marks: none, label: t:1}"
    )
    latex = nare.inside("run", nare.config("n: [4, 8]\n" + table), "--format", "latex").stdout
    assert r"Size & It, K & Tol \\" in latex
    assert r"\label{t:1}" in latex
    assert "table: marks: 'bold' is unknown" in nare.refused("run", nare.config("n: 4\ntable: {marks: bold}"))


def test_a_setting_with_many_exceptions_is_summed_up():
    def tolerance(n, method):
        return 1e-13 if n > 60 and method == "sda" else 1e-10 if n > 20 else 1e-12

    rows = [row(n=n, method=x, tolerance=tolerance(n, x)) for n in range(4, 84, 4) for x in ("sda", "si")]
    said = "The tolerance is 1e-12, 1e-10 or 1e-13, depending on method and n."
    assert said in prose(rows, rows="n", columns="method,kernel")


def test_no_page_ends_between_a_label_and_its_numbers():
    rows = [row(n=n, method=method) for n in range(4, 104, 4) for method in SIX]
    lines = nare_cli.table(rows, format="latex", rows="n", columns="method").splitlines()
    last_of_each = [line for line in lines if line.endswith(r"\\") and "e-11" in line]
    assert len(last_of_each) == 25
    assert sum(line.endswith(r"\\*") for line in lines) == 50


def test_a_caption_says_only_what_a_reader_needs():
    rows = nare_cli.run(
        {
            "problem": "bean",
            "parameters": {"example": [3, 4]},
            "method": ["cr", "sda"],
            "shift": "auto",
            "repeats": 1,
        }
    )
    latex = nare_cli.table(
        rows, format="latex", rows="parameters", columns="method", cells="seconds", marks="none"
    )
    assert "{The entries give the seconds. Here the problem is bean and the shift is single. Every" in latex
    assert not any(text in latex for text in ("regime", "medians", "value of $n$"))


@pytest.mark.parametrize(("counts", "bold"), [((3, 3, 4), 0), ((3, 3, 4, 5), 2), ((3, 4, 4), 1)])
def test_there_is_no_winner_where_most_tie(counts, bold):
    rows = [row(method=f"m{k}", iterations=count) for k, count in enumerate(counts)]
    assert cells(rows, rows="n", columns="method", cells="iterations")[1].count("**3**") == bold


def test_results_under_different_tolerances_do_not_compete():
    costs = {("a", 1e-4): 3, ("b", 1e-4): 4, ("a", 1e-8): 9, ("b", 1e-8): 7}
    rows = [row(method=method, tolerance=tolerance, iterations=k) for (method, tolerance), k in costs.items()]
    lines = cells(rows, rows="tolerance", columns="method", cells="iterations")[1:]
    assert [line[1:] for line in lines] == [["**3**", "4"], ["9", "**7**"]]
