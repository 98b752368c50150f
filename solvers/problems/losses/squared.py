"""Least squares."""

import numpy as np

from solvers.arrays import Floats
from solvers.problems import codes
from solvers.problems.losses.base import LOSSES, Loss


@LOSSES.add
class Squared(Loss):
    name = "squared"
    label, place = "Squared", 2
    code = codes.SQUARED
    quadratic = strictly_convex = of_the_residual = True
    formula = r"\tfrac12 (a_i^\top x - y_i)^2"
    curvature = 1.0

    def value(self, u: Floats, y: Floats) -> Floats:
        return 0.5 * (u - y) ** 2

    def derivative(self, u: Floats, y: Floats) -> Floats:
        return u - y

    def second_derivative(self, u: Floats, y: Floats) -> Floats:
        return np.ones_like(u)

    def conjugate(self, theta: Floats, y: Floats) -> Floats:
        return theta * (0.5 * theta + y)
