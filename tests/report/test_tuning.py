"""A method that is tuned is one competitor, in every table and figure."""

import re
import shutil
import subprocess
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import nare_cli
from nare_cli import TransportProblem, solve
from tests.compare import close
from tests.report.rows import row
from tests.report.studies import cells, profile, prose


def sor(problem, weight=1.0, damping=1.0):
    t, q = 1 / np.add.outer(problem.delta, problem.gamma), problem.q
    u = v = np.zeros(problem.n)
    while True:
        yield u, v
        u = u + weight * (1 / (1 - t @ (q * v)) - u)
        v = v + weight * damping * (1 / (1 - (q * u) @ t) - v)


TUNED = {"label": "SOR", "method": sor, "options": {"weight": [0.8, 1.0, 1.1, 1.3]}}
NBJ = {"label": "NBJ", "method": "nbj"}


@pytest.fixture(scope="module")
def study():
    return nare_cli.run({"n": 16, "c": [0.5, 0.9, 0.999], "variants": [TUNED, NBJ]})


def test_where_all_are_warned_the_least_cost_is_shown_with_its_mark():
    rule = {"n": 16, "alpha": 1e-6, "c": "1-1e-6", "stop": "step", "tolerance": 1e-9}
    # With the weight 1.3 the iterates pass near a pole here, and rounding would decide the count.
    tuned = TUNED | {"options": {"weight": [0.8, 1.1, 1.0]}}
    rows = nare_cli.run(rule | {"variants": [tuned, {"label": "NBGS", "method": "nbgs"}]})
    assert cells(rows, rows="label", best_over="weight", cells="weight,iterations")[1:] == [
        ["SOR", "1.1", "!1747"],
        ["NBGS", "-", "!2094"],
    ]


def test_two_options():
    rows = nare_cli.run(
        {"n": 16, "c": 0.99, "method": sor, "options": {"weight": [1, 1.3], "damping": [0.9, 1]}}
    )
    layout = {"rows": "method", "best_over": "weight,damping", "cells": "weight,damping,iterations"}
    assert cells(rows, **layout)[1] == ["sor", "1.3", "0.9", str(min(each["iterations"] for each in rows))]
    assert "By iterations, sor shows the best of 4 choices of weight and damping." in prose(rows, **layout)


def test_a_table_has_no_empty_column_and_names_its_costs(study):
    layout = {"rows": "c", "columns": "label", "best_over": "weight", "cells": "iterations,weight"}
    assert cells(study, **layout)[1:] == [
        ["0.5", "**9**", "1", "17"],
        ["0.9", "**14**", "1.1", "41"],
        ["0.999", "**102**", "1.3", "346"],
    ]
    assert "best in each line, in iterations." in prose(study, **layout)
    assert "1.1" not in prose(study, **layout | {"cells": "iterations"})  # no list of each problem's value


def test_figures_have_one_line_for_it(study):
    figure = nare_cli.plot(study, x="c", y="iterations", best_over="weight")
    lines = {line.get_label(): line.get_ydata().tolist() for line in figure.axes[0].lines}
    assert lines == {"SOR": [9, 14, 102], "NBJ": [17, 41, 346]}
    assert "By iterations, SOR shows the best" in " ".join(figure.texts[0].get_text().split())
    assert len(nare_cli.plot(study, kind="profile", y="iterations").axes[0].lines) == 5


def test_a_figures_cost_is_its_y():
    rows = [
        row(method="a", options=f"w={w}", iterations=w, seconds=1 / w, n=n) for n in (4, 8) for w in (1, 2)
    ]
    for y, expected in (("iterations", 1), ("seconds", 0.5), ("w", 1)):
        assert (
            nare_cli.plot(rows, x="n", y=y, best_over=["w"]).axes[0].lines[0].get_ydata().tolist()
            == [expected] * 2
        )


def test_csv_and_json_follow_the_flag_and_not_the_config(nare):
    nare.config("from tests.report.test_tuning import sor", "mine.py")
    text = "n: 8\nc: 0.9\nmethod: mine.py:sor\noptions: {weight: [1, 1.1]}\ntable: {best_over: [weight]}"
    assert len(nare.json("run", nare.config(text))) == len(nare.json("report", "results/sweep.csv")) == 2
    result = nare.inside("report", "results/sweep.csv", "--best-over", "weight", "--format", "json")
    assert result.stdout.count("\n") == 1
    assert "Only the best rows" in result.stderr
    assert "Wrote" in nare.inside("plot", "results/sweep.csv", "--best-over", "weight", "--x", "c").stderr


def test_tuning_by_hand_is_one_competitor():
    cases = [
        {"c": c, "label": "SOR", "method": sor, "options": {"weight": w}} for c, w in ((0.5, 1), (0.999, 1.3))
    ]
    rows = nare_cli.run({"n": 16, "cases": [*cases, NBJ | {"c": [0.5, 0.999]}]})
    assert profile(rows)["SOR"] == [[1, 1]]
    assert len(profile(rows)) == 2
    assert "For SOR, weight varies with the problem." in prose(
        rows, rows="c", columns="label", cells="iterations"
    )
    assert len(profile([each | {"label": None} for each in rows])) == 3


def test_an_option_with_the_name_of_a_shift():
    def with_eta(problem, eta=1.0):
        return sor(problem, eta)

    variants = [
        {"method": with_eta, "options": {"eta": [0.8, 1.3]}},
        {"method": "si", "shift": ["none", "single"]},
    ]
    rows = nare_cli.run({"n": 16, "c": 0.99, "variants": variants})
    with pytest.raises(nare_cli.InputError, match=r"row\.eta or options\.eta"):
        prose(rows, best_over="eta")
    with pytest.warns(UserWarning, match="end of its range"):
        assert "best of 2 values of option eta" in prose(rows, rows="method", best_over="options.eta")


def test_a_condition_names_who_lacks_its_option(study):
    with pytest.warns(UserWarning, match="leaves out NBJ"):
        assert len(cells(study, where="weight=1.1")) == 1 + 3


def test_where_no_value_converged_that_is_said():
    rows = [
        row(method="a", n=n, options=f"w={w}", status="max_iter" if n == 8 else "converged")
        for n in (4, 8)
        for w in (1, 2)
    ]
    layout = {"rows": "n", "best_over": "w", "cells": "w,iterations"}
    assert cells(rows, **layout)[2] == ["8", "-", "\\>100"]
    assert "For a, no value converged on 1 of 2 problems." in prose(rows, **layout)


def test_the_count_of_warnings_is_one(nare):
    nare.config("from tests.report.test_tuning import sor", "mine.py")
    text = (
        "n: [4, 8]\nmethod: mine.py:sor\ntol: 1e-5\noptions: {weight: [1, 1.1]}\ntable: {best_over: weight}"
    )
    result = nare.inside("run", nare.config(text), "--format", "latex")
    assert re.findall(r"Warning: (\d) results", result.stdout + result.stderr) == ["2", "2"]


OUTCOMES = [{}, {}, {}, {"status": "failed"}, {"status": "max_iter"}]
OUTCOMES += [{"warning": "any words", "warning_kinds": kind} for kind in ("large-error", "small-entries")]


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([["w"], ["w", "d"]]))
def test_a_table_a_plot_and_a_profile_equal_a_plain_calculation(seed, options):
    rng, sizes = np.random.default_rng(seed), (4, 8, 16)
    grid = [
        " ".join(f"{name}={x}" for name, x in zip(options, xs, strict=True))
        for xs in product((1, 2), repeat=len(options))
    ]
    rows = [
        row(n=n, method=method, options=text, iterations=int(rng.integers(1, 90))) | rng.choice(OUTCOMES)
        for method, texts in (("a", grid), ("b", ["w=1", "w=3"]), ("c", [None]))
        for n in sizes
        for text in texts
    ]
    shown, winning = np.full((2, 3, len(sizes)), np.inf)
    for (i, method), (j, n) in product(enumerate("abc"), enumerate(sizes)):
        done = [x for x in rows if (x["method"], x["n"], x["status"]) == (method, n, "converged")]
        winning[i, j] = min(
            (x["iterations"] for x in done if x["warning_kinds"] != "large-error"), default=np.inf
        )
        shown[i, j] = min(
            [winning[i, j]] if winning[i, j] < np.inf else [np.inf, *(x["iterations"] for x in done)]
        )

    table = cells(rows, rows="method", columns="n", cells="iterations", best_over=options)[1:]
    for (i, j), count in np.ndenumerate(shown):
        text = table[i][j + 1]
        assert text.strip("*!") == (str(int(count)) if count < np.inf else text)
        assert count < np.inf or text in ("failed", "\\>100")
        wins = winning[:, j] == winning[:, j].min()
        assert text.startswith("**") == (winning[i, j] < np.inf and wins[i] and wins.sum() == 1)

    lines = nare_cli.plot(rows, x="n", y="iterations", best_over=options).axes[0].lines
    for line, counts in zip([x for x in lines if not x.get_label().startswith("_")], shown, strict=True):
        assert [y for y in line.get_ydata() if y == y] == counts[counts < np.inf].tolist()

    lines = nare_cli.plot(rows, kind="profile", y="iterations", best_over=options).axes[0].lines
    for line, own in zip(lines, winning, strict=True):
        for ratio, share in line.get_xydata():
            assert share == np.mean(np.isfinite(own) & (own <= ratio * winning.min(axis=0) * (1 + 1e-12)))


def test_only_the_kind_of_a_warning_decides_who_may_win():
    def best(**warning):
        return cells(
            [row(method="a", iterations=3, **warning), row(method="b")], columns="method", cells="iterations"
        )[1][1]

    assert best(warning="the error is large", warning_kinds="small-entries") == "**!3**"
    assert best(warning="small entries are wrong", warning_kinds="large-error") == "!3"
    # Rows of earlier formats have only their words.
    assert (
        best(warning="small entries are wrong: so. Besides, the iterates are not the dense kernel's")
        == "**!3**"
    )
    assert (
        best(warning="the error 1e-3 is large, and small entries are wrong")
        == best(warning="M may be")
        == "!3"
    )


def test_a_failed_run_is_a_gap_in_its_line():
    rows = [
        row(n=8),
        row(n=16, status="failed", iterations=0),
        row(n=32),
        row(n=64, status="failed", iterations=None),
        row(n=128),
    ]
    [line] = nare_cli.plot(rows, x="n", y="iterations").axes[0].lines
    assert np.isnan(line.get_ydata()).tolist() == [False, True, False, True, False]


def test_arithmetic_keeps_the_distance_from_one():
    rows = nare_cli.run({"n": 8, "c": ["1-1e-15", "1-1e-17"]})
    assert [line[1:] for line in cells(rows, rows="c", cells="1/(1-c):.3e,1-c^2:.1e")[1:]] == [
        ["1.000e+15", "2.0e-15"],
        ["1.000e+17", "2.0e-17"],
    ]


def test_the_order_of_a_slow_iteration_is_one():
    for gap in (1e-3, 1e-4, 1e-5):
        solution = solve(
            TransportProblem(64, gap, 1 - gap), "nbgs", stop="step", tol="n*eps", raise_on_failure=False
        )
        assert solution.observed_order == close(1, abs=0.05)


def test_signs_compile_or_have_a_stand_in(tmp_path):
    rows = [
        row(method=method, label=label)
        for method, label in zip("abc", ["A′′ ✔", "B⊺ ★ ⟹", "C ☃️"], strict=True)
    ]
    with pytest.warns(UserWarning, match="no form for ☃,"):
        latex = nare_cli.table(rows, format="latex", rows="n", columns="label", cells="iterations")
    assert re.sub(r"(?m)^%.*", "", latex).isascii()
    assert "U+2603" in latex
    if shutil.which("pdflatex"):
        (tmp_path / "p.tex").write_text(
            rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{latex}\end{{document}}",
            "utf-8",
        )
        subprocess.run(["pdflatex", "-halt-on-error", "p.tex"], cwd=tmp_path, capture_output=True, check=True)


def test_any_greek_name_is_a_letter():
    rows = [row(method="a", options=f"theta={x} Omega={x}") for x in (1, 2)]
    assert r"$\theta$ & $\Omega$" in nare_cli.table(
        rows, format="latex", rows="theta,Omega", cells="iterations"
    )


def test_a_table_is_split_only_if_no_form_fits_a_page():
    rows = [row(n=n, method=method) for n in range(4, 124, 4) for method in ("a", "b")]
    latex = nare_cli.table(rows, format="latex", rows="n", columns="method", width="8.4cm")
    assert latex.count(r"\begin{tabular}") == 1


def test_a_continuation_starts_with_all_its_labels():
    rows = [row(n=n, method=method) for method in ("first", "second") for n in range(4, 204, 4)]
    latex = nare_cli.table(rows, format="latex", rows="method,n", cells="iterations", width="8.4cm")
    starts = re.findall(r"\\midrule\n(\w*) &", latex)
    assert len(starts) > 1
    assert all(starts)


def test_a_heat_maps_panels_name_the_whole_problem():
    rows = [
        row(alpha=a, c=c, method="m", options=f"w={w} d={d}")
        for a, c in ((0.1, 0.9), (0.2, 0.8))
        for w in (1, 2)
        for d in (1, 2)
    ]
    titles = [axes.get_title() for axes in nare_cli.plot(rows, x="w", y="d", z="iterations").axes]
    assert list(filter(None, titles)) == ["(α, c) = (0.1, 0.9)", "(α, c) = (0.2, 0.8)"]


@pytest.mark.parametrize("command", [["report"], ["plot", "--out", "history.png"]])
def test_a_condition_on_histories_says_whom_it_leaves_out(nare, command):
    config = "n: 8\nc: 0.5\nhistory: true\n"
    config += "variants: [{method: anderson, options: {depth: [1, 2]}}, {method: nbj}]"
    nare.inside("run", nare.config(config))
    words = [*command, "results/sweep.history.csv", "--where"]
    assert "leaves out nbj, which has no depth" in nare.inside(*words, "depth=2").stderr
    assert "leaves out" not in nare.inside(*words, "depth=2,").stderr


@pytest.mark.parametrize(
    ("counts", "note"),
    [
        ([30, 20, 10], "1.2 is the largest"),
        ([10, 20, 30], "0.8 is the least"),
        ([20, 10, 30], None),
        ([20, 10, 10], None),  # the end is no better than the middle
        ([20, 10, None], None),  # the end has failed
    ],
)
def test_a_best_value_at_the_end_of_its_range_is_noted(recwarn, counts, note):
    rows = [
        row(
            method="mali",
            options=f"weight={weight}",
            iterations=count,
            status="converged" if count else "failed",
        )
        for weight, count in zip([0.8, 1.0, 1.2], counts, strict=True)
    ]
    nare_cli.table(rows, best_over="weight", cells="iterations")
    nare_cli.plot(rows, best_over="weight", x="n", y="iterations")
    start = "For mali, the best weight lies at the end of its range"
    expected = [f"{start}: {note} that was tried. A wider range may do better."] * 2 if note else []
    assert [str(each.message) for each in recwarn] == expected


WITH_HISTORY = {
    "problem": "random",
    "n": 4,
    "parameters": {"diagonal": 1, "seed": [0, 1]},
    "stop": "error",
    "tol": 1e-8,
}
WITH_HISTORY |= {
    "history": True,
    "variants": [{"method": "mali", "options": {"weight": [0.6, 1, 1.2]}}, {"method": "ali"}],
}


@pytest.mark.parametrize(("x", "cost"), [("iteration", "iterations"), ("seconds", "seconds")])
def test_a_history_is_drawn_at_the_best_parameters(nare, x, cost):
    rows = nare_cli.run(WITH_HISTORY | {"name": "tuned"}, ".")
    for source in (rows, "tuned.csv", "tuned.history.csv"):
        figure = nare_cli.plot(source, kind="history", x=x, y="error", best_over="weight")
        for seed, axes in enumerate(figure.axes):
            own = [each for each in rows if f"seed={seed}" in each["parameters"]]
            best = [min(own[:3], key=lambda each: each[cost]), own[3]]
            curves = [line.get_ydata() for line in axes.lines]
            assert [(len(y) - 1, y[-1]) for y in curves] == [
                (each["iterations"], each["error"]) for each in best
            ]
        assert f"By {cost}, mali shows the best of 3" in " ".join(figure.texts[0].get_text().split())


def test_a_condition_comes_before_the_search_and_the_results_are_needed(nare):
    rows = nare_cli.run(WITH_HISTORY | {"name": "tuned"}, ".")
    figure = nare_cli.plot(
        "tuned.history.csv", y="error", best_over="weight", where=["seed=0", "weight=0.6,"]
    )
    assert len(figure.axes[0].lines[0].get_ydata()) == rows[0]["iterations"] + 1
    (nare.folder / "tuned.csv").unlink()
    assert "tuned.csv is missing" in nare.refused("plot", "tuned.history.csv", "--best-over", "weight")
