"""The table of residual formulas. Each divides ‖R‖∞ by a scale, where R = XCX − XD − AX + B.

A line here is all that a new one needs: the flag, both equations and the captions read this table.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

# What a scale is made of: the ∞-norm of a matrix, or a whole scale that an equation defines for itself.
Term = Literal["X", "A", "B", "C", "D", "XCX", "XD", "AX", "usual scale", "paper's scale"]
Norms = Callable[[Term], float]


class Formula(NamedTuple):
    wording: str  # as in "Every method stops at … below 1e-12"
    scale: Callable[[Norms], float] | None  # None for the one formula that does not measure R
    transport_only: bool = False
    # For transport, an upper bound on the scale from ‖uvᵀ‖∞, ‖R‖∞ and n. It makes most stopping tests O(n).
    at_most: Callable[[float, float, int], float] | None = None


RESIDUALS = {
    "relative": Formula("a relative residual", lambda norm: norm("usual scale"), at_most=lambda uv, r, n: uv),
    "paper": Formula("Chiang and Lin's residual", lambda norm: norm("paper's scale"), transport_only=True),
    "terms": Formula(
        "a residual, relative to its terms,",
        lambda norm: norm("XCX") + norm("XD") + norm("AX") + norm("B"),
        # ‖XD‖ and ‖AX‖ are each at most 2‖uvᵀ‖ + ‖R‖, and ‖XCX‖ and ‖B‖ at most ‖uvᵀ‖.
        at_most=lambda uv, r, n: 6 * uv + 2 * r,
    ),
    "initial": Formula(
        "a residual, relative to the first,", lambda norm: norm("B"), at_most=lambda uv, r, n: n
    ),
    "absolute": Formula("an absolute residual", lambda norm: 1.0, at_most=lambda uv, r, n: 1.0),
    "vector": Formula("a residual of the vector equations", None, transport_only=True),
}
