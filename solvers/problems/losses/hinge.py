"""The hinge loss of the support vector machine, which has a kink."""

import numpy as np

from solvers.arrays import Floats
from solvers.problems import codes, offers
from solvers.problems.declared import Lineup
from solvers.problems.losses.base import LOSSES, Loss


@LOSSES.add
class Hinge(Loss):
    name, label, place = "hinge", "Hinge", 3
    code = codes.HINGE
    formula = r"\max(0,\, 1 - y_i\, a_i^\top x)"
    lineup = Lineup(("subgradient", "sgd", "sdca", "admm"), 2000)
    classifies = True
    curvature = 1.0  # it has none, but default steps need a scale
    certified_by = "interior point"

    @property
    def offers(self) -> set[offers.Offer]:
        return super().offers - {offers.GRADIENT, offers.CONSTANTS, offers.HESSIAN}

    def value(self, u: Floats, y: Floats) -> Floats:
        return np.maximum(0.0, 1.0 - y * u)

    def derivative(self, u: Floats, y: Floats) -> Floats:
        return np.where(y * u < 1.0, -y, 0.0)

    def conjugate(self, theta: Floats, y: Floats) -> Floats:
        return theta * y
