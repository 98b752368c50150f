"""The logistic loss."""

import numpy as np
from scipy.special import expit, xlog1py, xlogy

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
        return -y * expit(-y * u)

    def second_derivative(self, u: Floats, y: Floats) -> Floats:
        e = np.exp(-np.abs(u))
        return e / (1.0 + e) ** 2

    def conjugate(self, theta: Floats, y: Floats) -> Floats:
        p = -y * theta
        return xlogy(p, p) + xlog1py(1.0 - p, -p)
