"""Side-by-side timing, and the result lines."""

from time import perf_counter
from typing import NamedTuple


class Line(NamedTuple):
    what: str
    figures: str
    value: float
    relation: str
    target: float | None

    @property
    def met(self):
        if self.target is None:
            return True
        return self.value >= self.target if self.relation == ">=" else self.value <= self.target

    def __str__(self):
        value = f"{self.value:.0f}" if 100 <= self.value < 1e5 else f"{self.value:.3g}"
        verdict = "" if self.met else " MISSED"
        target = "" if self.target is None else f"{'≥' if self.relation == '>=' else '≤'} {self.target:.4g}"
        return f"| {self.what} | {self.figures} | {value} | {target}{verdict} |"


def race(rounds, **entrants):
    """The best time of each entrant. They take turns, so that a busy spell of the machine hits all alike.

    An entrant is a function, or a function and how often to repeat it in each round.
    """
    best = dict.fromkeys(entrants, float("inf"))
    for _ in range(rounds):
        for name, entrant in entrants.items():
            function, repeats = entrant if isinstance(entrant, tuple) else (entrant, 1)
            for _ in range(repeats):
                start = perf_counter()
                function()
                best[name] = min(best[name], perf_counter() - start)
    return best


def compared(what, first, second, relation="", target=None):
    """A line for the ratio of two times."""
    figures = " / ".join(f"{t:.3g} s" if t >= 1 else f"{1000 * t:.3g} ms" for t in (first, second))
    return Line(what, figures, first / second, relation, target)
