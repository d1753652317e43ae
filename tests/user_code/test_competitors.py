"""A name, its settings and its own source say who competes. Two results on one problem are numbered."""

import nare_cli
from tests.report.rows import grid_of
from tests.user_code.scripts import defined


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


def test_two_results_on_one_problem_are_numbered_in_tables_and_profiles():
    rows = in_a_loop("W", "W = 1.0", sizes=[8]) + in_a_loop("W", "W = 0.5", sizes=[8])[:1]
    headings, cells = grid_of(table(rows))[0], grid_of(table(rows))[-1]
    found = {heading: cell.strip("*") for heading, cell in zip(headings, cells, strict=True)}
    assert found == {"n": "8", "mine: variant 1": "64", "mine: variant 2": "213", "nbj": "127"}
    lines = nare_cli.plot(rows, kind="profile", y="iterations").axes[0].lines
    assert {line.get_label().replace(",", ":") for line in lines} == found.keys() - {"n"}


def test_another_source_is_another_competitor_even_on_other_problems():
    assert "variant 2" in table(in_a_loop("1.0", sizes=[8]) + in_a_loop("0.5", sizes=[16]))
