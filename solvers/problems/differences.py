"""Finite differences of a user's function: to stand in for its gradient, to check one, and to estimate curvature."""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Floats, Ints

Scalar = Callable[[Floats], float]
Vector = Callable[[Floats], Floats]

STEP = 6e-6
"""The cube root of the rounding error, at which a central difference is most accurate."""
MAX_CHECKS = 200
"""More coordinates than this are checked in groups, and only a group that fails is taken apart."""


def steps(x: Floats) -> Floats:
    return STEP * np.maximum(1.0, np.abs(x))


def central(f: Scalar | Vector, x: Floats) -> Floats:
    """A row for each coordinate: the gradient of a function, or the Hessian from a gradient."""
    rows = []
    for i, h in enumerate(steps(x)):
        ahead, behind = x.copy(), x.copy()
        ahead[i], behind[i] = x[i] + h, x[i] - h
        rows.append((f(ahead) - f(behind)) / (ahead[i] - behind[i]))
    return np.array(rows)


def disagreement(f: Scalar, gradient: Floats, x: Floats, among: Ints | None = None) -> tuple[int, float] | None:
    """The first coordinate in which the gradient is not what differences give, and what they give.

    The slope must lie between the forward and the backward difference, which allows for curvature and for a kink.
    """
    here, rng = f(x), np.random.default_rng(0)
    among = np.arange(len(x)) if among is None else among
    for group in np.array_split(among, min(len(among), MAX_CHECKS)):
        move = np.zeros_like(x)
        move[group] = steps(x[group]) * (rng.uniform(0.5, 1, len(group)) if len(group) > 1 else 1)
        forward, backward, claimed = f(x + move) - here, here - f(x - move), float(gradient @ move)
        # Where the curvature vanishes the two agree, and a longer difference shows how wrong both are.
        further = (f(x + 2 * move) - f(x - 2 * move)) / 4
        slack = abs(forward - backward) + abs(further - (forward + backward) / 2) + 1e-13 * abs(here)
        if abs(claimed - (forward + backward) / 2) > slack + 1e-5 * (abs(claimed) + STEP * np.abs(gradient).max()):
            if len(group) == 1:
                return int(group[0]), float((forward + backward) / (2 * move[group[0]]))
            if found := disagreement(f, gradient, x, group):
                return found
    return None
