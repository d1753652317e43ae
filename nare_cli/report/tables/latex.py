"""Tables as LaTeX, ready to paste. Remarks on the run become comments."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..content.tex import in_latex, points
from ..content.text import Text, joined, plain
from .fitting import Ruler, fits, fold_width, split, widths
from .table import Cell, Mark, Table

# The article class's text is 345 points wide, and a page of it takes this many lines beside a caption.
_ROOM, _LINES_ON_A_PAGE = 342, 48
# The space above a group of lines, in lines.
_GROUP_SPACE = 0.35
_BOLD, _MARK_WIDTH = 1.16, 6.7
_SIGNS = {Mark.WARNING: r"${}^\dagger$", Mark.LIMIT: "$>$", Mark.ESTIMATE: r"${\sim}$"}
_MEANINGS = {
    Mark.WARNING: r"$\dagger$ marks a result whose error is far above its tolerance, or otherwise in doubt.",
    Mark.ESTIMATE: r"$\sim$ marks an estimate.",
    Mark.LIMIT: "$>$ marks a run that reached its step limit.",
}


class _Setting(NamedTuple):
    font: str
    scale: float  # of its widths, against \footnotesize
    gap: int  # between columns, in points

    @property
    def ruler(self) -> Ruler:
        return Ruler(lambda cell: math.ceil(self.scale * _points(cell)), self.gap, _ROOM)


_USUAL, _TIGHT = _Setting("footnotesize", 1, 8), _Setting("footnotesize", 1, 4)
# From the most readable on. A table that fits in none is split.
_SETTINGS = (_USUAL, _Setting("footnotesize", 1, 6), _TIGHT, _Setting("scriptsize", 0.94, 4))


class _Fitted(NamedTuple):
    parts: list[Table]
    setting: _Setting
    folded_to: int | None

    @property
    def is_long(self) -> bool:
        def height(part: Table) -> float:
            headings = len(part.above) + 2 + sum(1.5 for section, _ in part.with_sections() if section)
            return headings + sum(1 + _GROUP_SPACE * line.opens_group for line in part.lines)

        return sum(map(height, self.parts)) > _LINES_ON_A_PAGE


def latex(tables: Sequence[Table]) -> str:
    """Floats in booktabs style, or longtables. Each caption is whole, since a float may stand alone."""
    fitted = [_fit(table) for table in tables]
    packages = "booktabs,longtable" if any(each.is_long for each in fitted) else "booktabs"
    lines = [f"% Needs \\usepackage{{{packages}}}"]
    for table, form in zip(tables, fitted, strict=True):
        lines += [f"% {' '.join(note.split())}" for note in [*table.notes, table.warning] if note]
        caption = _caption(table, tables[0].settings, tables[-1].legend)
        lines += _long_tables(form, caption) if form.is_long else _float(form, caption)
    return "\n".join(lines) + "\n"


def _fit(table: Table) -> _Fitted:
    form = table.stacked if table.stacked and not fits(table, _USUAL.ruler) else table
    for setting in _SETTINGS:
        if fits(form, setting.ruler):
            return _Fitted([form], setting, None)
    limit = fold_width(form, _TIGHT.ruler)
    return _Fitted(split(form, _TIGHT.ruler, limit), _TIGHT, limit)


def _caption(table: Table, settings: Text, legend: list[Text]) -> str:
    own = table.caption
    if own and not plain(own).endswith((".", "?", "!", ":")):
        own = (*own, ".")
    if table.quantity:
        subject: Text = ("The entries give the ", *joined(", for ", [table.quantity, settings]), ".")
    else:
        subject = settings and ("Here ", *settings, ".")
    marks = [_MEANINGS.get(mark) or f"Bold {table.meaning(mark)}" for mark in table.marks()]
    text = " ".join([in_latex(joined(" ", [own, subject, *legend])), *marks]).strip()
    return text and f"\\caption{{{text}}}" + (f"\n\\label{{{table.label}}}" if table.label else "")


def _size(setting: _Setting) -> str:
    return rf"\{setting.font}\setlength{{\tabcolsep}}{{{setting.gap // 2}pt}}"


def _float(form: _Fitted, caption: str) -> Iterator[str]:
    yield from filter(None, [r"\begin{table}[htbp]", r"\centering" + _size(form.setting), caption])
    for part in form.parts:
        yield from [r"\par\medskip", f"\\begin{{tabular}}{{{_columns(part, form)}}}"]
        yield from [*_head(part), *_body(part), r"\end{tabular}"]
    yield r"\end{table}"


def _long_tables(form: _Fitted, caption: str) -> Iterator[str]:
    yield r"\begingroup" + _size(form.setting)
    for k, part in enumerate(form.parts):
        if k:  # each longtable takes a number, with or without a caption
            yield r"\addtocounter{table}{-1}"
        yield f"\\begin{{longtable}}{{{_columns(part, form)}}}"
        if caption and k == 0:
            yield caption + r" \\"
        yield from [
            *_head(part),
            r"\endfirsthead",
            *_head(part),
            r"\endhead",
            *_body(part),
            r"\end{longtable}",
        ]
    yield r"\endgroup"


def _columns(table: Table, form: _Fitted) -> str:
    natural, folded = (widths(table, form.setting.ruler, limit) for limit in (None, form.folded_to))
    kinds = [
        f"p{{{size}pt}}" if size < whole else "r" if table.is_right_aligned(k) else "l"
        for k, (size, whole) in enumerate(zip(folded, natural, strict=True))
    ]
    return "@{}" + "".join(kinds) + "@{}"


def _head(table: Table) -> Iterator[str]:
    yield r"\toprule"
    for level, line in enumerate(table.above):
        spans = [span for span in table.spans(level) if span[0] >= table.keys]
        groups = [
            f"\\multicolumn{{{len(span)}}}{{c}}{{{in_latex(line[span[0]])}}}"
            if len(span) > 1
            else in_latex(line[span[0]])
            for span in spans
        ]
        yield " & ".join([*map(in_latex, line[: table.keys]), *groups]) + r" \\"
        if rules := [f"\\cmidrule(l){{{s[0] + 1}-{s[-1] + 1}}}" for s in spans if len(s) > 1 and line[s[0]]]:
            yield "".join(rules)
    if any(table.headers):
        yield _line(list(map(in_latex, table.headers)))
    yield r"\midrule"


def _body(table: Table) -> Iterator[str]:
    for k, (section, line) in enumerate(table.with_sections()):
        if section and k:
            yield r"\midrule"
        if section:
            yield _line([f"\\multicolumn{{{len(table.headers)}}}{{@{{}}l}}{{{in_latex(section)}}}"]) + "*"
        if section or (line.opens_group and k):
            yield r"\addlinespace[3pt]"
        yield _line(list(map(_cell, line.cells)))
    yield r"\bottomrule"


def _line(cells: list[str]) -> str:
    """A bracket or a star at its start would join the command before it."""
    text = " & ".join(cells)
    return ("{}" if text.startswith(("[", "*")) else "") + text + r" \\"


def _cell(cell: Cell) -> str:
    text = in_latex(cell.text)
    signs = "".join(sign for mark, sign in _SIGNS.items() if mark in cell.marks)
    return signs + (f"\\textbf{{{text}}}" if Mark.BEST in cell.marks else text)


def _points(cell: Cell) -> float:
    signs = _MARK_WIDTH * len(cell.marks & _SIGNS.keys())
    return signs + points(cell.text) * (_BOLD if Mark.BEST in cell.marks else 1)
