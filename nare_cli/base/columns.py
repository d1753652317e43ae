"""The one table of columns. A column that has a ``Parameter`` is also a setting.

Flags, config keys, help, range checks, the CSV, the JSON, histories, saved solutions, tables and plots all
take their lists from here. docs/development.md says how to add to it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Annotated, Literal, TypedDict, cast, get_args, get_origin, get_type_hints

from .parameters import Parameter, Value
from .residuals import RESIDUALS

FORMAT_VERSION = 7
# Every row fills this column, so a line that ends before it was cut short. It and all later columns enter the
# checksum, so a line that has lost any of those fails that.
CLOSING = "theory"

# The values of ``stop`` that test an error: in the norm, and in the worst entry.
ERROR_STOPS = ("error", "entry-error")

StatusText = Literal["converged", "max_iter", "breakdown", "skipped", "failed"]


class Role(Enum):
    """What a column is about. Help and tables list the roles in this order."""

    PROBLEM = auto()  # says which equation is solved
    PROPERTY = auto()  # follows from the equation
    METHOD = auto()
    STOPPING = auto()  # says when to stop
    TIMING = auto()  # says how the time is taken
    EXTRAS = auto()  # says what else is worked out. It changes no result.
    LABEL = auto()
    WORDING = auto()  # says how another setting was written. It changes no result.
    VERDICT = auto()
    COST = auto()  # a count, of which less is better
    ACCURACY = auto()  # a residual, an error or a step
    TIME = auto()
    REMARK = auto()  # is measured too, but is no cost and has no winner
    RECORD = auto()  # nare's own bookkeeping


# The roles of the settings that say how to solve, and of the columns that a Solution has as attributes.
HOW_TO_SOLVE = (Role.METHOD, Role.STOPPING, Role.TIMING, Role.EXTRAS)
MEASURED = (Role.COST, Role.ACCURACY, Role.TIME, Role.REMARK)


@dataclass(frozen=True)
class Column:
    role: Role
    format: str = ""  # how a table rounds it; a setting is shown exactly
    checked: bool = False  # whether it enters the checksum
    may_be_infinite: bool = False  # in any other column, a number that is not finite is left out
    name: str = ""
    type: type = str
    parameter: Parameter | None = None


class Row(TypedDict, total=False):
    """One result. New columns go at the end, because shell loops cut the CSV by position."""

    n: Annotated[
        int,
        Column(Role.PROBLEM, checked=True),
        Parameter(
            "integer",
            "Number of nodes, a multiple of 4 for the composite rule; or the size of a --problem.",
            bounds="n >= 1",
            metavar="N",
        ),
    ]
    alpha: Annotated[
        float | None,
        Column(Role.PROBLEM, checked=True),
        Parameter("real", "Angular shift.", 0.0, aliases=("α",), bounds="0 <= alpha < 1"),
    ]
    c: Annotated[
        float | None,
        Column(Role.PROBLEM, checked=True),
        Parameter("real", "Albedo.", 1.0, bounds="0 < c <= 1", near_one=True),
    ]
    method: Annotated[
        str,
        Column(Role.METHOD, checked=True),
        Parameter(
            "text",
            "Such as sda (see 'nare methods'), or your own generator. Default: fast; for a general equation, "
            "doubling with as much precision as every entry needs.",
            metavar="NAME",
            takes_code=True,
        ),
    ]
    shift: Annotated[
        str,
        Column(Role.METHOD, checked=True),
        Parameter(
            "choice",
            "Default: none; single with --eta; double with --xi. auto is the fullest shift that is valid.",
            choices=("none", "single", "double", "auto"),
        ),
    ]
    eta: Annotated[
        float | None,
        Column(Role.METHOD, checked=True),
        Parameter("real", "First shift, >= 0. Default: half its admissible range.", aliases=("η",)),
    ]
    xi: Annotated[
        float | None,
        Column(Role.METHOD, checked=True),
        Parameter("real", "Second shift, <= 0. Default: half its admissible range.", aliases=("ξ",)),
    ]
    tolerance: Annotated[
        float,
        Column(Role.STOPPING, checked=True),
        Parameter(
            "real",
            "Default: n^2*eps, from 16*eps to 1e-10; 1e-13 for doubling above n = 4096; 1e-14 for "
            "--matrices.",
            aliases=("tol",),
            bounds="0 < tolerance < 1",
        ),
    ]
    status: Annotated[StatusText, Column(Role.VERDICT, checked=True)]
    iterations: Annotated[int | None, Column(Role.COST, format="d", checked=True)]
    residual: Annotated[float | None, Column(Role.ACCURACY, format=".1e", checked=True)]
    error: Annotated[float | None, Column(Role.ACCURACY, format=".1e", checked=True)]
    seconds: Annotated[float | None, Column(Role.TIME, format=".4f")]
    residual_kind: Annotated[str | None, Column(Role.REMARK)]
    error_kind: Annotated[str | None, Column(Role.REMARK)]
    gamma: Annotated[
        float | None,
        Column(Role.METHOD, checked=True),
        Parameter(
            "real",
            "Cayley parameter of sda and adda. Default: the largest diagonal entry of A and D.",
            aliases=("γ",),
            bounds="gamma > 0",
        ),
    ]
    max_iter: Annotated[
        int,
        Column(Role.STOPPING, checked=True),
        Parameter(
            "integer",
            "Step limit. Default: 10000 for linearly convergent methods, else 100 (more for stiff doubling).",
            bounds="max_iter >= 0",
            metavar="K",
        ),
    ]
    stop: Annotated[
        str,
        Column(Role.STOPPING),
        Parameter(
            "choice",
            "What must fall below the tolerance. Default: either. For a general equation, step is measured "
            "row by row, and step-norm in the norm. entry-error is that of the worst entry.",
            choices=("either", "residual", "step", "step-norm", "error", "entry-error"),
        ),
    ]
    residual_formula: Annotated[
        str,
        Column(Role.STOPPING),
        Parameter(
            "choice",
            "The formula, or your own function. All but 'relative' and 'paper' also imply --stop residual.",
            "relative",
            aliases=("residual",),
            choices=tuple(RESIDUALS),
            takes_code=True,
        ),
    ]
    force_shift: Annotated[
        bool,
        Column(Role.METHOD),
        Parameter("switch", "Go on with (eta, xi) outside the admissible set.", False),
    ]
    quadrature: Annotated[
        str | None,
        Column(Role.PROBLEM),
        Parameter(
            "text",
            "The rule on [0, 1], or a file of nodes and weights.",
            "composite",
            metavar="composite|gauss|FILE",
        ),
    ]
    matrices: Annotated[
        str | None,
        Column(Role.PROBLEM),
        Parameter(
            "text",
            "Solve a general equation: A, B, C and D, or Q and rates, in a .npz or .mat file or a folder.",
            metavar="FILE",
        ),
    ]
    m: Annotated[int | None, Column(Role.PROPERTY, checked=True)]
    regime: Annotated[str | None, Column(Role.PROPERTY)]
    drift: Annotated[float | None, Column(Role.PROPERTY, checked=True)]
    label: Annotated[
        str | None,
        Column(Role.LABEL),
        Parameter("text", "Your own name for the row.", metavar="TEXT"),
    ]
    message: Annotated[str | None, Column(Role.VERDICT)]
    case: Annotated[str, Column(Role.RECORD)]
    check: Annotated[str, Column(Role.RECORD)]

    warning: Annotated[str | None, Column(Role.VERDICT)]
    one_minus_c: Annotated[float | None, Column(Role.PROPERTY, checked=True)]
    singular: Annotated[
        str | None,
        Column(Role.PROBLEM),
        Parameter(
            "choice",
            "Whether M is a generator whose digits were rounded. Default: auto, which judges by "
            "those digits.",
            choices=("auto", "yes", "no"),
        ),
    ]
    kernel: Annotated[
        str | None,
        Column(Role.METHOD),
        Parameter(
            "choice",
            "Iterate on all nodes, or on a few hundred that stand for them. The default, auto, "
            "compresses sda, adda and cr from n = 257 and si, msi, nbj and nbgs from 768, and gives newton a "
            "low-rank step. In a sweep that has a method of your own, it is dense for all that fit in "
            "memory, but for cubic methods only up to n = 2048.",
            choices=("auto", "dense", "compressed", "low-rank"),
        ),
    ]
    options: Annotated[str | None, Column(Role.METHOD, checked=True)]
    step: Annotated[float | None, Column(Role.ACCURACY, format=".1e")]
    repeats: Annotated[
        int | None,
        Column(Role.TIMING),
        Parameter(
            "integer",
            "Warm up, then time this many runs, and report the median and the range.",
            bounds="1 <= repeats <= 100000",
            metavar="K",
        ),
    ]
    seconds_min: Annotated[float | None, Column(Role.TIME, format=".4f")]
    seconds_max: Annotated[float | None, Column(Role.TIME, format=".4f")]
    cpu_seconds: Annotated[float | None, Column(Role.TIME, format=".4f")]
    format: Annotated[int, Column(Role.RECORD)]

    modules: Annotated[str | None, Column(Role.RECORD)]
    tolerance_formula: Annotated[str | None, Column(Role.WORDING)]
    case_label: Annotated[str | None, Column(Role.WORDING)]
    problem: Annotated[
        str | None,
        Column(Role.PROBLEM),
        Parameter(
            "text",
            "Solve a test problem, such as on-off (see 'nare problems'), or one that your own "
            "function gives.",
            metavar="NAME",
            takes_code=True,
        ),
    ]
    parameters: Annotated[str | None, Column(Role.PROBLEM)]
    problem_id: Annotated[str | None, Column(Role.RECORD)]
    variant_id: Annotated[str | None, Column(Role.RECORD)]
    entry_error: Annotated[float | None, Column(Role.ACCURACY, format=".1e")]
    observed_rate: Annotated[float | None, Column(Role.REMARK, format="#.4g")]
    observed_order: Annotated[float | None, Column(Role.REMARK, format=".2f")]
    counters: Annotated[str | None, Column(Role.REMARK)]
    unchecked: Annotated[
        bool | None,
        Column(Role.PROBLEM),
        Parameter(
            "switch", "Run on any real A, B, C and D, with no shift, error or test of minimality.", False
        ),
    ]

    reference: Annotated[
        str | None,
        Column(Role.STOPPING),
        Parameter(
            "choice",
            "What errors are measured against. With proved, that is an enclosure of X in ball arithmetic.",
            "auto",
            choices=("auto", "proved"),
        ),
    ]
    warning_kinds: Annotated[str | None, Column(Role.VERDICT)]

    zero_start: Annotated[bool | None, Column(Role.REMARK, checked=True)]

    predicted_rate: Annotated[float | None, Column(Role.REMARK, format="#.4g", checked=True)]
    condition: Annotated[float | None, Column(Role.REMARK, format=".3g", checked=True, may_be_infinite=True)]
    flops: Annotated[float | None, Column(Role.COST, format=".2e", checked=True)]
    theory: Annotated[
        bool | None,
        Column(Role.EXTRAS),
        Parameter("switch", "Also work out predicted_rate, condition and flops, off the clock.", False),
    ]


def _declared() -> dict[str, Column]:
    """Return the columns that ``Row`` declares."""
    columns: dict[str, Column] = {}
    for name, hint in get_type_hints(Row, include_extras=True).items():
        kind, column, *parameter = get_args(hint)
        plain = str if get_origin(kind) is Literal else next(iter(get_args(kind)), kind)  # without "| None"
        setting = replace(parameter[0], name=name) if parameter else None
        if name == CLOSING or CLOSING in columns:
            column = replace(column, checked=True)
        columns[name] = replace(column, name=name, type=plain, parameter=setting)
    return columns


COLUMNS = _declared()
# These are filled under the setting ``theory``.
THEORY = ("predicted_rate", "condition", "flops")
MAY_BE_INFINITE = frozenset(name for name, column in COLUMNS.items() if column.may_be_infinite)


def having_role(*roles: Role) -> list[str]:
    """The names of the columns with these roles, role by role."""
    return [name for role in roles for name, column in COLUMNS.items() if column.role is role]


PARAMETERS = {name: setting for name in having_role(*Role) if (setting := COLUMNS[name].parameter)}
_SPELLINGS = {spelling: name for name, setting in PARAMETERS.items() for spelling in (name, *setting.aliases)}


def _history_columns() -> dict[str, Column]:
    """Return the columns of a history, in their order. A setting that is declared later joins them."""
    names = (
        "step residual error n alpha c method shift eta xi label seconds one_minus_c kernel options "
        "quadrature matrices singular tolerance stop residual_formula gamma max_iter case format "
        "tolerance_formula case_label problem parameters problem_id variant_id warning counters unchecked "
        "reference entry_error"
    )
    columns = {"iteration": Column(Role.COST, format="d", name="iteration", type=int)}
    columns |= {name: COLUMNS[name] for name in names.split()}
    columns["zero_start"] = replace(COLUMNS["zero_start"], role=Role.RECORD)  # which is the same on each line
    columns["flops"] = COLUMNS["flops"]
    later = list(COLUMNS.values())[list(COLUMNS).index("zero_start") :]
    return columns | {x.name: x for x in later if x.role in (Role.PROBLEM, *HOW_TO_SOLVE, Role.WORDING)}


HISTORY_COLUMNS = _history_columns()


def canonical(key: str) -> str:
    """The name behind a key, whatever its case or alias. An unknown key comes back tidied."""
    word = key.strip().lower().replace("-", "_").replace(" ", "_")
    return _SPELLINGS.get(word, word)


def cells(row: Row) -> Mapping[str, Value]:
    """The row, for code that looks columns up by a name that is not known beforehand."""
    return cast(Mapping[str, Value], row)


def as_row(values: Mapping[str, Value]) -> Row:
    """Return a mapping of cells as a ``Row``, which is the converse of ``cells``."""
    return cast(Row, dict(values))
