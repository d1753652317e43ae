"""A paper's numbers, as people copy them from a PDF, a spreadsheet, LaTeX or Markdown."""

from pathlib import Path

import pytest

import nare_cli
from nare_cli.report.content import lookup
from nare_cli.report.content.competitors import resolved
from nare_cli.report.content.published import with_published
from tests.report.rows import grid_of, row

STUDY = "n: [32, 64]\nmethod: sda\nshift: [none, double]\npublished: paper.csv\n"
TABULAR = r"""
\begin{table}[t]\centering
\caption{Iterations and residuals of SDA, 100\% reproducible.}
\begin{tabular}{@{}rlrr@{}} \toprule
$n$ & shift & IT & RES \\ \cmidrule(lr){3-4}
$32$ & \textsc{none} & \textbf{27}
     & $9.7\cdot 10^{-14}$ \\[2pt] % checked
64 & none & $27^{\dagger}$ & \num{4.2e-13}
\end{tabular}\end{table}
"""
UNSHIFTED = {
    "pdf": "n shift Iter Res CPU(s)\n32 none 27 9.7 × 10−14 0.01\n"
    "64 none 27† 4.2 × 10−13 0.02\n† With a footnote.\n",
    "pdf with a title": "Iterations and residual\nn shift IT. RES CPU time\n"
    "32 none 27* 9.7e − 14 1\n64 none 27 4.2(−13) 2\n",
    "latex": "n & shift & IT & RES \\\\\n\\midrule\n32 & none & 27 & $9.7\\times10^{-14}$ \\\\\n"
    "64 & none & 27 & $4.2\\times10^{-13}$ \\\\\n",
    "tabular": TABULAR,
    "markdown": "| n | shift | Iter | RES |\n|--:|:--|--:|--:|\n| 32 | none | **27** | 9.7e-14 |\n"
    "| 64 | none | 27 | 4.2·10⁻¹³ |\n",
    "spreadsheet": "n;shift;ITER;Res.;Time (s)\r\n32;none;27;9,7E-14;0,1\r\n64;none;27ᵃ;4,2 x 10^-13;0,2\r\n",
    "both": "n,shift,it,RES,residual\n32,none,27,1,9.7e-14\n64,none,27,2,4.2e-13\n",
}  # fmt: skip


def published(nare, text, study=STUDY):
    """The paper's cells beside each result, and all that was said."""
    nare.config(text, "paper.csv")
    result = nare.inside("run", nare.config(study), "--format", "markdown")
    header, *lines = grid_of(result.stdout)
    places = [k for k, title in enumerate(header) if title == "paper"]
    return [[line[k] for k in places] for line in lines], result.stdout + result.stderr


@pytest.mark.parametrize("name", UNSHIFTED)
def test_the_forms_that_people_copy(nare, name):
    cells, said = published(nare, UNSHIFTED[name])
    assert cells == [["27", "9.7e-14"], ["", ""], ["27", "4.2e-13"], ["", ""]]
    assert "2 of 2 cells" in said
    assert ("Note" in said) == (name == "both")


def test_merged_cells_repeat_the_value_above_only_where_lines_would_clash(nare):
    cells, said = published(nare, "shift,n,iterations\nnone,32,27\n,64,27\ndouble,32,11\n,64,12\n")
    assert cells == [["27"], ["11"], ["27"], ["12"]]
    assert "4 of 4" in said
    assert "merged cells" in said
    cells, said = published(nare, "shift,n,iterations\nnone,32,27\n,64,27\n")
    assert cells == [["27"], [""], ["27"], ["27"]]
    assert "merged" not in said
    latex = (
        r"shift & n & IT \\ \multirow{2}{*}{none} & 32 & 27 \\ & 64 & 27 \\ double & 32 & 11 \\ & 64 & 12 \\"
    )
    assert "4 of 4" in published(nare, latex)[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("n,IT,Residual,IT,Residual\n32,27,9.7e-14,11,4.5e-15\n", "IT or iterations is repeated"),
        ("n Iter RES Iter RES\n32 27 9.7e-14 11 4.5e-15\n", "n,method,shift,IT,RES"),
        ("shift n Iter\nnone 32 27\n64 27\n", "spaces do not show which is empty"),
        ("n,Iter,RES\n32,27,9.7 × 1014\n", "is not a number"),
        ("n,Iter\n32,27a\n", "is not a whole number"),
        ('n,Iter\n32,"1,234"\n', "is not a whole number"),
    ],
)
def test_what_is_ambiguous_is_refused(nare, text, cause):
    nare.config(text, "paper.csv")
    assert cause in nare.refused("run", nare.config(STUDY))


def test_a_word_for_a_number_is_passed_over_and_a_missing_cell_is_refused(nare):
    cells, said = published(nare, "shift n iterations RES\nnone 32 27 tiny\n")
    assert cells[0] == ["27"]
    assert "'tiny', is not a number" in said
    Path("paper.csv").write_text("shift n iterations RES\nnone 32 27 1e-9\n64 27\n")
    assert "line 3: 2 cells" in nare.refused("run", "sweep.yaml")


def test_a_heading_that_names_an_option_keeps_that_meaning(nare):
    nare.config("from tests.own_methods import in_place\ndef mine(p, res=1): return in_place(p)", "m.py")
    study = "n: 8\nc: 0.5\nmethod: m.py:mine\noptions: {res: [1, 2]}\npublished: paper.csv"
    assert published(nare, "res,Iter\n2,10\n1,99\n", study)[0] == [["99"], ["10"]]


def test_matching_takes_one_look_for_each_line(monkeypatch):
    looks, real = [], lookup.evaluate
    monkeypatch.setattr(lookup, "evaluate", lambda text: looks.append(text) or real(text))
    frame = resolved([row(n=n, method=method) for n in range(1, 201) for method in "ab"])
    lines = [{"": str(n), "n": str(n), "method": "b", "iterations": str(n)} for n in range(1, 51)]
    found, notes = with_published(frame, lines)
    assert found.values("#iterations")[:4] == [None, "1", None, "2"]
    assert len(looks) == 50
    assert not notes
    assert nare_cli.table([row(n=8), row(n=16)], where="n=2^3", format="json").count("\n") == 1


def test_two_headings_of_one_measure_are_taken_where_they_agree(nare):
    assert "2 of 2" in published(nare, "n,shift,iterations,IT\n32,none,27,27\n32,double,11,11.0\n")[1]
