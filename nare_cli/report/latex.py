"""Tables as LaTeX, ready to paste. Remarks on the run become comments."""

import re
import unicodedata
from collections.abc import Iterator

from .table import Best, Name, Number, Phrase, Table, joined

# Beyond this a table needs more than a page.
_LONG = 45
# The width of the article class's text, and the usual and the least space between columns, in points.
_ROOM, _GAP, _TIGHT = 340, 8, 4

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
_NAMES = {name: f"$\\{name}$" for name in ("alpha", "eta", "xi", "gamma")} | {
    "n": "$n$",
    "c": "$c$",
    "1-c": "$1-c$",
    "residual_formula": "residual formula",
    "cpu_seconds": "CPU seconds",
    "seconds_min": "least seconds",
    "seconds_max": "most seconds",
}
_MARKS = {
    "*": "Bold marks the best for each problem.",
    "!": r"$\dagger$ marks a result whose error is far above its tolerance, or otherwise in doubt.",
    "~": r"$\sim$ marks an estimate.",
    ">": "$>$ marks a run that reached its step limit.",
}


def latex(tables: list[Table]) -> str:
    """Floats in booktabs style, or longtables. Several tables of one result share the last one's legend."""
    forms = [table.narrow if table.narrow and table.width(_size, _GAP) > _ROOM else table for table in tables]
    packages = "booktabs,longtable" if any(map(_is_long, forms)) else "booktabs"
    blocks = [f"% Needs \\usepackage{{{packages}}}"]
    for table, form in zip(tables, forms, strict=True):
        title = table.title or tables[0].title
        sentences = [table.caption, Phrase(title, ".") if title else "", *tables[-1].legend]
        caption = " ".join([_text(joined(" ", sentences)), *(_MARKS[mark] for mark in table.marks())]).strip()
        blocks += [f"% {' '.join(note.split())}" for note in table.notes]
        blocks += _environment(form, f"\\caption{{{caption}}}" if caption else "")
    return "\n".join(blocks) + "\n"


def _is_long(table: Table) -> bool:
    return sum(len(part.rows) + len(part.above) + 2 for part in table.split(_size, _TIGHT, _ROOM)) > _LONG + 2


def _environment(table: Table, caption: str) -> Iterator[str]:
    gap, long = next((gap for gap in (_GAP, 6) if table.width(_size, gap) <= _ROOM), _TIGHT), _is_long(table)
    size = rf"\footnotesize\setlength{{\tabcolsep}}{{{gap // 2}pt}}\renewcommand{{\arraystretch}}{{1.15}}"
    yield from [r"\begingroup" + size] if long else [r"\begin{table}[htbp]", r"\centering" + size, caption]
    for k, part in enumerate(table.split(_size, gap, _ROOM)):
        columns = "".join(_column(part, j) for j in range(len(part.headers)))
        top = [r"\toprule", *_head(part), r"\midrule"]
        body = [*(" & ".join(map(_text, row)) + r" \\" for row in part.rows), r"\bottomrule"]
        if long:
            yield from [f"\\begin{{longtable}}{{{columns}}}", *[caption + r" \\"] * bool(caption and k == 0)]
            yield from [*top, r"\endfirsthead", *top, r"\endhead", *body, r"\end{longtable}"]
        else:
            yield from [r"\par\medskip", f"\\begin{{tabular}}{{{columns}}}", *top, *body, r"\end{tabular}"]
    yield r"\endgroup" if long else r"\end{table}"


def _head(table: Table) -> Iterator[str]:
    for level, line in enumerate(table.above):
        spans = [span for span in table.spans(level) if span[0] >= table.keys]
        groups = [
            f"\\multicolumn{{{len(span)}}}{{{'c' if len(span) > 1 else 'r'}}}{{{_text(line[span[0]])}}}"
            for span in spans
        ]
        yield " & ".join([*map(_text, line[: table.keys]), *groups]) + r" \\"
        if rules := [f"\\cmidrule(lr){{{s[0] + 1}-{s[-1] + 1}}}" for s in spans if len(s) > 1 and line[s[0]]]:
            yield "".join(rules)
    if any(table.headers):
        yield " & ".join(map(_text, table.headers)) + r" \\"


def _column(table: Table, column: int) -> str:
    if table.is_numeric(column) or (table.above and column >= table.keys):
        return "r"
    return r"p{0.45\linewidth}" if any(len(row[column]) > 60 for row in table.rows) else "l"


def _size(cell: str) -> int:
    """About how many points wide a cell is when set."""
    if not isinstance(cell, Number):
        return 160 if len(cell) > 60 else round(4.1 * len(cell))
    extra = {".": -1.9, "e": 13, "-": 2.4, "~": 2.4, ">": 2.4, "!": -0.5}
    return round(
        sum(4.25 + extra.get(character, 0) for character in cell) * (1.15 if isinstance(cell, Best) else 1)
    )


def _text(text: str) -> str:
    if isinstance(text, Phrase):
        return "".join(map(_text, text.parts))
    if isinstance(text, Name) and text in _NAMES:
        return _NAMES[text]
    if isinstance(text, Number) and text:
        math = re.sub(r"e([+-]\d+)", lambda power: rf"\times10^{{{int(power[1])}}}", text.removeprefix("!"))
        math = re.sub(r"(?<![\d.])1\\times", "", math).replace("*eps", r"\varepsilon").replace(" ", r"\;")
        math = math.replace("~", r"{\sim}").replace(">", "{>}").replace("*", "{*}")
        math = r"{}^\dagger" * text.startswith("!") + math
        return rf"{{\boldmath${math}$}}" if isinstance(text, Best) else f"${math}$"
    return re.sub("-(?=-)", "-{}", text.translate(_LATEX))
