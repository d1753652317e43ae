"""``enclosure``: bounds on X that are proved."""

from ..base.errors import InputError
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
        If there is no proof, with the reason. Also if the row sums may be rounding or killing, and X depends
        on which.
    TooLargeError
        If the balls would not fit in memory.

    Examples
    --------
    >>> from nare_cli import MatrixProblem, enclosure
    >>> lower, upper = enclosure(MatrixProblem([[2]], [[1]], [[1]], [[2]]))  # X is 2 − √3
    >>> print(lower[0, 0], upper[0, 0])
    0.2679491924311227 0.26794919243112275
    """
    equation = equation_of(problem)
    if isinstance(equation, Reinterpretable):
        equation.require_one_reading()
    if isinstance(proof := proof_of(equation), str):
        raise InputError(proof)
    return Enclosure(proof.lower.copy(), proof.upper.copy())
