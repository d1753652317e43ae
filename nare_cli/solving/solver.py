"""``solve``: from a problem and settings to a Solution."""

import warnings
from collections.abc import Callable, Mapping
from inspect import signature
from operator import is_, itemgetter

from ..base.errors import AccuracyWarning, InputError
from ..user_code.function import notes_on_sharing
from .attempt import solve_with
from .settings import NAMES, AnyProblem, as_meant, by_default, complete, equation_of
from .solution import ConvergenceError, Solution


def solve(
    problem: AnyProblem,
    method: str | Callable[..., object] | None = None,
    shift: str | None = None,
    *,
    eta: float | str | None = None,
    xi: float | str | None = None,
    force_shift: bool = False,
    gamma: float | str | None = None,
    tolerance: float | str | None = None,
    tol: float | str | None = None,
    max_iter: int | None = None,
    stop: str | None = None,
    residual_formula: str | Callable[..., object] = "relative",
    residual: str | Callable[..., object] | None = None,
    options: Mapping[str, object] | None = None,
    repeats: int | None = None,
    kernel: str | None = None,
    singular: str | bool | None = None,
    unchecked: bool = False,
    reference: str | None = None,
    theory: bool = False,
    history: bool = False,
    on_step: Callable[[int], None] | None = None,
    raise_on_failure: bool = True,
    **others: object,
) -> Solution:
    """Find the minimal nonnegative solution of XCX − XD − AX + B = 0.

    The settings mean what the flags of ``nare solve`` do, and have the same defaults. A number may also be
    text with arithmetic over ``n``, ``eps`` and ``omega1``, such as ``"n^2*eps"``.

    Parameters
    ----------
    problem : TransportProblem or MatrixProblem
        The equation.
    method : str or callable, optional
        A name that ``nare methods`` lists, your own generator function, or "FILE.py:NAME". The default is
        "fast" for a transport problem, and for a general one doubling with as much precision as every entry
        needs. A method that is named runs as it was published.
    shift : {"none", "single", "double", "auto"}, optional
        How many of the eigenvalues nearest zero to move away. The default follows from `eta` and `xi`, and is
        "none" without them. "auto" is the fullest shift that is valid for the problem and the method.
    eta, xi : float or str, optional
        The first shift, which is at least 0, and the second, which is at most 0. For a transport problem,
        each defaults to half of its admissible range. For a general one, `eta` defaults to the smallest
        diagonal entry of M, and `xi` to minus the smallest of A.
    force_shift : bool, default False
        Go on with a transport shift that is not admissible.
    gamma : float or str, optional
        The Cayley parameter of "sda" and "adda". The default is the largest diagonal entry of A and D.
    tolerance, tol : float or str, optional
        Two names for the tolerance. The default is n²ε, kept between 16ε and 1e-10, for a transport problem,
        and 1e-14 for a general one.
    max_iter : int, optional
        The step limit. The default is 10,000 for a method that converges linearly, and at least 100
        otherwise.
    stop : {"either", "residual", "step", "step-norm", "error", "entry-error"}, optional
        What must fall below the tolerance. "either" means the residual or the step. If it is given, the run
        ends at the first iterate that meets it.
    residual_formula, residual : str or callable, default "relative"
        Two names for the residual that is tested and reported: "relative", "paper", "terms", "initial",
        "absolute" or "vector". It may also be your own ``function(problem, iterate)``, or "FILE.py:NAME". All
        but the first two make "residual" the default of `stop`.
    options : mapping, optional
        The method's own parameters, such as ``{"depth": 5}`` for "anderson".
    repeats : int, optional
        Warm up, then time this many runs, and report their median and range.
    kernel : {"auto", "dense", "compressed", "low-rank"}, optional
        Whether a transport iteration runs on all nodes, or on a few hundred that stand for them.
    singular : {"auto", "yes", "no"} or bool, optional
        Whether the M of a general problem is a generator whose digits were rounded.
    unchecked : bool, default False
        Run a general problem as `MatrixProblem` does with that keyword.
    reference : {"auto", "proved"}, default "auto"
        What errors are measured against. "proved" is the `enclosure` of X. Where there is none, the errors
        stay as they are under "auto", and ``message`` says why.
    theory : bool, default False
        It changes nothing here, since a solution works out ``predicted_rate``, ``condition`` and ``flops``
        when each is first read.
    history : bool, default False
        Record the step, residual, error and time of every iterate.
    on_step : callable, optional
        Called with the number of each iterate.
    raise_on_failure : bool, default True
        If False, a run that does not converge returns its best iterate, and ``status`` tells.
    **others
        Any other setting of ``nare solve`` that says how to solve, under the name of its column.

    Returns
    -------
    Solution
        X, with the numbers of the run.

    Raises
    ------
    InputError
        If a setting is bad, or does not suit the problem or the method.
    TooLargeError
        If the work would not fit in memory. Nothing has been allocated by then.
    ConvergenceError
        If the method does not converge. The error holds the best iterate.

    Warns
    -----
    AccuracyWarning
        If the result converged, and yet should not be trusted as it stands.

    Examples
    --------
    >>> from nare_cli import TransportProblem, solve
    >>> solve(TransportProblem(32), "sda", "double").iterations
    11
    """
    given = dict(locals()) | others
    if others and (unknown := sorted(others.keys() - set(NAMES))):
        raise TypeError(f"solve() got an unexpected keyword argument {unknown[0]!r}")
    for name, alias, default in (("tolerance", "tol", None), ("residual_formula", "residual", "relative")):
        if given[alias] is not None:
            if given[name] != default:
                raise InputError(f"is given twice, also as {alias}", name)
            given[name] = given[alias]

    if others or not all(map(is_, _SETTINGS_IN(given), _DEFAULTS)):
        settings = complete(equation := as_meant(problem, given), given)
    else:
        settings = by_default(equation := equation_of(problem))
    solution = solve_with(equation, settings, history, on_step)
    for note in notes_on_sharing(settings.user_code.values()) if settings.given else ():
        warnings.warn(note, stacklevel=2)
    # A direct method's error estimate costs more than its solve, and is left until it is asked for.
    if not settings.method.family.direct and solution.warning:
        warnings.warn(solution.warning, AccuracyWarning, stacklevel=2)
    if raise_on_failure and not solution.converged:
        raise ConvergenceError(solution)
    return solution


# The keywords that say which equation is meant and how to solve it, with their defaults.
_KEYWORDS = {
    name: parameter.default
    for name, parameter in signature(solve).parameters.items()
    if name in (*NAMES, "options", "singular", "unchecked")
}
_SETTINGS_IN, _DEFAULTS = itemgetter(*_KEYWORDS), tuple(_KEYWORDS.values())
