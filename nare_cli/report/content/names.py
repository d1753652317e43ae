"""The names of columns, as types. So mypy catches a name that is misspelt in ``report``."""

from collections.abc import Iterable
from typing import Literal, NewType

from ...base.columns import Role, having_role

# The columns that this package names in its code. Add one here when it is first needed.
Known = Literal[
    "n", "m", "alpha", "c", "one_minus_c", "quadrature", "matrices", "singular", "problem", "parameters",
    "regime", "drift", "method", "shift", "eta", "xi", "gamma", "kernel", "options", "tolerance",
    "tolerance_formula", "max_iter", "stop", "residual_formula", "repeats", "label", "case_label", "status",
    "message", "warning", "iterations", "iteration", "residual", "residual_kind", "error", "error_kind",
    "step", "seconds", "problem_id", "variant_id", "observed_rate", "observed_order",
    "counters", "unchecked", "reference", "entry_error", "zero_start", "seconds_min", "predicted_rate",
    "condition", "flops",
]  # fmt: skip
# Those that are worked out from the rows. The sign keeps them from any column of the user's.
Derived = Literal[
    "#problem", "#competitor",  # a number each, which ``resolved`` gives. Results are compared by these two.
    "#problem_name", "#variant_name",  # words that tell those apart whose settings look alike
    "#tuned",  # the options that a competitor sets for each problem, by hand or by a search
    "#searched",  # those of them that ``best_over`` chose
    "#best_over",  # all those that it names
    "#mostly_unsolved",  # of a median: whether half its runs, or more, are missing or may not win
    "#seconds_differ",  # how its time was taken, if not as it is today
    "#speedup",
    "#iterations", "#residual", "#error",  # published numbers
]  # fmt: skip
# A name that has been looked up: in the table of columns, or among those of the rows.
Found = NewType("Found", str)
Name = Known | Derived | Found
UNNAMED = Found("")


def with_role(*roles: Role) -> tuple[Name, ...]:
    """The columns that have these roles."""
    return tuple(map(Found, having_role(*roles)))


def without(names: Iterable[Name], *others: Name) -> list[Name]:
    return [name for name in names if name not in others]


TIMES = with_role(Role.TIME)
