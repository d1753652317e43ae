"""Every setting, declared once. The flags, config keys, help and range checks all come from here."""

import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from .errors import InputError, quoted, suggest
from .expressions import NearOne, complement, evaluate

_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Parameter:
    """A setting. ``default`` is None where it depends on the problem or the method."""

    name: str
    kind: Literal["integer", "real", "choice", "switch", "text"]
    help: str
    default: Any = None
    aliases: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    bounds: str = ""  # such as "0 <= alpha < 1"
    metavar: str = "X"

    @property
    def flags(self) -> list[str]:
        """The command-line spellings, the usual one first."""
        names = [*(alias for alias in self.aliases if alias.isascii()), self.name]
        return ["--" + name.replace("_", "-") for name in names]

    def parse(self, value: Any, variables: Mapping[str, float] | None = None) -> Any:
        """Check a Python value, or read one from text."""
        try:
            if self.kind == "text":
                if any(ord(character) < 32 or 127 <= ord(character) < 160 for character in str(value)):
                    raise InputError(f"{quoted(value)} must be one line of text, without control characters")
                return str(value)
            if self.kind in ("integer", "real"):
                return self._number(value, variables)
            word = str(value).strip().lower()
            known = _TRUTH if self.kind == "switch" else {choice: choice for choice in self.choices}
            if "yes" in self.choices and word in _TRUTH:
                word = "yes" if _TRUTH[word] else "no"
            if word not in known:
                raise InputError(f"{quoted(value)} is unknown. {suggest(word, known)}")
            return known[word]
        except InputError as error:
            raise type(error)(error.reason, self.name) from None

    def _number(self, value: Any, variables: Mapping[str, float] | None) -> float:
        try:
            if isinstance(value, bool | complex):
                raise TypeError
            number = evaluate(value, variables) if isinstance(value, str) else float(value) + 0.0
        except (TypeError, OverflowError):
            raise InputError(f"{quoted(value)} is not a real number") from None
        if not math.isfinite(number):
            raise InputError(f"{number} is not a finite number")
        if self.name == "c":  # the one setting whose distance from 1 matters
            number = value if isinstance(value, NearOne) else number
            if complement(number) < 0 and number == 1:
                raise InputError(f"is above 1, by {-complement(number):.3g}: it must satisfy {self.bounds}")
        else:
            number += 0.0
        if self.kind == "integer":
            if not number.is_integer():
                raise InputError(f"must be a whole number, not {number!r}")
            if abs(number) > 2**53:
                raise InputError(f"{number:g} is too large")
            number = int(number)
        words = self.bounds.split()
        terms = [number if word == self.name else float(word) for word in words[::2]]
        if not all(_COMPARE[sign](a, b) for sign, a, b in zip(words[1::2], terms, terms[1:], strict=False)):
            raise InputError(f"{number!r} is out of range: it must satisfy {self.bounds}")
        return number


_DECLARED = (
    Parameter(
        "n",
        "integer",
        "Number of nodes; a multiple of 4 for the composite rule.",
        bounds="n >= 1",
        metavar="N",
    ),
    Parameter(
        "quadrature",
        "text",
        "The rule on [0, 1], or a file of nodes and weights.",
        "composite",
        metavar="composite|gauss|FILE",
    ),
    Parameter(
        "matrices",
        "text",
        "Solve a general equation: A, B, C and D, or Q and rates, in a .npz or .mat file or a folder.",
        metavar="FILE",
    ),
    Parameter(
        "singular",
        "choice",
        "Whether M is a generator whose digits were rounded. Default: auto, which judges by those digits.",
        choices=("auto", "yes", "no"),
    ),
    Parameter("alpha", "real", "Angular shift.", 0.0, ("α",), bounds="0 <= alpha < 1"),
    Parameter("c", "real", "Albedo.", 1.0, bounds="0 < c <= 1"),
    Parameter(
        "method",
        "text",
        "Such as sda (see 'nare methods'), or your own generator. Default: fast; triplet for --matrices.",
        metavar="NAME|FILE.py:NAME",
    ),
    Parameter(
        "shift",
        "choice",
        "Default: none; single with --eta; double with --xi; the valid one for --matrices.",
        choices=("none", "single", "double"),
    ),
    Parameter("eta", "real", "First shift, >= 0. Default: half its admissible range.", aliases=("η",)),
    Parameter("xi", "real", "Second shift, <= 0. Default: half its admissible range.", aliases=("ξ",)),
    Parameter("force_shift", "switch", "Go on with (eta, xi) outside the admissible set.", False),
    Parameter(
        "gamma",
        "real",
        "Cayley parameter of sda and adda. Default: the largest diagonal entry of A and D.",
        aliases=("γ",),
        bounds="gamma > 0",
    ),
    Parameter(
        "tolerance",
        "real",
        "Default: n^2*eps, from 16*eps to 1e-10; 1e-13 for doubling above n = 4096; 1e-14 for --matrices.",
        aliases=("tol",),
        bounds="0 < tolerance < 1",
    ),
    Parameter(
        "max_iter",
        "integer",
        "Step limit. Default: 10000 for the vector iterations, else 100 (more for stiff doubling).",
        bounds="max_iter >= 0",
        metavar="K",
    ),
    Parameter(
        "stop",
        "choice",
        "What must fall below the tolerance. Default: either.",
        choices=("either", "residual", "step", "error"),
    ),
    Parameter(
        "residual_formula",
        "choice",
        "'relative' reproduces the paper's table; 'paper' is the formula that it prints.",
        "relative",
        aliases=("residual",),
        choices=("relative", "paper"),
    ),
    Parameter(
        "kernel",
        "choice",
        "Run the iteration on all nodes, or on a few hundred with the same iterates. Default: the quicker.",
        choices=("auto", "dense", "compressed"),
    ),
    Parameter(
        "repeats",
        "integer",
        "Warm up, then time this many runs, and report the median and the range.",
        bounds="1 <= repeats <= 100000",
        metavar="K",
    ),
    Parameter("label", "text", "Your own name for the row.", metavar="TEXT"),
)

PARAMETERS = {parameter.name: parameter for parameter in _DECLARED}
_SPELLINGS = {spelling: p.name for p in _DECLARED for spelling in (p.name, *p.aliases)}


def canonical(key: str) -> str:
    """The name behind a key, whatever its case or alias. An unknown key comes back tidied."""
    word = key.strip().lower().replace("-", "_").replace(" ", "_")
    return _SPELLINGS.get(word, word)
