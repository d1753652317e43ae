"""The table of methods. To add one, write a generator of iterates and give it a line here."""

from collections.abc import Callable, Iterator

from ..base.errors import InputError, quoted, suggest
from ..base.parameters import Parameter, Value
from ..contract.iterate import Iterate
from ..contract.task import Problem, Task
from ..files.user_code import user_code
from . import baselines, cyclic, direct, doubling, extrapolation, newton, user, vector
from .method import Family, Method, Storage, options_of

DOUBLING = Family(
    "O(n^3)",
    "linear",
    "quadratic",
    Storage(squares=22),
    needs=frozenset(),
    accepts=frozenset({"shift", "gamma"}),
    doubles=True,
    compressible=True,
    compressed_from=257,
)
TRIPLET = DOUBLING._replace(
    storage=Storage(squares=36), accepts=frozenset(), entrywise=True, compressible=False, compressed_from=None
)
VECTOR = Family(
    "O(n^2)",
    "sublinear",
    "linear",
    Storage(1, 100),
    max_iter=10_000,
    compressible=True,
    compressed_from=768,
)
NEWTON = Family("O(n log^2 n)", "linear", "quadratic", Storage(vectors=450), linear_cost=True)
DENSE_NEWTON = Family("O(n^3)", "linear", "quadratic", Storage(squares=22))
EXPLICIT = Family("O(n^2) in all", "direct", "direct", Storage(vectors=80), accepts=frozenset())
FAST = Family("O(n) in all", "direct", "direct", Storage(vectors=6), accepts=frozenset(), linear_cost=True)
CYCLIC = DOUBLING._replace(storage=Storage(squares=40), accepts=frozenset({"shift"}))
EXTRAPOLATED = VECTOR._replace(critical="linear", storage=Storage(1, 400), compressed_from=None)
SYLVESTER = Family("O(n^3)", "linear", "quadratic", Storage(squares=24), frozenset(), frozenset(), noisy=True)
BASELINE = SYLVESTER._replace(critical="sublinear", regular="linear", max_iter=10_000, noisy=False)

_OPTIONS = {
    "splitting": Parameter("choice", name="splitting", choices=tuple(baselines.SPLITTINGS)),
    "start": Parameter("choice", name="start", choices=("zeros", "ones")),
    "depth": Parameter("integer", name="depth", bounds="1 <= depth <= 50"),
    "cycle": Parameter("integer", name="cycle", bounds="2 <= cycle <= 50"),
}
# At these values an option changes nothing about the method as its source has it, and rows leave it out.
PLAIN_OPTIONS: dict[str, Value] = {"start": "zeros"}


def _line(
    iterates: Callable[..., Iterator[Iterate]],
    family: Family,
    title: str,
    source: str,
    check_gamma: Callable[[Task[Problem]], None] | None = None,
) -> Method:
    options = options_of(iterates)
    declared = {name: _OPTIONS[name] for name in options}
    return Method(iterates.__name__, iterates, family, options, title, source, declared, check_gamma)


_NEWTON = _line(newton.newton, NEWTON, "Newton's method", "Lu (2005b); Guo and Laub (2000)")
_NEWTON = _NEWTON._replace(
    dense_form=_NEWTON._replace(iterates=newton.dense_newton, family=DENSE_NEWTON),
    general_form=_NEWTON._replace(iterates=baselines.sylvester_newton, family=SYLVESTER, options={}),
)
METHODS = {
    method.name: method
    for method in (
        _line(direct.fast, FAST, "compress, solve, extend", "nare, on the formula of explicit"),
        _line(direct.explicit, EXPLICIT, "product over the secular roots", "after Mehrmann and Xu (2008)"),
        _line(doubling.sda, DOUBLING, "structure-preserving doubling", "Guo, Lin and Xu (2006)"),
        _line(
            doubling.adda,
            DOUBLING,
            "alternating-directional doubling",
            "Wang, Wang and Li (2012)",
            check_gamma=doubling.require_large_gamma,
        ),
        _line(doubling.triplet, TRIPLET, "doubling that never subtracts", "Nguyen and Poloni (2015)"),
        _line(cyclic.cr, CYCLIC, "cyclic reduction", "Bini, Meini and Poloni (2010)"),
        _NEWTON,
        _line(vector.si, VECTOR, "simple iteration", "Lu (2005a)"),
        _line(vector.msi, VECTOR, "modified simple iteration", "Bao, Lin and Wei (2006)"),
        _line(vector.nbj, VECTOR, "nonlinear block Jacobi", "Bai, Gao and Lu (2008)"),
        _line(vector.nbgs, VECTOR, "nonlinear block Gauss-Seidel", "Bai, Gao and Lu (2008)"),
        _line(extrapolation.anderson, EXTRAPOLATED, "Anderson acceleration of nbgs", "Walker and Ni (2011)"),
        _line(
            extrapolation.rre,
            EXTRAPOLATED,
            "reduced rank extrapolation of nbgs",
            "Smith, Ford and Sidi (1987)",
        ),
        _line(baselines.fp, BASELINE, "fixed-point iteration", "Guo and Laub (2000)"),
        _line(baselines.ali, BASELINE, "alternately linearized implicit", "Bai, Guo and Xu (2006)"),
    )
}


def find(method: object) -> Method:
    """By its name, as FILE.py:NAME, or as a user's function."""
    if isinstance(method, Method):
        return method
    if code := user_code(method, "method"):
        return user.method_of(code)
    text = str(method).strip()
    if text.lower() not in METHODS:
        raise InputError(f"{quoted(text)} is unknown. {suggest(text, METHODS)}, or FILE.py:NAME", "method")
    return METHODS[text.lower()]


def names(test: Callable[[Family], bool]) -> list[str]:
    """Of the methods that pass the test in some form."""
    return [
        name
        for name, method in METHODS.items()
        if any(test(form.family) for form in (method, method.general_form) if form)
    ]
