"""A method that leaves its X₀ out keeps its count, and the reader is told."""

import pytest

import nare_cli
from tests.own_methods import jacobi
from tests.report.rows import grid_of, row

LATE = "from tests.own_methods import jacobi\n\ndef late(problem):\n    return jacobi(problem, skip=1)\n"
STUDY = "problem: two-by-two\nmethod: [fp, mine.py:late]\nstop: error\ntol: [1e-10, 1e-8]\n"
DECIDES = "is not zero and counts as step 0, so it does not win by one step"


def test_the_counts_stay_neither_wins_and_the_caption_says_why(nare):
    nare.config(LATE, "mine.py")
    config = nare.config(STUDY + "table: {rows: tolerance, columns: method, cells: iterations}")
    result = nare.inside("run", config, "--format", "markdown")
    assert grid_of(result.stdout)[1][1:] == ["53", "52"]
    assert "first iterate" not in result.stderr
    assert f"The first iterate of late {DECIDES}" in result.stdout
    assert [each["zero_start"] for each in nare.rows()] == ["true", "true", "false", "false"]
    caption = nare.inside("report", "results/sweep.csv", "--format", "latex", "--marks", "none").stdout
    assert DECIDES in caption.partition("\\caption")[2]
    assert (
        "not zero" not in nare.inside("solve", "--problem", "two-by-two", "--method", "mine.py:late").stderr
    )


def test_a_profile_makes_it_a_tie_and_says_so():
    config = {
        "problem": "two-by-two",
        "variants": [{"method": "fp"}, {"method": jacobi, "options": {"skip": 1}}],
    }
    figure = nare_cli.plot(nare_cli.run(config), kind="profile", y="iterations")
    assert [line.get_ydata()[0] for line in figure.axes[0].lines] == [1, 1]
    [legend] = figure.legends
    assert DECIDES in " ".join(legend.get_title().get_text().split())


@pytest.mark.parametrize(
    ("mine", "rival", "is_said"),
    [
        ((9, False), (10, True), True),
        ((9, False), (10, False), True),
        ((10, False), (10, True), True),
        ((10, False), (10, False), False),  # a twin of SDA, which starts at H₀ too
        ((8, False), (10, True), False),
        ((11, False), (10, True), False),
        ((9, True), (10, True), False),
        ((9, None), (10, None), False),
    ],
)
def test_it_is_said_only_where_that_step_decides(mine, rival, is_said):
    rows = [
        row(method=method, variant_id=variant, problem_id="p", iterations=steps, zero_start=is_zero)
        for method, variant, (steps, is_zero) in (("mine", "u1", mine), ("sda", "k2", rival))
    ]
    assert (DECIDES in nare_cli.table(rows, columns="method", cells="iterations", format="latex")) == is_said
