"""What the methods for a smooth objective declare alike."""

import math
from typing import ClassVar

from solvers.kernels.smooth import walk
from solvers.methods.base import CompiledMethod
from solvers.problems import offers

PROBLEM = "A smooth $F$, ridge term included."
TRIALS = "Every trial of the line search takes a value and a gradient: 1 pass."
NOCEDAL_WRIGHT = "Nocedal and Wright, Numerical Optimization (2006)"


class SmoothMethod(CompiledMethod):
    family = "Full gradient"
    needs: ClassVar[tuple[offers.Offer, ...]] = (offers.VECTOR, offers.GRADIENT, offers.CONVEX, offers.SMOOTH)
    reads_columns, in_span = False, True

    @property
    def M(self) -> float:
        return self.problem.lipschitz.M + self.P.g.l2

    def setup(self) -> None:
        self.W, self.F = walk(self.P, self.x), math.nan
