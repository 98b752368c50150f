"""Smoothness constants for a user's function, which comes with no data to compute them from."""

import math
from typing import Any

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.memo import Memo
from solvers.problems.lipschitz import Spectrum
from solvers.problems.user_function import UserFunction

EXPLICIT_UP_TO = 200
"""The most variables for which the Hessian is formed."""


class FromM(Spectrum):
    """What M alone implies: no block curves more than the whole, and Q^j = M^2 I satisfies Assumption 2."""

    def __init__(self, M: float, ptr: Ints) -> None:
        m, L = len(ptr) - 1, math.sqrt(2 * (2 * len(ptr) - 3)) * M
        constants = {"M": M, "L": L, "L_safe": L, "L_sample": L, "L_hat": math.sqrt(m) * M, "samples": np.array([M])}
        vars(self).update(constants, memo=Memo(), ptr=ptr, blocks=np.full(m, M), coordinates=np.full(ptr[-1], M))


def estimated(function: UserFunction, x0: Floats, order: Ints, ptr: Ints) -> Spectrum:
    """From the curvature at the start, or where a descent from it ends if that is greater."""
    with np.errstate(all="ignore"):
        points = [x0, *_bottom(function, x0)]
        if len(x0) > EXPLICIT_UP_TO:
            return FromM(max(_norm(function, x) for x in points) or 1.0, ptr)
        # At a bound the curvature may be endless, as that of x^1.5 is, but a variable that rests there feels none.
        free = [_free(function, x, function.gradient(x)) for x in points]
        free[0] = free[0] | free[-1] if len(points) > 1 else np.ones(len(x0))
        hessians = [function.hessian(x) * np.outer(each, each) for x, each in zip(points, free, strict=True)]
        H, *others = sorted(map(_absolute, hessians), key=lambda H: -np.linalg.norm(H, 2))
    # A coordinate that is flat at one point need not be so elsewhere, and would be given an endless step.
    diagonal = np.max([each.diagonal() for each in (H, *others)], axis=0)
    flat = diagonal <= 1e-9 * diagonal.max()
    H = H + np.diag(np.where(flat, diagonal.max() or 1.0, diagonal - H.diagonal()))
    values, vectors = np.linalg.eigh(H[np.ix_(order, order)])
    return Spectrum(np.sqrt(len(H) * values.clip(0))[:, None] * vectors.T, ptr)


def _bottom(function: UserFunction, x0: Floats) -> list[Floats]:
    """Where a short descent ends, if it nearly comes to rest."""
    from scipy.optimize import Bounds, minimize

    lower, upper, budget = function.differences.lower, function.differences.upper, {"maxfun": 100, "maxiter": 100}

    def slope(x: Floats, gradient: Floats) -> float:
        return float(np.linalg.norm(_free(function, x, gradient) * gradient))

    # SciPy's tolerances are absolute, so a function in small units is scaled up.
    first = slope(x0, function.gradient(x0))
    unit = first if 0 < first < 1e-2 else 1.0
    try:
        found = minimize(
            lambda x: (function.f(x) / unit, function.gradient(x) / unit),
            x0,
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(lower, upper),
            options=budget,
        )
    except (ArithmeticError, ValueError):  # it has left the function's domain
        return []
    return [found.x] if unit * slope(found.x, found.jac) < 1e-2 * first else []


def _free(function: UserFunction, x: Floats, gradient: Floats) -> Any:
    """For each variable, whether no bound holds it."""
    return np.where(gradient > 0, x > function.differences.lower, x < function.differences.upper)


def _absolute(H: Floats) -> Floats:
    """With every eigenvalue made positive."""
    values, vectors = np.linalg.eigh(H)
    return (vectors * np.abs(values)) @ vectors.T


def _norm(function: UserFunction, x: Floats) -> float:
    """Of the Hessian, by the power method, at the nearest point that leaves room for differences."""
    differences, size = function.differences, 0.0
    v, h = np.random.default_rng(0).standard_normal(len(x)), float(np.linalg.norm(differences.steps(function.f, x)))
    if not (h := min(h, (differences.upper - differences.lower) / 4)):
        return 0.0
    x = np.clip(x, differences.lower + h, differences.upper - h)
    for _ in range(50):
        v /= np.linalg.norm(v)
        v = (function.gradient(x + h * v) - function.gradient(x - h * v)) / (2 * h)
        if not 0 < (size := float(np.linalg.norm(v))) < math.inf:
            return 0.0
    return size
