"""Projected subgradient steps along the SPIDER estimate."""

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.model import Model
from solvers.kernels.prox import shrink
from solvers.kernels.sampling import Stream
from solvers.kernels.spider import Spider, estimate
from solvers.kernels.weighted_prox import slope
from solvers.methods.base import Card
from solvers.methods.nonconvex import base
from solvers.methods.registry import register
from solvers.problems import offers


@kernel
def sgp_spider(P: Model, E: Spider, R: Stream, x: Floats, eta: float, done: int, count: int) -> float:
    passes = 0.0
    for k in range(done, done + count):
        passes += estimate(P, E, R, k, x)
        for i in range(P.d):
            moved = x[i] - eta * E.S.mu[i]
            x[i] = shrink(P.g, moved - eta * slope(P.g, x[i]), 0.0, 1.0) if i < P.g.count else moved
    return passes


@register
class SgpSpider(base.FixedStepSpiderMethod):
    name = "sgp-spider"
    label = "SGP-SPIDER"
    purpose = "Subgradient steps without convexity."
    aka = ("subgradient", "stochastic")
    needs = (offers.SAMPLES, offers.GRADIENT, offers.SUBGRADIENT)
    converges = False
    card = Card(
        summary="It steps along a subgradient of the penalty and projects onto the box. With no prox it makes no "
        "exact zeros and hovers at the kinks, so judge it by its objective and its error.",
        problem="$f + g$ with $f$ a smooth mean over samples, and $g$ a continuous penalty on each coordinate, "
        "plus a box.",
        update=(base.SPIDER, r"y \leftarrow \Pi_{\text{box}}\big(y - \eta (G + p)\big), \quad p \in \partial g(y)"),
        guarantee="With a constant step it settles near a stationary point, but not on it.",
        cost=base.COST,
        departures=r"The default step is also kept below $F(x_0) / (4 d \lambda_1^2)$, or under a heavy penalty it "
        "would hover above its own start.",
        reference="The subgradient projection method of Yang et al. (2020), as the AEPG paper runs it.",
    )

    def setup(self) -> None:
        super().setup()
        if not self.eta:
            g, step = self.P.g, self.step / (self.multiplier + 2 * self.step * self.P.g.l2)
            # Each coordinate hovers up to step l1 from its kink, which adds up to step l1^2 to the objective.
            hovering, room = step * g.count * g.l1**2, self.problem.objective(self.solution()) / 4
            self.step = self.multiplier * step * (room / hovering if hovering > room > 0 else 1.0)

    def advance(self, count: int) -> None:
        self.passes += sgp_spider(self.P, self.E, self.R, self.x, self.step, self.iteration, count)
