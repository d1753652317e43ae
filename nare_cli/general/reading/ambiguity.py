"""Whether a doubt about the sums matters: both readings are solved, and their solutions compared."""

import numpy as np

from ...base.arrays import Array, norm, ratio
from ...base.messages import Message, Remedy
from ..algebra import triplet
from ..algebra.chain import Chain
from .interpretation import AS_GENERATOR, Interpretation


def ambiguity_of(interpretation: Interpretation, chain: Chain, symbol: str) -> str:
    """Return the reason to refuse a matrix that was read as a generator, or nothing if there is none."""
    if (doubt := interpretation.doubt) is None:
        return ""
    if doubt.written is None:
        cause = f"its sums miss zero by up to {doubt.miss:.1e}, relatively, which its digits do not explain"
        return Message(
            f"{symbol} is no generator as it is written: {cause}. If that is rounding, ", AS_GENERATOR
        )
    rounded, _ = triplet.solution(chain.triplet, chain.n)
    written, _ = triplet.solution(Chain(doubt.written, chain.n).triplet, chain.n)
    if ratio(norm(rounded - written), norm(rounded)) <= doubt.allowed:
        return ""
    return Message(
        f"the sums of {symbol} may be rounding or killing, and X depends on which. "
        f"{_both(rounded, written)}. ",
        Remedy({"singular": "yes"}, {"singular": "no"}),
    )


def _both(rounded: Array, written: Array) -> str:
    """Describe the entry in which two readings' solutions differ most, with enough digits to show it."""
    i, j = np.unravel_index(np.abs(written - rounded).argmax(), written.shape)
    digits = max(8, 2 - int(np.log10(abs(written[i, j] - rounded[i, j]))))
    if_rounded, if_meant = (f"{x[i, j]:.{digits}g}" for x in (rounded, written))
    entry = f"Entry ({i + 1}, {j + 1}) of X"
    return f"{entry} is {if_rounded} if it is a generator, and {if_meant} if its sums are meant"
