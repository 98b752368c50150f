"""The logistic loss."""

import numpy as np

from solvers.arrays import Floats
from solvers.problems import codes
from solvers.problems.losses.base import LOSSES, Loss


@LOSSES.add
class Logistic(Loss):
    name = "logistic"
    label, place = "Logistic", 1
    code = codes.LOGISTIC
    strictly_convex = fades = True
    formula = r"\log(1 + e^{-y_i\, a_i^\top x})"
    classifies = True
    curvature = 0.25

    def value(self, u: Floats, y: Floats) -> Floats:
        return np.logaddexp(0.0, -y * u)

    def derivative(self, u: Floats, y: Floats) -> Floats:
        return -y / (1.0 + np.exp(np.minimum(y * u, 700.0)))

    def second_derivative(self, u: Floats, y: Floats) -> Floats:
        e = np.exp(-np.abs(u))
        return e / (1.0 + e) ** 2

    def conjugate(self, theta: Floats, y: Floats) -> Floats:
        p = -y * theta
        return p * np.log(p + 1e-300) + (1.0 - p) * np.log1p(1e-16 * (p == 1) - p)
