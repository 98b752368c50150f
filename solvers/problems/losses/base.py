"""What a loss declares."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from solvers.arrays import Floats, Matrix
from solvers.data.dataset import Dataset
from solvers.problems import codes, offers
from solvers.problems.declared import Declared, Registry

WITH_A_DERIVATIVE = (
    codes.LOGISTIC,
    codes.SQUARED,
    codes.SQUARED_HINGE,
    codes.HUBER,
    codes.PHASE_RETRIEVAL,
    codes.HINGE,
)
WITH_A_PROX = (codes.LOGISTIC, codes.SQUARED, codes.SQUARED_HINGE, codes.HUBER, codes.HINGE)
"""The codes that have a branch in kernels/losses.py, and in kernels/implicit.py. Any other would be taken for least
squares there."""


@dataclass(frozen=True)
class Loss(Declared):
    formula: ClassVar[str]
    code: ClassVar[int] = codes.CALLED
    classifies: ClassVar[bool] = False
    convex: ClassVar[bool] = True
    curvature: ClassVar[float]
    """The largest second derivative in u."""
    quadratic: ClassVar[bool] = False
    strictly_convex: ClassVar[bool] = False
    of_the_residual: ClassVar[bool] = False
    """Whether it depends on u - y alone."""
    fades: ClassVar[bool] = False
    """Whether it only tends to its infimum. Its slope is then bounded, and separable data leave it no minimiser."""
    certified_by: ClassVar[str] = ""
    """The reference solver that it needs, whatever the penalty's is."""
    home: ClassVar[str] = ""
    measured_by: ClassVar[str] = ""
    """If ordinary targets do not suit it: the data set to switch to, and the function of `solvers` that makes some."""

    @property
    def offers(self) -> set[offers.Offer]:
        compiled = self.code != codes.CALLED
        if compiled and self.code not in WITH_A_DERIVATIVE:
            raise ValueError(f"The {self.name} loss has the code {self.code}, for which no formulas are compiled.")
        return {
            offers.VECTOR,
            offers.GRADIENT,
            *[offers.SAMPLES] * compiled,
            *[offers.CONVEX, offers.CONSTANTS] * self.convex,
            *([offers.LOSS_PROX] if self.code in WITH_A_PROX else []),
            *[offers.HESSIAN] * (compiled and self.convex),
        }

    @property
    def parameter(self) -> float:
        """The one number that its compiled branch is given."""
        return math.inf

    def value(self, u: Floats, y: Floats) -> Floats:
        """Never negative."""
        raise NotImplementedError

    def mean(self, u: Floats, y: Floats) -> float:
        return float(self.value(u, y).mean())

    def derivative(self, u: Floats, y: Floats) -> Floats:
        raise NotImplementedError

    def second_derivative(self, u: Floats, y: Floats) -> Floats:
        raise NotImplementedError

    def conjugate(self, theta: Floats, y: Floats) -> Floats:
        """The convex conjugate in u, for theta between 0 and some value of the derivative. It certifies F*."""
        return np.full_like(theta, math.inf)

    def targets(self, data: Dataset) -> Floats:
        """The targets as the loss reads them. Classes become -1 and +1, the larger label being +1."""
        if not self.classifies:
            return data.y
        classes = data.classes
        if len(classes) == 1:
            raise ValueError(f"The {self.name} loss needs two classes, but every target is {classes[0]:g}.")
        if len(classes) > 2:
            raise ValueError(
                f"The {self.name} loss needs two classes, but the targets take {len(classes)} values. Pick the "
                "positive class when loading the data (positive=...), or use the squared or Huber loss for regression."
            )
        return data.y if tuple(classes) == (-1, 1) else np.where(data.y == classes[1], 1.0, -1.0)

    def curvatures(self, y: Floats) -> Floats | float:
        """Each sample's largest second derivative or, where there is none, that at a solution."""
        return self.curvature

    def start_length(self, A: Matrix, y: Floats) -> float | None:
        """If zero is always stationary, how far from it to start."""
        return None

    def readings(self, x: Floats, data: Dataset) -> dict[str, float]:
        """Further columns of the trace."""
        return {}


LOSSES = Registry[Loss]()
