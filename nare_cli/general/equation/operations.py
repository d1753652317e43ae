"""What a general problem offers to a method: its shifts, its resolvent and tests of an iterate."""

from ...base.arrays import Array
from . import shifts
from .models import Model


class Operations:
    """The part of ``MatrixProblem`` that methods use. Each operation is done by the problem's model."""

    _model: Model

    def implied_shift(self, eta: float | None, xi: float | None) -> str:
        """Return the shift that the given values stand for.

        Parameters
        ----------
        eta, xi : float or None
            The shifts that were given. With neither, the fullest valid shift is meant.

        Returns
        -------
        {"none", "single", "double"}
        """
        return shifts.implied(self._model, eta, xi)

    def valid_shifts(self, shift: str, eta: float | None, xi: float | None) -> tuple[float, float]:
        """Return the values of a shift, with their defaults filled in.

        A default is the smallest diagonal entry of the rows that the shift changes.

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
        return shifts.values(self._model, shift, eta, xi)

    def shift_factors(self, eta: float, xi: float) -> tuple[Array, Array]:
        """Return the thin factors of a shift.

        Parameters
        ----------
        eta, xi : float
            Valid shifts, or 0.

        Returns
        -------
        L, R : numpy.ndarray
            With one row for each shift, such that the shifted M is M − LᵀR.
        """
        return shifts.factors(self._model, eta, xi)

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
        return self._model.resolvent(cayley)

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

        Raises
        ------
        InputError
            If M is nonsingular or unchecked, so that there is no v.
        """
        return self._model.balanced(x)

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
        return self._model.may_be_minimal(x, slack)

    def newton_correction(self, x: Array) -> Array:
        """Take a Newton step on the fully shifted equation, whose Jacobian is regular even at zero drift.

        Parameters
        ----------
        x : numpy.ndarray
            An approximate solution.

        Returns
        -------
        numpy.ndarray
            To first order, the exact solution minus `x`.
        """
        return shifts.newton_correction(self._model, x)
