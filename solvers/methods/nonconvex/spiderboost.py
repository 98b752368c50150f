"""SpiderBoost, with and without momentum."""

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.linear import combine, copy, fill
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.kernels.spider import Spider, estimate
from solvers.kernels.weighted_prox import weighted_prox
from solvers.methods.base import Card
from solvers.methods.nonconvex import base
from solvers.methods.options import Flag
from solvers.methods.registry import register


@kernel
def spiderboost(
    P: Model, E: Spider, R: Stream, vectors: tuple[Floats, ...], eta: float, momentum: bool, done: int, count: int
) -> float:
    (x, y, v, new), passes = vectors, 0.0
    for k in range(done, done + count):
        c = 2.0 / (k // E.q + 2) if momentum else 0.0
        combine(1.0 - c, y, c, x, y)  # the point z. Without momentum it is x
        passes += estimate(P, E, R, k, y)
        fill(1.0 / ((1.0 + c) * eta), v)
        combine(1.0, x, -(1.0 + c) * eta, E.S.mu, new)
        weighted_prox(P, v, new)
        for i in range(P.d):
            y[i] = y[i] + (new[i] - x[i]) / (1.0 + c) if momentum else new[i]
        copy(new, x)
    return passes


@register
class SpiderBoost(base.FixedStepSpiderMethod):
    name = "spiderboost"
    label = "SpiderBoost"
    purpose = "Variance reduction without convexity."
    aka = ("SPIDER", "SARAH", "stochastic")
    card = Card(
        summary="Proximal gradient steps of a constant size along the SPIDER estimate. With momentum it is "
        "SpiderBoost-M.",
        problem=base.PROBLEM,
        update=(
            base.SPIDER,
            r"x^+ = \mathrm{prox}_{(1 + c) \eta g}\big(x - (1 + c) \eta G\big), \quad c = 0 \text{ and } y_k = x",
            r"\text{momentum: } c = \tfrac{2}{\lceil (k + 1) / q \rceil + 1}, \quad y_k = (1 - c) w + c x, \quad "
            r"w = y_k + \tfrac{x^+ - x}{1 + c}",
        ),
        guarantee=base.STATIONARY,
        cost=base.COST,
        reference="Wang, Ji, Zhou, Liang and Tarokh, SpiderBoost and Momentum: Faster Variance Reduction Algorithms "
        "(2019).",
    )

    momentum = Flag(False, "Extrapolate as SpiderBoost-M does.")

    def setup(self) -> None:
        super().setup()
        self.state = (self.x, self.x.copy(), self.v, self.new)

    def advance(self, count: int) -> None:
        self.passes += spiderboost(self.P, self.E, self.R, self.state, self.step, self.momentum, self.iteration, count)
