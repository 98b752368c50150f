"""The squared hinge loss."""

import numpy as np

from solvers.arrays import Floats
from solvers.problems import codes
from solvers.problems.losses.base import LOSSES, Loss


@LOSSES.add
class SquaredHinge(Loss):
    name = "squared-hinge"
    label, place = "Squared hinge", 2
    code = codes.SQUARED_HINGE
    formula = r"\max(0,\, 1 - y_i\, a_i^\top x)^2"
    classifies = True
    curvature = 2.0

    def value(self, u: Floats, y: Floats) -> Floats:
        return np.maximum(0.0, 1.0 - y * u) ** 2

    def derivative(self, u: Floats, y: Floats) -> Floats:
        return -2.0 * y * np.maximum(0.0, 1.0 - y * u)

    def second_derivative(self, u: Floats, y: Floats) -> Floats:
        return np.where(y * u < 1.0, 2.0, 0.0)

    def conjugate(self, theta: Floats, y: Floats) -> Floats:
        return theta * (0.25 * theta + y)
