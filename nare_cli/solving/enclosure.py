"""``enclosure``: bounds on X that are proved."""

import warnings

from ..base.errors import AccuracyWarning, InputError
from ..base.limits import error_limit
from ..contract.equation import Reinterpretable
from ..proof.enclosure import Enclosure, proof_of
from .settings import AnyProblem, equation_of


def enclosure(problem: AnyProblem) -> Enclosure:
    """Prove bounds on every entry of the minimal solution X, in ball arithmetic.

    The proof is about your own numbers: Q and its rates before any division, or the nodes and weights. Where
    row sums were taken for rounding, it is about the equation that has those sums exactly zero.

    Parameters
    ----------
    problem : TransportProblem or MatrixProblem
        The equation. Its M may have an order of up to 512.

    Returns
    -------
    lower, upper : numpy.ndarray
        Floats with lower ≤ X ≤ upper in every entry. They are at most two units in the last place apart, and
        both are 0 where X is.

    Raises
    ------
    InputError
        If there is no proof, with the reason.
    TooLargeError
        If the balls would not fit in memory.

    Warns
    -----
    AccuracyWarning
        If it is in doubt whether the row sums are rounding, and X depends on that.

    Examples
    --------
    >>> from nare_cli import MatrixProblem, enclosure
    >>> lower, upper = enclosure(MatrixProblem([[2]], [[1]], [[1]], [[2]]))  # X is 2 − √3
    >>> print(lower[0, 0], upper[0, 0])
    0.2679491924311227 0.26794919243112275
    """
    equation = equation_of(problem)
    if isinstance(proof := proof_of(equation), str):
        raise InputError(proof)
    if isinstance(equation, Reinterpretable) and (
        warning := equation.warning_on_interpretation(proof.lower, error_limit(0))
    ):
        warnings.warn(str(warning), AccuracyWarning, stacklevel=2)
    return Enclosure(proof.lower.copy(), proof.upper.copy())
