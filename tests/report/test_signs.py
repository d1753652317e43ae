"""What people type in captions and labels compiles, and reads as typed."""

import pytest

import nare_cli
from nare_cli.report.content.signs import mathematics
from nare_cli.report.content.tex import in_latex
from nare_cli.report.content.text import words
from nare_cli.report.figures.mathtext import _SYNONYMS, as_mathtext
from tests.report.rows import row
from tests.report.studies import assert_it_fits_the_page


@pytest.mark.parametrize(
    ("typed", "latex"),
    [
        ("10⁻³", "10${}^{- 3}$"),
        ("x₀ ≠ √ϵ", r"x${}_{0}$ $\neq$ $\surd \epsilon$"),
        ("‖Aᵀ‖ ∈ ℝ", r"$\Vert$A${}^{T} \Vert$ $\in$ $\mathbf{R}$"),
        ("More\u0301, x̄", r"Moré, \={x}"),
        ("Wałęsa", r"Wał{\fontencoding{T1}\selectfont\k{e}}sa"),
    ],
)
def test_signs_read_as_typed(typed, latex):
    assert in_latex(words(typed)) == latex


@pytest.mark.parametrize("tex", [False, True])
def test_every_sign_and_latin_letter_compiles(tmp_path, tex):
    latin = [chr(k) for k in (*range(0xA1, 0x17F), *range(0x218, 0x21C), *range(0x1EA0, 0x1EFA))]
    signs = [*mathematics(), *latin, *"⁰¹²ⁿ⁺⁻⁽⁾ᵏ₀₊ₖᵢⱼ𝒪ℂ⅓–—“”„…\u2009", "α̂", "$x₀ ≤ α²$"]
    labels = [" ".join(signs[k : k + 20]) for k in range(0, len(signs), 20)]
    latex = nare_cli.table(
        [row(label=label) for label in labels], format="latex", rows="label", cells="n", tex=tex
    )
    assert_it_fits_the_page(latex, tmp_path)


@pytest.mark.parametrize(
    ("latex", "mathtext"),
    [
        (r"$a \le b \left(\ge\right)$", r"$a \leq b \left(\geq\right)$"),
        (r"\(\tfrac12 \mathcal O(\sqrt n)\)", r"$\frac{1}{2} \mathcal{O}(\sqrt{n})$"),
        (r"Mor\'e's \emph{own} 5\%, 1--2\ldots", r"Moré's $\mathit{own}$ 5%, 1–2…"),
    ],
)
def test_latex_becomes_mathtext(latex, mathtext):
    assert as_mathtext(latex) == mathtext


def test_every_synonym_is_drawn():
    pytest.importorskip("matplotlib")
    title = " ".join(f"$a \\{name}{{b}}{{c}}$" for name in [*_SYNONYMS, "displaystyle", "bigl"])
    assert r"\leq" in nare_cli.plot([row()], tex=True, title=title).get_suptitle()
