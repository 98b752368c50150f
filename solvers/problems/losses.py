"""Losses of one sample, as functions of its margin u = a.x and its target y."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import expit, xlog1py, xlogy

from solvers.arrays import Floats


@dataclass(frozen=True)
class Loss:
    name: ClassVar[str]
    formula: ClassVar[str]
    classifies: ClassVar[bool] = False
    convex: ClassVar[bool] = True
    curvature: ClassVar[float]
    """The largest second derivative in u."""

    def value(self, u: Floats, y: Floats) -> Floats:
        raise NotImplementedError

    def derivative(self, u: Floats, y: Floats) -> Floats:
        raise NotImplementedError

    def second_derivative(self, u: Floats, y: Floats) -> Floats:
        raise NotImplementedError

    def conjugate(self, theta: Floats, y: Floats) -> Floats:
        """The convex conjugate in u, for theta between 0 and some value of the derivative."""
        raise NotImplementedError


class Logistic(Loss):
    name = "logistic"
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


class Squared(Loss):
    name = "squared"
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


class SquaredHinge(Loss):
    name = "squared-hinge"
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


@dataclass(frozen=True)
class Huber(Loss):
    """Half the squared residual up to `delta`, and linear beyond."""

    name = "huber"
    formula = r"\mathrm{huber}_\delta(a_i^\top x - y_i)"
    curvature = 1.0
    delta: float = 1.0

    def value(self, u: Floats, y: Floats) -> Floats:
        slope = self.derivative(u, y)
        return slope * (u - y - 0.5 * slope)

    def derivative(self, u: Floats, y: Floats) -> Floats:
        return np.clip(u - y, -self.delta, self.delta)

    def second_derivative(self, u: Floats, y: Floats) -> Floats:
        return np.where(np.abs(u - y) <= self.delta, 1.0, 0.0)

    def conjugate(self, theta: Floats, y: Floats) -> Floats:
        return theta * (0.5 * theta + y)


class PhaseRetrieval(Loss):
    """A quartic, with a minimum at each of the two signs of the margin."""

    name = "phase-retrieval"
    formula = r"\big((a_i^\top x)^2 - y_i\big)^2"
    convex = False

    def value(self, u: Floats, y: Floats) -> Floats:
        return (u * u - y) ** 2

    def derivative(self, u: Floats, y: Floats) -> Floats:
        return 4.0 * (u * u - y) * u


LOSSES: dict[str, type[Loss]] = {loss.name: loss for loss in (Logistic, Squared, SquaredHinge, Huber, PhaseRetrieval)}
