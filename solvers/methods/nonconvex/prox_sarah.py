"""ProxSARAH."""

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.linear import combine
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.kernels.spider import Spider, estimate
from solvers.kernels.weighted_prox import weighted_prox
from solvers.methods.base import Card
from solvers.methods.nonconvex import base
from solvers.methods.options import Number
from solvers.methods.registry import register


@kernel
def prox_sarah(
    P: Model, E: Spider, R: Stream, w: Floats, y: Floats, v: Floats, gamma: float, done: int, count: int
) -> float:
    passes = 0.0
    for k in range(done, done + count):
        passes += estimate(P, E, R, k, y)
        combine(1.0, y, -1.0 / v[0], E.S.mu, w)
        weighted_prox(P, v, w)
        combine(1.0 - gamma, y, gamma, w, y)
    return passes


@register
class ProxSarah(base.FixedStepSpiderMethod):
    name = "prox-sarah"
    label = "ProxSARAH"
    purpose = "SpiderBoost with an averaging step."
    aka = ("SARAH", "stochastic")
    card = Card(
        summary=r"A proximal step along the SARAH estimate, which is SPIDER's, and then an averaging step. With "
        r"$\gamma = 1$ it is SpiderBoost.",
        problem=base.PROBLEM,
        update=(
            base.SPIDER,
            r"w = \mathrm{prox}_{\eta g}(y - \eta G), \quad y \leftarrow (1 - \gamma) y + \gamma w",
        ),
        guarantee=base.STATIONARY,
        cost=base.COST,
        departures=r"It reports $w$, which is sparse. The default $\gamma$ is our choice.",
        reference="Pham, Nguyen, Phan and Tran-Dinh, ProxSARAH: An Efficient Algorithmic Framework for Stochastic "
        "Composite Nonconvex Optimization (2020).",
    )

    gamma = Number(0.99, "How far to move towards the proximal point.", above=0, at_most=1)

    def setup(self) -> None:
        super().setup()
        self.y = self.x.copy()

    def advance(self, count: int) -> None:
        self.passes += prox_sarah(self.P, self.E, self.R, self.x, self.y, self.v, self.gamma, self.iteration, count)
