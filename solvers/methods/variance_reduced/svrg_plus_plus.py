"""SVRG with epochs that double in length."""

import math

from solvers.arrays import Floats
from solvers.kernels.drift import Drift, absorb, inner_steps
from solvers.kernels.finite_sum import Snapshot, take
from solvers.kernels.jit import kernel
from solvers.kernels.linear import fill
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.methods.base import Card
from solvers.methods.registry import register
from solvers.methods.variance_reduced import base


@kernel
def svrg_plus_plus(
    P: Model, S: Snapshot, D: Drift, R: Stream, x: Floats, step: float, stretch: int, m: int, k: int, count: int
) -> tuple[int, int, float]:
    """The epoch has m steps, of which k are done. An iteration takes at most `stretch` more."""
    passes = 0.0
    for _ in range(count):
        if k == 0:
            take(P, S, x)
            fill(0.0, S.u)  # the estimate is taken at z itself
            passes += 1.0
        steps = min(stretch, m - k)
        inner_steps(P, S, D, R, steps, step, 1.0, 1.0)
        k, passes = k + steps, passes + steps / P.n
        if k == m:
            absorb(D, 1.0, m, x)
            m, k = 2 * m, 0
    return m, k, passes


@register
class SvrgPlusPlus(base.StochasticMethod):
    name = "svrg++"
    label = "SVRG++"
    purpose = "SVRG for problems with no ridge."
    aka = ("variance reduction",)
    card = Card(
        summary="SVRG for problems without strong convexity: each epoch is twice as long as the last, and $z$ "
        "carries on from where it was.",
        problem=base.FINITE_SUM,
        update=(
            base.ESTIMATE,
            r"2^s \lceil n/4 \rceil \text{ times: } z \leftarrow \mathrm{prox}_{\eta g}(z - \eta \tilde\nabla(z)), "
            r"\quad \eta = 1 / (7L)",
            r"\tilde x \leftarrow \mathrm{mean}(z)",
        ),
        guarantee=base.UNCHECKED,
        cost="An iteration is at most about $2n$ samples of an epoch, so that a long one can be paused. The "
        f"reported point moves only when an epoch ends, which makes the curve a staircase. {base.LAZY}",
        reference="Allen-Zhu and Yuan, Improved SVRG for Non-Strongly-Convex or Sum-of-Non-Convex Objectives (2016).",
    )

    def setup(self) -> None:
        super().setup()
        self.length, self.k = 2 * math.ceil(self.P.n / 4), 0
        self.stretch = 4 * self.length
        self.D, self.step = self.drift(self.stretch), 1 / (7 * self.L_used)

    def advance(self, count: int) -> None:
        self.length, self.k, passes = svrg_plus_plus(
            self.P, self.S, self.D, self.R, self.x, self.step, self.stretch, self.length, self.k, count
        )
        self.passes += passes
