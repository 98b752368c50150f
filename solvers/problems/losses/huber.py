"""Huber's loss."""

from dataclasses import dataclass

import numpy as np

from solvers import checks
from solvers.arrays import Floats
from solvers.problems import codes
from solvers.problems.declared import Setting, Values
from solvers.problems.losses.base import LOSSES, Loss


@LOSSES.add
@dataclass(frozen=True)
class Huber(Loss):
    """Half the squared residual up to `delta`, and linear beyond."""

    name = "huber"
    label, place = "Huber", 4
    code = codes.HUBER
    of_the_residual = True
    settings = (
        Setting("huber_delta", "Huber δ", 1.0, "The residual at which the loss turns from quadratic to linear."),
    )
    formula = r"\mathrm{huber}_\delta(a_i^\top x - y_i)"
    curvature = 1.0
    delta: float = 1.0

    @classmethod
    def from_settings(cls, values: Values) -> "Huber":
        return cls(checks.number("huber_delta", cls.chosen(values)["huber_delta"], above=0))

    @property
    def parameter(self) -> float:
        return self.delta

    def value(self, u: Floats, y: Floats) -> Floats:
        slope = self.derivative(u, y)
        return slope * (u - y - 0.5 * slope)

    def derivative(self, u: Floats, y: Floats) -> Floats:
        return np.clip(u - y, -self.delta, self.delta)

    def second_derivative(self, u: Floats, y: Floats) -> Floats:
        return np.where(np.abs(u - y) <= self.delta, 1.0, 0.0)

    def conjugate(self, theta: Floats, y: Floats) -> Floats:
        return theta * (0.5 * theta + y)
