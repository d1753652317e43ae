"""Tables as Markdown and as LaTeX."""

import re
import unicodedata

from .table import Number, Table

# Beyond this a table needs more than a page.
_LONG = 45

_GREEK = {
    letter: unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
}
_SYMBOLS = {"≤": "le", "≥": "ge", "≈": "approx", "∞": "infty"} | {
    letter: name.title() if letter.isupper() else name.lower() for letter, name in _GREEK.items()
}
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: "{" + character + "}" for character in "[]*"}  # these would join a preceding \\
    | {character: f"$\\{name}$" for character, name in _SYMBOLS.items()}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "`": r"\textasciigrave{}",
        "−": "$-$",
        "₁": "$_1$",
    }
)


def markdown(tables: list[Table]) -> str:
    sections = []
    for table in tables:
        rule = ["--:" if table.is_numeric(k) else ":--" for k in range(len(table.headers))]
        lines = [map(_markdown_text, table.headers), rule, *(map(_markdown_text, row) for row in table.rows)]
        grid = "\n".join("| " + " | ".join(cells) + " |" for cells in lines)
        sections += [_markdown_text(table.title), grid, *map(_markdown_text, table.notes)]
    return "\n\n".join(filter(None, sections)) + "\n"


def _markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|~$&#])", r"\\\1", text)


def latex(tables: list[Table]) -> str:
    """Floats in booktabs style, or longtables."""
    packages = "booktabs,longtable" if any(len(table.rows) > _LONG for table in tables) else "booktabs"
    return f"% Needs \\usepackage{{{packages}}}\n" + "\n".join(map(_latex_table, tables))


def _latex_table(table: Table) -> str:
    columns = "".join(_latex_column(table, k) for k in range(len(table.headers)))
    head, *body = (" & ".join(map(_latex_text, row)) + r" \\" for row in (table.headers, *table.rows))
    caption = [f"\\caption{{{_latex_text(table.title)}}}"] if table.title else []
    notes = [rf"\par\smallskip{{\footnotesize\raggedright {_latex_text(note)}\par}}" for note in table.notes]
    size = r"\footnotesize\setlength{\tabcolsep}{4pt}\renewcommand{\arraystretch}{1.15}"
    if len(body) > _LONG:
        top = [r"\toprule", head, r"\midrule"]
        lines = [
            r"\begingroup" + size,
            f"\\begin{{longtable}}{{{columns}}}",
            *(line + r" \\" for line in caption),
        ]
        lines += [*top, r"\endfirsthead", *top, r"\endhead", *body, r"\bottomrule", r"\end{longtable}"]
        lines += [*notes, r"\endgroup"]
    else:
        lines = [r"\begin{table}[htbp]", r"\centering" + size, *caption, r"\smallskip"]
        lines += [f"\\begin{{tabular}}{{{columns}}}", r"\toprule", head, r"\midrule", *body, r"\bottomrule"]
        lines += [r"\end{tabular}", *notes, r"\end{table}"]
    return "\n".join(lines) + "\n"


def _latex_column(table: Table, column: int) -> str:
    if table.is_numeric(column):
        return "r"
    return r"p{0.45\linewidth}" if any(len(row[column]) > 60 for row in table.rows) else "l"


def _latex_text(text: str) -> str:
    if isinstance(text, Number) and text:
        math = re.sub(r"e([+-]\d+)", lambda power: rf"\times10^{{{int(power[1])}}}", text)
        math = re.sub(r"(?<![\d.])1\\times", "", math).replace("~", r"{\sim}").replace(" ", r"\;")
        return "$" + math.replace(">", "{>}").replace("*", "{*}") + "$"
    return re.sub("-(?=-)", "-{}", text.translate(_LATEX))
