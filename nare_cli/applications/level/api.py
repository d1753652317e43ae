"""``queue_level``: from a fluid queue to the distribution of its level."""

import warnings

from ...base.arrays import Array
from ...base.errors import AccuracyWarning, InputError
from ...base.limits import BESIDES
from ...base.messages import Message
from ...general.algebra.elimination import NonpositivePivot
from ...general.equation.problem import MatrixProblem, checked_model
from ...general.equation.vouching import vouched
from ...general.reading.sources import NeverRisesError, RawInput
from ...solving.attempt import solve_by_default
from ...solving.settings import AnyProblem
from ...solving.solution import ConvergenceError, Solution, warning_of
from ..background import UNDERFLOW, background_of, tending_to_fall
from ..queue import as_stationary, without_an_equation
from .doubts import warning_on_digits
from .law import Level, empty_level, level_of

# A small tail magnifies an error in Ψ, which must therefore be well within the target for X.
_TARGET_FOR_PSI = 1e-13


def queue_level(problem: MatrixProblem | Solution) -> Level:
    """Find the stationary level of a fluid queue: how full its buffer is, and how likely it is to exceed x.

    Nothing is subtracted, so a tail of 1e-60 is as accurate as one of 0.1. Time in resting states counts, and
    states that the chain leaves for good have no weight.

    Parameters
    ----------
    problem : MatrixProblem or Solution
        A problem that was made from Q and its net rates, or a solution of one. Unless its ``singular`` is
        "no", sums of Q's rows that may be rounding are taken for that, with a note.

    Returns
    -------
    Level
        It has ``mean``, ``tail(x)``, ``inverse_tail(p)``, ``tail_by_state(x)`` and ``moment(k)``.

    Raises
    ------
    InputError
        If there is no single stationary level: the level does not tend to fall, there is killing, the chain
        has several closed classes, or the problem was made from blocks. Also if the rates span so many
        decades that probabilities underflow.
    ConvergenceError
        If Ψ needs more precision than can be afforded at its order.

    Warns
    -----
    AccuracyWarning
        If Ψ has a warning, as it can above order 200, or if the data were rounded to a few digits and the
        drift is so near zero that this moves the level.

    Examples
    --------
    >>> from nare_cli import MatrixProblem, queue_level
    >>> level = queue_level(MatrixProblem.from_generator([[-2, 2], [1, -1]], rates=[1, -1]))
    >>> print(f"{level.mean:.4f}", level.tail([0, 1]).round(4))
    0.6667 [0.6667 0.2453]
    """
    level = find_level(problem.problem if isinstance(problem, Solution) else problem)
    if level.warning:
        warnings.warn(str(level.warning), AccuracyWarning, stacklevel=2)
    return level


def find_level(given: AnyProblem) -> Level:
    """Return the level, whose warning still has its remedies for the caller to spell."""
    try:
        problem = as_stationary(given, "the level")
    except NeverRisesError as error:
        return level_that_never_rises(error.source, error.singular)
    model = checked_model(problem)
    background = tending_to_fall(background_of(model.exact_data, model.source.states), problem.drift == 0)
    psi, of_psi = _psi(problem)
    try:
        level = level_of(problem, background, psi)
    except NonpositivePivot:
        raise InputError(UNDERFLOW) from None

    texts = filter(None, [of_psi, warning_on_digits(background, model)])
    parts = [part for text in texts for part in (BESIDES, text)]
    level.warning, level.notes = Message(*parts[1:]) if parts else "", problem.notes
    return level


def _psi(problem: MatrixProblem) -> tuple[Array, str]:
    """Return Ψ, and its warning if it has one."""
    solution = solve_by_default(problem)
    if not solution.converged:
        raise ConvergenceError(solution)
    warning = Message("in Psi, which is X: ", warning_of(solution)) if solution.warning else ""
    if (solution.entry_error or 0.0) <= _TARGET_FOR_PSI:
        return solution.X, warning
    return vouched(checked_model(problem), target=_TARGET_FOR_PSI).x, warning


def level_that_never_rises(source: RawInput, singular: str) -> Level:
    """Return the level of a queue with no rising state, which has no equation to solve."""
    background, notes = without_an_equation(source, singular)
    level = empty_level(tending_to_fall(background))
    level.notes = notes
    return level
