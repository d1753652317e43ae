"""Text for matplotlib: as a string that it sets rightly, and broken into lines that fit."""

import re

from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text as Label

from ...base.errors import InputError, quoted
from ..content.signs import GREEK_LETTERS
from ..content.tex import in_latex
from ..content.text import Math, Piece, Tex, Text
from .mathtext import as_mathtext

_GLUE = "\xa0"


def lettered(text: Text) -> str:
    """Return a text as matplotlib must be given it. A dollar sign among words starts no mathematics."""
    return in_latex(text) if rcParams["text.usetex"] else "".join(map(_piece, text))


def _piece(piece: Piece) -> str:
    match piece:
        case Tex():
            return as_mathtext(piece.plain)
        case Math():  # in parts, between which a line may be broken
            return "".join(
                part if k % 2 else _symbols(part) for k, part in enumerate(re.split("( = |, )", piece.tex))
            )
    return (piece if isinstance(piece, str) else piece.plain).replace("$", r"\$")


def _symbols(tex: str) -> str:
    """Return mathematics for matplotlib, in plain characters where those will do."""
    simple = re.sub(r"\\([a-z]+)", lambda name: GREEK_LETTERS.get(name[1], name[0]), tex)
    if re.search(r"[\\^_]", simple):
        return f"${tex}$"
    return re.sub(r"(?<=\w)-", " − ", simple).replace("-", "−")


def as_typed(label: Label) -> None:
    """Give a text without mathematics its bare dollar signs back, so that a program finds it as typed."""
    string = label.get_text()
    if r"\$" in string and "$" not in string.replace(r"\$", "") and not rcParams["text.usetex"]:
        label.set(text=string.replace(r"\$", "$"), parse_math=False)


class Typesetter:
    """Measures text in a figure, in inches."""

    def __init__(self, figure: Figure) -> None:
        self._figure = figure

    def size(self, string: str, font_size: str | float) -> tuple[float, float]:
        label = Label(text=string, fontproperties=FontProperties(size=font_size), figure=self._figure)
        try:
            return self.extent(label)
        except ValueError as error:
            cause = str(error).strip().splitlines()[-1].partition(": ")[2].partition("  (at")[0]
            raise InputError(f"matplotlib cannot set the mathematics in {quoted(string)}: {cause}") from None
        except RuntimeError as error:
            raise InputError(
                f"the style asks for LaTeX, which failed: {str(error).splitlines()[0]}"
            ) from None

    def extent(self, artist: Artist) -> tuple[float, float]:
        box = artist.get_window_extent()
        return box.width / self._figure.dpi, box.height / self._figure.dpi

    def wrapped(self, text: Text, font_size: str | float, room: float) -> str:
        """Lines no wider than ``room``. Mathematics is never broken, and a word only if it must be."""
        whole = lettered(text)
        if self.size(whole, font_size)[0] <= room:
            return whole
        # A setting stays on one line if it can. The first alternative passes over mathematics.
        glued = re.sub(r"(\\\$|\$[^$]*\$)| = ", lambda found: found[1] or f"{_GLUE}={_GLUE}", whole)
        lines = [""]
        for word in re.findall(r"(?:\\\$|\$[^$]*\$|[^ ])+", glued):
            for part in self._pieces_of(word, font_size, room):
                longer = f"{lines[-1]} {part}".lstrip()
                if lines[-1] and self.size(longer, font_size)[0] > room:
                    lines.append(part)
                else:
                    lines[-1] = longer
        return "\n".join(lines).replace(_GLUE, " ")

    def _pieces_of(self, word: str, font_size: str | float, room: float) -> list[str]:
        if self.size(word, font_size)[0] <= room:
            return [word]
        if _GLUE in word:
            halves = word.rsplit(_GLUE, 1)
        elif "$" in word or len(word) < 2:
            return [word]
        else:
            halves = [word[: len(word) // 2], word[len(word) // 2 :]]
        return [piece for half in halves for piece in self._pieces_of(half, font_size, room)]
