"""The general M-matrix Riccati equation, such as a fluid queue's."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import copy
from functools import cached_property
from os import PathLike
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...base import memory
from ...base.arrays import Array, frozen, norm
from ...base.columns import PARAMETERS
from ...base.errors import InputError, NotApplicableError
from ...base.messages import Message
from ...files.digest import digest
from ..algebra.chain import Chain
from ..algebra.elimination import inverse_with_sums
from ..reading.given import Given
from ..reading.interpretation import Interpretation
from ..reading.sources import Input, Names, source_of, unchecked_m

# Extended precision has no BLAS, so only residuals up to this size are formed in it.
_EXTENDED_UP_TO = 200

_REGIMES = {
    "nonsingular": "M is nonsingular",
    "positive recurrent": "M is singular with positive drift (positive recurrent)",
    "transient": "M is singular with negative drift (transient)",
    "null recurrent": "M is singular with zero drift (null recurrent)",
    "unchecked": "M was not checked",
}


class Origin(NamedTuple):
    """Of a problem that a function gave."""

    problem: str
    parameters: str | None
    singular: str  # how it is read unless the user says otherwise


class MatrixProblem:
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
        Whether M is a generator whose digits were rounded. "auto" judges by those digits.
    unchecked : bool, default False
        Take any real matrices. There is then no shift, no "triplet", no error and no test of minimality.

    Attributes
    ----------
    A, B, C, D, M : numpy.ndarray
        The coefficients as they are solved. They are read-only.
    shape : tuple of int
        (m, n), the shape of X.
    left, right : numpy.ndarray or None
        For a singular M, its null vectors u and v.
    drift : float or None
        For a singular M, (u₁ᵀv₁ − u₂ᵀv₂)/uᵀv, where block 1 is D's. Of several recurrent classes, the least.
    notes : tuple of str
        What was done to the input that its owner should know.

    Raises
    ------
    InputError
        If a shape, a sign or an entry is wrong, or if M is no such M-matrix.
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
            self._set_up_unchecked(blocks, name, singular)
        else:
            self._set_up(source_of(blocks), name, singular)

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
        """The equation of a fluid queue, whose X is the first-return matrix Ψ.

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
        return cls._of(source_of({"Q": Q, "rates": rates, "killing": killing}), name, singular)

    @classmethod
    def from_file(
        cls, path: str | PathLike[str], *, singular: str = "auto", unchecked: bool = False
    ) -> MatrixProblem:
        """Read A, B, C and D, or else Q, rates and perhaps killing.

        Parameters
        ----------
        path : str or path-like
            A .npz, MATLAB or Octave file, or a folder with a file for each array, such as A.csv.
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
        from ...files.matrices import read_matrices  # most solves read no file, and should start quickly

        arrays, digits, notes, states = read_matrices(path)
        try:
            if unchecked:
                return from_unchecked(arrays, str(path), singular, tuple(notes))
            source = source_of(arrays, digits, states)
            del arrays  # before the work that needs most memory
            return cls._of(source, str(path), singular, tuple(notes))
        except InputError as error:
            raise type(error)(Message(f"{path}: ", error.reason), error.key or "matrices") from None

    @classmethod
    def _of(cls, source: Input, name: str, singular: str, file_notes: tuple[str, ...] = ()) -> MatrixProblem:
        problem = cls.__new__(cls)
        problem._set_up(source, name, singular, file_notes)
        return problem

    def _set_up(self, source: Input, name: str, singular: str, file_notes: tuple[str, ...] = ()) -> None:
        self.name, self._source, self._file_notes = name, source, file_notes
        self.singular = PARAMETERS["singular"].word(singular)
        self._origin: Origin | None = None
        self.unchecked = False
        record = self._interpretation, n, self._given = source.read(self.singular)
        self._chain = Chain(self._interpretation.triplet, n)
        self.M = self._interpretation.matrix()
        self.shape = len(self.M) - n, n
        self._cut_the_blocks()
        self.notes = (*file_notes, *source.notes_on(record))
        self.left, self.right = self._chain.null_vectors()
        self.drift = min((group.drift for group in self._chain.recurrent), default=None)

    def _set_up_unchecked(
        self, arrays: Mapping[str, object], name: str, singular: str, notes: tuple[str, ...] = ()
    ) -> None:
        """Such a problem has no source, no interpretation and no chain."""
        self.name, self.notes, self._origin, self.unchecked = name, notes, None, True
        self.singular, self.left, self.right, self.drift = "auto", None, None, None
        self.M, n = unchecked_m(arrays)
        self.shape = len(self.M) - n, n
        self._cut_the_blocks()
        self.read_as(singular)  # which refuses anything but auto

    def _cut_the_blocks(self) -> None:
        n, rates = self.shape[1], 0.0 - self.M if self.unchecked else self._interpretation.rates
        self.M = frozen(self.M)
        self.A, self.D = self.M[n:, n:], self.M[:n, :n]
        self.B, self.C = frozen(rates[n:, :n]), frozen(rates[:n, n:])

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name not in ("A", "B", "C", "D")}

    def __setstate__(self, state: dict[str, object]) -> None:
        """Unpickled arrays could be written to, and one method could then spoil the problem for the next."""
        vars(self).update({"unchecked": False, **state})
        self._cut_the_blocks()

    def read_as(self, singular: str) -> MatrixProblem:
        """The same input under another setting of ``singular``.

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
        if self.unchecked:
            raise InputError("has no meaning for an unchecked equation, which is run as it is", "singular")
        other = self._of(self._source, self.name, singular, self._file_notes)
        other._origin = self._origin
        return other

    def __repr__(self) -> str:
        return f"<MatrixProblem {self.shape[0]} x {self.shape[1]}, {self.regime}>"

    def matrices(self) -> tuple[Array, Array, Array, Array]:
        """The coefficients.

        Returns
        -------
        A, B, C, D : numpy.ndarray
        """
        return self.A, self.B, self.C, self.D

    def dual(self) -> MatrixProblem:
        """The dual equation YBY − YA − DY + C = 0.

        Returns
        -------
        MatrixProblem
            The problem whose X is this one's Y.
        """
        if self.unchecked:
            return MatrixProblem(self.D, self.C, self.B, self.A, name=self.name, unchecked=True)
        return self._of(self._source._replace(is_dual=not self._source.is_dual), self.name, self.singular)

    @cached_property
    def digest(self) -> str:
        """Identifies the equation by its content."""
        if self.unchecked:
            return digest(repr(self.shape).encode(), self.M.tobytes())
        # A queue's small killing rates may not show in the diagonal of M.
        killing = self._interpretation.triplet.killing
        hidden = killing.any() and (self._source.is_queue or self._source.is_dual)
        return digest(repr(self.shape).encode(), self.M.tobytes(), killing.tobytes() if hidden else b"")

    @property
    def rising(self) -> Names | None:
        """The states behind the rows of X: their names, or else their positions in Q. None for blocks."""
        return self._states_with(1)

    @property
    def falling(self) -> Names | None:
        """The states behind the columns of X, likewise."""
        return self._states_with(-1)

    def _states_with(self, sign: int) -> Names | None:
        if self.unchecked or not self._source.is_queue:
            return None
        places = np.flatnonzero(sign * self._given.speeds > 0).tolist()
        return tuple(self._source.states[k] for k in places) if self._source.states else tuple(places)

    @property
    def regime(self) -> str:
        """nonsingular, positive recurrent, transient, null recurrent or unchecked."""
        if self.drift is None:
            return "unchecked" if self.unchecked else "nonsingular"
        return "positive recurrent" if self.drift > 0 else "transient" if self.drift < 0 else "null recurrent"

    @property
    def description(self) -> str:
        """The regime, as a sentence about M."""
        return _REGIMES[self.regime]

    @property
    def _valid(self) -> tuple[bool, bool]:
        """Whether η and whether ξ may be used. η needs Xv₁ = v₂, and ξ needs u₂ᵀX = u₁ᵀ."""
        if self.drift is None or not self._chain.irreducible_singular:
            return False, False
        return self.drift >= 0, self.drift <= 0

    def implied_shift(self, eta: float | None, xi: float | None) -> str:
        """The shift that the given values stand for.

        Parameters
        ----------
        eta, xi : float or None
            The shifts that were given. With neither, the fullest valid shift is meant.

        Returns
        -------
        {"none", "single", "double"}
        """
        count = (eta is not None) + (xi is not None)
        return ("none", "single", "double")[count or sum(self._valid)]

    def valid_shifts(self, shift: str, eta: float | None, xi: float | None) -> tuple[float, float]:
        """The values of a shift, with their defaults filled in.

        A default is the smallest diagonal entry of the rows that the shift changes. A larger one would swamp
        the slow states' rates, and those states set the number of steps anyway.

        Parameters
        ----------
        shift : {"single", "double"}
        eta, xi : float or None
            The shifts that were given.

        Returns
        -------
        eta, xi : float

        Raises
        ------
        InputError
            If the drift rules the shift out, or if a value is not admissible.
        """
        self._require_valid(shift, eta, xi)
        _require_within("eta", eta, 0, self.D.max())
        _require_within("xi", xi, -self.A.max(), 0)
        first = float(self.M.diagonal().min()) if eta is None else eta
        second = -float(self.A.diagonal().min()) if xi is None else xi
        if shift == "double":
            return first, second
        eta_valid, _ = self._valid
        return (first, 0.0) if eta_valid and not xi else (0.0, second)

    def _require_valid(self, shift: str, eta: float | None, xi: float | None) -> None:
        eta_valid, xi_valid = self._valid
        if not (eta_valid or xi_valid):
            cause = "nonsingular, so H has no zero eigenvalue to shift"
            if self.unchecked:
                cause = "unchecked, so nothing is known of its null vectors"
            elif self.drift is not None:
                cause = "reducible, and a shift needs states that all communicate"
            raise NotApplicableError(f"M is {cause}. Drop the shift", "shift")
        if shift == "double" and not (eta_valid and xi_valid):
            reason = f"a double shift needs zero drift, but {self.description}. Use the shift 'single'"
            raise NotApplicableError(reason, "shift")
        if (eta and not eta_valid) or (xi and not xi_valid):
            wrong, right = ("xi", "eta") if eta_valid else ("eta", "xi")
            raise NotApplicableError(
                f"would change the solution, because {self.description}. Use {right}", wrong
            )
        if shift == "single" and eta and xi:
            raise InputError("contradicts the shift 'single', given with eta. Use 'double'", "xi")

    def shift_factors(self, eta: float, xi: float) -> tuple[Array, Array]:
        """The thin factors of a shift.

        A zero eigenvalue of H moves to η along v, and one to ξ along u. Neither term changes C.

        Parameters
        ----------
        eta, xi : float
            Valid shifts, or 0.

        Returns
        -------
        L, R : numpy.ndarray
            With one row for each shift, such that the shifted M is M − LᵀR.
        """
        n, u, v = self.shape[1], self.left, self.right
        terms = []
        if u is not None and v is not None:
            first = np.arange(len(self.M)) < n
            signs = np.where(first, 1.0, -1.0)
            if eta:
                terms.append((-eta * signs * v, first * u / (u[:n] @ v[:n])))
            if xi:
                terms.append((~first * v * (-xi / (u[n:] @ v[n:])), signs * u))
        stacked = np.reshape(terms, (len(terms), 2, len(self.M)))
        return stacked[:, 0], stacked[:, 1]

    def resolvent(self, cayley: Array) -> tuple[Array, Array]:
        """Invert K = M + diag(cayley), without cancellation.

        Parameters
        ----------
        cayley : numpy.ndarray
            A positive number for each state.

        Returns
        -------
        inverse, product : numpy.ndarray
            K⁻¹ and K⁻¹M.
        """
        if self.unchecked:
            inverse = np.linalg.inv(self.M + np.diag(cayley))
            return inverse, inverse @ self.M
        triplet = self._interpretation.triplet
        rates, killing, scale = triplet.rates, triplet.killing, triplet.scale
        inverse = inverse_with_sums(rates, killing + cayley)
        stays = inverse.diagonal().copy()
        np.fill_diagonal(inverse, 0)
        leaves = inverse @ (killing + cayley) + stays * killing  # 1 − stays·cayley
        np.fill_diagonal(inverse, stays)
        if np.ptp(scale):
            inverse *= scale[:, None] / scale
        inverse = inverse.T if triplet.transposed else inverse
        product = inverse * -cayley
        np.fill_diagonal(product, leaves)
        return inverse, product

    def balanced(self, x: Array) -> Array:
        """Scale the rows of an iterate to meet Xv₁ = v₂, if it misses that only by rounding.

        Rounding errors are alike along a row, so this removes most of them, and Ψ comes out stochastic.

        Parameters
        ----------
        x : numpy.ndarray
            An iterate of a problem whose drift is at least 0.

        Returns
        -------
        numpy.ndarray
        """
        assert self.right is not None
        n = self.shape[1]
        scale = self.right[n:] / (x * self.right[:n]).sum(axis=1)
        return x * scale[:, None] if np.abs(scale - 1).max() < 1e-13 else x

    def may_be_minimal(self, x: Array, slack: float) -> bool:
        """Test what the minimal solution must satisfy: X ≥ 0, Xv₁ ≤ v₂ and, for a singular M, u₂ᵀX ≤ u₁ᵀ.

        Parameters
        ----------
        x : numpy.ndarray
            An approximate solution.
        slack : float
            By how much, relatively, it may miss each.

        Returns
        -------
        bool
        """
        if self.unchecked:  # no theory rules it out
            return True
        if x.min() < -slack * norm(x) or self._chain.triplet.probabilities(x).sum(axis=1).max() > 1 + slack:
            return False
        if self.left is None or self.right is None:
            return True
        n = self.shape[1]
        (u1, u2), (v1, v2) = ((vector[:n], vector[n:]) for vector in (self.left, self.right))
        return bool(u2 @ x @ v1 <= (1 + slack) * min(u1 @ v1, u2 @ v2))

    def newton_correction(self, x: Array) -> Array:
        """One Newton step on the fully shifted equation, whose Jacobian is regular even at zero drift.

        Parameters
        ----------
        x : numpy.ndarray
            An approximate solution.

        Returns
        -------
        numpy.ndarray
            To first order, the exact solution minus `x`.
        """
        shift, n = self.implied_shift(None, None), self.shape[1]
        matrix = self.M.astype(np.longdouble if max(self.shape) <= _EXTENDED_UP_TO else float)
        if shift != "none" and self.right is not None:
            np.fill_diagonal(matrix, 0)
            np.fill_diagonal(matrix, -(matrix @ self.right) / self.right)
            left, right = self.shift_factors(*self.valid_shifts(shift, None, None))
            matrix -= left.T @ right
        b, c, d = -matrix[n:, :n], -matrix[:n, n:], matrix[:n, :n]
        closed = matrix[n:, n:] - x @ c
        parts = closed, d - c @ x, b - closed @ x - x @ d
        return memory.library("scipy.linalg").solve_sylvester(*(part.astype(float) for part in parts))


def _require_within(key: str, value: float | None, low: float, high: float) -> None:
    if value and not low <= value <= high:
        raise NotApplicableError(
            f"is outside the admissible set, where {low:.17g} <= {key} <= {high:.17g}", key
        )


class Structure(NamedTuple):
    """What was found out about M. It is no attribute of a problem, since those are promised to users."""

    interpretation: Interpretation
    chain: Chain
    given: Given


def structure_of(problem: MatrixProblem) -> Structure:
    return Structure(problem._interpretation, problem._chain, problem._given)


def under_a_shift(problem: MatrixProblem) -> MatrixProblem:
    """A shift says that M is singular, which settles its reading if that was in doubt."""
    if problem.drift is None and problem._interpretation.may_be_singular:
        with suppress(InputError):
            return problem.read_as("yes")
    return problem


def source_behind(problem: MatrixProblem) -> Input:
    return problem._source


def from_source(source: Input, name: str, singular: str) -> MatrixProblem:
    return MatrixProblem._of(source, name, singular)


def origin_of(problem: MatrixProblem) -> Origin | None:
    return problem._origin


def from_unchecked(
    arrays: Mapping[str, object], name: str, singular: str = "auto", notes: tuple[str, ...] = ()
) -> MatrixProblem:
    problem = MatrixProblem.__new__(MatrixProblem)
    problem._set_up_unchecked(arrays, name, singular, notes)
    return problem


def without_checks(problem: MatrixProblem) -> MatrixProblem:
    """The same matrices, of which nothing is assumed."""
    if problem.unchecked:
        return problem
    other = from_unchecked(
        dict(zip("ABCD", problem.matrices(), strict=True)), problem.name, notes=problem.notes
    )
    other._origin = problem._origin and problem._origin._replace(singular="auto")
    return other


def from_function(
    data: Input | MatrixProblem, origin: Callable[[int], Origin], singular: str, notes: tuple[str, ...]
) -> MatrixProblem:
    """``origin`` is given the order of D."""
    if isinstance(data, Input) or not data.unchecked:
        problem = MatrixProblem._of(data if isinstance(data, Input) else data._source, "", singular, notes)
    else:
        problem = copy(data)
        problem.notes = notes
    problem._origin = origin(problem.shape[1])
    problem.name = problem._origin.problem
    return problem
