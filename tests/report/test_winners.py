"""Who competed on what, and who won."""

import csv
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import nare_cli
from nare_cli import InputError, MatrixProblem
from tests.own_methods import in_place
from tests.report.rows import row
from tests.report.studies import cells, profile, prose

pytest.importorskip("matplotlib")

BY_METHOD = {"rows": "n", "columns": "method", "cells": "iterations"}


def circulant(xi):
    return MatrixProblem(*nare_cli.problem("circulant", n=8, xi=xi).matrices())


RULE = {"method": ["newton", "fp"], "stop": "residual", "tolerance": 1e-10}
HALF_AT_SEVEN = [[[1, 1]], [[1, 0], [7, 0.5], [28, 1]]]


@pytest.mark.parametrize(
    "problems",
    [
        {"matrices": [circulant(0.2), circulant(3.9)]},
        {"problem": [lambda: circulant(0.2), lambda: circulant(3.9)]},
    ],
)
def test_problems_of_one_name_stay_apart(problems):
    rows = nare_cli.run(problems | RULE)
    assert list(profile(rows).values()) == HALF_AT_SEVEN
    assert cells(rows, columns="method", cells="iterations")[1:] == [
        ["problem 1", "**3**", "21"],
        ["problem 2", "**6**", "168"],
    ]


def test_so_do_those_of_a_loop_that_rewrites_one_file(nare):
    for xi, method in product((0.2, 3.9), RULE["method"]):
        np.savez("m.npz", **dict(zip("ABCD", circulant(xi).matrices(), strict=True)))
        flags = ("--method", method, "--stop", "residual", "--tol", "1e-10", "--csv", "loop.csv")
        nare.inside("solve", "--matrices", "m.npz", *flags)
    assert list(profile("loop.csv").values()) == HALF_AT_SEVEN


@pytest.mark.parametrize("recorded", [True, False])
def test_a_default_shift_does_not_split_a_method(recorded):
    variants = [{"label": "ALI", "method": "ali"}, {"label": "ADDA", "method": "adda"}]
    rows = nare_cli.run({"problem": ["circulant", "circulant-singular"], "n": 8, "variants": variants})
    rows = [each if recorded else each | {"problem_id": None, "variant_id": None} for each in rows]
    assert list(profile(rows)) == ["ALI", "ADDA"]
    assert profile(rows)["ADDA"] == [[1, 1]]


def test_a_default_is_shown_as_it_was_asked_for():
    config = {
        "problem": ["circulant", "circulant-singular"],
        "n": 8,
        "method": "adda",
        "shift": ["none", "auto"],
    }
    rows = nare_cli.run(config)
    assert list(profile(rows)) == ["no shift", "auto shift"]
    assert cells(rows, rows="problem", cells="iterations")[0] == [
        "problem",
        "shift = none",
        "shift = auto",
    ]


def test_functions_of_one_name_are_numbered():
    rows = nare_cli.run(
        {"n": [4, 8], "c": 0.5, "method": [lambda p: in_place(p), lambda p: iter(in_place(p))]}
    )
    assert list(profile(rows)) == ["variant 1", "variant 2"]


@pytest.mark.parametrize("column", ["machine", "label", "kernel"])
def test_a_column_that_was_edited_or_added_tells_rows_apart(nare, column):
    nare.inside("run", nare.config("n: [4, 8]\nc: 0.5\nmethod: nbgs"))
    rows = [each | {column: name} for name in ("old", "new") for each in nare.rows()]
    with Path("both.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    assert [name.split()[-1] for name in profile("both.csv")] == ["old", "new"]


def test_an_entry_that_is_negative_by_rounding_does_not_lose():
    config = {"problem": "circulant", "n": 50, "residual": "terms", "tol": 1e-12, "method": ["newton", "ali"]}
    assert cells(nare_cli.run(config), marks="best", **BY_METHOD)[1] == ["50", "**3**", "9"]


def test_a_warning_about_entries_alone_does_not_lose():
    rows = nare_cli.run({"problem": "circulant", "method": ["newton", "fp"]})
    assert "small entries" in rows[0]["warning"]
    assert cells(rows, **BY_METHOD)[1][1].startswith("**!")


@pytest.mark.parametrize("marks", ["best", "none"])
def test_a_number_that_is_passed_over_is_marked(marks):
    rows = [row(method="a", iterations=3, warning="the error 1e-3 is large"), row(method="b")]
    assert cells(rows, marks=marks, **BY_METHOD)[1][1] == "!3"
    assert "passed over" in nare_cli.table(rows, format="latex", marks=marks, **BY_METHOD)
    figure = nare_cli.plot(rows, kind="profile", y="iterations", title="")
    assert "passed over" in figure.legends[0].get_title().get_text()


def test_a_run_at_its_limit_shows_the_limit_and_a_failure_is_explained():
    def overshooting(problem):
        for k, (u, v) in enumerate(in_place(problem)):
            yield u - (k > 12) * 1e-3 * (1 + k % 2), v

    def broken(problem):
        yield from ()

    rows = nare_cli.run({"n": 16, "c": 0.9, "max_iter": 200, "method": [overshooting, broken]})
    assert rows[0]["iterations"] < 200
    assert cells(rows, **BY_METHOD)[1] == ["16", "\\>200", "failed"]
    assert ">200" in prose(rows)
    assert "'failed' is a run that" in prose(rows, **BY_METHOD)


def test_no_step_at_all_wins_and_is_no_direct_method():
    config = {"problem": "bean", "parameters": {"example": 4}, "shift": "auto", "stop": "error", "tol": 1e-10}
    rows = nare_cli.run(config | {"method": ["adda", "ali"]})
    assert cells(rows, **BY_METHOD)[1][1] == "**0**"
    assert profile(rows) == {"adda, single shift": [[1, 1]], "ali": [[1, 0], [rows[1]["iterations"] + 1, 1]]}


def test_a_users_function_with_the_name_of_a_direct_method_iterates():
    def fast(problem):
        return in_place(problem)

    rows = nare_cli.run({"n": 8, "c": 0.5, "method": [fast, "si"]})
    assert list(profile(rows)) == ["fast", "si"]


def test_an_option_that_rows_leave_out_is_shown_and_found():
    rows = nare_cli.run({"n": 16, "c": 0.9, "method": "nbgs", "options": {"start": ["zeros", "ones"]}})
    assert cells(rows, rows="n", columns="start", cells="iterations")[0][1:] == [
        "start = zeros",
        "start = ones",
    ]
    assert len(cells(rows, where="start=zeros")) == len(cells(rows[:1], where="start=zeros")) == 2


@pytest.mark.parametrize(
    ("earlier", "cause"),
    [
        ({"format": 2}, "stopping test"),
        ({"format": 3, "regime": "transient", "shift": "single"}, "null vectors"),
    ],
)
def test_times_of_two_definitions_do_not_compete(earlier, cause):
    rows = [
        row(method="a", seconds=0.1, iterations=5, **earlier),
        row(method="b", format=4, regime=earlier.get("regime")),
    ]
    layout = BY_METHOD | {"cells": "iterations,seconds"}
    assert cells(rows, **layout)[1] == ["32", "**5**", "0.1000", "10", "0.5000"]
    assert cause in prose(rows, **layout)
    with pytest.raises(InputError, match=cause):
        profile(rows, "seconds")


def test_a_history_marks_a_warning(nare):
    nare.inside("run", nare.config("n: 8\nmethod: sda\nshift: [none, double]\nhistory: true"))
    lines = nare_cli.plot("results/sweep.history.csv", y="error").axes[0].lines
    assert [line.get_label() for line in lines] == ["no shift", "_warning", "double shift"]
    assert lines[1].get_xydata().tolist() == lines[0].get_xydata().tolist()[-1:]


def generator(seed, killing):
    rates = np.random.default_rng(seed).integers(1, 9, (4, 4)).astype(float)
    return MatrixProblem.from_generator(rates - np.diag(rates.sum(axis=1)), [1, 2, -3, -5], killing)


VARIANTS = [
    {"method": "adda"},
    {"method": "adda", "shift": "none"},
    {"method": "sda"},
    {"method": "cr"},
    {"method": "newton"},
    {"method": "ali", "max_iter": 25},
    {"method": "ali", "tolerance": 1e-6},
    {"method": "fp", "options": {"splitting": "sylvester"}},
    {},
]


@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.integers(0, 5), st.sampled_from([0, 0.5])), min_size=2, max_size=4, unique=True),
    st.lists(st.sampled_from(range(len(VARIANTS))), min_size=2, max_size=4, unique=True),
    st.lists(st.sampled_from([None, "A", "B"]), min_size=4, max_size=4),
)
def test_winners_and_profiles_equal_a_plain_calculation(problems, chosen, labels):
    variants = [VARIANTS[k] | {"label": label} for k, label in zip(chosen, labels, strict=False)]
    rows = nare_cli.run({"matrices": [generator(*each) for each in problems], "variants": variants})
    sound = [each["status"] == "converged" and not each["warning"] for each in rows]
    costs = np.where(sound, [each["iterations"] for each in rows], np.inf).reshape(len(variants), -1)
    best = costs.min(axis=0)

    lines = nare_cli.plot(rows, kind="profile", y="iterations").axes[0].lines
    assert len(lines) == len(variants)
    for line, own in zip(lines, costs, strict=True):
        for ratio, share in line.get_xydata():
            assert share == np.mean(np.isfinite(own) & (own <= ratio * best * (1 + 1e-12)))

    table = cells(rows, rows="problem_id", cells="iterations")[1:]
    for line, own in zip(table, costs.T, strict=True):
        winners = own[np.isfinite(own) & (own == own.min())].tolist()
        expected = winners if len(winners) < len(variants) else []
        assert len(line) == 1 + len(variants)
        assert [int(cell.strip("*")) for cell in line if cell.startswith("**")] == expected


def test_a_large_cubic_method_that_is_not_dense_does_not_compete_in_time():
    kernels = {"sda": "compressed", "mine": "dense", "nbgs": "dense"}
    rows = [
        row(n=n, method=method, kernel=kernel, seconds=2 ** (k - 1))
        for n in (2048, 4096)
        for k, (method, kernel) in enumerate(kernels.items(), 1)
    ]
    layout = BY_METHOD | {"cells": "seconds"}
    assert [line[1:3] for line in cells(rows, **layout)[1:]] == [
        ["**1.0000**", "2.0000"],
        ["1.0000", "**2.0000**"],
    ]
    assert "does not compete" in prose(rows, **layout)
