"""The shifts of a general equation: which are valid, their default values, and what they do to M."""

import numpy as np

from ...base import memory
from ...base.arrays import Array
from ...base.errors import InputError, NotApplicableError
from .models import Model

# Extended precision has no BLAS, so only residuals up to this size are formed in it.
_EXTENDED_UP_TO = 200

REGIMES = {
    "nonsingular": "M is nonsingular",
    "positive recurrent": "M is singular with positive drift (positive recurrent)",
    "transient": "M is singular with negative drift (transient)",
    "null recurrent": "M is singular with zero drift (null recurrent)",
    "unchecked": "M was not checked",
}


def _valid(model: Model) -> tuple[bool, bool]:
    """Return whether η and whether ξ may be used. η needs Xv₁ = v₂, and ξ needs u₂ᵀX = u₁ᵀ."""
    if model.drift is None or model.against_a_shift:
        return False, False
    return model.drift >= 0, model.drift <= 0


def implied(model: Model, eta: float | None, xi: float | None) -> str:
    """Return the name of the shift that has these values, or of the fullest valid one if neither is given."""
    count = (eta is not None) + (xi is not None)
    return ("none", "single", "double")[count or sum(_valid(model))]


def values(model: Model, shift: str, eta: float | None, xi: float | None) -> tuple[float, float]:
    """Return η and ξ, with the defaults filled in.

    A default is the smallest diagonal entry of the rows that the shift changes. A larger one would swamp the
    slow states' rates, and those states set the number of steps anyway.
    """
    _require_valid(model, shift, eta, xi)
    a, d = model.M[model.n :, model.n :], model.M[: model.n, : model.n]
    _require_within("eta", eta, 0, d.max())
    _require_within("xi", xi, -a.max(), 0)
    first = float(model.M.diagonal().min()) if eta is None else eta
    second = -float(a.diagonal().min()) if xi is None else xi
    if shift == "double":
        return first, second
    eta_valid, _ = _valid(model)
    return (first, 0.0) if eta_valid and not xi else (0.0, second)


def _require_valid(model: Model, shift: str, eta: float | None, xi: float | None) -> None:
    if model.against_a_shift:
        raise NotApplicableError(f"M is {model.against_a_shift}. Drop the shift", "shift")
    (eta_valid, xi_valid), regime = _valid(model), REGIMES[model.regime]
    if shift == "double" and not (eta_valid and xi_valid):
        reason = f"a double shift needs zero drift, but {regime}. Use the shift 'single'"
        raise NotApplicableError(reason, "shift")
    if (eta and not eta_valid) or (xi and not xi_valid):
        wrong, right = ("xi", "eta") if eta_valid else ("eta", "xi")
        raise NotApplicableError(f"would change the solution, because {regime}. Use {right}", wrong)
    if shift == "single" and eta and xi:
        raise InputError("contradicts the shift 'single', given with eta. Use 'double'", "xi")


def _require_within(key: str, value: float | None, low: float, high: float) -> None:
    if value and not low <= value <= high:
        raise NotApplicableError(
            f"is outside the admissible set, where {low:.17g} <= {key} <= {high:.17g}", key
        )


def factors(model: Model, eta: float, xi: float) -> tuple[Array, Array]:
    """Return L and R, such that the shifted M is M − LᵀR.

    A zero eigenvalue of H moves to η along v, and one to ξ along u. Neither term changes C.
    """
    n, u, v = model.n, model.left, model.right
    terms = []
    if u is not None and v is not None:
        first = np.arange(len(model.M)) < n
        signs = np.where(first, 1.0, -1.0)
        if eta:
            terms.append((-eta * signs * v, first * u / (u[:n] @ v[:n])))
        if xi:
            terms.append((~first * v * (-xi / (u[n:] @ v[n:])), signs * u))
    stacked = np.reshape(terms, (len(terms), 2, len(model.M)))
    return stacked[:, 0], stacked[:, 1]


def newton_correction(model: Model, x: Array) -> Array:
    """Return Newton's step from x on the fully shifted equation, whose Jacobian is regular at zero drift."""
    shift, n = implied(model, None, None), model.n
    matrix = model.M.astype(np.longdouble if max(model.shape) <= _EXTENDED_UP_TO else float)
    if shift != "none" and model.right is not None:
        np.fill_diagonal(matrix, 0)
        np.fill_diagonal(matrix, -(matrix @ model.right) / model.right)
        left, right = factors(model, *values(model, shift, None, None))
        matrix -= left.T @ right
    b, c, d = -matrix[n:, :n], -matrix[:n, n:], matrix[:n, :n]
    closed = matrix[n:, n:] - x @ c
    parts = closed, d - c @ x, b - closed @ x - x @ d
    return memory.library("scipy.linalg").solve_sylvester(*(part.astype(float) for part in parts))
