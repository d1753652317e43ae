"""Methods side by side, and what a table must not hide."""

import re

import pytest

from nare_cli.experiments.planning import config

STUDY = "n: 16\ncases: [{alpha: 0.5, c: 0.5}, {alpha: 1e-8, c: 1-1e-8}]\nshift: double\n"
STUDY += "variants: [{method: si, tol: 1e-4}, {method: nbgs, tol: 1e-13, stop: step}]\n"
ACROSS = ("--rows", "alpha,c", "--columns", "method")


@pytest.fixture
def report(nare):
    nare.inside("run", nare.config(STUDY))
    return lambda *flags: nare.inside("report", "results/sweep.csv", *flags)


def test_each_cell_holds_its_own_case_and_the_best_is_marked(nare, report):
    rows = nare.json("report", "results/sweep.csv")
    line = report(*ACROSS, "--cells", "iterations,residual").stdout.split("\n\n")[0].splitlines()[-2].split()
    assert [cell.lstrip("*") for cell in line] == [
        "(0.5,",
        "0.5)",
        *(text for row in rows[:2] for text in (str(row["iterations"]), f"{row['residual']:.1e}")),
    ]
    assert line[-1].startswith("*")
    assert not line[-3].startswith("*")
    assert f"**{rows[1]['residual']:.1e}**" in report(*ACROSS, "--format", "markdown").stdout


@pytest.mark.parametrize("flags", [(), ACROSS, ("--rows", "method"), ("--cells", "error")])
def test_a_differing_stopping_rule_always_shows(report, flags):
    assert all(text in report(*flags).stdout for text in ("1e-04", "1e-13", "either", "step"))
    latex = report(*flags, "--format", "latex").stdout
    assert all(text in latex for text in ("$10^{-4}$", "$10^{-13}$", "1-10^{-8}", r"\alpha"))
    assert latex.endswith("\\end{tabular}\n\\end{table}\n")


def test_and_so_in_a_legend(nare, report):
    pytest.importorskip("matplotlib")
    nare.inside("plot", "results/sweep.csv", "--out", "x.svg")
    drawn = (nare.folder / "x.svg").read_text(encoding="utf-8")
    assert all(
        text in drawn
        for text in ("tolerance = $10^{-4}$", "tolerance = $10^{-13}$", "1 − c (α varies with it)")
    )


def test_a_layout_that_cannot_be_honoured_says_so(nare, report):
    assert "differ in alpha and c, so they were added" in report("--rows", "n", "--columns", "method").stdout
    assert (
        "differ in alpha"
        in nare.inside("run", "sweep.yaml", "--set", "layout=paper", "--format", "latex").stderr
    )
    assert "has no layout" in report(*ACROSS, "--format", "csv").stderr
    assert "Did you mean 'alpha'" in nare.refused("report", "results/sweep.csv", "--rows", "alfa")
    assert "variant 2" in nare.inside("run", nare.config("n: [8, 8]\ntable: {rows: n}")).stdout


def test_where(nare, report):
    def count(*conditions):
        return len(
            report("--format", "json", *(f"--where={text}" for text in conditions)).stdout.splitlines()
        )

    assert [
        count("c=1-1e-8"),
        count("1-c=1e-8", "method=SI"),
        count("method=si,nbgs"),
        count("tol=1e-4"),
    ] == [2, 1, 4, 2]
    assert "It is: si, nbgs" in nare.refused("report", "results/sweep.csv", "--where", "method=sda")
    assert "KEY=VALUE" in nare.refused("report", "results/sweep.csv", "--where", "si")


@pytest.mark.parametrize("name", sorted(set(config.bundled()) - {"table1", "table1-stated"}))
def test_bundled_configs_fit_a_screen_and_can_be_drawn(nare, name):
    pytest.importorskip("matplotlib")
    smaller = ("--set", "n=[32, 64]") if name in ("scaling", "table1-large") else ()
    smaller += ("--set", "max_iter=200") if name == "general" else ()
    lines = nare.inside("run", name, *smaller).stdout.splitlines()
    assert max(map(len, lines)) <= 80
    assert len(lines) <= 40
    assert re.fullmatch(
        r"(Note: .*\n)?Wrote results/.*png\n", nare.inside("plot", f"results/{name}.csv").stderr
    )
