"""The loss to second order at a point, from one reading of the data."""

import math
from typing import NamedTuple

from solvers.arrays import Floats
from solvers.kernels.jit import kernel, reduction
from solvers.kernels.linear import add_lines, fill, multiply, scale
from solvers.kernels.losses import taylor
from solvers.kernels.model import Model


class Point(NamedTuple):
    """What is known of the loss at a point: each sample's margin, derivative and weight in the Hessian."""

    u: Floats
    r: Floats
    weights: Floats
    gradient: Floats


@reduction
def _squared_products(r: Floats, u: Floats) -> float:
    total = 0.0
    for t in range(r.size):
        total += (r[t] * u[t]) ** 2
    return total


@kernel
def expand(P: Model, x: Floats, at: Point, at_zero: bool) -> tuple[float, float]:
    """Fill in the point, a few rows at a time so that the data are read once. Returns f and its rounding error."""
    total = lost = terms = 0.0
    fill(0.0, at.gradient)
    for first in range(0, P.n, 128):
        last = min(first + 128, P.n)
        u, r = at.u[first:last], at.r[first:last]
        if at_zero:
            fill(0.0, u)
        else:
            multiply(P.rows, first, last, 1.0, x, at.u)
        term = taylor(P.loss, u, P.y[first:last], 1.0 / P.n, r, at.weights[first:last]) - lost
        lost = ((total + term) - total) - term
        total, terms = total + term, terms + _squared_products(r, u)
        add_lines(P.rows, first, last, at.r, at.gradient)
    scale(1.0 / P.n, at.gradient)
    return total / P.n, 4e-15 * (total / P.n + math.sqrt(terms / P.n))
