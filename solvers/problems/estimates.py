"""Smoothness constants for a user's function, which comes with no data to compute them from."""

import math

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.memo import Memo
from solvers.problems.differences import Scalar, Vector, central, steps
from solvers.problems.lipschitz import Spectrum

EXPLICIT_UP_TO = 200
"""The most variables for which the Hessian is formed."""


class FromM(Spectrum):
    """What M alone implies: no block curves more than the whole, and Q^j = M^2 I satisfies Assumption 2."""

    def __init__(self, M: float, ptr: Ints) -> None:
        m, L = len(ptr) - 1, math.sqrt(2 * (2 * len(ptr) - 3)) * M
        constants = {"M": M, "L": L, "L_safe": L, "L_sample": L, "L_hat": math.sqrt(m) * M, "samples": np.array([M])}
        vars(self).update(constants, memo=Memo(), ptr=ptr, blocks=np.full(m, M), coordinates=np.full(ptr[-1], M))


def estimated(f: Scalar, gradient: Vector, x0: Floats, order: Ints, ptr: Ints) -> Spectrum:
    """From the curvature at the start, or where a descent from it ends if that is greater."""
    with np.errstate(all="ignore"):
        points = [x0, *_bottom(f, gradient, x0)]
        if len(x0) > EXPLICIT_UP_TO:
            return FromM(max(_norm(gradient, x) for x in points) or 1.0, ptr)
        H, *others = sorted((_absolute(central(gradient, x)) for x in points), key=lambda H: -np.linalg.norm(H, 2))
    # A coordinate that is flat at one point need not be so elsewhere, and would be given an endless step.
    diagonal = np.max([each.diagonal() for each in (H, *others)], axis=0)
    flat = diagonal <= 1e-9 * diagonal.max()
    H = H + np.diag(np.where(flat, diagonal.max() or 1.0, diagonal - H.diagonal()))
    values, vectors = np.linalg.eigh(H[np.ix_(order, order)])
    return Spectrum(np.sqrt(len(H) * values.clip(0))[:, None] * vectors.T, ptr)


def _bottom(f: Scalar, gradient: Vector, x0: Floats) -> list[Floats]:
    """Where a short descent ends, if it nearly comes to rest."""
    from scipy.optimize import minimize

    try:
        found = minimize(f, x0, jac=gradient, method="L-BFGS-B", options={"maxfun": 100, "maxiter": 100})
    except (ArithmeticError, ValueError):  # it has left the function's domain
        return []
    return [found.x] if np.linalg.norm(found.jac) < 1e-2 * np.linalg.norm(gradient(x0)) else []


def _absolute(H: Floats) -> Floats:
    """With every eigenvalue made positive."""
    values, vectors = np.linalg.eigh(np.nan_to_num(H + H.T, posinf=0, neginf=0) / 2)
    return (vectors * np.abs(values)) @ vectors.T


def _norm(gradient: Vector, x: Floats) -> float:
    """Of the Hessian, by the power method."""
    v, h, size = np.random.default_rng(0).standard_normal(len(x)), float(np.linalg.norm(steps(x))), 0.0
    for _ in range(50):
        v /= np.linalg.norm(v)
        v = (gradient(x + h * v) - gradient(x - h * v)) / (2 * h)
        if not 0 < (size := float(np.linalg.norm(v))) < math.inf:
            return 0.0
    return size
