"""Arithmetic in cells, speed-ups, best values, printed widths and published figures."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

import nare_cli
from nare_cli import InputError
from tests.own_methods import COUNTING
from tests.report.rows import grid_of, row
from tests.report.studies import SIX, study

TWO = [
    row(method="a", seconds=0.002, repeats=3, counters="inner=30"),
    row(method="b", seconds=0.005, repeats=3, iterations=4),
]


def cells(results, **layout):
    return [
        line[1:]
        for line in grid_of(nare_cli.table(results, format="markdown", **{"rows": "method"} | layout))[1:]
    ]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("1000*seconds:.1f", ["**2.0**", "5.0"]),
        ("seconds:.0e", ["**2e-03**", "5e-03"]),
        ("seconds=:.3f", ["**0.002**", "0.005"]),
        ("2*iterations", ["20", "**8**"]),
        ("1e6*seconds/iterations:,d", ["200", "1,250"]),
        ("1/seconds", ["500", "200"]),
        ("-iterations", ["-10", "-4"]),
        ("inner/iterations:.0%", ["300%", "-"]),
        ("inner", ["30", "-"]),
        ("1/(iterations-4):.2f", ["0.17", "-"]),
        ("1-c", ["0.5", "0.5"]),
    ],
)
def test_arithmetic_and_formats(typed, expected):
    assert [line[0] for line in cells(TWO, cells=typed)] == expected


@pytest.mark.parametrize(
    ("layout", "cause"),
    [
        ({"cells": "2*secnds"}, "no column 'secnds'. Did you mean 'seconds'"),
        ({"cells": "seconds:.1q"}, "'.1q' is no format"),
        ({"cells": "seconds*"}, "nor arithmetic"),
        ({"cells": "2*method"}, "method does not hold"),
        ({"cells": "speedup"}, "needs a baseline"),
        ({"baseline": "c"}, "'c' is no label and no method"),
        ({"best_over": "n"}, "no option"),
        ({"width": "8.4"}, "no length"),
    ],
)
def test_bad_input_is_named(layout, cause):
    with pytest.raises(InputError, match=cause):
        cells(TWO, **layout)


def test_the_users_names_keep_their_meaning():
    rows = [each | {"ms/step": k, "speedup": 7, "options": "observed_order=9"} for k, each in enumerate(TWO)]
    assert cells(rows, cells="ms/step,speedup,observed_order", baseline="b") == [
        ["0", "7", "9"],
        ["1", "7", "9"],
    ]


def test_speedup_is_against_the_baseline_on_the_same_problem_and_rule():
    times = {(8, 1e-4): (1, 3), (8, 1e-8): (2, 8), (16, 1e-8): (4, 2)}
    rows = [
        row(n=n, tolerance=tolerance, method=method, seconds=seconds)
        for (n, tolerance), both in times.items()
        for method, seconds in zip("ab", both, strict=True)
    ]
    layout = {"rows": "n,tolerance", "columns": "method", "cells": "speedup", "baseline": "b"}
    assert [line[1:] for line in cells(rows, **layout)] == [
        ["3.00", "1.00"],
        ["4.00", "1.00"],
        ["0.50", "1.00"],
    ]
    assert [line[1] for line in cells(rows, where="method=a", **layout)] == ["3.00", "4.00", "0.50"]
    rows[-1]["status"] = "max_iter"
    assert cells(rows, **layout)[-1][1] == "-"


def test_the_best_value_is_kept_for_each_problem():
    steps = {8: [9, 7, 7, 2], 16: [5, 6, 7, 8]}
    rows = [
        row(n=n, method="a", options=f"w={w}", iterations=k) for n in steps for w, k in enumerate(steps[n])
    ]
    rows[3]["warning"] = "the error 1e-3 is large"
    rows += [row(n=n, method="b") for n in steps]
    layout = {"rows": "n", "columns": "method", "cells": "w,iterations", "best_over": "w"}
    assert cells(rows, **layout) == [["1", "**7**", "10"], ["0", "**5**", "10"]]
    assert "a shows the best of 4 values of w, from 0 to 3." in nare_cli.table(
        rows, format="markdown", **layout
    )


def test_without_notes_the_caption_is_the_authors_alone(nare):
    rows = [row(method="a", iterations=3, warning="the error 1e-3 is large"), row(method="b")]
    layout = {"rows": "method", "cells": "iterations", "caption": "Mine", "notes": False, "marks": "best"}
    latex = nare_cli.table(rows, format="latex", **layout)
    assert "\\caption{Mine}\n" in latex
    assert r"\dagger$3" in latex
    assert "\n% Every method stops" in latex
    nare.inside("run", nare.config("n: 8\nmethod: [sda, cr]\ntable: {rows: method, notes: false}"))
    result = nare.inside("report", "results/sweep.csv")
    assert "stops" in result.stderr
    assert "stops" not in result.stdout
    assert "stops" in nare.inside("report", "results/sweep.csv", "--notes").stdout


@pytest.mark.parametrize(
    ("rows", "environments"),
    [
        (study(SIX[:2]), {"table"}),
        (study(SIX), {"table*"}),
        (study([f"{name}{k}" for name in SIX for k in range(3)]), {"table*"}),
        ([row(n=n, method=method) for n in range(4, 160, 4) for method in SIX[:3]], {"table"}),
    ],
)
def test_a_table_fits_a_page_of_two_columns(tmp_path, rows, environments):
    latex = nare_cli.table(rows, format="latex", rows="n,alpha,c", columns="method", width="8cm")
    assert set(re.findall(r"\\begin\{(\w*table\*?)\}", latex)) == environments
    assert latex.count("e-1") >= len(rows)
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    preamble = r"\documentclass[twocolumn]{article}\usepackage{booktabs}\begin{document}Text. "
    (tmp_path / "p.tex").write_text(preamble + latex + r"\end{document}")
    log = subprocess.run(
        ["pdflatex", "-halt-on-error", "p.tex"], cwd=tmp_path, capture_output=True, check=True
    )
    assert b"Overfull" not in log.stdout
    assert b"too large" not in log.stdout


PUBLISHED = "n,Method,iterations,residual\n32,sda,11,7.4e-15\n64,sda,99,\n32,si,>5,\n128,sda,13,1e-14\n"
REPLAY = "n: [32, 64]\nshift: double\nvariants: [{method: sda}, {method: si, max_iter: 5}]\n"
REPLAY += "published: theirs.csv\n"


@pytest.mark.parametrize("table", ["", "table: {rows: [n, method], cells: iterations, marks: none}"])
@pytest.mark.parametrize("text", [PUBLISHED, "Table 2\r\n" + PUBLISHED.replace(",", ";").replace(".", ",")])
def test_published_figures_stand_beside_ours(nare, table, text):
    nare.config(text, "theirs.csv")
    result = nare.inside("run", nare.config(REPLAY + table), "--format", "markdown")
    header, *lines = grid_of(result.stdout)
    place = header.index("iterations")
    assert sorted(line[place : place + 2] for line in lines) == [
        ["11", "11"],
        ["12", "99"],
        ["\\>5", ""],
        ["\\>5", "\\>5"],
    ]
    assert "2 of 3 cells match" in result.stdout
    assert "match no result: line" in result.stderr
    Path("theirs.csv").unlink()
    assert nare.inside("report", "results/sweep.csv", "--format", "markdown").stdout == result.stdout


@pytest.mark.parametrize(
    ("text", "cause"),
    [("n,iterations\n32,few", "line 2: its iterations, 'few'"), ("n,method\n32,si", "no header has")],
)
def test_faulty_figures_are_refused_before_any_work(nare, text, cause):
    nare.config(text, "theirs.csv")
    assert cause in nare.refused("run", nare.config(REPLAY))


def test_a_misspelt_counter_is_found_after_the_run_and_loses_no_row(nare):
    nare.config(COUNTING, "mine.py")
    result = nare.inside("run", nare.config("n: 8\nc: 0.5\nmethod: mine.py:counting\ntable: {cells: iner}"))
    assert "no column 'iner'" in result.stderr
    assert "inner_steps" in result.stdout
    assert len(nare.rows()) == 1
    assert "'nwton' is no label" in nare.refused("run", nare.config("n: 8\ntable: {baseline: nwton}"))


def test_a_run_at_its_limit_has_a_dash_for_its_speedup():
    rows = [TWO[0] | {"status": "max_iter", "max_iter": 50}, TWO[1]]
    assert [line[1] for line in cells(rows, cells="iterations,speedup", baseline="b")] == ["-", "1.00"]


def test_a_caption_says_in_words_what_each_method_stops_on():
    rows = nare_cli.run({"problem": "two-by-two", "method": ["fp", "newton"]})
    shown = " ".join(nare_cli.table(rows, rows="method").split())
    assert "is on the step of each row for fp; on either the residual or the step of each row for" in shown


def test_a_published_line_without_figures_takes_no_result(nare):
    nare.config("n,iterations\n,-\n2,1000\n", "paper.csv")
    shown = nare.inside("run", nare.config("problem: two-by-two\npublished: paper.csv")).stdout
    assert "0 of 1 cells match" in shown


def test_an_option_with_the_name_of_a_column_is_refused_bare_and_can_be_used(nare):
    nare.config("from tests.own_methods import jacobi", "mine.py")
    study = "problem: two-by-two\nvariants: [{method: mine.py:jacobi, options: {m: 3}}, {method: newton}]\n"
    config = nare.config(study + "table: {rows: method, cells: [iterations, m*iterations]}")
    assert "Write row.m or options.m" in nare.refused("run", config)
    config = nare.config(study + "table: {rows: method, cells: [iterations, row.m*iterations]}")
    assert grid_of(nare.inside("run", config, "--format", "markdown").stdout)[1][-2:] == ["26", "52"]

    cells = "iterations,options.m*iterations,options.m:.1f,options.typo"
    result = nare.inside("report", "results/sweep.csv", "--cells", cells, "--format", "markdown")
    assert grid_of(result.stdout)[1][-4:-1] == ["26", "78", "3.0"]
    assert result.stderr.startswith("Note: No row has options.typo, so nothing is shown for it.")
    assert len(result.stderr.splitlines()) == 1
