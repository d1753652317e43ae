"""A function's code and settings say who competes. Its data split it only where they meet on a problem."""

import pytest

import nare_cli
from tests.report.rows import grid_of
from tests.user_code.scripts import defined

VARIED = "The data of mine varied"


def in_a_loop(weight="1 + 1 / n", before="", sizes=(8, 16, 32), **config):
    """Return the rows of a loop over n, whose method may read the loop's variable."""
    space, rows = defined(before, weight), []
    for space["n"] in sizes:
        rows += nare_cli.run({"n": space["n"], "c": 0.99, "method": [space["mine"], "nbj"], **config})
    return rows


def table(rows, **options):
    return nare_cli.table(rows, format="markdown", rows="n", columns="method", cells="iterations", **options)


def test_a_function_that_reads_the_loops_variable_is_one_competitor():
    rows = in_a_loop()
    lines = nare_cli.plot(rows, kind="profile", y="iterations").axes[0].lines
    assert [line.get_label() for line in lines] == ["mine", "nbj"]
    assert lines[0].get_ydata()[-1] == lines[1].get_ydata()[-1]
    assert grid_of(table(rows))[0] == ["n", "mine", "nbj"]
    assert VARIED in table(rows)
    assert VARIED in nare_cli.table(rows, format="markdown")
    assert VARIED not in table(rows, where="n=8")


def test_no_sentence_where_the_data_stayed_the_same():
    assert VARIED not in table(in_a_loop("W", "W = 1.0"))


def test_data_that_meet_on_a_problem_are_competitors():
    rows = in_a_loop("W", "W = 1.0", sizes=[8]) + in_a_loop("W", "W = 0.5", sizes=[8])[:1]
    text = table(rows)
    assert {"64", "213"} < {cell.strip("*") for cell in grid_of(text)[-1][1:]}
    assert "variant 2" in text
    assert VARIED not in text


@pytest.mark.parametrize("other", ["def weight(): return 0.5", "def weight(): return 1 / 1.5"])
def test_another_helper_is_another_competitor_even_on_other_problems(other):
    rows = in_a_loop("weight()", "def weight(): return 1.0", [8]) + in_a_loop("weight()", other, [16])
    assert "variant 2" in table(rows)
