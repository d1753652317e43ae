"""How much rounding the digits of written numbers can hide."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from .arrays import Array, blocks

# However few digits there are, a sum that misses by more than this, relatively, is not rounded but meant.
LARGEST_MISS = 2e-3
_SAMPLE = 2000


class Digits(NamedTuple):
    """Trailing zeros may have been dropped, so the most precise entry sets the precision of all."""

    significant: int
    last_place: int  # the exponent of ten

    @classmethod
    def of_texts(cls, texts: Iterable[str]) -> Digits:
        numbers = [number.as_tuple() for text in texts if (number := Decimal(text))]
        return cls.finest(cls(len(number.digits), int(number.exponent)) for number in numbers)

    @classmethod
    def of_values(cls, values: Array) -> Digits:
        """From the shortest texts of a sample: a number that was read from text gives that text back."""
        parts = (
            part[part != 0]
            for part in (values[k] for k in blocks(len(values), values.size // len(values), 1 << 18))
        )
        sample = np.unique(np.concatenate([part[:: part.size // _SAMPLE | 1] for part in parts]))
        sample = sample[:: max(1, sample.size // _SAMPLE)]
        return cls.of_texts(f"{Decimal(repr(x)).normalize()}" for x in sample.tolist())

    @classmethod
    def finest(cls, several: Iterable[Digits]) -> Digits:
        significant, last_place = zip(cls(1, 0), *several, strict=True)
        return cls(max(significant), min(last_place))

    def units(self, values: Array) -> Array:
        """The last place of each entry, and 0 for a zero."""
        with np.errstate(divide="ignore"):
            first_place = np.floor(np.log10(np.abs(values)))
        return 10.0 ** np.maximum(self.last_place, first_place + 1 - self.significant) * (values != 0)
