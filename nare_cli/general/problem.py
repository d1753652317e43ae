"""The general M-matrix Riccati equation, such as a fluid queue's."""

from __future__ import annotations

from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np

from ..base import memory
from ..base.arrays import Array, frozen, norm
from ..base.errors import InputError, NotApplicableError
from ..files.digest import digest
from ..files.matrices import read_matrices
from .blocks import checked_blocks
from .elimination import Elimination
from .mmatrix import classify

# Below this the drift is rounding error, and taking it for zero changes X by no more than that.
_ZERO_DRIFT = 2e-14

# Extended precision has no BLAS, so only residuals up to this size are formed in it.
_EXTENDED_UP_TO = 200

_REGIMES = {
    "nonsingular": "M is nonsingular",
    "positive recurrent": "M is singular with positive drift (positive recurrent)",
    "transient": "M is singular with negative drift (transient)",
    "null recurrent": "M is singular with zero drift (null recurrent)",
}


class MatrixProblem:
    """XCX − XD − AX + B = 0, where M = [D −C; −B A] is a nonsingular or irreducible singular M-matrix.

    A is m×m, D is n×n, and X and B are m×n. The arrays are copied; integer, single-precision and sparse
    ones are accepted. For a singular M with positive null vectors u (left) and v (right), ``drift`` is
    (u₁ᵀv₁ − u₂ᵀv₂)/uᵀv, where block 1 is D's. It is None for a nonsingular M.
    """

    def __init__(self, A: Any, B: Any, C: Any, D: Any, *, name: str = "matrices") -> None:
        self.name = name
        blocks, precision = checked_blocks({"A": A, "B": B, "C": C, "D": D})
        m, n = blocks["B"].shape
        self.shape = m, n
        memory.require(40 * (m + n) ** 2, f"checking M, of order {m + n},")
        structure = classify(
            np.block([[blocks["D"], -blocks["C"]], [-blocks["B"], blocks["A"]]]),
            precision,
            lambda row: f"row {row + 1} of D" if row < n else f"row {row - n + 1} of A",
        )
        self.M, self.left, self.right = frozen(structure.matrix), structure.left, structure.right
        self.A, self.D = self.M[n:, n:], self.M[:n, :n]
        self.B, self.C = frozen(blocks["B"]), frozen(blocks["C"])
        self.notes = (structure.note,) if structure.note else ()
        self.drift: float | None = None
        if self.left is not None and self.right is not None:
            mass = self.left * self.right
            drift = float((mass[:n].sum() - mass[n:].sum()) / mass.sum())
            self.drift = 0.0 if abs(drift) <= _ZERO_DRIFT else drift

    @classmethod
    def from_file(cls, path: str | PathLike[str]) -> MatrixProblem:
        """Read A, B, C and D from a .npz or .mat file, or from a folder of CSV files."""
        arrays = read_matrices(path)
        try:
            return cls(*arrays, name=str(path))
        except InputError as error:
            raise type(error)(f"{path}: {error.reason}", "matrices") from None

    def __repr__(self) -> str:
        return f"<MatrixProblem {self.shape[0]} x {self.shape[1]}, {self.regime}>"

    def matrices(self) -> tuple[Array, Array, Array, Array]:
        return self.A, self.B, self.C, self.D

    def dual(self) -> MatrixProblem:
        """The equation YBY − YA − DY + C = 0."""
        return MatrixProblem(self.D, self.C, self.B, self.A, name=self.name)

    @cached_property
    def digest(self) -> str:
        """Identifies the equation by its content."""
        return digest(repr(self.shape).encode(), self.M.tobytes())

    @property
    def regime(self) -> str:
        """nonsingular, positive recurrent, transient or null recurrent."""
        if self.drift is None:
            return "nonsingular"
        return "positive recurrent" if self.drift > 0 else "transient" if self.drift < 0 else "null recurrent"

    @property
    def description(self) -> str:
        return _REGIMES[self.regime]

    @property
    def _valid(self) -> tuple[bool, bool]:
        """Whether η and whether ξ may be used. η needs Xv₁ = v₂, and ξ needs u₂ᵀX = u₁ᵀ."""
        return (False, False) if self.drift is None else (self.drift >= 0, self.drift <= 0)

    def implied_shift(self, eta: float | None, xi: float | None) -> str:
        """The shift that the given values stand for; without any, the fullest valid one."""
        count = (eta is not None) + (xi is not None)
        return ("none", "single", "double")[count or sum(self._valid)]

    def valid_shifts(self, shift: str, eta: float | None, xi: float | None) -> tuple[float, float]:
        """(η, ξ) for a single or double shift. Raises NotApplicableError if the drift rules it out.

        A shift's default size is the smallest diagonal entry of the rows that it changes. A larger one would
        swamp the slow states' rates, and those states set the number of steps anyway.
        """
        eta_valid, xi_valid = self._valid
        fullest = self.implied_shift(None, None)
        if fullest == "none":
            raise NotApplicableError(
                "M is nonsingular, so H has no zero eigenvalue to shift. Drop the shift", "shift"
            )
        if shift == "double" and fullest == "single":
            reason = f"a double shift needs zero drift, but {self.description}. Use the shift 'single'"
            raise NotApplicableError(reason, "shift")
        if (eta and not eta_valid) or (xi and not xi_valid):
            wrong, right = ("xi", "eta") if eta_valid else ("eta", "xi")
            raise NotApplicableError(
                f"would change the solution, because {self.description}. Use {right}", wrong
            )
        if shift == "single" and eta and xi:
            raise InputError("contradicts the shift 'single', given with eta. Use 'double'", "xi")
        for key, value, largest in (("eta", eta, self.D.max()), ("xi", xi, -self.A.max())):
            low, high = sorted((0, largest))
            if value and not low <= value <= high:
                bounds = f"{low:.17g} <= {key} <= {high:.17g}"
                raise NotApplicableError(f"is outside the admissible set, where {bounds}", key)
        first = float(self.M.diagonal().min()) if eta is None else eta
        second = -float(self.A.diagonal().min()) if xi is None else xi
        if shift == "double":
            return first, second
        return (first, 0.0) if eta_valid and not xi else (0.0, second)

    def shift_factors(self, eta: float, xi: float) -> tuple[Array, Array]:
        """L and R, of one row a shift, such that the shifted M is M − LᵀR.

        A zero eigenvalue of H moves to η along v, and one to ξ along u. Neither term changes C.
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
        """K⁻¹ and K⁻¹M for K = M + diag(cayley). For a singular M, Mv = 0 makes both free of cancellation."""
        size, v = len(self.M), self.right
        if v is None:
            inverse = Elimination(self.M + np.diag(cayley)).solve(np.eye(size))
        else:
            inverse = Elimination(self.M * v, cayley * v).solve(np.eye(size))
            inverse *= v[:, None]
        product = inverse * -cayley
        np.fill_diagonal(product, 0)
        np.fill_diagonal(product, np.einsum("ij,ji->i", inverse, self.M) if v is None else -(product @ v) / v)
        return inverse, product

    def balanced(self, x: Array) -> Array:
        """``x`` with its rows scaled to meet Xv₁ = v₂, if it misses that only by rounding. For drift ≥ 0.

        Rounding errors are alike along a row, so this removes most of them, and Ψ comes out stochastic.
        """
        assert self.right is not None
        n = self.shape[1]
        scale = self.right[n:] / (x * self.right[:n]).sum(axis=1)
        return x * scale[:, None] if np.abs(scale - 1).max() < 1e-13 else x

    def may_be_minimal(self, x: Array, slack: float) -> bool:
        """X ≥ 0 and, for a singular M, Xv₁ ≤ v₂. Among the solutions, only the minimal one passes both."""
        if x.min() < -slack * norm(x):
            return False
        n = self.shape[1]
        return self.right is None or bool((x @ self.right[:n] <= (1 + slack) * self.right[n:]).all())

    def newton_correction(self, x: Array) -> Array:
        """To first order, the exact solution minus ``x``.

        It is taken on the fully shifted equation, whose Jacobian is regular even at zero drift.
        """
        from scipy.linalg import solve_sylvester

        shift, n = self.implied_shift(None, None), self.shape[1]
        matrix = self.M.astype(np.longdouble if max(self.shape) <= _EXTENDED_UP_TO else float)
        if self.right is not None:
            np.fill_diagonal(matrix, 0)
            np.fill_diagonal(matrix, -(matrix @ self.right) / self.right)
            left, right = self.shift_factors(*self.valid_shifts(shift, None, None))
            matrix -= left.T @ right
        b, c, d = -matrix[n:, :n], -matrix[:n, n:], matrix[:n, :n]
        closed = matrix[n:, n:] - x @ c
        parts = closed, d - c @ x, b - closed @ x - x @ d
        return solve_sylvester(*(part.astype(float) for part in parts))
