"""What the methods built on the SPIDER estimate declare alike."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from solvers.kernels.spider import spider
from solvers.methods.base import CompiledMethod
from solvers.methods.options import AutoInteger, AutoNumber, Multiplier
from solvers.problems import offers

PROBLEM = r"$f + g$ with $f = \frac1n \sum_t f_t$ smooth, and $g$ separable with a prox. Neither need be convex."
SPIDER = (
    r"G_k = \nabla f(y_k) \text{ every } q \text{ steps, else } G_{k-1} + \nabla f_B(y_k) - \nabla f_B(y_{k-1}), "
    r"\quad |B| = b"
)
COST = (
    r"An iteration is one step: 1 pass for a full gradient, and $2b/n$ otherwise. With $b = q = \sqrt n$ that is 3 "
    "passes a round. Every step updates all $d$ coordinates, however sparse the data."
)
STATIONARY = "On a nonconvex problem it can only be expected to find a stationary point. No bound is drawn."


class SpiderMethod(CompiledMethod):
    family = "Nonconvex"
    needs: ClassVar[tuple[offers.Offer, ...]] = (offers.SAMPLES, offers.GRADIENT, offers.WEIGHTED_PROX)
    randomised = True

    q = AutoInteger("Steps between full gradients. By default the root of the number of rows.")
    b = AutoInteger("Samples in a batch. By default the root of the number of rows.")

    @classmethod
    def effort(cls, problem: Any, options: Mapping[str, Any]) -> float:
        return problem.data.nnz * (1 + (options.get("b") or 0) / problem.n)

    def setup(self) -> None:
        root = math.ceil(math.sqrt(self.P.n))
        self.E = spider(self.P, self.q or root, self.b or root)


class FixedStepSpiderMethod(SpiderMethod):
    multiplier = Multiplier()
    eta = AutoNumber("The step. By default 1/(2L), for the samples' mean-square smoothness L. The AEPG paper uses 0.1.")

    def setup(self) -> None:
        super().setup()
        self.step = self.multiplier * (self.eta or 0.5 / self.problem.smoothness)
        self.v, self.new = np.full(self.P.d, 1 / self.step), np.zeros(self.P.d)
