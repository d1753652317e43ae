"""The general M-matrix Riccati equation, such as a fluid queue's."""

from __future__ import annotations

from functools import cached_property
from os import PathLike
from typing import NamedTuple

from numpy.typing import ArrayLike

from ...base.arrays import Array, frozen
from ...base.columns import PARAMETERS
from ..reading.sources import Names, source_of
from . import shifts
from .models import Checked, Model, Unchecked
from .operations import Operations


class Origin(NamedTuple):
    """The named problem or user's function that made a problem, and its parameters."""

    problem: str
    parameters: str | None
    singular: str  # how it is read unless the user says otherwise


class MatrixProblem(Operations):
    """A general equation XCX − XD − AX + B = 0, such as a fluid queue's.

    M = [D −C; −B A] must be an M-matrix such that M or its transpose has a v > 0 with Mv ≥ 0. Every
    nonsingular or irreducible M-matrix is one. See also `from_generator` and `from_file`.

    Parameters
    ----------
    A, B, C, D : array_like
        Of the shapes m×m, m×n, n×m and n×n. They are copied. Integer, single-precision and sparse arrays are
        accepted.
    name : str, default "matrices"
        What rows and tables call the problem.
    singular : {"auto", "yes", "no"}, default "auto"
        Whether M is a generator whose digits were rounded. "auto" judges by those digits. Where they allow
        both readings and X differs between them, `solve` refuses the problem.
    unchecked : bool, default False
        Take any real matrices. There is then no shift, no "triplet", no error and no test of minimality.

    Attributes
    ----------
    A, B, C, D, M : numpy.ndarray
        The coefficients as they are solved. They are read-only.
    shape : tuple of int
        (m, n), the shape of X.
    left, right : numpy.ndarray or None
        For a singular M, its null vectors u and v. They are read-only too.
    drift : float or None
        For a singular M, (u₁ᵀv₁ − u₂ᵀv₂)/uᵀv, where block 1 is D's. Of several recurrent classes, the least.
    notes : tuple of str
        What was done to the input that its owner should know.

    Raises
    ------
    InputError
        If a shape, a sign or an entry is wrong, or if M is no such M-matrix.

    Examples
    --------
    >>> from nare_cli import MatrixProblem, solve
    >>> problem = MatrixProblem(A=[[3]], B=[[1]], C=[[2]], D=[[3]])  # 2x² − 6x + 1 = 0
    >>> problem.regime
    'nonsingular'
    >>> print(solve(problem).X)
    [[0.17712434]]
    >>> MatrixProblem.from_generator([[-2, 2], [1, -1]], rates=[1, -1]).regime
    'positive recurrent'
    """

    def __init__(
        self,
        A: ArrayLike,
        B: ArrayLike,
        C: ArrayLike,
        D: ArrayLike,
        *,
        name: str = "matrices",
        singular: str = "auto",
        unchecked: bool = False,
    ) -> None:
        blocks = {"A": A, "B": B, "C": C, "D": D}
        if PARAMETERS["unchecked"].parse(unchecked):
            self._set_up(Unchecked(blocks).read_as(singular), name)
        else:
            self._set_up(Checked(source_of(blocks), singular), name)

    @classmethod
    def from_generator(
        cls,
        Q: ArrayLike,
        rates: ArrayLike,
        killing: ArrayLike = 0,
        *,
        name: str = "matrices",
        singular: str = "auto",
    ) -> MatrixProblem:
        """Make the equation of a fluid queue, whose X is the first-return matrix Ψ.

        The rows of X are the rising states and its columns the falling ones, each in Q's order. If Q is a
        pandas DataFrame, its rows name the states, and whatever has those names in another order is aligned.

        Parameters
        ----------
        Q : array_like
            The generator of the background chain.
        rates : array_like
            The net rate at which the level moves in each state, as a vector or a diagonal matrix. States of
            rate 0 are censored.
        killing : array_like or float, default 0
            The killing rate of each state, or one for all.
        name, singular : str
            As for `MatrixProblem`.

        Returns
        -------
        MatrixProblem

        Raises
        ------
        InputError
            If Q is no generator, or if the level never rises or never falls.
        """
        return cls._of(Checked(source_of({"Q": Q, "rates": rates, "killing": killing}), singular), name)

    @classmethod
    def from_file(
        cls, path: str | PathLike[str], *, singular: str = "auto", unchecked: bool = False
    ) -> MatrixProblem:
        """Read A, B, C and D, or else Q, rates and perhaps killing.

        Parameters
        ----------
        path : str or path-like
            A .npz, MATLAB or Octave file, or a folder with a file for each array, such as A.csv. A saved
            solution gives the equation that it solved.
        singular, unchecked
            As for `MatrixProblem`.

        Returns
        -------
        MatrixProblem

        Raises
        ------
        InputError
            If the arrays cannot be found or read, or make no valid equation. The message names the place.
        """
        from .loading import model_in  # most solves read no file, and should start quickly

        return cls._of(model_in(path, singular, bool(PARAMETERS["unchecked"].parse(unchecked))), str(path))

    @classmethod
    def _of(cls, model: Model, name: str, origin: Origin | None = None) -> MatrixProblem:
        problem = cls.__new__(cls)
        problem._set_up(model, name, origin)
        return problem

    def _set_up(self, model: Model, name: str, origin: Origin | None = None) -> None:
        self._model, self.name, self._origin = model, name, origin
        self.shape, self.notes = model.shape, model.notes
        self.singular, self.unchecked = model.singular, model.unchecked
        self.drift = model.drift
        self._cut_the_blocks()

    def _cut_the_blocks(self) -> None:
        n, rates = self._model.n, self._model.rates()
        self.M = frozen(self._model.M)
        self.A, self.D = self.M[n:, n:], self.M[:n, :n]
        self.B, self.C = frozen(rates[n:, :n]), frozen(rates[:n, n:])
        self.left, self.right = self._model.left, self._model.right
        for vector in (self.left, self.right):
            if vector is not None:
                frozen(vector)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name not in ("A", "B", "C", "D", "M")}

    def __setstate__(self, state: dict[str, object]) -> None:
        """Restore the blocks as read-only, so that no method can spoil the problem for the next."""
        vars(self).update(state)
        self._cut_the_blocks()

    def read_as(self, singular: str) -> MatrixProblem:
        """Return the same input under another setting of ``singular``.

        Parameters
        ----------
        singular : {"auto", "yes", "no"}
            As for `MatrixProblem`.

        Returns
        -------
        MatrixProblem

        Raises
        ------
        InputError
            If the input cannot be read so.
        """
        if singular == self.singular:
            return self
        return self._of(self._model.read_as(singular), self.name, self._origin)

    def __repr__(self) -> str:
        return f"<MatrixProblem {self.shape[0]} x {self.shape[1]}, {self.regime}>"

    def matrices(self) -> tuple[Array, Array, Array, Array]:
        """Return the coefficients.

        Returns
        -------
        A, B, C, D : numpy.ndarray
        """
        return self.A, self.B, self.C, self.D

    def dual(self) -> MatrixProblem:
        """Return the dual equation YBY − YA − DY + C = 0.

        Returns
        -------
        MatrixProblem
            The problem whose X is this one's Y.
        """
        return self._of(self._model.dual(), self.name)

    @cached_property
    def digest(self) -> str:
        """A fingerprint of the equation's content."""
        return self._model.digest()

    @property
    def rising(self) -> Names | None:
        """The names of the states behind the rows of X, or else their positions in Q. None for blocks."""
        return self._model.states_with(1)

    @property
    def falling(self) -> Names | None:
        """The names of the states behind the columns of X, or else their positions in Q. None for blocks."""
        return self._model.states_with(-1)

    @property
    def regime(self) -> str:
        """One of "nonsingular", "positive recurrent", "transient", "null recurrent" and "unchecked"."""
        return self._model.regime

    @property
    def description(self) -> str:
        """The regime, as a sentence about M."""
        return shifts.REGIMES[self.regime]


# These serve the rest of nare. They are no methods, since every public method is promised to users.


def from_model(model: Model, name: str, origin: Origin | None = None) -> MatrixProblem:
    return MatrixProblem._of(model, name, origin)


def checked_model(problem: MatrixProblem) -> Checked:
    """Return the model of a problem that is known not to be unchecked."""
    assert isinstance(problem._model, Checked)
    return problem._model


def origin_of(problem: MatrixProblem) -> Origin | None:
    return problem._origin


def states_of(problem: object) -> tuple[Names | None, Names | None]:
    """Return the states behind the rows and the columns of X. Only a queue has any."""
    return getattr(problem, "rising", None), getattr(problem, "falling", None)
