"""The characters beyond ASCII that people type, as commands that pdflatex knows without any package."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache
from itertools import groupby

_GREEK = {
    letter: unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
}
# The Greek letters that LaTeX has, by the names of its commands.
GREEK_LETTERS = {name.title() if x.isupper() else name.lower(): x for x, name in _GREEK.items()}
# pylatexenc knows most signs. These are the ones that it lacks, sets only with a package, or sets only as
# text, each followed by its mathematics.
_TABLE = r"""
    ⩽ \le  ⩾ \ge  ≦ \le  ≧ \ge  ≲ \stackrel{<}{\sim}  ≳ \stackrel{>}{\sim}  ∅ \emptyset  ∖ \setminus  √ \surd
    ℜ \Re  ℑ \Im  ϰ \kappa  ⊺ {}^\top  ♯ \sharp  ♭ \flat  × \times  ÷ \div  ∙ \cdot  µ \mu  ο o
    ′ {}'  ″ {}''  ‴ {}'''  → \to  ← \gets  ↑ \uparrow  ↓ \downarrow
    ✓ \surd  ✔ \surd  ✗ \times  ✘ \times  ✕ \times  ★ \star  ☆ \star  ◇ \diamond  ● \bullet
""".split()  # noqa: SIM905  (a list would take a line for each)
# pylatexenc's commands for these need a package, so a document without it would not compile.
_NEED_A_PACKAGE = (
    "϶‵ℂℋℌℍℐℒℕℙℚℛℝℤℨℬℭℰℱℳℶℷℸ↚↛↜↝↞↠↢↣↫↬↭↮↰↱↶↷↺↻↾↿⇂⇃⇄⇅⇆⇇⇈⇉⇊⇋⇍⇎⇏⇚⇛⇝⇵∁∄∎∔∟∡∢∤∦∬∭∯∰∱∴∵∻∽∾≆≊≋≌≎≏≑≒≓≖≗≙≛≜≨≩≬≮≯≰≱≴≵"
    "≶≷≸≹≾≿⊀⊁⊈⊉⊊⊋⊏⊐⊚⊛⊝⊞⊟⊠⊡⊧⊨⊩⊪⊫⊬⊭⊮⊯⊲⊳⊴⊵⊶⊷⊸⊹⊻⊾⋇⋉⋊⋋⋌⋍⋎⋏⋐⋑⋒⋓⋔⋖⋗⋘⋙⋚⋛⋞⋟⋦⋧⋨⋩⋪⋫⋬⋭⋰⌅⌆⌕⌜⌝⌞⌟■□▪▴▵▸▾▿◂◊⟿⧫⨏⨖⪅⪆⪇⪈"
    "⪉⪊⪋⪌⪕⪖⪵⪶⪷⪸⪹⪺⫅⫆⫋⫌"
)
# Unicode's Greek letters, and its signs.
_GREEK_OR_SIGN = re.compile("[\u0370-\u03ff\u2000-\u30ff]")
# The letters and signs that only the font encoding T1 has.
_IN_T1 = {"Ð": "DH", "ð": "dh", "Þ": "TH", "þ": "th", "Đ": "DJ", "đ": "dj", "Ŋ": "NG", "ŋ": "ng"}
_IN_T1 |= {"«": "guillemotleft", "»": "guillemotright", "„": "quotedblbase", "‚": "quotesinglbase"}
# No font of LaTeX's own has these, so they are put together.
_BUILT = {"Ħ": r"\rlap{\raisebox{.6ex}{--}}H", "ħ": r"\rlap{\={}}h", "Ŧ": r"\rlap{--}T", "ŧ": r"\rlap{-}t"}
_BUILT |= {"Ŀ": "L·", "ŀ": "l·", "ŉ": "'n", "ĸ": r"\textsc{k}"}
_OGONEK = "\u0328"
# The combining accent that each of LaTeX's commands stands for.
ACCENTS = dict(
    zip(
        "`'^~=u.\"rHvdcbk",
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0331" + _OGONEK,
        strict=True,
    )
)
# An overline and a comma below have no command of their own.
_COMMANDS = {accent: command for command, accent in ACCENTS.items()} | {"\u0305": "=", "\u0326": "c"}
# LaTeX itself sets the letters up to here, unless they need T1.
_LAST_KNOWN = "ž"
# How Unicode marks a variant of a plain character, and the mathematics around that character.
_VARIANTS = {"<super>": "{}^{%s}", "<sub>": "{}_{%s}"}
_FONTS = {"SCRIPT": r"\mathcal{%s}", "DOUBLE-STRUCK": r"\mathbf{%s}", "BOLD": r"\mathbf{%s}", "ITALIC": "%s"}

# A character beyond ASCII, or any character with combining accents.
_UNUSUAL = re.compile(r".[\u0300-\u036f]+|[^\x00-\x7f]")
# Unicode's punctuation, symbols and emoji, less those that pdflatex sets by itself.
_SIGN = re.compile("(?![‐‑‒–—―‘’“”†‡•…‰‱⁄€₤₦₩₫℃№℗℠™℮◦♪])[\u2000-\u2bff\U0001f000-\U0001ffff]")
_STAND_IN = re.compile(r"\\texttt\{U\+([0-9A-F]+)\}")


@cache
def mathematics() -> dict[str, str]:
    """Return LaTeX's mathematics for each Greek letter and sign that needs no package."""
    from pylatexenc.latexencode import get_builtin_uni2latex_dict

    found = {
        chr(number): formula[1]
        for number, latex in get_builtin_uni2latex_dict().items()
        if _GREEK_OR_SIGN.match(chr(number))
        and chr(number) not in _NEED_A_PACKAGE
        and (formula := re.fullmatch(r"\\ensuremath\{(.*)\}", latex))
    }
    # A letter is set as a setting of its name is, and a capital that looks Latin stands upright.
    found |= {letter: "\\" + name for name, letter in GREEK_LETTERS.items()}
    found |= {x: rf"\mathrm{{{like}}}" for x, like in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)}
    return found | dict(zip(_TABLE[::2], _TABLE[1::2], strict=True))


def note_on_stand_ins(latex: str) -> list[str]:
    """Return a note that names the signs of this LaTeX that had no form there, if there are any."""
    signs = " ".join(chr(int(number, 16)) for number in dict.fromkeys(_STAND_IN.findall(latex)))
    return [f"LaTeX has no form for {signs}, so the Unicode number stands in."] if signs else []


def with_commands(text: str, as_mathematics: Callable[[str], str]) -> str:
    """Replace Greek letters, signs and accents in LaTeX by commands.

    Other scripts, which need a Unicode engine, stay.
    """
    if text.isascii():
        return text
    parts = []
    for pattern, run in groupby(unicodedata.normalize("NFC", text), _script_of):
        typed = "".join(run)
        if pattern:
            letters = unicodedata.normalize("NFKC", typed)
            parts.append(
                as_mathematics(pattern % "".join(f"{mathematics().get(x, x)} " for x in letters).strip())
            )
        else:
            parts.append(_UNUSUAL.sub(lambda found: _command(found[0], as_mathematics), typed))
    return "".join(parts)


def _script_of(character: str) -> str | None:
    """The pattern for a superscript or a subscript."""
    return (
        None if character in "ªº™" else _VARIANTS.get(unicodedata.decomposition(character).partition(" ")[0])
    )


def _command(typed: str, as_mathematics: Callable[[str], str]) -> str:
    """Return LaTeX for one character and its accents."""
    if typed in mathematics():
        return as_mathematics(mathematics()[typed])
    if typed in _BUILT:
        return _BUILT[typed]
    if typed in _IN_T1:
        return _in_t1("\\" + _IN_T1[typed])
    if unicodedata.category(typed[0]) == "Zs":
        return "~" if typed == "\xa0" else r"\,"
    base, *accents = list(unicodedata.normalize("NFD", typed))
    if (
        accents
        and (base.isascii() or base in mathematics())
        and (len(typed) > 1 or typed > _LAST_KNOWN or _OGONEK in accents)
    ):
        text = _command(base, as_mathematics)
        for accent in filter(_COMMANDS.__contains__, accents):
            text = f"\\{_COMMANDS[accent]}{{{text}}}"
        return _in_t1(text) if _OGONEK in accents else text
    return _without_a_command(typed, as_mathematics)


def _without_a_command(typed: str, as_mathematics: Callable[[str], str]) -> str:
    """Return what stands in for a sign that has no command: its plain form, nothing, or its code point."""
    plain, name = unicodedata.normalize("NFKC", typed), unicodedata.name(typed[0], "")
    if unicodedata.decomposition(typed[0]).startswith("<font>"):
        pattern = next((pattern for font, pattern in _FONTS.items() if font in name), "%s")
        return as_mathematics(pattern % mathematics().get(plain, plain))
    if "FRACTION" in name and typed > _LAST_KNOWN:
        return plain.replace("⁄", "/")
    if "VARIATION SELECTOR" in name or unicodedata.category(typed[0]) == "Cf":  # which cannot be seen
        return ""
    if not _SIGN.match(typed):
        return typed
    return plain if plain.isascii() and plain.isalnum() else rf"\texttt{{U+{ord(typed[0]):04X}}}"


def _in_t1(text: str) -> str:
    return rf"{{\fontencoding{{T1}}\selectfont{text}}}"
