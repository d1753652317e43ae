"""The check that a problem is a queue, and the reading of it that a stationary law needs."""

from ..base.errors import InputError
from ..general.equation.models import Checked
from ..general.equation.problem import MatrixProblem, checked_model, from_model
from ..general.equation.protocols import GeneralEquation
from ..general.reading.queues import read_generator
from ..general.reading.sources import RawInput
from ..solving.settings import AnyProblem, equation_of
from .background import Background, background_of, with_rests


def require_a_queue(problem: AnyProblem, what: str) -> MatrixProblem:
    """Return a problem that was made from Q and rates. ``what`` is what needs it."""
    if not isinstance(equation := equation_of(problem), GeneralEquation):
        raise InputError(f"a transport problem is no queue, and {what} needs one")
    if equation.problem.unchecked or not checked_model(equation.problem).source.is_queue:
        raise InputError(
            f"{what} needs Q and the net rates, which the blocks A, B, C and D no longer hold. Make the "
            "problem from Q and rates, with its checks"
        )
    return equation.problem


def as_stationary(given: AnyProblem, what: str) -> MatrixProblem:
    """Return a queue as it is meant by someone who asks for its stationary law.

    Sums that may be rounding are that, and so are net rates that are nearly 0. It may raise NeverRisesError.
    """
    problem = require_a_queue(given, what)
    model = checked_model(problem)
    source, singular = with_rests(model.source), "yes" if model.interpretation.doubt else model.singular
    if source is model.source and singular == model.singular:
        return problem
    return from_model(Checked(source, singular, model.earlier_notes), problem.name)


def without_an_equation(source: RawInput, singular: str) -> tuple[Background, tuple[str, ...]]:
    """Return the background of a queue with no rising state, and the notes on its input."""
    of_q, data = read_generator(source.written, source.rates, source.killing, singular)
    return background_of(data, source.states), tuple(filter(None, [*source.notes, of_q.note]))
